"""A worklist that needs no memory: the arena itself has the irredundant clauses in order of age."""

from typing import Final, final

from mypy_extensions import i64

from derive.engine.arena import FIRST_CLAUSE, NO_CLAUSE
from derive.engine.store import Store, StoreListener


@final
class ClauseCursor(StoreListener):
    """Gives each irredundant clause once, oldest first. `_latest` is the last id given."""

    def __init__(self, store: Store) -> None:
        self._arena: Final = store.arena
        self._next: i64 = FIRST_CLAUSE
        self._latest: i64 = 0
        store.subscribe(self)

    def take(self) -> i64:
        """The next clause, or NO_CLAUSE."""
        arena = self._arena
        while self._next < arena.end:
            ref = self._next
            self._next = arena.after(ref)
            if arena.is_irredundant(ref) and arena.id(ref) > self._latest:
                self._latest = arena.id(ref)
                return ref
        return NO_CLAUSE

    def put_back(self, ref: i64) -> None:
        """The clause that was just taken comes again, if it is still there."""
        self._next, self._latest = ref, self._arena.id(ref) - 1

    def relocated(self) -> None:
        self._next = FIRST_CLAUSE
