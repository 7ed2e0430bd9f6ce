# The usual jobs. Each first installs the Debian packages that it needs and that are missing.
# PRESET=asan or PRESET=tsan builds and tests under a sanitizer, in build-asan/ or build-tsan/.

PRESET ?= release
BUILD := $(if $(filter release,$(PRESET)),build,build-$(PRESET))
JOBS ?= $(shell nproc)
LISTEN ?= 127.0.0.1:8080
# Further words for `vatparse serve`, the load tests and the benchmarks.
ARGS ?=

.PHONY: all package run test fuzz coverage lint loadtest bench clean
.NOTPARALLEL:

all:
	@scripts/install-packages build
	@test -f $(BUILD)/build.ninja || cmake --preset $(PRESET)
	cmake --build --preset $(PRESET) --parallel $(JOBS)

package: all
	@scripts/install-packages package
	cpack --config $(BUILD)/CPackConfig.cmake

run: all
	@scripts/install-packages run
	@exec $(BUILD)/vatparse serve --listen $(LISTEN) $(ARGS)

test: all
	@scripts/install-packages run test
	cmake --build --preset $(PRESET) --parallel $(JOBS) --target unit_tests
	ctest --preset $(PRESET) --parallel $(JOBS)

fuzz:
	@scripts/install-packages build fuzz
	@test -f build-fuzz/build.ninja || cmake --preset fuzz
	cmake --build --preset fuzz --parallel $(JOBS)
	python3 tests/fuzz/run.py $(ARGS)

coverage:
	test ! -d build-coverage || find build-coverage -name '*.gcda' -delete
	$(MAKE) test PRESET=coverage
	python3 scripts/coverage.py $(ARGS)

lint: all
	@scripts/install-packages lint
	scripts/lint $(BUILD)

loadtest: all
	@scripts/install-packages run load
	python3 loadtest/lab/run.py $(ARGS)

bench: all
	@scripts/install-packages run load bench
	python3 loadtest/bench/run.py $(ARGS)

clean:
	rm -rf build build-asan build-tsan build-fuzz build-coverage
