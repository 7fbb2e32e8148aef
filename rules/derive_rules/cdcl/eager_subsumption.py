"""Eager subsumption: delete the recently learned clauses that the newest one subsumes."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.base.native import Marks, Stack
from derive.engine.arena import LITERALS
from derive.engine.engine import Engine, Stepper
from derive.engine.recorded_step import RecordedStep
from derive.engine.rule import SearchRule
from derive.engine.store import StoreListener
from derive.engine.wording import Wording
from derive.trace.replay import FORGETS

_WINDOW: Final = 20


class EagerSubsumption(SearchRule):
    name: ClassVar[str] = "supersede"
    summary: ClassVar[str] = "deletes recently learned clauses that the newest one subsumes"
    requires: ClassVar[tuple[str, ...]] = ("learn",)
    wording: ClassVar[Wording] = Wording(
        explain="The newest learned clause subsumes earlier ones, so they can go."
    )

    def start(self, engine: Engine) -> Stepper:
        return DropRecent(engine, engine.rule_number(self.name))

    def admits(self, step: RecordedStep) -> bool:
        """It drops learned clauses that one later learned clause subsumes."""
        if step.effect.kinds != FORGETS:
            return False
        dropped = step.effect.dropped[-step.effect.moves :]
        common = set(dropped[0].literals).intersection(*[each.literals for each in dropped])
        latest = max([each.id for each in dropped])
        for clause in reversed(step.replay.clauses.values()):
            if clause.id < latest or (clause.learned and common.issuperset(clause.literals)):
                return clause.id > latest
        return False


@final
class RecentClauses(StoreListener):
    """The clauses learned since the last compaction, oldest first."""

    def __init__(self, engine: Engine) -> None:
        self.refs: Final = Stack()
        self.news: i64 = 0  # so many at the end have not been compared
        self._store: Final = engine.store
        engine.store.subscribe(self)

    def added(self, ref: i64) -> None:
        if self._store.arena.is_learned(ref):
            self.refs.push(ref)
            self.news += 1

    def relocated(self) -> None:
        self.refs.clear()
        self.news = 0


@final
class DropRecent(Stepper):
    def __init__(self, engine: Engine, rule: i64) -> None:
        self._store: Final = engine.store
        self._rule: Final = rule
        self._recent: Final = RecentClauses(engine)
        self._marks: Final = Marks(engine.store.literal_end)

    def step(self) -> bool:
        recent = self._recent
        while recent.news:
            recent.news -= 1
            if self._drop_before(recent.refs.size - 1 - recent.news):
                return True
        return False

    def _drop_before(self, place: i64) -> bool:
        store, refs = self._store, self._recent.refs
        if not self._mark(refs.at(place)):
            return False
        dropped = False
        for index in range(max(place - _WINDOW, 0), place):
            if store.arena.is_learned(refs.at(index)) and self._holds_marked(refs.at(index)):
                store.drop_redundant(refs.at(index))
                dropped = True
        if dropped:
            store.step(self._rule)
        return dropped

    def _mark(self, ref: i64) -> bool:
        """Tells whether the clause has a free literal, so that no superset of it is a reason."""
        arena, trail = self._store.arena, self._store.trail
        self._marks.clear()
        for index in range(ref + LITERALS, arena.after(ref)):
            self._marks.add(arena.at(index))
        is_open = arena.size(ref) > 0 and trail.is_free(arena.at(ref + LITERALS))
        return is_open and arena.is_learned(ref)

    def _holds_marked(self, ref: i64) -> bool:
        arena, marked = self._store.arena, self._marks.flags
        spare = arena.size(ref) - self._marks.members.size
        index, end = ref + LITERALS, arena.after(ref)
        while spare >= 0 and index < end:
            spare -= 1 - i64(marked[arena.at(index)])
            index += 1
        return spare >= 0
