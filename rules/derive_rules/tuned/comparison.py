"""Compares each new clause with the others, for subsumption and strengthening in one pass."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i32, i64

from derive.engine.arena import COMPARED, LITERALS
from derive.engine.engine import Engine
from derive.native import Marks
from derive_rules.tuned.database import Database
from derive_rules.tuned.signatures import may_fit, signature_of

_OCCURRENCES_PER_LITERAL: Final = 100  # of the smaller clause; a longer search seldom pays
_MAX_OCCURRENCES: Final = 1000
_NO_MATCH: Final = -1


@final
class Comparison:
    """After `find`, `smaller` subsumes `larger`, but for its literal `clash`, if any."""

    def __init__(self, engine: Engine) -> None:
        self.subsumes = False  # which matches a rule is waiting for
        self.strengthens = False
        self.smaller: i64 = 0
        self.larger: i64 = 0
        self.clash: i64 = 0
        self._arena: Final = engine.store.arena
        self._database: Final = engine.shared(Database)
        self._marks: Final = Marks(engine.store.literal_end)
        self._signature: i64 = 0
        self._candidates = vec[i32]()
        self._signatures = vec[i64]()
        self._other_side: i64 = 0  # the literal whose clauses are the next candidates, or 0
        self._next: i64 = 0
        self._round: i64 = 0

    def find(self) -> bool:
        """The match stays until its larger clause has been dropped."""
        if not self._database.open():
            return False
        if self._round != self._database.rounds or not self._arena.is_kept(self.smaller):
            self._round, self._candidates = self._database.rounds, vec[i32]()
            self._other_side = 0
        while not self._scan():
            if not self._advance():
                return False
        return True

    def _advance(self) -> bool:
        database = self._database
        literal, self._other_side = self._other_side, 0
        while literal == 0:
            if database.uncompared.size == 0 or database.ticks <= 0:
                return False
            literal = 2 * self._focus(database.uncompared.pop())
            self._other_side = literal + 1 if literal else i64(0)
        database.tidy(literal)
        self._candidates, self._signatures = database.lists[literal], database.signatures[literal]
        self._next = 0
        database.ticks -= 2  # for fetching the two lists
        return True

    def _focus(self, ref: i64) -> i64:
        """Makes the clause the smaller one, and gives its rarest atom. 0 is to pass it over."""
        arena, database = self._arena, self._database
        if not arena.is_kept(ref):
            return 0
        arena.set(ref, COMPARED)
        self.smaller, self._signature = ref, signature_of(arena, ref)
        self._marks.clear()
        rarest = arena.at(ref + LITERALS) >> 1
        for index in range(ref + LITERALS, arena.after(ref)):
            self._marks.add(arena.at(index))
            if database.occurrences(arena.at(index) >> 1) < database.occurrences(rarest):
                rarest = arena.at(index) >> 1
        limit = min(_OCCURRENCES_PER_LITERAL * arena.size(ref), _MAX_OCCURRENCES)
        return rarest if arena.size(ref) == 1 or database.occurrences(rarest) <= limit else i64(0)

    def _scan(self) -> bool:
        candidates, signatures, signature = self._candidates, self._signatures, self._signature
        start = index = self._next
        while index < len(candidates):
            if may_fit(signature, signatures[index]) and self._matches(i64(candidates[index])):
                break
            index += 1
        self._database.ticks -= (index - start) >> 2
        self._next = index
        return index < len(candidates)

    def _matches(self, ref: i64) -> bool:
        arena = self._arena
        self._database.ticks -= 1
        if ref == self.smaller or not arena.is_kept(ref):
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
