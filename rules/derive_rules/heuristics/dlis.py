"""DLIS: dynamic largest individual sum."""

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
    return weight_sums(clauses, atoms, lambda _: 1.0)


class Dlis(Heuristic):
    name: ClassVar[str] = "dlis"
    summary: ClassVar[str] = "the literal that occurs most often"
    scoring: ClassVar[Scoring] = Scoring(
        "A literal scores 1 for each clause that holds it and is neither satisfied nor learned.",
        _scores,
    )

    def start(self, engine: Engine, eligibility: Eligibility) -> Chooser:
        return DlisScore(engine, eligibility)


@final
class DlisScore(BestScore):
    def score(self, literal: i64) -> float:
        return float(self.occurrences.count(literal))
