"""DLIS: dynamic largest individual sum."""

from typing import ClassVar, final

from mypy_extensions import i64

from derive.engine.choices import Heuristic
from derive.engine.choosers import BestScore, Chooser, Eligibility
from derive.engine.engine import Engine


class Dlis(Heuristic):
    name: ClassVar[str] = "dlis"
    summary: ClassVar[str] = "the literal that occurs most often"

    def start(self, engine: Engine, eligibility: Eligibility) -> Chooser:
        return DlisScore(engine, eligibility)


@final
class DlisScore(BestScore):
    def score(self, literal: i64) -> float:
        return float(self.occurrences.count(literal))
