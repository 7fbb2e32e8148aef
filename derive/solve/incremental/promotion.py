"""Replaces irredundant clauses by the learned clauses that subsume them.

A few learned clauses soon subsume nearly all the clauses that block earlier models. Left in the
watch lists, those would make an enumeration take the square of its length.
"""

from typing import Final, final

from mypy_extensions import i64

from derive.base.native import Marks, Stack
from derive.base.sorting import Sorter
from derive.engine.arena import LITERALS, NO_CLAUSE
from derive.engine.engine import Engine

_MIN_CELLS: Final = 1 << 13
_COMPARISONS: Final = 8  # for each cell of a new blocking clause


@final
class BlockingSubsumption:
    def __init__(self, engine: Engine) -> None:
        self._store: Final = engine.store
        self._arena: Final = engine.store.arena
        self._root: Final = engine.root
        self._rule: Final = engine.rule_number("promotion")
        self._cells: i64 = 0  # of the blocking clauses since the last round
        self._budget: i64 = 0
        self._subsumers: Final = Stack()
        self._marks: Final = Marks(engine.store.literal_end)
        self._hint: Final = Stack().refill([0])

    def note_blocking(self, size: i64) -> None:
        self._cells += LITERALS + size

    def is_due(self) -> bool:
        """A round reads everything, so it waits until the new clauses are a good part of that."""
        return self._cells > max(_MIN_CELLS, (self._arena.end + self._store.literal_end) >> 3)

    def run(self) -> None:
        """At level 0, without a conflict."""
        store, arena = self._store, self._arena
        self._budget, self._cells = _COMPARISONS * self._cells, 0
        self._root.fix()
        store.begin_bulk_change()
        refs = arena.irredundant()
        self._gather(arena.learned())
        while refs.size and self._budget > 0:
            ref = refs.pop()
            subsumer = self._subsumer_of(ref)
            if subsumer != NO_CLAUSE:
                self._hint.put(0, arena.id(subsumer))
                store.drop(ref, self._hint)
                store.step(self._rule)
        store.compact()

    def _gather(self, refs: Stack) -> None:
        """The learned clauses, shortest first."""
        by_size = Sorter()
        for index in range(refs.size):
            by_size.push(self._arena.size(refs.at(index)), refs.at(index))
        by_size.sort()
        self._subsumers.clear()
        for index in range(by_size.size):
            self._subsumers.push(by_size.item(index))

    def _subsumer_of(self, ref: i64) -> i64:
        """An irredundant one. It moves to the front, as it tends to subsume the next as well."""
        arena, subsumers = self._arena, self._subsumers
        self._marks.clear()
        for index in range(ref + LITERALS, arena.after(ref)):
            self._marks.add(arena.at(index))
        for place in range(subsumers.size):
            self._budget -= 1
            if self._is_marked(subsumers.at(place)):
                found = subsumers.at(place)
                found = found if arena.is_irredundant(found) else self._store.promote(found)
                for earlier in range(place, i64(0), -1):
                    subsumers.put(earlier, subsumers.at(earlier - 1))
                subsumers.put(0, found)
                return found
        return NO_CLAUSE

    def _is_marked(self, ref: i64) -> bool:
        for index in range(ref + LITERALS, ref + LITERALS + self._arena.size(ref)):
            if not self._marks.has(self._arena.at(index)):
                return False
        return True
