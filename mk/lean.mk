.PHONY: lean lean-corpus lean-build lean-proofs lean-agreement

# Lean's verified checker must accept the LRAT of every strategy on generated formulas.
lean: setup $(LEAN)
	$(BIN)/python -m tests.lean

# The same for `tuned` on each unsatisfiable instance in CORPUS/index.tsv.
lean-corpus: setup $(LEAN)
	$(BIN)/python -m tests.lean --corpus '$(CORPUS)'

# Checks every proof in lean/, and builds its two programs. A warning fails it, and so a `sorry`.
lean-build: $(LEAN)
	cd lean && env -u LEAN PATH="$(abspath $(dir $(LEAN))):$$PATH" lake build --wfail

# The theorems' statements and axioms, and then the tests that need Lean.
lean-proofs: setup lean-build
	$(BIN)/python -m tests.verified.audit
	$(BIN)/pytest -q tests/verified/with_lean.py

# The Lean rules against the Python definitions, and the verified checker against the kernel.
lean-agreement: setup lean-build
	$(BIN)/python -m tests.verified.rules
	$(BIN)/python -m tests.verified.traces

benchmark-verified: $(LEAN)
