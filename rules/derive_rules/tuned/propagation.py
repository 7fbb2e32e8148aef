"""One-literal by watched literals: all the way to a fixed point in one turn, in its own order."""

from typing import Final, final

from mypy_extensions import i64

from derive.engine.arena import NO_CLAUSE
from derive.engine.engine import Engine, Stepper
from derive_rules.one_literal import OneLiteral
from derive_rules.tuned.watches import Watches


class WatchedOneLiteral(OneLiteral):
    def start(self, engine: Engine) -> Stepper:
        return engine.shared(Propagation)


@final
class Propagation(Stepper):
    def __init__(self, engine: Engine) -> None:
        self._store: Final = engine.store
        self._rule: Final[i64] = engine.rule_number(OneLiteral.name)
        self._watches: Final = engine.shared(Watches)
        engine.finds_conflicts = True
        engine.figures["propagations"] = self._propagations

    def step(self) -> bool:
        store = self._store
        if not self._watches.has_work():
            return False
        start = store.trail.size
        conflict = self._watches.propagate()
        store.step_each_assignment(self._rule, start)
        if conflict != NO_CLAUSE:
            store.fail(conflict)
        return conflict != NO_CLAUSE or store.trail.size > start

    def _propagations(self) -> int:
        return self._watches.propagations
