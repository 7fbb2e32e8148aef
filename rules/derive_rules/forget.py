"""Forget: delete the learned clauses that promise least."""

from math import sqrt
from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.arena import USED, USED_BEFORE
from derive.engine.engine import Engine, Stepper
from derive.engine.rule import SearchRule
from derive.trace.blocks import Transition
from derive.trace.moves import Drop
from derive_rules.search.root import Root
from derive_rules.sorting import Sorter

_LOW_GLUE: Final = 6
_INTERVAL: Final = 20  # times the square root of the conflicts so far
_FIRST: Final = 300
_PERCENT: Final = 75
_KEY_BITS: Final = 15


class Forget(SearchRule):
    name: ClassVar[str] = "forget"
    summary: ClassVar[str] = "deletes learned clauses that have a high glue or have not been used"
    requires: ClassVar[tuple[str, ...]] = ("learn",)

    def start(self, engine: Engine) -> Stepper:
        return Reduction(engine, engine.rule_number(self.name))

    def admits(self, transition: Transition) -> bool:
        return transition.kinds == {Drop} and transition.keeps_formula


@final
class Reduction(Stepper):
    """A use spares a clause of low glue twice. The others compete, so that no kind piles up."""

    def __init__(self, engine: Engine, rule: i64) -> None:
        self._engine: Final = engine
        self._store: Final = engine.store
        self._rule: Final = rule
        self._candidates: Final = Sorter()
        self._due: i64 = engine.choices.interval(_FIRST)

    def step(self) -> bool:
        store, candidates = self._store, self._candidates
        if store.conflicts < self._due:
            return False
        wait = int(float(_INTERVAL) * sqrt(float(store.conflicts)))
        self._due = store.conflicts + self._engine.choices.interval(wait)
        self._gather()
        if candidates.size == 0:
            return False
        self._engine.shared(Root).fix()
        store.begin_bulk_change()
        for index in range(candidates.size * (100 - _PERCENT) // 100, candidates.size):
            store.drop_lemma(candidates.item(index))
        store.step(self._rule)
        store.compact()
        return True

    def _gather(self) -> None:
        """Fills the candidates, best first."""
        arena, refs = self._store.arena, self._store.arena.references()
        self._candidates.clear()
        for index in range(refs.size - 1, i64(-1), -1):
            ref = refs.at(index)
            if arena.is_learned(ref) and not self._spare(ref) and not self._store.is_reason(ref):
                glue = min(arena.glue(ref), 1 << _KEY_BITS)
                size = min(arena.size(ref), 1 << _KEY_BITS)
                self._candidates.push((glue << _KEY_BITS) + size, ref)
        self._candidates.sort()

    def _spare(self, ref: i64) -> bool:
        arena = self._store.arena
        used, used_before = arena.has(ref, USED), arena.has(ref, USED_BEFORE)
        arena.unset(ref, USED | USED_BEFORE)
        if used:
            arena.set(ref, USED_BEFORE)
        return arena.size(ref) <= 2 or ((used or used_before) and arena.glue(ref) <= _LOW_GLUE)
