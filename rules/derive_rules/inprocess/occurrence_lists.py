"""Full occurrence lists of the irredundant clauses, for the rules that simplify at level 0."""

from typing import ClassVar, Final, final

from librt.vecs import vec
from mypy_extensions import i32, i64

from derive.base.native import Marks, Stack
from derive.engine.arena import LITERALS, NO_CLAUSE
from derive.engine.engine import Engine, Parts
from derive.engine.store import StoreListener
from derive_rules.inprocess.effort import Effort
from derive_rules.inprocess.occurrence_pool import OccurrencePool
from derive_rules.inprocess.purging import Purging
from derive_rules.inprocess.signatures import bit_of

_PERCENT: Final = 100
_CONNECTING_TICKS: Final = 40  # for each clause
# The first round has no search to be measured against.
_FIRST_TICKS: Final = 20_000_000
_TICKS_PER_CLAUSE: Final = 200
_LARGE: Final = 200_000  # clauses in the input


@final
class OccurrenceLists(StoreListener):
    """It is open from `open` until the search goes on. Meanwhile no clause has an assigned literal.

    `touched` has the atoms whose clauses have changed, and `uncompared` the irredundant clauses
    that are not marked as compared.
    """

    provider: ClassVar[str] = "purge"
    uses: ClassVar[Parts] = (Purging,)

    def __init__(self, engine: Engine, purging: Purging) -> None:
        store = engine.store
        self.pool: Final = OccurrencePool(store)
        self.counts: Final = self.pool.counts
        self.touched: Final = Marks(store.atom_count + 1)
        self.uncompared: Final = Stack()
        self.vanished: Final = Stack()  # literals whose count has been 0
        self.suspects: Final = Stack()  # pairs of atoms that look equal, without a proof so far
        self.rounds: i64 = 0
        self.generation: i64 = 0  # changes when the references that a rule has kept become void
        self.ticks: i64 = 0  # what is left of this round's budget
        self._engine: Final = engine
        self._arena: Final = store.arena
        self._purging: Final = purging
        self._effort: Final = Effort(engine, _PERCENT)
        self._savings: i64 = 0
        self._in_round = False
        self._open = False  # the lists follow the store
        self._refuted = False
        self._tautologies: i64 = 0  # no rule here is sound on one, so all wait for clean-up
        for atom in range(1, store.atom_count + 1):
            self.touched.add(atom)
        store.subscribe(self)

    def open(self) -> bool:
        """Tells whether there is anything that a rule may do."""
        if not self._purging.is_clean():
            return False
        if not self._in_round and self._can_afford_round():
            self._begin_round()
        if self._in_round and not self._open:
            self._connect()
        return self._open and not self._refuted and self._tautologies == 0 and self.ticks > 0

    def is_due(self) -> bool:
        """Whether a round has begun, or enough has been saved up for one."""
        return self._in_round or self._can_afford_round()

    def holding(self, literal: i64) -> vec[i32]:
        """The clauses that hold the literal, oldest first. It is a copy, so they may change."""
        pool = self.pool
        pool.sweep(literal)
        return pool.refs[pool.begin(literal) : pool.end(literal)]

    def binary(self, first: i64, second: i64) -> i64:
        """The irredundant clause of just these two literals, or NO_CLAUSE."""
        arena, pool = self._arena, self.pool
        if self.counts[second] < self.counts[first]:
            first, second = second, first
        pool.tidy(first)
        signatures, wanted = pool.signatures, bit_of(first) | bit_of(second)
        self.ticks -= (pool.end(first) - pool.begin(first)) >> 3
        for index in range(pool.begin(first), pool.end(first)):
            if signatures[index] == wanted:
                ref = i64(pool.refs[index])
                if arena.is_irredundant(ref) and arena.size(ref) == 2 and arena.holds(ref, second):
                    return ref
        return NO_CLAUSE

    def are_equated(self, x: i64, y: i64) -> bool:
        """Equal literals are not merged if one is in a very long clause."""
        return self.binary(x ^ 1, y) != NO_CLAUSE and self.binary(x, y ^ 1) != NO_CLAUSE

    def count_of(self, atom: i64) -> i64:
        return i64(self.counts[2 * atom] + self.counts[2 * atom + 1])

    def added(self, ref: i64) -> None:
        if self._arena.is_irredundant(ref):
            self._touch(ref)
            if self._open:
                self.pool.insert(ref)
                self._note(ref)

    def removed(self, ref: i64) -> None:
        if self._arena.was_irredundant(ref):
            self._touch(ref)
            if self._open:
                self._tautologies -= i64(self._arena.is_tautology(ref))
                for index in range(ref + LITERALS, self._arena.after(ref)):
                    literal = self._arena.at(index)
                    self.counts[literal] -= 1
                    if self.counts[literal] == 0:
                        self.vanished.push(literal)

    def undoing(self, size: i64) -> None:
        if self._in_round:
            self._in_round = self._open = False
            self.pool.release()

    def relocated(self) -> None:
        self._open = False

    def _can_afford_round(self) -> bool:
        """Saves up until connecting the clauses takes only a part of the budget.

        The first round waits only on a large formula, which the search may solve in less time.
        """
        store = self._engine.store
        self._savings += self._effort.budget()
        if self.rounds == 0 and (store.conflicts == 0 or store.cnf.clause_count < _LARGE):
            return True
        cost = _CONNECTING_TICKS * store.irredundant_count
        return self._savings >= self._engine.choices.interval(cost)

    def _begin_round(self) -> None:
        store = self._engine.store
        self._in_round = True
        self.ticks, self._savings = self._savings, 0
        if self.rounds == 0:
            self.ticks += _FIRST_TICKS + _TICKS_PER_CLAUSE * store.irredundant_count
        self.rounds += 1
        self.suspects.clear()

    def _connect(self) -> None:
        store = self._engine.store
        store.begin_bulk_change()
        self._open, self._refuted, self._tautologies = True, False, 0
        self.generation += 1
        self.uncompared.clear()
        refs = self.pool.lay_out()
        for index in range(refs.size):
            self._note(refs.at(index))
        self.vanished.clear()
        for literal in range(2, store.literal_end):
            is_free = store.trail.is_free(literal) and not store.eliminated[literal >> 1]
            if self.counts[literal] == 0 and is_free:
                self.vanished.push(literal)

    def _note(self, ref: i64) -> None:
        self._refuted = self._refuted or self._arena.size(ref) == 0
        self._tautologies += i64(self._arena.is_tautology(ref))
        if not self._arena.is_compared(ref):
            self.uncompared.push(ref)

    def _touch(self, ref: i64) -> None:
        for index in range(ref + LITERALS, self._arena.after(ref)):
            self.touched.add(self._arena.at(index) >> 1)
