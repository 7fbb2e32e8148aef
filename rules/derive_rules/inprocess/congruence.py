"""Congruence: two gates that compute the same function of the same inputs have equal outputs.

Two clauses are *twins* if they differ in one literal. If x and y are the outputs of congruent
gates, every clause that defines x has a twin with y in its place. So no kind of gate has to be
recognised: twins suggest x = y, and a few case splits on them prove it. `equivalent-literals` then
merges x and y, which may make further gates congruent.
"""

from collections.abc import Iterator
from functools import partial
from itertools import combinations
from typing import ClassVar, Final, final

from mypy_extensions import i32, i64

from derive.base.native import Marks, Stack, zeros
from derive.engine.arena import LITERALS, NO_CLAUSE
from derive.engine.engine import Engine, Parts, Stepper
from derive.engine.recorded_step import RecordedStep
from derive.engine.rewrite import Rewrite
from derive.engine.rule import Rule
from derive.engine.wording import Wording
from derive.logic.formula import Formula
from derive.logic.literal import Literal
from derive.trace.replay import ADDS
from derive_rules.inprocess.cases import Cases
from derive_rules.inprocess.clause_cursor import ClauseCursor
from derive_rules.inprocess.occurrence_lists import OccurrenceLists
from derive_rules.inprocess.signatures import bit_of, signature_of
from derive_rules.inprocess.twins import equating, equating_effort

_MAX_OCCURRENCES: Final = 200  # of an output, whose clauses are read for each candidate
_MAX_USES: Final = 2000  # of the input whose clauses are searched for twins
_REWARD: Final = 5000  # ticks for each success
_MAX_SIZE: Final = 12  # a longer clause is rarely part of a gate
_PERCENT: Final = 5  # of a round's ticks
_ANY_BIT: Final = -1
_KEYS: Final = 1 << 10


class Congruence(Rule):
    name: ClassVar[str] = "congruence"
    summary: ClassVar[str] = "adds that two like gates on the same inputs have equal outputs"
    requires: ClassVar[tuple[str, ...]] = ("clean-up",)
    refines: ClassVar[str] = "equivalent-literals"
    keeps_models: ClassVar[bool] = True
    uses: ClassVar[Parts] = (OccurrenceLists,)
    wording: ClassVar[Wording] = Wording(
        explain="Two like gates have the same inputs, so their outputs are equal.",
        why_not="no two like gates on the same inputs have outputs that are not yet known as equal",
        effort=equating_effort,
    )

    def rewrites(self, formula: Formula) -> Iterator[Rewrite]:
        for first, second in combinations(formula.atoms, 2):
            for y in (Literal(second), -Literal(second)):
                yield from equating(Literal(first), y, formula)

    def start(self, engine: Engine, occurrences: OccurrenceLists) -> Stepper:
        return EqualOutputs(engine, engine.rule_number(self.name), occurrences)

    def admits(self, step: RecordedStep) -> bool:
        """Like the fast form, it does not ask whether a unit clause subsumes a half."""
        added = step.effect.added
        if step.effect.kinds != ADDS or len(step.free_before(added[0])) != 2:
            return False
        first, second = step.free_before(added[0])
        definition = partial(equating, -step.literal(first), step.literal(second), by_units=False)
        context = step.mentioning(first) + step.mentioning(second)
        return first != second ^ 1 and step.follows(definition, context)


@final
class EqualOutputs(Stepper):
    def __init__(self, engine: Engine, rule: i64, occurrences: OccurrenceLists) -> None:
        self._store: Final = engine.store
        self._arena: Final = engine.store.arena
        self._rule: Final = rule
        self._occurrences: Final = occurrences
        self._cursor: Final = ClauseCursor(engine.store)
        self._cases: Final = Cases(engine)
        self._marks: Final = Marks(engine.store.literal_end)
        self._first: Final = zeros(_KEYS)  # a hash table of one list's places, counted from 1
        self._following: Final = zeros(_MAX_OCCURRENCES + 1)
        self._candidates: Final = Stack()  # pairs of literals in which twins differ
        self._tried: Final[set[int]] = set()  # such pairs, from the clauses of before this round
        self._forward: Final = Stack()  # the premises for x → y
        self._backward: Final = Stack()
        self._round: i64 = 0
        self._last_old: i64 = 0  # the last id from before this round
        self._deadline: i64 = 0

    def step(self) -> bool:
        occurrences, cases = self._occurrences, self._cases
        if not occurrences.open():
            return False
        if self._round != occurrences.rounds:
            self._round, self._last_old = occurrences.rounds, self._store.last_id
            self._deadline = cases.ticks + occurrences.ticks * _PERCENT // 100
            self._tried.clear()
        while cases.ticks < self._deadline:
            ref = self._cursor.take()
            if ref == NO_CLAUSE:
                return False
            is_new_side = self._arena.size(ref) == 2 and self._arena.id(ref) > self._last_old
            clause = self._base_of(ref) if is_new_side else ref
            if 2 < self._arena.size(clause) <= _MAX_SIZE and self._examine(clause, ref):
                self._cursor.put_back(ref)  # it may have further twins
                self._deadline += _REWARD
                return True
        return False

    def _base_of(self, side: i64) -> i64:
        """The long clause of an AND gate that this binary clause may have completed, or itself."""
        arena, counts = self._arena, self._occurrences.counts
        first, second = arena.at(side + LITERALS) ^ 1, arena.at(side + LITERALS + 1) ^ 1
        if counts[second] < counts[first]:
            first, second = second, first
        if not self._is_common(first):
            for ref in self._occurrences.holding(first):
                self._cases.ticks += 1
                if arena.size(i64(ref)) <= _MAX_SIZE and arena.holds(i64(ref), second):
                    return i64(ref)
        return side

    def _examine(self, ref: i64, newest: i64) -> bool:
        """A twin lacks just one of the literals, so it has the rarest or else the second rarest."""
        rarest = self._rarest(ref, 0)
        self._mark(ref)
        self._candidates.clear()
        self._suggest(ref, newest, rarest, _ANY_BIT)
        self._suggest(ref, newest, self._rarest(ref, rarest), bit_of(rarest))
        is_old = self._arena.id(newest) <= self._last_old
        while self._candidates.size:
            y, x = self._candidates.pop(), self._candidates.pop()
            pair = min(x, y) << 32 | max(x, y)
            if not (is_old and pair in self._tried) and self._equate(x, y):
                return True
            if is_old:
                self._tried.add(pair)
        return False

    def _suggest(self, ref: i64, newest: i64, shared: i64, may_lack: i64) -> None:
        """Notes the twins that hold `shared`, but for those whose own turn is still to come.

        A twin's signature lacks at most one of our bits.
        """
        pool = self._occurrences.pool
        if i64(pool.counts[shared]) > _MAX_USES:
            return
        pool.tidy(shared)
        signatures, signature = pool.signatures, signature_of(self._arena, ref)
        self._cases.ticks += 1 + ((pool.end(shared) - pool.begin(shared)) >> 3)
        for index in range(pool.begin(shared), pool.end(shared)):
            lacking = signature & ~signatures[index]
            at_most_one = lacking & (lacking - 1) == 0
            if at_most_one and lacking & ~may_lack == 0:
                twin = i64(pool.refs[index])
                if twin > newest:
                    return
                y = self._difference(twin)
                if y and not self._marks.has(y ^ 1):
                    self._candidates.push(self._absent(ref, twin))
                    self._candidates.push(y)

    def _equate(self, x: i64, y: i64) -> bool:
        cases, forward, backward = self._cases, self._forward, self._backward
        if self._is_common(x) or self._is_common(y):
            return False
        forward.clear()
        backward.clear()
        if not self._pair(x ^ 1, y ^ 1, forward, backward):
            return False
        if not self._pair(x, y, backward, forward) or self._occurrences.are_equated(x, y):
            return False
        if not cases.follows(x ^ 1, y, forward) or not cases.follows(x, y ^ 1, backward):
            self._occurrences.suspects.push(x >> 1)
            self._occurrences.suspects.push(y >> 1)
            return False
        cases.keep(x ^ 1, y, forward)
        cases.keep(x, y ^ 1, backward)
        self._store.step(self._rule, x)
        return True

    def _is_common(self, literal: i64) -> bool:
        return self._occurrences.count_of(literal >> 1) > _MAX_OCCURRENCES

    def _pair(self, x: i64, y: i64, with_x: Stack, with_y: Stack) -> bool:
        """Pushes the twins that differ in x and y, and tells whether there are any.

        Neither is common, so y's list fits the hash table once it is swept.
        """
        pool, size = self._occurrences.pool, with_x.size
        pool.sweep(x)
        pool.sweep(y)
        self._cases.ticks += 2 + (i64(pool.counts[x] + pool.counts[y]) >> 1)
        signatures, first, following = pool.signatures, self._first, self._following
        both, before = bit_of(x) | bit_of(y), pool.begin(y) - 1
        for index in range(pool.end(y) - 1, before, -1):
            key = _key(signatures[index] | both)
            following[index - before], first[key] = first[key], i32(index - before)
        for index in range(pool.begin(x), pool.end(x)):
            place = i64(first[_key(signatures[index] | both)])
            while place:
                if signatures[index] | both == signatures[before + place] | both:
                    ref, twin = i64(pool.refs[index]), i64(pool.refs[before + place])
                    self._mark(ref)
                    if self._difference(twin) == y and not self._arena.holds(twin, x):
                        with_x.push(ref)
                        with_y.push(twin)
                place = i64(following[place])
        for index in range(pool.begin(y), pool.end(y)):
            first[_key(signatures[index] | both)] = 0
        return with_x.size > size

    def _difference(self, ref: i64) -> i64:
        """If the clause is a twin of the marked one, the literal that it has instead. Or 0."""
        arena = self._arena
        self._cases.ticks += 1
        if arena.size(ref) != self._marks.members.size or not arena.is_irredundant(ref):
            return 0
        found: i64 = 0
        for index in range(ref + LITERALS, arena.after(ref)):
            if not self._marks.has(arena.at(index)):
                if found:
                    return 0
                found = arena.at(index)
        return found

    def _absent(self, ref: i64, twin: i64) -> i64:
        index = ref + LITERALS
        while self._arena.holds(twin, self._arena.at(index)):
            index += 1
        return self._arena.at(index)

    def _rarest(self, ref: i64, other_than: i64) -> i64:
        counts = self._occurrences.counts
        rarest: i64 = 0
        for index in range(ref + LITERALS, self._arena.after(ref)):
            literal = self._arena.at(index)
            if literal != other_than and (rarest == 0 or counts[literal] < counts[rarest]):
                rarest = literal
        return rarest

    def _mark(self, ref: i64) -> None:
        self._marks.clear()
        for index in range(ref + LITERALS, self._arena.after(ref)):
            self._marks.add(self._arena.at(index))


def _key(signature: i64) -> i64:
    """A multiplicative hash. The product stays below 2 ** 63."""
    folded = (signature ^ signature >> 31) & 0x7FFF_FFFF
    return folded * 0x4F1B_BCDD >> 24 & (_KEYS - 1)
