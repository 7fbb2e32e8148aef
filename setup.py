"""Compiles the hot modules with mypyc. Without a C compiler they are installed as source.

A module is hot if it imports `mypy_extensions`, where the native integer types live.
DERIVE_COMPILE=0 skips the compilation, and DERIVE_COMPILE=1 insists on it.
"""

import os
import sys
import tempfile
from pathlib import Path

from setuptools import Distribution, Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

# Equal input gives equal bytes only if floating point rounds as the interpreter's does.
UNIX_FLAGS = ["-ffp-contract=off", "-fno-semantic-interposition"]


def hot_modules() -> list[str]:
    sources = [*Path("derive").rglob("*.py"), *Path("rules").rglob("*.py")]
    return sorted(str(path) for path in sources if b"\nfrom mypy_extensions " in path.read_bytes())


def can_compile() -> bool:
    """Whether a trivial extension builds, which takes a compiler and Python's headers."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "probe.c")
        source.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) { return 0; }\n")
        command = build_ext(Distribution({"ext_modules": [Extension("probe", [str(source)])]}))
        command.build_lib = command.build_temp = folder
        try:
            command.ensure_finalized()
            command.run()
        except (BaseError, CCompilerError, OSError):
            return False
    return True


def extensions() -> list[Extension]:
    wish = os.environ.get("DERIVE_COMPILE")
    if wish == "0" or (wish != "1" and not can_compile()):
        print("derive: not compiling; the engine will run interpreted", file=sys.stderr)
        return []
    from mypyc.build import mypycify

    modules = mypycify(["--follow-imports=silent", *hot_modules()], group_name="derive.hot")
    if os.name == "posix":
        for module in modules:
            module.extra_compile_args = [*module.extra_compile_args, *UNIX_FLAGS]
    return modules


setup(
    packages=find_packages(include=["derive", "derive.*"]) + find_packages("rules"),
    ext_modules=extensions(),
)
