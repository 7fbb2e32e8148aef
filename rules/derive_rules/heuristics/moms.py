"""MOMS: maximum occurrences in clauses of minimum size."""

from collections.abc import Sequence
from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.choices import Heuristic
from derive.engine.choosers import BestScore, Chooser, Eligibility
from derive.engine.engine import Engine
from derive.engine.wording import Scoring
from derive.logic.clause import Clause
from derive.logic.literal import Literal
from derive_rules.heuristics.sums import weight_sums

_MANY: Final = 1 << 26


def _scores(clauses: Sequence[Clause], atoms: Sequence[str]) -> dict[Literal, float]:
    offered = set(atoms)
    least = min([len(each) for each in clauses if not offered.isdisjoint(each.atoms)], default=0)
    return weight_sums(clauses, atoms, lambda clause: float(len(clause) == least))


class Moms(Heuristic):
    name: ClassVar[str] = "moms"
    summary: ClassVar[str] = "the literal that occurs most often in the shortest clauses"
    scoring: ClassVar[Scoring] = Scoring(
        "A literal scores 1 for each of the shortest clauses that holds it, among those that are "
        "neither satisfied nor learned.",
        _scores,
    )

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
