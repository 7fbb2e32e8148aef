"""Resolution that takes both signs of the atom out of both parents, even out of a tautology."""

from derive import Literal, Rewrite, Rule


class LaxResolution(Rule):
    """Resolution with the resolvent (C ∪ D) ∖ {A, ¬A}."""

    name = "lax-resolution"

    def rewrites(self, formula):
        for atom in map(Literal, formula.atoms):
            positive, negative = formula.containing(atom), formula.containing(-atom)
            if positive and negative:
                resolvents = [(c | d) - {atom, -atom} for c in positive for d in negative]
                yield Rewrite(remove=positive + negative, add=resolvents, on=atom)
