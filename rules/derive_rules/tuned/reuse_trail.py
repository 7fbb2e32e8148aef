"""Reuse the trail: a restart that keeps the decisions that it would make again anyway."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.engine import Engine, Stepper
from derive.engine.rule import SearchRule
from derive.trace.blocks import Transition
from derive.trace.moves import Undo
from derive_rules.search.pace import Pace
from derive_rules.tuned.agenda import Agenda


class ReuseTrail(SearchRule):
    name: ClassVar[str] = "reuse-trail"
    summary: ClassVar[str] = "restarts only down to the decisions that would be made again"
    requires: ClassVar[tuple[str, ...]] = ("decide",)
    refines: ClassVar[str] = "restart"

    def start(self, engine: Engine) -> Stepper:
        return PartialRestart(engine, engine.rule_number(self.name))

    def admits(self, transition: Transition) -> bool:
        return transition.kinds == {Undo}


@final
class PartialRestart(Stepper):
    def __init__(self, engine: Engine, rule: i64) -> None:
        self._store: Final = engine.store
        self._rule: Final = rule
        self._pace: Final = engine.shared(Pace)
        self._agenda: Final = engine.shared(Agenda)

    def step(self) -> bool:
        if not self._pace.restart_is_due():
            return False
        level = self._reusable()
        if level == 0:
            return False
        self._pace.restarted()
        if level == self._store.trail.level:
            return False
        self._store.undo(level)
        self._store.step(self._rule)
        return True

    def _reusable(self) -> i64:
        trail, order = self._store.trail, self._agenda.order()
        rival = order.next_atom()
        level: i64 = 0
        while level < trail.level and order.precedes(trail.assumption(level + 1) >> 1, rival):
            level += 1
        return level
