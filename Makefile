# Everything that these targets make goes under out/.

export R_LIBS := $(CURDIR)/out/library$(if $(R_LIBS),:$(R_LIBS))
export VARIATES_TARGET_DIR := $(CURDIR)/out/cargo
export PATH := $(PATH):$(HOME)/.cargo/bin

.PHONY: demo test bench dist install clean

demo: install
	@Rscript tools/demo.R

install:
	@sh tools/setup.sh build
	@mkdir -p out/library
	R CMD INSTALL --clean --library=out/library .

test:
	@sh tools/setup.sh test
	@$(MAKE) --no-print-directory install
	@Rscript tools/test.R

bench: install
	@sh tools/setup.sh bench
	PYTHONPATH=out/python Rscript bench/run.R

dist:
	@sh tools/setup.sh dist
	Rscript tools/dist.R

clean:
	rm -rf out
