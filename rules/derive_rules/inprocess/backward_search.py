"""Compares each new clause with the others, for subsumption and strengthening in one pass."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.base.native import Marks, Stack
from derive.engine.arena import LITERALS, NO_CLAUSE
from derive.engine.engine import Engine, Parts
from derive_rules.inprocess.occurrence_lists import OccurrenceLists
from derive_rules.inprocess.signatures import may_fit, signature_of

_OCCURRENCES_PER_LITERAL: Final = 100  # of the smaller clause; a longer search seldom pays
_MAX_OCCURRENCES: Final = 1000
_NO_MATCH: Final = -1


@final
class BackwardSearch:
    """After `find`, `smaller` subsumes `larger`, but for its literal `clash`, if any."""

    provider: ClassVar[str] = "subsumption or strengthen"
    uses: ClassVar[Parts] = (OccurrenceLists,)

    def __init__(self, engine: Engine, occurrences: OccurrenceLists) -> None:
        self.subsumes = False  # which matches a rule is waiting for
        self.strengthens = False
        self.smaller: i64 = 0
        self.larger: i64 = 0
        self.clash: i64 = 0
        self._arena: Final = engine.store.arena
        self._occurrences: Final = occurrences
        self._marks: Final = Marks(engine.store.literal_end)
        self._signature: i64 = 0
        self._candidates: Final = Stack()  # for the larger clause; the last is the next
        self._other_side: i64 = 0  # the literal whose clauses are the next candidates, or 0
        self._generation: i64 = 0

    def find(self) -> bool:
        """The match stays until its larger clause has been dropped."""
        if not self._occurrences.open():
            return False
        generation = self._occurrences.generation
        if self._generation != generation or not self._arena.is_irredundant(self.smaller):
            self._generation, self._other_side, self.smaller = generation, 0, NO_CLAUSE
            self._candidates.clear()
        while self._candidates.size == 0 or not self._matches(self._candidates.top()):
            if self._candidates.size:
                self._candidates.pop()
            elif not self._advance():
                return False
        return True

    def _advance(self) -> bool:
        occurrences = self._occurrences
        literal, self._other_side = self._other_side, 0
        while literal == 0:
            if self.smaller != NO_CLAUSE:  # only now, so that a search that is cut off starts again
                self._arena.mark_compared(self.smaller)
            if occurrences.uncompared.size == 0 or occurrences.ticks <= 0:
                return False
            literal = 2 * self._focus(occurrences.uncompared.pop())
            self._other_side = literal + 1 if literal else i64(0)
        self._gather(literal)
        return True

    def _gather(self, literal: i64) -> None:
        pool = self._occurrences.pool
        pool.tidy(literal)
        begin, end = pool.begin(literal), pool.end(literal)
        signatures, signature = pool.signatures, self._signature
        for index in range(end - 1, begin - 1, -1):
            if may_fit(signature, signatures[index]):
                self._candidates.push(i64(pool.refs[index]))
        self._occurrences.ticks -= 2 + ((end - begin) >> 2)

    def _focus(self, ref: i64) -> i64:
        """Makes the clause the smaller one, and gives its rarest atom. 0 is to pass it over."""
        arena, occurrences = self._arena, self._occurrences
        if not arena.is_irredundant(ref):
            return 0
        self.smaller, self._signature = ref, signature_of(arena, ref)
        self._marks.clear()
        rarest = arena.at(ref + LITERALS) >> 1
        for index in range(ref + LITERALS, arena.after(ref)):
            self._marks.add(arena.at(index))
            if occurrences.count_of(arena.at(index) >> 1) < occurrences.count_of(rarest):
                rarest = arena.at(index) >> 1
        limit = min(_OCCURRENCES_PER_LITERAL * arena.size(ref), _MAX_OCCURRENCES)
        return rarest if arena.size(ref) == 1 or occurrences.count_of(rarest) <= limit else i64(0)

    def _matches(self, ref: i64) -> bool:
        arena = self._arena
        self._occurrences.ticks -= 1
        if ref == self.smaller or not arena.is_irredundant(ref):
            return False
        self.larger, self.clash = ref, self._compare(ref)
        return (self.clash == 0 and self.subsumes) or (self.clash > 0 and self.strengthens)

    def _compare(self, ref: i64) -> i64:
        cells, marked = self._arena.cells, self._marks.flags
        spare = self._arena.size(ref) - self._marks.members.size
        if spare < 0:
            return _NO_MATCH
        clash: i64 = 0
        for index in range(ref + LITERALS, self._arena.after(ref)):
            literal = i64(cells[index])
            if marked[literal]:
                continue
            if clash == 0 and marked[literal ^ 1]:
                clash = literal
            elif spare == 0:
                return _NO_MATCH
            else:
                spare -= 1
        return clash
