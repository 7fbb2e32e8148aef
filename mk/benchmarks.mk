.PHONY: bench benchmarks

# Each script compares times taken side by side, and fails if it misses its target.
# CORPUS is a folder of instances with an index.tsv. `make -k` goes on after a miss.
BENCHMARKS := $(addprefix benchmark-,overheads scaling reading lemmas mutants plugins checkers grading showing stopping parallel strong incremental)
benchmarks: bench $(BENCHMARKS)

# These three generate their instances if there is no corpus.
bench: setup $(CADICAL)
	$(BIN)/python bench/race.py $(wildcard $(CORPUS)) $(addprefix --also ,$(wildcard $(CORPUS)/more))

$(addprefix benchmark-,overheads techniques): benchmark-%: setup
	$(BIN)/python bench/$*.py $(wildcard $(CORPUS))

# Kissat has no package, so it is given by its path.
KISSAT ?= kissat
benchmark-kissat: setup
	$(BIN)/python bench/race.py '$(CORPUS)/long' --kissat '$(KISSAT)'

benchmark-%: setup
	$(BIN)/python bench/$*.py

benchmark-reading: $(CADICAL)

benchmark-checkers: setup $(CADICAL)
	$(BIN)/python bench/checkers.py '$(CORPUS)'

benchmarks: benchmark-simplifying
benchmark-simplifying: setup $(CADICAL)
	$(BIN)/python bench/simplifying.py '$(CORPUS)'

benchmark-parallel: setup
	$(BIN)/python bench/parallel.py '$(CORPUS)/hard'
	$(BIN)/python bench/parallel.py '$(CORPUS)' --ordinary

benchmark-strong: setup
	$(BIN)/python bench/strong.py $(wildcard $(CORPUS)/structured)
	$(BIN)/python bench/strong.py $(wildcard $(CORPUS)) --ordinary
