"""Splitting as textbooks often state it. `derive lemmas` finds that it never ends."""

from derive import Literal, Rewrite, Rule


class SplittingOnUnits(Rule):
    """Splitting without the condition that neither {A} nor {¬A} is in the formula."""

    name = "splitting-on-units"

    def rewrites(self, formula):
        if not formula.has_empty_clause:
            for atom in formula.atoms:
                yield Rewrite(split=Literal(atom))
