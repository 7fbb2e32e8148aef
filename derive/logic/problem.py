"""What a run starts from."""

from __future__ import annotations

from enum import StrEnum

from attrs import frozen

from derive.logic.cnf import Cnf


class Notation(StrEnum):
    """How the user wrote the formula, so that views can answer in kind."""

    DIMACS = "dimacs"
    SETS = "sets"
    CONNECTIVES = "connectives"


@frozen
class Problem:
    """The clauses, and what else the input said."""

    cnf: Cnf
    notation: Notation = Notation.SETS
    declared_atoms: int = 0
    """The variable count of a DIMACS header, which may exceed the atoms that occur."""
    warnings: tuple[str, ...] = ()
