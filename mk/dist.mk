# What is published. Each wheel is built from the source distribution, in an environment of its own.

.PHONY: dist dist-pure

# auditwheel fails if the library needs more of the system than a manylinux tag allows.
dist: dist-pure
	rm -rf build/dist
	DERIVE_COMPILE=1 $(BIN)/python -m build --outdir build/dist
	PATH="$(abspath $(BIN)):$$PATH" auditwheel repair --strip --wheel-dir dist build/dist/*.whl

dist-pure: $(VENV)/tools
	rm -rf dist
	DERIVE_COMPILE=0 $(BIN)/python -m build
