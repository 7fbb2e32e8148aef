"""Compiles the hot modules with mypyc. Without a C compiler they are installed as source.

A module is hot if it imports `mypy_extensions`, where the native integer types live.
DERIVE_COMPILE=0 skips the compilation, and DERIVE_COMPILE=1 insists on it.
"""

import os
import re
import sys
import tempfile
from pathlib import Path

from setuptools import Distribution, Extension, find_namespace_packages, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

UNIX_FLAGS = [
    "-ffp-contract=off",  # equal bytes need floating point to round as the interpreter's does
    "-fno-semantic-interposition",
    "--param=inline-unit-growth=80",
    "-w",  # a newer compiler's warning about generated code must not fail the install
    "-Wno-misleading-indentation",  # even when silenced, it is slow on so long a file
]
ON_ALL_CORES = ["-flto=auto", "-flto-partition=balanced"]  # gcc inlines first, then splits the file

# mypyc's C does not say which paths are rare. So the compiler lays a bounds check out as a taken
# jump, and counts the error paths against inlining. Nor does it say that a third of it is glue,
# which is not worth the optimiser's time. These hints change no behaviour.
PREAMBLE = """\
#include "CPy.h"
__attribute__((cold)) void CPy_AddTraceback(const char *, const char *, int, PyObject *);
#if __GNUC__ >= 9 || __clang_major__ >= 12
#define IN_BOUNDS(test) __builtin_expect_with_probability(test, 1, 1.0)
#else
#define IN_BOUNDS(test) __builtin_expect(test, 1)
#endif
#ifdef __clang__
#define RUNS_ONCE __attribute__((cold, optnone))
#define GLUE __attribute__((cold))
#else
#define RUNS_ONCE __attribute__((cold, optimize("O0")))
#define GLUE __attribute__((cold, optimize("O1", "fp-contract=off", "wrapv")))
#endif
"""
BOUNDS_CHECK = r"^(    (\w+) = \(uint64_t\)\S+ < \(uint64_t\)\w+;\n    if )\(\2\) goto"
PYTHON_ENTRY = r"^(?=PyObject \*CPyPy_\w+\(.*\{$|static .*\n\w+_([gs]et_\w+|vectorcall|new)\()"
MODULE_BODY = r"^(?=char CPyDef_\w+___top_level__\(void\) \{$)"
MODULE_SETUP = r"^(?=[\w *]+CPy(Exec|Init|GlobalsInit)\w*\(.*\)\n\{|static bool\n\w+_setup\()"
PREFETCH = r"\nchar CPyDef_native___prefetch_\w+\(.*\{\n"
SHORT_FUNCTION = r"^(?=[\w *]+CPyDef_(?!\w+___(init|top_level)__)\w+\(.*\{\n(?:[^}].*\n){,350}\})"


def add_hints(path: Path) -> None:
    source = path.read_text(encoding="utf-8")
    source = re.sub(BOUNDS_CHECK, r"\1(IN_BOUNDS(\2)) goto", source, flags=re.MULTILINE)
    source = re.sub(PYTHON_ENTRY, "GLUE ", source, flags=re.MULTILINE)
    source = re.sub(MODULE_SETUP, "RUNS_ONCE ", source, flags=re.MULTILINE)
    source = re.sub(MODULE_BODY, "RUNS_ONCE ", source, flags=re.MULTILINE)
    source = re.sub(PREFETCH, r"\g<0> __builtin_prefetch(cpy_r_items.items + cpy_r_index);", source)
    source = re.sub(SHORT_FUNCTION, "inline ", source, flags=re.MULTILINE)
    path.write_text(PREAMBLE + source, encoding="utf-8")


def hot_modules() -> list[str]:
    sources = [*Path("derive").rglob("*.py"), *Path("rules").rglob("*.py")]
    return sorted(str(path) for path in sources if b"\nfrom mypy_extensions " in path.read_bytes())


def can_compile(*flags: str) -> bool:
    """Whether a trivial extension builds, which takes a compiler and Python's headers."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "probe.c")
        source.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) { return 0; }\n")
        probe = Extension("probe", [str(source)])
        probe.extra_compile_args = probe.extra_link_args = list(flags)
        command = build_ext(Distribution({"ext_modules": [probe]}))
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

    arguments = ["--config-file=mypyc.ini", *hot_modules()]
    modules = mypycify(arguments, group_name="derive.hot", debug_level="0")
    if os.name == "posix":
        add_hints(Path("build", "derive", "__native_hot.c"))
        for module in modules:
            module.extra_compile_args = [*module.extra_compile_args, *UNIX_FLAGS]
        if can_compile(*ON_ALL_CORES):
            library = modules[0]  # each of the others only imports its module from this one
            library.extra_compile_args += ON_ALL_CORES
            library.extra_link_args = [*library.extra_compile_args]
    return modules


setup(
    packages=[
        *find_packages(include=["derive", "derive.*"]),
        *find_packages("rules"),
        "derive.verified.lean",
        *(f"derive.verified.lean.{name}" for name in find_namespace_packages("lean")),
    ],
    ext_modules=extensions(),
    options={"build_ext": {"parallel": os.name == "posix" and os.cpu_count()}},
)
