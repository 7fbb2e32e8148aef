"""The memory of the occurrence lists: all of them in one array, and their signatures in another."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i32, i64

from derive.base.native import Stack, put, zeros
from derive.engine.arena import LITERALS
from derive.engine.store import Store
from derive_rules.inprocess.signatures import signature_of

# A literal's list is `refs[begin:end]`, and may grow up to `limit`.
_BEGIN: Final = 0
_END: Final = 1
_LIMIT: Final = 2
_SPAN: Final = 3

_TOLERATED_GARBAGE: Final = 8


@final
class OccurrencePool:
    """Each literal's irredundant clauses, oldest first. `signatures` runs parallel to `refs`.

    A list may still hold garbage, and `counts` is exact. An insertion may move every list.
    """

    def __init__(self, store: Store) -> None:
        self.refs = zeros(0)
        self.signatures = vec[i64]()
        self.counts: Final = zeros(store.literal_end)
        self._arena: Final = store.arena
        self._spans: Final = zeros(_SPAN * store.literal_end)
        self._used: i64 = 0

    def begin(self, literal: i64) -> i64:
        return i64(self._spans[_SPAN * literal + _BEGIN])

    def end(self, literal: i64) -> i64:
        return i64(self._spans[_SPAN * literal + _END])

    def lay_out(self) -> Stack:
        """Makes the lists afresh, and gives the clauses in them."""
        arena, counts, clauses = self._arena, self.counts, self._arena.irredundant()
        for literal in range(len(counts)):
            counts[literal] = 0
        for index in range(clauses.size):
            for place in range(clauses.at(index) + LITERALS, arena.after(clauses.at(index))):
                counts[arena.at(place)] += 1
        self._used = 0
        for literal in range(len(counts)):
            self._place(literal, i64(counts[literal]) + (i64(counts[literal]) >> 1))
            counts[literal] = 0
        # Growing lists move to the spare cells, which last long enough to pay for a lay-out.
        length = self._used + (arena.end >> 3) + len(counts)
        if length > len(self.refs):
            self.release()
            self.refs, self.signatures = zeros(length), vec[i64]([0] * length)
        for index in range(clauses.size):
            self._enter(clauses.at(index))
        return clauses

    def release(self) -> None:
        self.refs, self.signatures = zeros(0), vec[i64]()

    def insert(self, ref: i64) -> None:
        for index in range(ref + LITERALS, self._arena.end_of(ref)):
            if not self._has_room(self._arena.at(index)):
                self.lay_out()
                return
        self._enter(ref)

    def sweep(self, literal: i64) -> None:
        """Takes the garbage out of the literal's list."""
        if self._garbage(literal):
            self._move(literal, self.begin(literal), self.end(literal))

    def tidy(self, literal: i64) -> None:
        """The same, if most of it is garbage."""
        if self._garbage(literal) > i64(self.counts[literal]) + _TOLERATED_GARBAGE:
            self.sweep(literal)

    def _garbage(self, literal: i64) -> i64:
        return self.end(literal) - self.begin(literal) - i64(self.counts[literal])

    def _has_room(self, literal: i64) -> bool:
        """For one more clause. It makes some, unless the pool is full."""
        begin, end = self.begin(literal), self.end(literal)
        if end < i64(self._spans[_SPAN * literal + _LIMIT]):
            return True
        if 4 * self._garbage(literal) <= end - begin:
            capacity = 2 * i64(self.counts[literal]) + 2
            if self._used + capacity > len(self.refs):
                return False
            self._place(literal, capacity)
        self._move(literal, begin, end)
        return True

    def _place(self, literal: i64, capacity: i64) -> None:
        put(self._spans, _SPAN * literal + _BEGIN, self._used)
        put(self._spans, _SPAN * literal + _END, self._used)
        self._used += capacity
        put(self._spans, _SPAN * literal + _LIMIT, self._used)

    def _move(self, literal: i64, begin: i64, end: i64) -> None:
        """Makes the clauses in that range, without the garbage, the literal's list."""
        refs, signatures, write = self.refs, self.signatures, self.begin(literal)
        for read in range(begin, end):
            refs[write], signatures[write] = refs[read], signatures[read]
            write += i64(self._arena.is_irredundant(i64(refs[read])))
        put(self._spans, _SPAN * literal + _END, write)

    def _enter(self, ref: i64) -> None:
        refs, signatures, spans, counts = self.refs, self.signatures, self._spans, self.counts
        signature = signature_of(self._arena, ref)
        for index in range(ref + LITERALS, self._arena.end_of(ref)):
            literal = self._arena.at(index)
            end = spans[_SPAN * literal + _END]
            refs[i64(end)], signatures[i64(end)] = i32(ref), signature
            spans[_SPAN * literal + _END] = end + 1
            counts[literal] += 1
