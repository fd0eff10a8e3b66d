# Everything that these targets make goes under out/.

export R_LIBS := $(CURDIR)/out/library$(if $(R_LIBS),:$(R_LIBS))
export VARIATES_TARGET_DIR := $(CURDIR)/out/cargo
export PATH := $(PATH):$(HOME)/.cargo/bin

.PHONY: demo quick test test-arm sweep bench dist install clean

demo: install
	@Rscript tools/demo.R

install:
	@sh tools/setup.sh build
	@mkdir -p out/library
	R CMD INSTALL --clean --library=out/library .

# Optimising the engine as a whole would take most of the time, so it is left out.
quick:
	@sh tools/setup.sh quick
	@CARGO_PROFILE_RELEASE_LTO=false CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16 \
	  CARGO_PROFILE_RELEASE_INCREMENTAL=true $(MAKE) --no-print-directory install
	@Rscript tools/quick.R

test:
	@sh tools/setup.sh test
	@Rscript tools/test.R

test-arm:
	@sh tools/setup.sh arm
	@sh tools/test-arm.sh

sweep: install
	@sh tools/setup.sh sweep
	Rscript tools/sweep.R
	Rscript tools/sweep-nested.R

bench: install
	@sh tools/setup.sh bench
	PYTHONPATH=out/python Rscript bench/run.R

dist:
	@sh tools/setup.sh dist
	Rscript tools/dist.R

clean:
	rm -rf out
