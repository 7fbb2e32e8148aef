"""Writes DIMACS that the strictest tools read."""

from __future__ import annotations

from collections.abc import Iterator

from derive.logic.cnf import Cnf
from derive.syntax.scanner import spell

_SLICE = 1 << 16


def dimacs_chunks(cnf: Cnf, declared_atoms: int = 0) -> Iterator[bytes]:
    """An exact header, then each clause as it was given, on a line of its own. No comments.

    The header counts at least `declared_atoms` variables.
    """
    variables = cnf.dimacs_numbers()
    yield f"p cnf {max(declared_atoms, max(variables))} {cnf.clause_count}\n".encode()
    size = len(cnf.literals)
    for start in range(0, size, _SLICE):
        yield spell(cnf.literals, start, min(start + _SLICE, size), variables)


def atom_table(cnf: Cnf, prefix: str = "") -> str:
    """A line `variable name` for each atom, or nothing if the atoms are named by their variables.

    With the prefix `c `, the lines are DIMACS comments.
    """
    if cnf.names is None:
        return ""
    pairs = list(zip(list(cnf.dimacs_numbers())[1:], cnf.names, strict=True))
    if all(str(variable) == name for variable, name in pairs):
        return ""
    from derive.syntax.printing import atom_text

    return "".join(f"{prefix}{variable} {atom_text(name)}\n" for variable, name in pairs)
