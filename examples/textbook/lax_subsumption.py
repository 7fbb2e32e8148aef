"""Subsumption with ⊆ for ⊂. Every clause subsumes itself, so even □ goes."""

from derive import Rewrite, Rule


class LaxSubsumption(Rule):
    """Subsumption without the condition that the two clauses differ."""

    name = "lax-subsumption"

    def rewrites(self, formula):
        for larger in formula:
            if any(smaller <= larger for smaller in formula):
                yield Rewrite(remove=[larger])
