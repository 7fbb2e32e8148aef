.PHONY: fuzz

# Ten minutes for each reader. atheris sees into interpreted code only.
fuzz: interpreted
	$(BIN)/pip install --quiet atheris
	$(BIN)/python fuzz/run.py
