"""Makes a counterexample as small as it will go."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from derive.lemmas.coding import Coding, Key
from derive.logic.clause import Clause
from derive.logic.formula import Formula
from derive.logic.literal import Literal


def size(coding: Coding, key: Key) -> tuple[int, int, int, Key]:
    """Clauses, literals, atoms. Among equals, early atoms and positive literals come first."""
    clauses = [coding.clauses[code] for code in key]
    atoms = {atom for clause in clauses for atom in clause.atoms}
    return len(key), sum(map(len, clauses)), len(atoms), tuple(map(abs, key))


def shrunk(coding: Coding, key: Key, breaks: Callable[[Key], bool]) -> Key:
    """A formula that breaks, and no longer does if it loses a clause, a literal or an atom."""
    while True:
        limit = size(coding, key)
        keys = {coding.key(each) for each in _simpler(coding.formula(key), coding.atoms)}
        sizes = sorted((size(coding, each), each) for each in keys)
        smaller = next((each for extent, each in sizes if extent < limit and breaks(each)), None)
        if smaller is None:
            return key
        key = smaller


def _simpler(formula: Formula, atoms: tuple[str, ...]) -> Iterator[list[Clause]]:
    for clause in formula:
        others = [each for each in formula if each != clause]
        yield others
        yield from ([*others, clause - {literal}] for literal in clause)
    for old in map(Literal, formula.atoms):
        yield list(formula | old)
        yield list(formula | -old)
        yield [clause - {old, -old} for clause in formula]
        for new in (Literal(atom, sign) for atom in atoms for sign in (True, False)):
            renamed = {old: new, -old: -new}
            yield [Clause(renamed.get(each, each) for each in clause) for clause in formula]
