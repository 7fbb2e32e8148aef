"""Promote: make learned binary clauses irredundant, so that simplification can use them."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.arena import LITERALS
from derive.engine.engine import Engine, Stepper
from derive.engine.recorded_step import RecordedStep
from derive.engine.rule import SearchRule
from derive.engine.wording import Wording
from derive.trace.replay import ADDS, FORGETS


class Promote(SearchRule):
    name: ClassVar[str] = "promote"
    summary: ClassVar[str] = "makes the learned binary clauses part of the formula"
    requires: ClassVar[tuple[str, ...]] = ("learn",)
    wording: ClassVar[Wording] = Wording(
        explain="Learned clauses of two literals join the formula, which they help to simplify."
    )

    def start(self, engine: Engine) -> Stepper:
        return PromoteBinaries(engine, engine.rule_number(self.name))

    def admits(self, step: RecordedStep) -> bool:
        """At level 0, it replaces learned binary clauses by irredundant copies."""
        effect, replay = step.effect, step.replay
        added = [sorted(replay.free(each)) for each in effect.added]
        dropped = [sorted(replay.free(each)) for each in effect.dropped]
        is_copying = effect.kinds == ADDS | FORGETS and added == dropped
        return is_copying and step.is_at_root() and all(len(each) == 2 for each in added)


@final
class PromoteBinaries(Stepper):
    def __init__(self, engine: Engine, rule: i64) -> None:
        self._store: Final = engine.store
        self._rule: Final = rule

    def step(self) -> bool:
        store, arena = self._store, self._store.arena
        if store.trail.level:
            return False
        refs, version = arena.learned(), store.version
        for index in range(refs.size):
            ref = refs.at(index)
            if arena.size(ref) == 2 and self._is_open(ref):
                store.promote(ref)
        if store.version != version:
            store.step(self._rule)
        return store.version != version

    def _is_open(self, ref: i64) -> bool:
        store = self._store
        for index in range(ref + LITERALS, store.arena.after(ref)):
            literal = store.arena.at(index)
            if not store.trail.is_free(literal) or store.eliminated[literal >> 1]:
                return False
        return True
