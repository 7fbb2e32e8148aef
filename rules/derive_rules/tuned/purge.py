"""Purge: make the stored clauses what level 0 has made of them. The formula stays as it is."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.arena import LITERALS
from derive.engine.engine import Engine, Stepper
from derive.engine.rule import SearchRule
from derive.native import Stack
from derive.trace.blocks import Transition
from derive.trace.moves import Add, Drop
from derive_rules.search.root import Root
from derive_rules.tuned.agenda import Agenda


class Purge(SearchRule):
    name: ClassVar[str] = "purge"
    summary: ClassVar[str] = "deletes what level 0 has settled, and lemmas on eliminated atoms"

    def start(self, engine: Engine) -> Stepper:
        return engine.shared(Purging)

    def admits(self, transition: Transition) -> bool:
        return transition.kinds <= {Add, Drop} and transition.keeps_formula


@final
class Purging(Stepper):
    def __init__(self, engine: Engine) -> None:
        self.rule: Final[i64] = engine.rule_number(Purge.name)
        self._wanted = False  # atoms have been eliminated
        self._store: Final = engine.store
        self._root: Final = engine.shared(Root)
        self._eliminated: Final = engine.shared(Agenda).eliminated
        self._purged_size: i64 = 0
        self._literals: Final = Stack()
        self._hints: Final = Stack()

    def retire(self, atom: i64) -> None:
        """The atom leaves the kept clauses in this step. Nothing decides it, and its lemmas go."""
        self._eliminated[atom] = 1
        self._wanted = True

    def is_clean(self) -> bool:
        """Whether no clause mentions an assigned atom."""
        return self._store.trail.level == 0 and self._store.trail.size == self._purged_size

    def step(self) -> bool:
        store = self._store
        if store.trail.level or (self.is_clean() and not self._wanted):
            return False
        self._purged_size, self._wanted = store.trail.size, False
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
                store.drop_lemma(ref)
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
