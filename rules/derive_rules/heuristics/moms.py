"""MOMS: maximum occurrences in clauses of minimum size."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.choices import Heuristic
from derive.engine.choosers import BestScore, Chooser, Eligibility
from derive.engine.engine import Engine

_MANY: Final = 1 << 26


class Moms(Heuristic):
    name: ClassVar[str] = "moms"
    summary: ClassVar[str] = "the literal that occurs most often in the shortest clauses"

    def start(self, engine: Engine, eligibility: Eligibility) -> Chooser:
        return MomsScore(engine, eligibility)


@final
class MomsScore(BestScore):
    def score(self, literal: i64) -> float:
        """A shorter clause outweighs any number of longer ones, so one pass is enough."""
        shortest: i64 = _MANY
        count: i64 = 0
        for ref in self.occurrences.lists[literal]:
            length = self.occurrences.length(i64(ref))
            if length <= shortest and self.occurrences.is_current(i64(ref)):
                count = count + 1 if length == shortest else i64(1)
                shortest = length
        return float(count - shortest * _MANY)
