"""Purge: make the stored clauses what level 0 has made of them. The formula stays as it is."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.engine import Engine, Parts, Stepper
from derive.engine.recorded_step import RecordedStep
from derive.engine.rule import SearchRule
from derive.engine.wording import Wording
from derive.trace.replay import ADDS, DROPS, FORGETS, LEARNS, Replay, Stored
from derive_rules.inprocess.occurrence_lists import OccurrenceLists
from derive_rules.inprocess.purging import Purging


class Purge(SearchRule):
    name: ClassVar[str] = "purge"
    summary: ClassVar[str] = (
        "deletes what level 0 has settled, and learned clauses on eliminated atoms"
    )
    provides: ClassVar[Parts] = (Purging, OccurrenceLists)
    uses: ClassVar[Parts] = (Purging,)
    wording: ClassVar[Wording] = Wording(
        explain="Clauses and literals that are settled for good are deleted."
    )

    def start(self, engine: Engine, purging: Purging) -> Stepper:
        purging.rule = engine.rule_number(self.name)
        return purging

    def admits(self, step: RecordedStep) -> bool:
        """At level 0, it replaces clauses by what is left of them, and drops needless ones."""
        replay, effect = step.replay, step.effect
        if not step.is_at_root() or effect.kinds & ~(ADDS | DROPS | LEARNS | FORGETS):
            return False
        added = {_left_of(replay, each) for each in effect.added}
        dropped = {_left_of(replay, each): each for each in effect.dropped}
        gone = [each for left, each in dropped.items() if left not in added]
        return added.issubset(dropped) and all(_is_needless(replay, each) for each in gone)


class ThriftyPurge(Purge):
    """It reads every clause, as a round of simplification does, and so waits as long."""

    uses: ClassVar[Parts] = (Purging, OccurrenceLists)

    def start(  # type: ignore[override]
        self, engine: Engine, purging: Purging, occurrences: OccurrenceLists
    ) -> Stepper:
        return WhenRoundIsDue(occurrences, super().start(engine, purging))


@final
class WhenRoundIsDue(Stepper):
    def __init__(self, occurrences: OccurrenceLists, purging: Stepper) -> None:
        self._occurrences: Final = occurrences
        self._purging: Final = purging

    def step(self) -> bool:
        return self._occurrences.is_due() and self._purging.step()


def _left_of(replay: Replay, clause: Stored) -> tuple[bool, frozenset[int]]:
    return clause.learned, frozenset(replay.free(clause))


def _is_needless(replay: Replay, clause: Stored) -> bool:
    """It is satisfied, or a copy of another, or learned and on an atom that no longer occurs."""
    if replay.satisfied_at(clause):
        return True
    free = replay.free(clause)
    if clause.learned:
        return any(not _occurs(replay, each) and not _occurs(replay, each ^ 1) for each in free)
    rivals = replay.holding(free[0]) if free else replay.empty_clauses(replay.trail.size)
    return any(_left_of(replay, each) == _left_of(replay, clause) for each in rivals)


def _occurs(replay: Replay, literal: i64) -> bool:
    return any(
        not each.learned and not replay.satisfied_at(each) for each in replay.holding(literal)
    )
