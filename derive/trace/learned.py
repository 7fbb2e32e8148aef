"""The learned clauses of a checked journal as columns, with no Python object for a step."""

from array import array
from collections.abc import Iterable, Sequence
from typing import Any, Final, final

from mypy_extensions import i32, i64

from derive.base.errors import LimitError
from derive.base.native import Marks, Stack, grown, zeros
from derive.trace.journal import (
    ADD,
    ASSIGN,
    ASSUME,
    DECLARE,
    DROP,
    END,
    INTRODUCE,
    IRREDUNDANT,
    LEARNED,
    STEP,
    UNDO,
    Cursor,
)

_MAX_HINTS: Final = (1 << 31) - 1


def learned_columns(
    chunks: Iterable[bytes], atom_count: int, rules: list[str], is_refutation: bool
) -> dict[str, Sequence[Any]]:
    census = Census(atom_count, is_refutation)
    for chunk in chunks:
        census.observe(chunk)
    return {
        "id": array("i", census.ids.to_list()),
        "step": array("q", census.steps),
        "rule": [rules[number] if number >= 0 else "" for number in census.rules.to_list()],
        "size": array("i", census.sizes.to_list()),
        "glue": array("i", census.glues.to_list()),
        "used": census.citations.used(census.ids),
    }


@final
class Citations:
    """The hints of each added clause, up to the first that refutes the input. Ids ascend."""

    def __init__(self) -> None:
        self._ids: Final = Stack()
        self._starts: Final = Stack()
        self._hints: Final = Stack()

    def add(self, id: i64, hints: Stack) -> None:
        if self._hints.size + hints.size > _MAX_HINTS:
            raise LimitError("the proof takes more than the limit of 8 GiB for trimming")
        self._ids.push(id)
        self._starts.push(self._hints.size)
        self._hints.extend(hints)

    def used(self, ids: Stack) -> list[bool]:
        """For each of the clauses, whether the last one that was added depends on it."""
        count, end = self._ids.size, self._hints.size
        needed = zeros(count + 1)  # the last cell is for the clauses that were not added
        for place in range(count - 1, -1, -1):
            if place == count - 1 or needed[place]:
                for index in range(self._starts.at(place), end):
                    needed[self._place(self._hints.at(index))] = 1
            end = self._starts.at(place)
        needed[count] = 0
        return [needed[self._place(ids.at(row))] != 0 for row in range(ids.size)]

    def _place(self, id: i64) -> i64:
        low: i64 = 0
        high = self._ids.size
        while low < high:
            middle = (low + high) >> 1
            if self._ids.at(middle) < id:
                low = middle + 1
            else:
                high = middle
        return low if low < self._ids.size and self._ids.at(low) == id else self._ids.size


@final
class Census:
    """Follows the trail, and keeps a row for each learned clause but the empty one."""

    def __init__(self, atom_count: i64, is_refutation: bool) -> None:
        self.ids: Final = Stack()
        self.steps: Final[list[int]] = []
        self.rules: Final = Stack()
        self.sizes: Final = Stack()
        self.glues: Final = Stack()
        self.citations: Final = Citations()
        self._awaits_refutation = is_refutation
        self._step: i64 = 0
        self._named: i64 = 0  # the rows whose rule is known; a step's mark follows its moves
        self._unsettled: i64 = 0  # the first row since the trail last changed
        self._trail: Final = Stack()  # of atoms
        self._level_starts: Final = Stack()
        self._levels = zeros(atom_count + 1)  # by atom: its level plus 1, or 0
        self._counted = Marks(0)  # levels

    def observe(self, chunk: bytes) -> None:
        cursor = Cursor(chunk)
        kind = cursor.advance()
        while kind != END:
            if kind == ASSIGN:
                self._trail.push(cursor.first >> 1)
                self._levels[cursor.first >> 1] = i32(self._level_starts.size + 1)
                self._unsettled = self.ids.size
            elif kind == ASSUME:
                self._level_starts.push(self._trail.size)
            elif kind == UNDO:
                self._undo(cursor.first)
            elif kind == DECLARE and cursor.first == len(self._levels):
                self._levels = grown(self._levels, cursor.first + 1)
            elif kind == ADD or kind == INTRODUCE:
                self._add(cursor.first, cursor.second, cursor.literals, cursor.hints)
            elif kind == DROP:
                self._drop(cursor.first)
            elif kind == STEP:
                self._step += 1
                for row in range(self._named, self.ids.size):
                    self.rules.put(row, cursor.first)
                self._named = self.ids.size
            kind = cursor.advance()

    def _undo(self, level: i64) -> None:
        while self._level_starts.size > level:
            start = self._level_starts.pop()
            while self._trail.size > start:
                self._levels[self._trail.pop()] = 0
        self._unsettled = self.ids.size

    def _add(self, id: i64, role: i64, literals: Stack, hints: Stack) -> None:
        if self._awaits_refutation:
            self.citations.add(id, hints)
            is_guarded = role == IRREDUNDANT and self._level_starts.size > 0
            self._awaits_refutation = literals.size > 0 or is_guarded
        if role == LEARNED and literals.size:
            self.ids.push(id)
            self.steps.append(self._step + 1)
            self.rules.push(-1)
            self.sizes.push(literals.size)
            self.glues.push(self._glue(literals))

    def _drop(self, id: i64) -> None:
        """A clause that is shortened while its conflict lasts has one row, for its last form."""
        row = self.ids.size - 2
        is_fresh = self._level_starts.size > 0 and row >= self._unsettled
        if is_fresh and row == self._named - 1 and self.ids.at(row) == id:
            for column in [self.ids, self.sizes, self.glues]:
                column.put(row, column.pop())
            self.steps[row] = self.steps[row + 1]
            self.steps.pop()
            self.rules.pop()

    def _glue(self, literals: Stack) -> i64:
        """The levels above 0 among its literals. One without a value counts as a level."""
        if len(self._counted.flags) < self._level_starts.size + 2:
            self._counted = Marks(2 * self._level_starts.size + 2)
        glue: i64 = 0
        for index in range(literals.size):
            level = i64(self._levels[literals.at(index) >> 1])
            glue += i64(level == 0 or (level > 1 and self._counted.add(level)))
        self._counted.clear()
        return glue
