"""Restart: undo all decisions, and keep what has been learned."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.engine import Engine, Stepper
from derive.engine.rule import SearchRule
from derive.trace.blocks import Transition
from derive.trace.moves import Undo
from derive_rules.search.pace import Pace


class Restart(SearchRule):
    name: ClassVar[str] = "restart"
    summary: ClassVar[str] = "returns to level 0 when the learned clauses get worse"
    requires: ClassVar[tuple[str, ...]] = ("learn",)

    def start(self, engine: Engine) -> Stepper:
        return ToRoot(engine, engine.rule_number(self.name), False)

    def admits(self, transition: Transition) -> bool:
        return transition.kinds == {Undo} and transition.at_root


class RestartNow(Restart):
    """Restarts whenever it has a turn, to make way for rules that need level 0."""

    def start(self, engine: Engine) -> Stepper:
        return ToRoot(engine, engine.rule_number(self.name), True)


@final
class ToRoot(Stepper):
    def __init__(self, engine: Engine, rule: i64, always: bool) -> None:
        self._store: Final = engine.store
        self._rule: Final = rule
        self._always: Final = always
        self._pace: Final = engine.shared(Pace)

    def step(self) -> bool:
        if self._pace.restart_is_due():
            self._pace.restarted()
        elif not self._always or self._store.trail.level == 0:
            return False
        self._store.undo(0)
        self._store.step(self._rule)
        return True
