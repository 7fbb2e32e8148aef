"""Fewest resolvents: the elimination that blows the formula up least."""

from collections.abc import Sequence
from typing import ClassVar, final

from mypy_extensions import i64

from derive.engine.choices import Heuristic
from derive.engine.choosers import BestScore, Chooser, Eligibility
from derive.engine.engine import Engine
from derive.engine.wording import Scoring
from derive.logic.clause import Clause
from derive.logic.literal import Literal
from derive_rules.heuristics.sums import weight_sums


def _scores(clauses: Sequence[Clause], atoms: Sequence[str]) -> dict[Literal, float]:
    counts = weight_sums(clauses, atoms, lambda _: 1.0)
    return {each: counts[each] * counts[-each] for each in counts if each.positive}


class FewestResolvents(Heuristic):
    name: ClassVar[str] = "fewest-resolvents"
    summary: ClassVar[str] = "the atom with the fewest pairs of clauses to resolve, for DP"
    scoring: ClassVar[Scoring] = Scoring(
        "An atom scores the number of its positive occurrences times that of its negative ones.",
        _scores,
        on_atoms=True,
        lowest_wins=True,
    )

    def start(self, engine: Engine, eligibility: Eligibility) -> Chooser:
        return FewestResolventsScore(engine, eligibility)


@final
class FewestResolventsScore(BestScore):
    def score(self, literal: i64) -> float:
        return float(-self.occurrences.count(literal) * self.occurrences.count(literal ^ 1))
