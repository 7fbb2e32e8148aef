"""Checks what a statement says of clauses and of the trail, in a run of any kind."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from derive.coursework.conventions import Conventions
from derive.coursework.findings import Slip, listed
from derive.coursework.statements import Statement
from derive.coursework.words import Act
from derive.logic.clause import Clause
from derive.logic.literal import Literal

REMARKS = (Act.TRAIL, Act.SATISFIES, Act.SHORTENS)


def rest_of(clause: Clause, true: Collection[Literal]) -> Clause | None:
    """Without its false literals. None if it is satisfied."""
    if any(literal in true for literal in clause):
        return None
    return Clause(literal for literal in clause if -literal not in true)


def against_remark(
    said: Statement, numbered: Mapping[int, Clause], true: Collection[Literal]
) -> str | None:
    if said.act is Act.TRAIL:
        if extra := [each for each in said.literals if each not in true]:
            return f"{listed(extra)} is not on the trail"
        missing = [each for each in true if each not in said.literals]
        return f"the trail also has {listed(missing)}" if missing else None
    for number in (each for each in said.clauses if isinstance(each, int)):
        if number not in numbered:
            return f"there is no clause {number}"
        rest = rest_of(numbered[number], true)
        if rest != (said.clauses[-1] if said.act is Act.SHORTENS else None):
            return f"clause {number} is {'satisfied' if rest is None else f'{rest} by now'}"
    return None


def against_several(conventions: Conventions, line: int) -> Slip | None:
    """For a line that propagates several literals."""
    cause = (
        "here each propagation takes a line of its own "
        "(a --course file allows more with several_propagations = true)"
    )
    return None if conventions.several_propagations else Slip(line, cause, sound=True)
