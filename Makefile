# Needs Go, a C compiler, make and Python 3.11 or later. All else is installed under build/.
PYTHON ?= python3
VENV := build/venv
BIN := $(VENV)/bin
LINTER := build/bin/golangci-lint
C_FLAGS = -Wall -Wextra -Werror -fsyntax-only -DFMUGEN_CORE='"core"'
HEADERS = $(shell $(BIN)/python -c 'import fmpy; print(fmpy.__path__[0])')/c-code
PLOTTED := $(filter-out clocked sweep,$(notdir $(patsubst %/README.md,%,$(wildcard examples/*/README.md))))
# The race detector slows numerical tests tenfold, so it runs where goroutines or threads meet.
CONCURRENT := ./cshim ./wrapper ./kernel/internal/... ./kernel/modeltest ./kernel/monitor ./mocs/de ./mocs/fmu ./fmi/importer ./internal/run/ring
# These have a portable form, which other processors and later versions of Go get.
PORTABLE := ./mocs/de ./mocs/tdf/blocks ./mocs/en

.PHONY: demo test lint bench plots clean build/fmugen

demo: build/fmugen $(VENV)/installed
	build/fmugen build examples/bouncingball -o build/bouncingball.fmu
	$(BIN)/python examples/plot.py build/bouncingball.fmu build/bouncingball.png
	@echo "The plot is in build/bouncingball.png."

test: $(VENV)/installed
	go test ./...
	go test -tags purego $(PORTABLE)
	go test -C docs/petri ./...
	go test -race $(CONCURRENT)
	go test -race ./kernel -run 'Branch|Loop'
	$(BIN)/pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile

lint: $(VENV)/installed $(LINTER)
	go vet ./...
	$(LINTER) run ./...
	cd docs/petri && go vet ./... && $(CURDIR)/$(LINTER) run ./...
	$(BIN)/ruff check .
	$(BIN)/ruff format --check -q bench examples/plot.py examples/sweep test
	$(BIN)/mypy $(wildcard bench/*.py) examples/plot.py examples/sweep/sweep.py
	$(CC) $(C_FLAGS) cshim/lineage.c cshim/preemption_linux.c $(filter-out %_windows.c,$(wildcard cshim/front/*.c))
	$(BIN)/python -m ziglang cc -target x86_64-windows-gnu $(filter-out -fsyntax-only,$(C_FLAGS)) -c -o build/lint.o cshim/front/loader_windows.c
	$(CC) $(C_FLAGS) $(filter-out %_windows.c,$(wildcard fmi/importer/*.c))
	$(BIN)/python -m ziglang cc -target x86_64-windows-gnu $(filter-out -fsyntax-only,$(C_FLAGS)) -c -o build/lint.o fmi/importer/load_windows.c
	$(BIN)/python -m ziglang cc -target riscv32-freestanding $(filter-out -fsyntax-only,$(C_FLAGS)) -c -o build/lint.o bench/rv32/workload/workload.c
	$(CC) $(C_FLAGS) -I$(HEADERS) bench/step/step.c bench/native/fmu/host.c $(filter-out %/jni.c %/bcryptprimitives.c,$(wildcard test/hosts/*.c))

bench: $(VENV)/installed
	$(BIN)/python bench/run.py
	$(BIN)/python bench/boundary.py
	$(BIN)/python bench/wrapping.py
	$(BIN)/python bench/netlists.py
	$(BIN)/python bench/firmware.py
	$(BIN)/python bench/simulate.py
	$(BIN)/python bench/system.py
	go run ./bench/probes
	go run ./bench/branches
	go run ./bench/scaling
	go run ./bench/sph

plots: build/fmugen $(VENV)/installed
	for name in $(PLOTTED); do \
		$(BIN)/python examples/plot.py $$(build/fmugen build examples/$$name -o build/) examples/$$name/plot.png || exit 1; \
	done
	$(BIN)/python examples/plot.py $$(build/fmugen build examples/rectifier.cir -o build/) examples/rectifier.png
	cd test && ../$(BIN)/python plot_clocked.py ../examples/clocked/plot.png
	cd test && ../$(BIN)/python plot_receiver.py ../examples/receiver/curve.png

clean:
	rm -rf build

build/fmugen:
	go build -o $@ ./cmd/fmugen

# Debian's Python lacks ensurepip unless python3-venv is installed; the system's pip serves then.
$(VENV)/installed: test/requirements.txt
	rm -rf $(VENV)
	if $(PYTHON) -c 'import ensurepip' 2>/dev/null; then \
		$(PYTHON) -m venv $(VENV) && $(BIN)/pip install -q -r $<; \
	else \
		$(PYTHON) -m venv --without-pip $(VENV) && $(PYTHON) -m pip --python $(BIN)/python install -q -r $<; \
	fi
	touch $@

$(LINTER):
	GOBIN=$(CURDIR)/build/bin go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
