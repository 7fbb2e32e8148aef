"""A witness, and the stored clauses that it could make false."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64

from derive.base.native import Stack, grown, zeros
from derive.kernel.faults import Fault, Unsound
from derive.kernel.record import LITERALS, REDUNDANT, STATE, body_end
from derive.kernel.table import ABSENT, LENGTH, ClauseTable
from derive.logic.codes import TRUE


@final
class Witness:
    """A substitution. It maps each literal to a literal, to TRUE or to FALSE."""

    def __init__(self, table: ClauseTable, literal_end: i64) -> None:
        self.moved: Final = Stack()  # positive literals
        self._table: Final = table
        self._shifts = zeros(literal_end >> 1)  # by atom: its literals xor their images
        self._occurrences = vec[vec[i32]]()  # ascending ids by literal, once they are needed
        self._lists_all = False  # or else only the irredundant clauses
        self._growth: i64 = 0  # the cells of the clauses listed since the lists were made

    def image(self, literal: i64) -> i64:
        return literal ^ i64(self._shifts[literal >> 1])

    def clear(self) -> None:
        while self.moved.size:
            self._shifts[self.moved.pop() >> 1] = 0

    def map(self, literal: i64, image: i64) -> None:
        if image == literal or self.image(literal) != literal:
            raise Unsound(Fault.MAPPED_TWICE, literal=literal)
        self._shifts[literal >> 1] = i32(literal ^ image)
        self.moved.push(literal & ~1)

    def satisfies(self, cells: vec[i32], start: i64, end: i64) -> bool:
        for index in range(start, end):
            if self.image(i64(cells[index])) == TRUE:
                return True
        return False

    def candidates(self, redundant_too: bool) -> vec[i32]:
        """By ascending id, the clauses with a literal that it neither keeps nor makes true."""
        if len(self._occurrences) == 0 or (redundant_too and not self._lists_all):
            self._list_clauses(redundant_too)
        if self.moved.size == 1 and self.image(self.moved.top()) < 2:
            return self.holding(self.moved.top() ^ self.image(self.moved.top()) ^ 1)
        ids: set[int] = set()
        for atom in self.moved.to_list():
            for literal in range(atom, atom + 2):
                if self.image(literal) != TRUE:
                    ids.update([int(id) for id in self.holding(literal)])
        return vec[i32](sorted(ids))

    def make_room(self, literal_end: i64) -> None:
        self._shifts = grown(self._shifts, literal_end >> 1)
        self._occurrences = vec[vec[i32]]()

    def stored(self, ref: i64) -> None:
        """It hears of every clause. Lists keep the ids of removed ones, so they go once they have
        grown enough to pay for new ones. A search that has left witnesses behind then has none.
        """
        if len(self._occurrences) and self._is_listed(ref):
            self._list(ref)
            self._growth += i64(self._table.cells[ref + LENGTH])
            is_stale = self._growth > (len(self._table.cells) >> 1) + len(self._occurrences)
            if is_stale and self.moved.size == 0:  # or the sink is about to read them
                self._occurrences = vec[vec[i32]]()

    def holding(self, literal: i64) -> vec[i32]:
        ids = self._occurrences[literal]
        live = vec[i32]([id for id in ids if self._table.find(i64(id)) != ABSENT])
        self._occurrences[literal] = live
        return live

    def _list_clauses(self, redundant_too: bool) -> None:
        self._occurrences = vec[vec[i32]]([vec[i32]() for _ in range(2 * len(self._shifts))])
        self._lists_all, self._growth = redundant_too, 0
        ref = self._table.first()
        while ref != ABSENT:
            if self._is_listed(ref):
                self._list(ref)
            ref = self._table.after(ref)

    def _is_listed(self, ref: i64) -> bool:
        return self._lists_all or self._table.cells[ref + STATE] != REDUNDANT

    def _list(self, ref: i64) -> None:
        cells, id = self._table.cells, i32(self._table.id_of(ref))
        for index in range(ref + LITERALS, body_end(cells, ref)):
            ids = self._occurrences[i64(cells[index])]
            if len(ids) == 0 or ids[-1] != id:
                self._occurrences[i64(cells[index])] = append(ids, id)
