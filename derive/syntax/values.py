"""Writes a model as the `v` lines of the SAT Competition."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from derive.logic.literal import Literal
from derive.logic.problem import Problem

_MAX_UNUSED = 1 << 20
_LINE_WIDTH = 78


def variable_count(problem: Problem) -> int:
    """How many DIMACS variables get a value. A header far beyond those in use is not believed."""
    used, declared = problem.cnf.atom_count, problem.declared_atoms
    return declared if used < declared < used + _MAX_UNUSED else used


def value_text(literal: Literal, ascii: bool) -> str:
    if literal.atom.isascii() and literal.atom.isdigit() and literal.atom[0] != "0":
        return literal.signed
    from derive.syntax.printing import Alphabet, atom_text

    atom = atom_text(literal.atom, Alphabet.ASCII if ascii else Alphabet.UNICODE)
    return atom if literal.positive else f"-{atom}"


def value_lines(values: Iterable[str]) -> Iterator[str]:
    line = "v"
    for value in [*values, "0"]:
        if len(line) + len(value) >= _LINE_WIDTH and line != "v":
            yield line
            line = "v"
        line += " " + value
    yield line
