"""The definition of congruence: when twin clauses make two literals equal."""

from collections import Counter
from collections.abc import Iterator

from derive.engine.rewrite import Rewrite
from derive.logic.clause import Clause
from derive.logic.formula import Formula
from derive.logic.literal import Literal
from derive_rules.inprocess.consequences import is_contradictory


def equating(x: Literal, y: Literal, formula: Formula, by_units: bool = True) -> Iterator[Rewrite]:
    """Adds x ↔ y if what twins share, which holds when the two differ, cannot hold.

    It does not if both halves are subsumed, or subsumption would undo it for ever.
    """
    positive, negative = _common(x, y, formula), _common(-x, -y, formula)
    if positive and negative and is_contradictory(Formula(positive + negative)):
        halves = Clause([-x, y]), Clause([x, -y])
        subsuming = [clause for clause in formula if by_units or len(clause) != 1]
        if not all(any(clause <= half for clause in subsuming) for half in halves):
            yield Rewrite(add=halves)


def equating_effort(formula: Formula) -> int:
    """For all pairs of literals. What an atom's twins share may be tried on every assignment."""
    rests = [(literal.atom, clause - {literal}) for clause in formula for literal in clause]
    counts = Counter(rest for _, rest in rests)
    shared: dict[str, list[Clause]] = {atom: [] for atom in formula.atoms}
    for atom, rest in rests:
        shared[atom] += [rest] * (counts[rest] > 1)
    searches = sum(len(each) << min(len(Formula(each).atoms), 64) for each in shared.values())
    return 2 * len(shared) * (len(shared) * len(formula) + len(rests) + searches)


def _common(x: Literal, y: Literal, formula: Formula) -> list[Clause]:
    rests = (clause - {x} for clause in formula.containing(x))
    return [c for c in rests if c | {y} in formula and c.atoms.isdisjoint((x.atom, y.atom))]
