"""The clauses of an input that grows, and an assignment that is checked against all of them."""

from typing import Final, final

from librt.vecs import extend, vec
from mypy_extensions import i32, i64, u8

from derive.base.errors import LimitError
from derive.base.native import Stack, grown, zeros
from derive.kernel.faults import Fault, Unsound

# A clause is the next clause of its list or 0, its number, its literals, and 0.
_NEXT: Final = 0
_NUMBER: Final = 1
_LITERALS: Final = 2
_NEW: Final = 0  # in a literal's place, it heads the list of the clauses not yet looked at
_MAX_CELLS: Final = (1 << 31) - 1


@final
class Premises:
    """Each clause is in the list of one of its literals, which is true or else in `_doubted`.

    So a check reads only the new clauses, and those whose literal has become false.
    """

    def __init__(self) -> None:
        self.count: i64 = 0
        self.true = vec[u8]([0, 0])  # by literal: just one of each atom's two
        self._cells: Final = Stack().refill([0])
        self._heads = zeros(2)
        self._doubted: Final = Stack()

    def make_room(self, atoms: i64) -> None:
        """A new atom is false."""
        if 2 * atoms >= len(self.true):
            self.true = extend(self.true, vec[u8]([u8(k & 1) for k in range(2 * atoms)]))
            self._heads = grown(self._heads, len(self.true))

    def add(self, literals: Stack) -> None:
        cells = self._cells
        if cells.size + literals.size + _LITERALS >= _MAX_CELLS:
            raise LimitError("the clauses take more than the limit of 8 GiB")
        if self._heads[_NEW] == 0:
            self._doubted.push(_NEW)
        self.count += 1
        cells.push(i64(self._heads[_NEW]))
        self._heads[_NEW] = i32(cells.size - 1)
        cells.push(self.count)
        cells.extend(literals)
        cells.push(0)

    def assign(self, literal: i64) -> None:
        if not self.true[literal]:
            self.true[literal] = 1
            self.true[literal ^ 1] = 0
            self._doubted.push(literal ^ 1)

    def confirm(self) -> None:
        """Every clause must have a true literal."""
        cells, heads, true = self._cells.items, self._heads, self.true
        while self._doubted.size:
            doubted = self._doubted.pop()
            while not true[doubted] and heads[doubted]:
                clause = i64(heads[doubted])
                place = clause + _LITERALS
                while cells[place] and not true[i64(cells[place])]:
                    place += 1
                literal = i64(cells[place])
                if literal == 0:
                    raise Unsound(Fault.NOT_A_MODEL, clause=i64(cells[clause + _NUMBER]))
                heads[doubted] = cells[clause + _NEXT]
                cells[clause + _NEXT] = heads[literal]
                heads[literal] = i32(clause)
