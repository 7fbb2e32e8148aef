"""VSIDS: prefer the atoms of recent conflicts."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.choices import Heuristic
from derive.engine.choosers import Chooser, Eligibility
from derive.engine.engine import Engine, Parts
from derive.engine.learned_clause import ConflictListener, LearnedClause
from derive.engine.wording import Scoring
from derive_rules.cdcl.activities import Activities

_DECAY: Final = 0.95


class Vsids(Heuristic):
    name: ClassVar[str] = "vsids"
    summary: ClassVar[str] = "the atom most active in recent conflicts, for CDCL"
    uses: ClassVar[Parts] = (LearnedClause,)
    scoring: ClassVar[Scoring] = Scoring(
        f"Each conflict multiplies every score by {_DECAY}, and then adds 1 to each atom of the "
        "clauses that its analysis resolves. What other rules add, as in tuned, is not "
        "counted.",
        decay=_DECAY,
        on_atoms=True,
    )

    def start(
        self, engine: Engine, eligibility: Eligibility, learned: LearnedClause | None
    ) -> Chooser:
        return MostActive(engine, eligibility, learned)


@final
class Bumping(ConflictListener):
    def __init__(self, activities: Activities) -> None:
        self._activities: Final = activities

    def analysed(self, learned: LearnedClause) -> None:
        self._activities.bump(learned.seen.members)


@final
class MostActive(Chooser):
    """Every eligible atom is in the heap. Atoms that were in no conflict go in natural order."""

    def __init__(
        self, engine: Engine, eligibility: Eligibility, learned: LearnedClause | None
    ) -> None:
        self._eligibility: Final = eligibility
        self._activities: Final = Activities(engine.store.atom_count, _DECAY)
        for atom in range(1, engine.store.atom_count + 1):
            self._activities.scores[atom] = 1e-9 / float(atom)
            self._activities.offer(atom)
        engine.occurrences().subscribe(self)
        if learned is not None:
            learned.subscribe(Bumping(self._activities))

    def atom_changed(self, atom: i64) -> None:
        self._activities.offer(atom)

    def choose(self) -> i64:
        activities = self._activities
        while activities.size and not self._eligibility.admits(activities.top()):
            activities.pop()
        return 2 * activities.top() if activities.size else i64(0)
