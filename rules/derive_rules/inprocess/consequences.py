"""The definition of sweep: the unit clauses and equivalences that follow from a formula."""

from collections.abc import Iterator, Sequence
from typing import Final

from derive.engine.rewrite import Rewrite
from derive.logic.clause import Clause
from derive.logic.formula import Formula
from derive.logic.literal import Literal

MIN_PARTS: Final = 4  # a larger share of the formula is for the search to work on


def consequences(formula: Formula) -> Iterator[Rewrite]:
    for claim in claims(formula.atoms, len(formula), formula):
        if all(_follows(clause, formula) for clause in claim.add):
            yield claim


def claims(atoms: Sequence[str], size: int, formula: Formula) -> Iterator[Rewrite]:
    """What may be added on these atoms if it follows. Their clauses, out of `size`, are enough.

    No new clause is subsumed, or subsumption would undo the step for ever.
    """
    unsettled = [x for x in map(Literal, atoms) if not _is_settled(x, formula)]
    for x in unsettled:
        counts = len(formula.containing(x)), len(formula.containing(-x))
        if all(counts) and MIN_PARTS * sum(counts) <= size:
            yield from (Rewrite(add=[[unit]], on=x) for unit in (x, -x))
            for y in [each for other in unsettled if other != x for each in (other, -other)]:
                halves = Clause([-x, y]), Clause([x, -y])
                if not formula.issuperset(halves):
                    yield Rewrite(add=halves, on=x)


def consequences_effort(formula: Formula) -> int:
    """Each pair of atoms may be tried on every assignment."""
    return (len(formula) * len(formula.atoms) ** 2) << min(len(formula.atoms), 64)


def _is_settled(x: Literal, formula: Formula) -> bool:
    return formula.has_empty_clause or Clause([x]) in formula or Clause([-x]) in formula


def _follows(clause: Clause, formula: Formula) -> bool:
    for literal in clause:
        formula |= -literal
    return is_contradictory(formula)


def is_contradictory(formula: Formula) -> bool:
    branches = [formula]
    while branches:
        branch = branches.pop()
        if not branch:
            return False
        shortest: Clause = min(branch, key=len)
        if shortest:
            literal = next(iter(shortest))
            branches += branch | literal, branch | -literal
    return True
