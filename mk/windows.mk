# The interpreted tests on Windows' own build of Python, under Wine. It needs wine and micromamba.

WINDOWS := $(TOOLS)/windows
WINE := WINEPREFIX='$(WINDOWS)/prefix' WINEDEBUG=-all wine
WINDOWS_TESTS ?= tests/test_portability.py tests/base/test_processes.py tests/trace/test_stored.py \
	tests/cli/test_commands.py tests/solve/test_supervisor.py tests/coursework/test_grade.py

.PHONY: test-windows

# Later Pythons ask the system questions that Wine 8 cannot answer.
$(WINDOWS)/python/python.exe:
	micromamba create --yes --quiet --prefix '$(@D)' --platform win-64 --override-channels -c conda-forge python=3.11
	$(WINE) winecfg -v win10

# pip judges markers by this system, so it has to be told of colorama.
test-windows: dist-pure $(WINDOWS)/python/python.exe
	$(BIN)/pip install --quiet --upgrade --no-compile --target '$(WINDOWS)/python/Lib/site-packages' \
		--platform win_amd64 --python-version 3.11 --only-binary :all: \
		dist/*-none-any.whl colorama hypothesis pytest
	$(WINE) '$(WINDOWS)/python/python.exe' -m pytest -q -p no:cacheprovider $(WINDOWS_TESTS) </dev/null
