"""Jeroslow-Wang: a clause of length k weighs 2 ** -k."""

from collections.abc import Sequence
from math import pow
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
    return weight_sums(clauses, atoms, lambda clause: pow(0.5, float(len(clause))))


class JeroslowWang(Heuristic):
    name: ClassVar[str] = "jeroslow-wang"
    summary: ClassVar[str] = "the literal with the highest sum of 2^-length over its clauses"
    scoring: ClassVar[Scoring] = Scoring(
        "A literal scores 2^-k for each clause that holds it, has k literals left, and is neither "
        "satisfied nor learned.",
        _scores,
    )

    def start(self, engine: Engine, eligibility: Eligibility) -> Chooser:
        return JeroslowWangScore(engine, eligibility)


@final
class JeroslowWangScore(BestScore):
    def score(self, literal: i64) -> float:
        total = 0.0
        for ref in self.occurrences.lists[literal]:
            if self.occurrences.is_current(i64(ref)):
                total += pow(0.5, float(self.occurrences.length(i64(ref))))
        return total
