.PHONY: lean lean-corpus

# Lean's verified checker must accept the LRAT of every strategy on generated formulas.
lean: setup $(LEAN)
	$(BIN)/python -m tests.lean

# The same for `tuned` on each unsatisfiable instance in CORPUS/index.tsv.
lean-corpus: setup $(LEAN)
	$(BIN)/python -m tests.lean --corpus '$(CORPUS)'
