.PHONY: gallery

# Rewrites the traces, pages and pictures in traces/ from their formulas.
gallery: setup
	$(BIN)/python traces/build.py
