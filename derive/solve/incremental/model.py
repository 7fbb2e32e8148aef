"""A model that is kept from call to call, so that the next one costs what has changed."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64, u8

from derive.base.native import Stack
from derive.engine.store import Store, StoreListener


@final
class RunningModel(StoreListener):
    """It agrees with the trail's first `_known` literals, but for those in `_overruled`.

    Any completion of the trail will do, so a free atom keeps its value.
    """

    def __init__(self, store: Store, last: vec[u8]) -> None:
        self._store: Final = store
        self._true: Final = vec[u8]([u8(code & 1) for code in range(store.literal_end)])
        self._known: i64 = 0
        self._overruled: Final = Stack()
        self._changes: Final = Stack()
        for literal in range(min(len(last), store.literal_end)):
            self._true[literal] = last[literal]
        store.subscribe(self)

    def update(self) -> Stack:
        """Makes it a model of the input. Gives the literals that it has made true, in turn."""
        trail, changes = self._store.trail, self._changes
        changes.clear()
        while self._overruled.size:
            literal = self._overruled.pop()
            if trail.is_true(literal):
                self._set(literal)
        for position in range(self._known, trail.size):
            self._set(trail.at(position))
        self._known, repaired = trail.size, changes.size
        self._store.extension.repair(self._true, changes)
        for index in range(repaired, changes.size):
            if trail.is_false(changes.at(index)):
                self._overruled.push(changes.at(index) ^ 1)
        return changes

    def undoing(self, size: i64) -> None:
        self._known = min(self._known, size)

    def _set(self, literal: i64) -> None:
        if not self._true[literal]:
            self._true[literal] = 1
            self._true[literal ^ 1] = 0
            self._changes.push(literal)
