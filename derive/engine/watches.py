"""Two watched literals, with blocking literals and binary clauses inlined."""

from typing import ClassVar, Final, final

from librt.vecs import extend, vec
from mypy_extensions import i8, i32, i64

from derive.base.native import Stack, grown, prefetch_i32, prefetch_i64, put, zeros
from derive.base.pulse import PERIOD, pulse
from derive.engine.arena import FIRST_CLAUSE, GONE, LITERALS, NO_CLAUSE, SIZE, SPARE
from derive.engine.engine import Engine, Parts
from derive.engine.store import StoreListener

# A watch is one word: the clause above, negated if it is binary, and a blocking literal below.
_REF_SHIFT: Final = 32
_BLOCKER: Final = (1 << _REF_SHIFT) - 1

# A literal's list is `pool[begin:end]`, and may grow up to `limit`.
_BEGIN: Final = 0
_END: Final = 1
_LIMIT: Final = 2
_SPAN: Final = 4

_LARGE_POOL: Final = 1 << 18  # simplification needs its memory; freeing a small one only fragments


@final
class Watches(StoreListener):
    """A clause is watched by its first two literals. If one of them is false and has been
    propagated, then the other or the watch's blocker is true, or the clause is in `_pending`.
    """

    provider: ClassVar[str] = "the watched one-literal of tuned"
    uses: ClassVar[Parts] = ()

    def __init__(self, engine: Engine) -> None:
        self.propagations: i64 = 0
        self._engine: Final = engine
        self._arena: Final = engine.store.arena
        self._trail: Final = engine.store.trail
        self._literal_end: Final = engine.store.literal_end
        self._spans: Final = zeros(_SPAN * engine.store.literal_end)
        self._pool = vec[i64]()
        self._pool_end: i64 = 0
        self._places = zeros(0)  # for `_visit`, with room for any list
        self._ticks: i64 = 0  # those that the engine has not been told of
        self._head: i64 = 0
        self._pending: Final = Stack()  # clauses that were unit or false when they came
        self._stale = True  # the lists are laid out when they are next needed,
        self._suspicious = True  # which is at once if a clause that they lack may be unit
        engine.store.subscribe(self)

    def has_work(self) -> bool:
        return self._head < self._trail.size or self._pending.size > 0 or self._suspicious

    def propagate(self) -> i64:
        """Assigns unit literals until none is left, or gives a falsified clause."""
        if self._stale:
            self._rebuild()
        conflict: i64 = NO_CLAUSE
        while conflict == NO_CLAUSE and self._pending.size:
            conflict = self._settle(self._pending.pop())
        start, values, cells = self._head, self._trail.values, self._arena.cells
        while conflict == NO_CLAUSE and self._head < self._trail.size:
            conflict = self._visit(self._trail.at(self._head) ^ 1, values, cells)
            self._head += 1
            if self._ticks > PERIOD:
                self._report_ticks()
        self._report_ticks()
        self.propagations += self._head - start
        return conflict

    def _report_ticks(self) -> None:
        ticks, self._ticks = self._ticks, 0
        self._engine.ticks += ticks
        pulse(ticks)

    def _visit(self, false: i64, values: vec[i8], cells: vec[i32]) -> i64:
        """Restores the invariant for the clauses that a newly false literal watches."""
        pool, places = self._pool, self._places
        begin = i64(self._spans[_SPAN * false + _BEGIN])
        end = i64(self._spans[_SPAN * false + _END])
        ticks = 1 + ((end - begin) >> 3)
        conflict: i64 = NO_CLAUSE
        first_hole = end  # a watch that moves away leaves a 0
        for turn in range(_find_unblocked(pool, begin, end, places, values, cells)):
            place = i64(places[turn])
            other, ref = pool[place] & _BLOCKER, pool[place] >> _REF_SHIFT
            if values[other] > 0:
                continue
            if ref < 0:
                ref = -ref
            else:
                ticks += 1
                other = i64(cells[ref + LITERALS] ^ cells[ref + LITERALS + 1]) ^ false
                watch = pool[place] = ref << _REF_SHIFT | other
                if values[other] > 0:
                    continue
                index = _replacement(cells, values, ref)
                if index:
                    literal = i64(cells[index])
                    if values[literal] > 0:
                        pool[place] = ref << _REF_SHIFT | literal
                        continue
                    cells[ref + LITERALS] = i32(other)
                    cells[ref + LITERALS + 1] = i32(literal)
                    cells[index] = i32(false)
                    pool[place], first_hole = 0, min(first_hole, place)
                    if self._is_full(literal):
                        self._enlarge(literal)
                        pool = self._pool
                    _append(pool, self._spans, literal, watch)
                    continue
            if values[other] < 0:
                conflict = ref
                break
            self._trail.assign(other, ref)
            prefetch_i64(pool, i64(self._spans[_SPAN * (other ^ 1) + _BEGIN]))
        put(self._spans, _SPAN * false + _END, _close_holes(pool, first_hole, end))
        self._ticks += ticks
        return conflict

    def added(self, ref: i64) -> None:
        if not self._stale:
            self._choose_watches(ref)
            self._attach(ref)
        elif not self._has_free_watches(ref):
            self._suspicious = True

    def restored(self, ref: i64) -> None:
        self.added(ref)

    def removed(self, ref: i64) -> None:
        if not self._stale and self._arena.size(ref) >= 2:
            self._detach(self._arena.at(ref + LITERALS), ref)
            self._detach(self._arena.at(ref + LITERALS + 1), ref)

    def undoing(self, size: i64) -> None:
        self._head = min(self._head, size)

    def changing_in_bulk(self) -> None:
        self._stale = True
        if len(self._pool) > _LARGE_POOL:
            self._pool = vec[i64]()

    def relocated(self) -> None:
        self._stale = True

    def _settle(self, ref: i64) -> i64:
        """Assigns a pending clause's last free literal, or gives the clause if it is false."""
        arena, trail = self._arena, self._trail
        if arena.has(ref, GONE):
            return NO_CLAUSE
        unit: i64 = 0
        for index in range(ref + LITERALS, arena.after(ref)):
            if not trail.is_false(arena.at(index)):
                if unit or trail.is_true(arena.at(index)):
                    return NO_CLAUSE
                unit = arena.at(index)
        if unit == 0:
            return ref
        trail.assign(unit, ref)
        return NO_CLAUSE

    def _rebuild(self) -> None:
        """Lays the lists out afresh, each with its binary clauses first."""
        arena, spans = self._arena, self._spans
        self._stale = self._suspicious = False
        self._pending.clear()
        for literal in range(self._literal_end):
            spans[_SPAN * literal + _LIMIT] = 0
        binary, longer = Stack(), Stack()
        ref: i64 = FIRST_CLAUSE
        while ref < arena.end:
            if arena.propagates(ref):
                self._choose_watches(ref)
                if arena.size(ref) >= 2:
                    spans[_SPAN * arena.at(ref + LITERALS) + _LIMIT] += 1
                    spans[_SPAN * arena.at(ref + LITERALS + 1) + _LIMIT] += 1
                    (binary if arena.size(ref) == 2 else longer).push(ref)
            ref = arena.after(ref)
        self._pending.reverse()
        self._pool_end = 0
        self._reserve(3 * (binary.size + longer.size))
        for literal in range(self._literal_end):
            count = i64(spans[_SPAN * literal + _LIMIT])
            self._place(literal, count + (count >> 1) + 2 if count else i64(0))
        binary.extend(longer)
        for index in range(binary.size):
            pulse(2)
            self._attach(binary.at(index))

    def _has_free_watches(self, ref: i64) -> bool:
        arena, trail, first = self._arena, self._trail, ref + LITERALS
        if arena.size(ref) < 2:
            return False
        return not trail.is_false(arena.at(first)) and not trail.is_false(arena.at(first + 1))

    def _choose_watches(self, ref: i64) -> None:
        arena, trail = self._arena, self._trail
        first = ref + LITERALS
        if arena.size(ref) < 2:
            self._pending.push(ref)
        elif not self._has_free_watches(ref):
            self._move_best_to(first, arena.after(ref))
            self._move_best_to(first + 1, arena.after(ref))
            if trail.is_false(arena.at(first + 1)) and not trail.is_true(arena.at(first)):
                self._pending.push(ref)

    def _move_best_to(self, place: i64, end: i64) -> None:
        """The best watch is not false, or else is the first that an Undo will free."""
        cells, trail = self._arena.cells, self._trail
        best, latest = place, i64(-1)
        for index in range(place, end):
            literal = i64(cells[index])
            if not trail.is_false(literal):
                best = index
                break
            if trail.position_of(literal) > latest:
                best, latest = index, trail.position_of(literal)
        cells[place], cells[best] = cells[best], cells[place]

    def _attach(self, ref: i64) -> None:
        size = self._arena.size(ref)
        if size >= 2:
            first, second = self._arena.at(ref + LITERALS), self._arena.at(ref + LITERALS + 1)
            clause = (-ref if size == 2 else ref) << _REF_SHIFT
            self._watch(first, clause | second)
            self._watch(second, clause | first)

    def _watch(self, literal: i64, watch: i64) -> None:
        if self._is_full(literal):
            self._enlarge(literal)
        _append(self._pool, self._spans, literal, watch)

    def _detach(self, literal: i64, ref: i64) -> None:
        """Searches from the end, since most clauses that go one by one are recent."""
        pool, spans = self._pool, self._spans
        begin, last = i64(spans[_SPAN * literal + _BEGIN]), i64(spans[_SPAN * literal + _END]) - 1
        for found in range(last, begin - 1, -1):
            clause = pool[found] >> _REF_SHIFT
            if clause == ref or clause == -ref:
                for index in range(found, last):
                    pool[index] = pool[index + 1]
                spans[_SPAN * literal + _END] = i32(last)
                return

    def _is_full(self, literal: i64) -> bool:
        return self._spans[_SPAN * literal + _END] == self._spans[_SPAN * literal + _LIMIT]

    def _enlarge(self, literal: i64) -> None:
        """Moves the list to the end of the pool, which may be replaced."""
        begin = i64(self._spans[_SPAN * literal + _BEGIN])
        end = i64(self._spans[_SPAN * literal + _END])
        self._place(literal, 2 * (end - begin) + 4)
        pool = self._pool
        for index in range(begin, end):
            _append(pool, self._spans, literal, pool[index])

    def _place(self, literal: i64, capacity: i64) -> None:
        span = _SPAN * literal
        self._spans[span + _BEGIN] = self._spans[span + _END] = i32(self._pool_end)
        self._pool_end += capacity
        self._spans[span + _LIMIT] = i32(self._pool_end)
        self._reserve(self._pool_end)
        if capacity > len(self._places):
            self._places = grown(self._places, capacity)

    def _reserve(self, length: i64) -> None:
        if length > len(self._pool):
            lacking = length + (length >> 2) - len(self._pool)
            self._pool = extend(self._pool, vec[i64]([0] * lacking))


def _find_unblocked(
    pool: vec[i64], begin: i64, end: i64, places: vec[i32], values: vec[i8], cells: vec[i32]
) -> i64:
    """Notes where the watches are whose blockers are not true, and tells how many there are.

    No branch depends on a blocker, and all the clauses are on their way before the first is read.
    """
    count: i64 = 0
    for place in range(begin, end):
        is_unblocked = i64(values[pool[place] & _BLOCKER] <= 0)
        places[count] = i32(place)
        count += is_unblocked
        prefetch_i32(cells, (max(pool[place] >> _REF_SHIFT, 0) & -is_unblocked) + LITERALS)
    return count


def _close_holes(pool: vec[i64], begin: i64, end: i64) -> i64:
    """Gives the new end. The order stays, since older clauses find a conflict with less work."""
    write = begin
    for read in range(begin, end):
        watch = pool[write] = pool[read]
        write += i64(watch != 0)
    return write


def _append(pool: vec[i64], spans: vec[i32], literal: i64, watch: i64) -> None:
    end = spans[_SPAN * literal + _END]
    pool[i64(end)] = watch
    spans[_SPAN * literal + _END] = end + 1


def _replacement(cells: vec[i32], values: vec[i8], ref: i64) -> i64:
    """Where the clause has an unwatched literal that is not false, or 0.

    The search goes on from where it last ended, which keeps long clauses from costing a square.
    """
    first = ref + LITERALS
    middle = first + i64(cells[ref + SPARE])
    for index in range(middle, first + i64(cells[ref + SIZE])):
        if values[i64(cells[index])] >= 0:
            cells[ref + SPARE] = i32(index - first)
            return index
    for index in range(first + 2, middle):
        if values[i64(cells[index])] >= 0:
            cells[ref + SPARE] = i32(index - first)
            return index
    return 0
