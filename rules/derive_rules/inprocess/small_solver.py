"""A small CDCL solver for questions about a few clauses. It leaves the store's trail alone."""

from typing import Final, final

from mypy_extensions import i32, i64

from derive.base.native import Marks, Random, Stack, grown, zeros
from derive.engine.arena import NO_CLAUSE
from derive.engine.engine import Engine
from derive.engine.trail import Trail

SATISFIABLE: Final = 0
UNDECIDED: Final = -1

# The cell of a literal begins its list of watches. A clause begins at an even cell after those,
# with the next link for each of its two watches, so `link + _LITERALS` is the watched literal.
_SIZE: Final = 2
_ID: Final = 3  # in the store. A learned clause has one only while it is stated.
_ANTECEDENTS: Final = 4  # where they begin in `_antecedents`
_LITERALS: Final = 5
_NEEDED: Final = -1

_ASSUMED: Final = 1  # the level of the assumptions
_MAX_CONFLICTS: Final = 200


@final
class SmallSolver:
    """After an answer of SATISFIABLE, `trail` is a model of the clauses."""

    def __init__(self, engine: Engine) -> None:
        store = self._store = engine.store
        self.ticks: i64 = 0
        self.trail: Final = Trail(store.atom_count)
        self.atoms: Final = Marks(store.atom_count + 1)  # in the order of their coming
        self._order: Final = Stack()  # of decisions
        self._phases: Final = zeros(store.atom_count + 1)
        self._random: Final = Random(0)
        self._cells = zeros(store.literal_end)
        self._end: i64 = store.literal_end
        self._head: i64 = 0
        self._learned: Final = Stack()
        self._antecedents: Final = Stack()  # for each learned clause: the last first, and then a 0
        self._seen: Final = Marks(store.atom_count + 1)
        self._body: Final = Stack()
        self._hints: Final = Stack()

    def clear(self) -> None:
        for index in range(self.atoms.members.size):
            literal = 2 * self.atoms.members.at(index)
            self._cells[literal] = self._cells[literal + 1] = 0
        self._end = self._store.literal_end
        self.atoms.clear()
        self._order.clear()
        self._learned.clear()
        self._antecedents.clear()

    def add(self, ref: i64) -> None:
        """Copies a clause of the store, which is neither empty nor a tautology."""
        body = self._body
        body.clear()
        self._store.arena.copy_literals(ref, body)
        for index in range(body.size):
            if self.atoms.add(body.at(index) >> 1):
                self._order.push(body.at(index) >> 1)
        self._attach(self._store.arena.id(ref))

    def scramble(self) -> None:
        """Otherwise the next model stays close to the last."""
        for index in range(self._order.size):
            self._phases[self._order.at(index)] = i32(self._random.below(2))

    def refute(self, first: i64, second: i64 = 0) -> i64:
        """A clause for `keep` which says that not both literals hold, SATISFIABLE or UNDECIDED."""
        trail = self.trail
        trail.cut_back(0)
        self._head = 0
        trail.open_level(first)
        trail.assign(first, NO_CLAUSE)
        if second:
            trail.assign(second, NO_CLAUSE)
        for _ in range(_MAX_CONFLICTS):
            conflict = self._extend()
            if conflict == NO_CLAUSE:
                return SATISFIABLE
            if trail.level == _ASSUMED:
                return self._learn(conflict)
            self._backjump(self._learn(conflict))
        return UNDECIDED

    def keep(self, clause: i64) -> None:
        """Adds a learned clause to the store's formula. Those that lead to it are only stated."""
        store, cells, needed = self._store, self._cells, self._needed_for(clause)
        for index in range(needed.size - 1, 0, -1):
            self._recall(needed.at(index))
            cells[needed.at(index) + _ID] = i32(store.state_auxiliary(self._body, self._hints))
        self._recall(clause)
        store.add(self._body, self._hints)
        for index in range(needed.size):
            if index:
                store.retract(i64(cells[needed.at(index) + _ID]))
            cells[needed.at(index) + _ID] = 0

    def _extend(self) -> i64:
        """Propagates and decides until all atoms have values, or a clause is false."""
        trail, order = self.trail, self._order
        conflict = self._propagate()
        for index in range(order.size):
            atom = order.at(index)
            if conflict != NO_CLAUSE:
                break
            if trail.is_free(2 * atom):
                literal = 2 * atom + i64(self._phases[atom])
                trail.open_level(literal)
                trail.assign(literal, NO_CLAUSE)
                conflict = self._propagate()
        return conflict

    def _propagate(self) -> i64:
        cells, trail = self._cells, self.trail
        values = trail.values
        while self._head < trail.size:
            previous = false = trail.at(self._head) ^ 1
            self._phases[false >> 1] = i32(false & 1 ^ 1)
            self._head += 1
            self.ticks += 1
            while cells[previous]:
                link = i64(cells[previous])
                clause, other = link & ~1, i64(cells[(link ^ 1) + _LITERALS])
                self.ticks += 1
                if values[other] <= 0:
                    index = clause + _LITERALS + 2
                    end = clause + _LITERALS + i64(cells[clause + _SIZE])
                    while index < end and values[i64(cells[index])] < 0:
                        index += 1
                    if index < end:
                        cells[previous] = cells[link]
                        cells[link + _LITERALS], cells[index] = cells[index], i32(false)
                        self._watch(link)
                        continue
                    if values[other] < 0:
                        return clause
                    trail.assign(other, clause)
                previous = link
        return NO_CLAUSE

    def _learn(self, conflict: i64) -> i64:
        """Resolves up to the first UIP, or to the assumptions. The latest literals come first."""
        trail, seen, body = self.trail, self._seen, self._body
        start = self._antecedents.size
        seen.clear()
        body.clear()
        unresolved = self._resolve_with(conflict)
        for position in range(trail.size - 1, -1, -1):
            literal = trail.at(position)
            if seen.has(literal >> 1):
                reason = trail.reason_of(literal)
                if reason != NO_CLAUSE and (unresolved > 1 or trail.level == _ASSUMED):
                    unresolved += self._resolve_with(reason) - 1
                else:
                    body.push(literal ^ 1)
        if body.size == 0:  # the clauses contradict each other, so any assumption fails
            body.push(trail.at(0) ^ 1)
        self._antecedents.push(0)
        clause = self._attach(0)
        self._cells[clause + _ANTECEDENTS] = i32(start)
        self._learned.push(clause)
        self.ticks += trail.size >> 1
        return clause

    def _resolve_with(self, clause: i64) -> i64:
        """Marks its atoms as seen, and counts the new ones of the current level."""
        cells, trail = self._cells, self.trail
        self._antecedents.push(clause)
        count: i64 = 0
        for index in range(clause + _LITERALS, clause + _LITERALS + i64(cells[clause + _SIZE])):
            if self._seen.add(i64(cells[index]) >> 1):
                count += i64(trail.level_of(i64(cells[index])) == trail.level)
        return count

    def _backjump(self, clause: i64) -> None:
        """The atoms of the conflict are decided first from now on."""
        trail, body, order, seen = self.trail, self._body, self._order, self._seen
        trail.cut_back(trail.level_of(body.at(1)) if body.size > 1 else i64(_ASSUMED))
        self._head = trail.size
        trail.assign(body.at(0), clause)
        place = order.size
        for index in range(order.size - 1, -1, -1):
            if not seen.has(order.at(index)):
                place -= 1
                order.put(place, order.at(index))
        for index in range(place):
            order.put(index, seen.members.at(index))

    def _attach(self, id: i64) -> i64:
        """Stores `_body`. A unit clause has both watches on its literal."""
        body, clause = self._body, self._end
        self._end = clause + _LITERALS + (max(body.size, 2) | 1)
        if self._end > len(self._cells):
            self._cells = grown(self._cells, self._end)
        cells = self._cells
        cells[clause + _SIZE], cells[clause + _ID] = i32(body.size), i32(id)
        cells[clause + _LITERALS + 1] = i32(body.at(0))
        for index in range(body.size):
            cells[clause + _LITERALS + index] = i32(body.at(index))
        self._watch(clause)
        self._watch(clause + 1)
        self.ticks += body.size
        return clause

    def _watch(self, link: i64) -> None:
        cells = self._cells
        literal = i64(cells[link + _LITERALS])
        cells[link], cells[literal] = cells[literal], i32(link)

    def _needed_for(self, clause: i64) -> Stack:
        """It, and the learned clauses that it rests on, latest first."""
        cells, needed = self._cells, Stack()
        cells[clause + _ID] = _NEEDED
        for index in range(self._learned.size - 1, -1, -1):
            learned = self._learned.at(index)
            if cells[learned + _ID] == _NEEDED:
                needed.push(learned)
                place = i64(cells[learned + _ANTECEDENTS])
                while self._antecedents.at(place):
                    if cells[self._antecedents.at(place) + _ID] == 0:
                        cells[self._antecedents.at(place) + _ID] = _NEEDED
                    place += 1
        return needed

    def _recall(self, clause: i64) -> None:
        """Fills `_body` and `_hints`."""
        cells = self._cells
        self._body.clear()
        for index in range(i64(cells[clause + _SIZE])):
            self._body.push(i64(cells[clause + _LITERALS + index]))
        self._hints.clear()
        place = i64(cells[clause + _ANTECEDENTS])
        while self._antecedents.at(place):
            self._hints.push(i64(cells[self._antecedents.at(place) + _ID]))
            place += 1
        self._hints.reverse()
