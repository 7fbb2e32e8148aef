"""Splitting that goes on beside □, which subsumes the new unit clause, so that it never ends."""

from derive import Clause, Literal, Rewrite, Rule


class SplittingAfterConflict(Rule):
    """Splitting without the condition that □ is not in the formula."""

    name = "splitting-after-conflict"

    def rewrites(self, formula):
        for atom in map(Literal, formula.atoms):
            if Clause([atom]) not in formula and Clause([-atom]) not in formula:
                yield Rewrite(split=atom)
