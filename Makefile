# Everything that these targets make goes under build/.

export R_LIBS := $(CURDIR)/build/library$(if $(R_LIBS),:$(R_LIBS))
export VARIATES_TARGET_DIR := $(CURDIR)/build/cargo
export PATH := $(PATH):$(HOME)/.cargo/bin

.PHONY: demo test bench dist install clean

demo: install
	@Rscript tools/demo.R

install:
	@sh tools/setup.sh build
	@mkdir -p build/library
	R CMD INSTALL --clean --library=build/library .

test:
	@sh tools/setup.sh test
	@$(MAKE) --no-print-directory install
	@Rscript tools/test.R

bench: install
	@sh tools/setup.sh bench
	PYTHONPATH=build/python Rscript bench/run.R

dist:
	@sh tools/setup.sh dist
	Rscript tools/dist.R

clean:
	rm -rf build
