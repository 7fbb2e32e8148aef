"""The checkers' clause memory: records of integers, found by id."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i32, i64

from derive.base.errors import LimitError
from derive.base.native import grown, zeros
from derive.base.pulse import pulse

ABSENT: Final = 0

# The header lies before the record. A removed record has the id 0.
_ID_LOW: Final = -4
_ID_HIGH: Final = -3
_NEXT: Final = -2
LENGTH: Final = -1
_HEADER: Final = 4
_LOW_BITS: Final = 31
_LOW_MASK: Final = (1 << 31) - 1
MAX_ID: Final = (1 << 62) - 1


@final
class ClauseTable:
    """A hash table whose memory follows the live records, whatever their ids (1 to MAX_ID).

    A record is `cells[ref : ref + cells[ref + LENGTH]]`, and its content is the caller's affair.
    `insert` may move every record and replace `cells`. Nothing else does.
    """

    def __init__(self) -> None:
        self.cells = zeros(1024)
        self.count: i64 = 0
        self._end: i64 = 0
        self._garbage: i64 = 0
        self._buckets = zeros(64)

    def find(self, id: i64) -> i64:
        """The record with this id, or ABSENT."""
        cells = self.cells
        ref = i64(self._buckets[self._bucket(id)])
        while ref != ABSENT and _id_at(cells, ref) != id:
            ref = i64(cells[ref + _NEXT])
        return ref

    def insert(self, id: i64, length: i64) -> i64:
        """Makes room for a record under an id that is not in use."""
        pulse(_HEADER + length)
        if self._end + _HEADER + length > len(self.cells):
            self._make_room(_HEADER + length)
        if 2 * self.count >= len(self._buckets):  # each link of a chain may miss the cache
            self._rehash(2 * len(self._buckets))
        cells = self.cells
        ref = self._end + _HEADER
        cells[ref + _ID_LOW] = i32(id & _LOW_MASK)
        cells[ref + _ID_HIGH] = i32(id >> _LOW_BITS)
        cells[ref + LENGTH] = i32(length)
        self._link(ref)
        self._end = ref + length
        self.count += 1
        return ref

    def remove(self, ref: i64) -> None:
        cells = self.cells
        bucket = self._bucket(_id_at(cells, ref))
        before = i64(self._buckets[bucket])
        if before == ref:
            self._buckets[bucket] = cells[ref + _NEXT]
        else:
            while i64(cells[before + _NEXT]) != ref:
                before = i64(cells[before + _NEXT])
            cells[before + _NEXT] = cells[ref + _NEXT]
        cells[ref + _ID_LOW] = 0
        cells[ref + _ID_HIGH] = 0
        self._garbage += _HEADER + i64(cells[ref + LENGTH])
        self.count -= 1

    def id_of(self, ref: i64) -> i64:
        return _id_at(self.cells, ref)

    def first(self) -> i64:
        """The oldest record, or ABSENT."""
        return self._live_from(_HEADER)

    def after(self, ref: i64) -> i64:
        """The next record in order of insertion, or ABSENT."""
        return self._live_from(ref + i64(self.cells[ref + LENGTH]) + _HEADER)

    def _live_from(self, ref: i64) -> i64:
        cells = self.cells
        while ref <= self._end:
            if _id_at(cells, ref) != 0:
                return ref
            ref += i64(cells[ref + LENGTH]) + _HEADER
        return ABSENT

    def _bucket(self, id: i64) -> i64:
        # Neighbouring ids stay neighbours, and ids with equal low bits still spread.
        return (id + (id >> 12) * 1021 + (id >> 32) * 40503) & (len(self._buckets) - 1)

    def _link(self, ref: i64) -> None:
        bucket = self._bucket(_id_at(self.cells, ref))
        self.cells[ref + _NEXT] = self._buckets[bucket]
        self._buckets[bucket] = i32(ref)

    def _rehash(self, bucket_count: i64) -> None:
        self._buckets = zeros(bucket_count)
        ref = self.first()
        while ref != ABSENT:
            self._link(ref)
            ref = self.after(ref)

    def _make_room(self, room: i64) -> None:
        if 5 * self._garbage > self._end:
            self._compact()
        if self._end + room > _LOW_MASK:
            raise LimitError("the live clauses take more than the limit of 8 GiB")
        if self._end + room > len(self.cells):
            self.cells = grown(self.cells, self._end + room)

    def _compact(self) -> None:
        cells = self.cells
        end: i64 = 0
        ref = self.first()
        while ref != ABSENT:
            following = self.after(ref)
            for index in range(ref - _HEADER, ref + i64(cells[ref + LENGTH])):
                cells[end] = cells[index]
                end += 1
            ref = following
        self._end = end
        self._garbage = 0
        self._rehash(len(self._buckets))


def _id_at(cells: vec[i32], ref: i64) -> i64:
    return i64(cells[ref + _ID_LOW]) | i64(cells[ref + _ID_HIGH]) << _LOW_BITS
