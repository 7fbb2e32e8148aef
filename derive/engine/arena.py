"""The clause arena: all clauses in one array, oldest first."""

from typing import Final, final

from mypy_extensions import i32, i64

from derive.base.errors import LimitError
from derive.base.native import Stack, grown, zeros
from derive.base.pulse import pulse
from derive.trace.journal import AUXILIARY, IRREDUNDANT, LEARNED

# A clause is the cells from its reference on: a header, and then its distinct literals.
SIZE: Final = 0
ID: Final = 1
FLAGS: Final = 2
SPARE: Final = 3  # where propagation last found a watch; during compaction, the new reference
LITERALS: Final = 4

NO_CLAUSE: Final = 0
FIRST_CLAUSE: Final = 4

ROLE: Final = 3
HIDDEN: Final = 4  # dropped above level 0, so Undo brings it back
GARBAGE: Final = 8
GONE: Final = HIDDEN | GARBAGE
TAUTOLOGY: Final = 16
_VIVIFIED: Final = 32
_COMPARED: Final = 64
MAX_AGE: Final = 31
_AGE_SHIFT: Final = 7
USED: Final = MAX_AGE << _AGE_SHIFT  # a countdown, which a use in conflict analysis winds up
GLUE_SHIFT: Final = 12
MAX_GLUE: Final = 1 << 18

_MAX_CELLS: Final = (1 << 31) - 1


@final
class Arena:
    """References grow with age, so the lowest reference is the lowest-numbered clause.

    `allocate` may replace `cells`, and only `slide` moves a clause.
    """

    def __init__(self, capacity: i64) -> None:
        self.cells = zeros(FIRST_CLAUSE + capacity)
        self.end: i64 = FIRST_CLAUSE
        self.wasted: i64 = 0

    def allocate(self, id: i64, flags: i64, literals: Stack) -> i64:
        ref, size = self.end, literals.size
        pulse(LITERALS + size)
        self.end = ref + LITERALS + size
        if self.end > len(self.cells):
            if self.end > _MAX_CELLS:
                raise LimitError("the clauses take more than the limit of 8 GiB")
            self.cells = grown(self.cells, self.end)
        cells, items = self.cells, literals.items
        cells[ref + SIZE] = i32(size)
        cells[ref + ID] = i32(id)
        cells[ref + FLAGS] = i32(flags)
        cells[ref + SPARE] = 2
        for index in range(size):
            cells[ref + LITERALS + index] = items[index]
        return ref

    def free(self, ref: i64) -> None:
        self.set(ref, GARBAGE)
        self.wasted += LITERALS + self.size(ref)

    def size(self, ref: i64) -> i64:
        return i64(self.cells[ref + SIZE])

    def id(self, ref: i64) -> i64:
        return i64(self.cells[ref + ID])

    def end_of(self, ref: i64) -> i64:
        """Where the clause's literals end and the next clause begins."""
        return ref + LITERALS + i64(self.cells[ref + SIZE])

    def after(self, ref: i64) -> i64:
        """The same, for work that may last: every walk through all the clauses comes by here."""
        pulse(LITERALS + self.size(ref))
        return self.end_of(ref)

    def at(self, index: i64) -> i64:
        return i64(self.cells[index])

    def has(self, ref: i64, flags: i64) -> bool:
        return i64(self.cells[ref + FLAGS]) & flags != 0

    def set(self, ref: i64, flags: i64) -> None:
        self.cells[ref + FLAGS] |= i32(flags)

    def unset(self, ref: i64, flags: i64) -> None:
        self.cells[ref + FLAGS] &= ~i32(flags)

    def is_tautology(self, ref: i64) -> bool:
        return self.has(ref, TAUTOLOGY)

    def is_vivified(self, ref: i64) -> bool:
        return self.has(ref, _VIVIFIED)

    def mark_vivified(self, ref: i64) -> None:
        self.set(ref, _VIVIFIED)

    def is_compared(self, ref: i64) -> bool:
        """Whether it has been compared with every clause that it could subsume or strengthen."""
        return self.has(ref, _COMPARED)

    def mark_compared(self, ref: i64) -> None:
        self.set(ref, _COMPARED)

    def mark_used(self, ref: i64) -> None:
        self.set(ref, USED)

    def was_irredundant(self, ref: i64) -> bool:
        """Like `is_irredundant`, but also for a clause that has just been dropped."""
        return self.role(ref) == IRREDUNDANT

    def role(self, ref: i64) -> i64:
        return i64(self.cells[ref + FLAGS]) & ROLE

    def is_irredundant(self, ref: i64) -> bool:
        """Whether the clause is irredundant and has not been dropped."""
        return i64(self.cells[ref + FLAGS]) & (ROLE | GONE) == IRREDUNDANT

    def is_learned(self, ref: i64) -> bool:
        return i64(self.cells[ref + FLAGS]) & (ROLE | GONE) == LEARNED

    def propagates(self, ref: i64) -> bool:
        return not self.has(ref, GONE | AUXILIARY)

    def glue(self, ref: i64) -> i64:
        return i64(self.cells[ref + FLAGS]) >> GLUE_SHIFT

    def set_glue(self, ref: i64, glue: i64) -> None:
        flags = i64(self.cells[ref + FLAGS]) & ((1 << GLUE_SHIFT) - 1)
        self.cells[ref + FLAGS] = i32(flags | min(glue, MAX_GLUE) << GLUE_SHIFT)

    def age(self, ref: i64) -> i64:
        """How often it has grown older since its last use, up to MAX_AGE."""
        return MAX_AGE - ((i64(self.cells[ref + FLAGS]) & USED) >> _AGE_SHIFT)

    def grow_older(self, ref: i64) -> None:
        if self.has(ref, USED):
            self.cells[ref + FLAGS] -= 1 << _AGE_SHIFT

    def inherit(self, ref: i64, longer: i64) -> None:
        """Gives a shortened learned clause the standing of the one that it replaces."""
        self.set(ref, i64(self.cells[longer + FLAGS]) & (USED | _VIVIFIED))
        self.set_glue(ref, max(min(self.glue(longer), self.size(ref) - 1), 0))

    def holds(self, ref: i64, literal: i64) -> bool:
        cells = self.cells
        for index in range(ref + LITERALS, self.after(ref)):
            if i64(cells[index]) == literal:
                return True
        return False

    def copy_literals(self, ref: i64, target: Stack, without: i64 = 0) -> None:
        """Pushes the clause's literals, except one."""
        for index in range(ref + LITERALS, self.after(ref)):
            if self.at(index) != without:
                target.push(self.at(index))

    def references(self) -> Stack:
        """Every clause that is not garbage, oldest first."""
        return self._select(GARBAGE, 0)

    def irredundant(self) -> Stack:
        """Those of them that are irredundant and have not been dropped."""
        return self._select(ROLE | GONE, IRREDUNDANT)

    def learned(self) -> Stack:
        return self._select(ROLE | GONE, LEARNED)

    def _select(self, mask: i64, flags: i64) -> Stack:
        refs = Stack()
        ref: i64 = FIRST_CLAUSE
        while ref < self.end:
            if i64(self.cells[ref + FLAGS]) & mask == flags:
                refs.push(ref)
            ref = self.after(ref)
        return refs

    def plan_slide(self) -> None:
        """Gives each clause a forwarding address, which `relocated` reads until `slide`."""
        ref: i64 = FIRST_CLAUSE
        target = ref
        while ref < self.end:
            if self.has(ref, GARBAGE):
                self.cells[ref + SPARE] = NO_CLAUSE
            else:
                self.cells[ref + SPARE] = i32(target)
                target += LITERALS + self.size(ref)
            ref = self.after(ref)

    def relocated(self, ref: i64) -> i64:
        return i64(self.cells[ref + SPARE])

    def slide(self) -> None:
        cells = self.cells
        ref: i64 = FIRST_CLAUSE
        target = ref
        while ref < self.end:
            following = self.after(ref)
            if not self.has(ref, GARBAGE):
                cells[ref + SPARE] = 2
                for index in range(ref, following):
                    cells[target] = cells[index]
                    target += 1
            ref = following
        self.end = target
        self.wasted = 0
