"""Keeps the stored clauses free of what level 0 has settled, which simplification relies on."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.base.native import Stack
from derive.engine.arena import LITERALS
from derive.engine.engine import Engine, Parts, Stepper


@final
class Purging(Stepper):
    provider: ClassVar[str] = "purge"
    uses: ClassVar[Parts] = ()

    def __init__(self, engine: Engine) -> None:
        self.rule: i64 = 0  # its number, from the rule's start on
        self._eliminations: i64 = 0  # as many as the last purge has seen
        self._store: Final = engine.store
        self._root: Final = engine.root
        self._eliminated: Final = engine.store.eliminated
        self._purged_size: i64 = 0
        self._literals: Final = Stack()
        self._hints: Final = Stack()

    def is_clean(self) -> bool:
        """Whether no clause mentions an assigned atom."""
        return self._store.trail.level == 0 and self._store.root_changes() == self._purged_size

    def step(self) -> bool:
        store = self._store
        if store.trail.level or (self.is_clean() and store.eliminations == self._eliminations):
            return False
        self._purged_size, self._eliminations = store.root_changes(), store.eliminations
        self._root.fix()
        store.begin_bulk_change()
        refs = store.arena.references()
        for index in range(refs.size):
            if store.arena.propagates(refs.at(index)):
                self._purge(refs.at(index))
        store.step(self.rule)
        store.compact()
        return True

    def _purge(self, ref: i64) -> None:
        store, arena = self._store, self._store.arena
        learned = arena.is_learned(ref)
        shorter = False
        for index in range(ref + LITERALS, arena.after(ref)):
            literal = arena.at(index)
            if learned and (store.trail.is_true(literal) or self._eliminated[literal >> 1]):
                store.drop_redundant(ref)
                return
            if store.trail.is_true(literal):
                store.drop(ref, store.no_hints)
                return
            shorter = shorter or store.trail.is_false(literal)
        if shorter:
            store.free_literals(ref, self._literals)
            self._hints.clear()
            self._root.cite(ref, self._hints)
            store.replace(ref, self._literals, self._hints)
