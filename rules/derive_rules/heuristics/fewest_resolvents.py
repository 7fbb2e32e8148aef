"""Fewest resolvents: the elimination that blows the formula up least."""

from typing import ClassVar, final

from mypy_extensions import i64

from derive.engine.choices import Heuristic
from derive.engine.choosers import BestScore, Chooser, Eligibility
from derive.engine.engine import Engine


class FewestResolvents(Heuristic):
    name: ClassVar[str] = "fewest-resolvents"
    summary: ClassVar[str] = "the atom with the fewest pairs of clauses to resolve, for DP"

    def start(self, engine: Engine, eligibility: Eligibility) -> Chooser:
        return FewestResolventsScore(engine, eligibility)


@final
class FewestResolventsScore(BestScore):
    def score(self, literal: i64) -> float:
        return float(-self.occurrences.count(literal) * self.occurrences.count(literal ^ 1))
