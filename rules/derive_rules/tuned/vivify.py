"""Vivify: shorten a clause by falsifying its literals one by one and propagating."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.arena import LITERALS, MAX_GLUE, NO_CLAUSE, VIVIFIED
from derive.engine.engine import Engine, Stepper
from derive.engine.rule import SearchRule
from derive.errors import DeriveError
from derive.native import Stack, zeros
from derive.trace.blocks import Transition
from derive.trace.moves import Add, Drop
from derive_rules.search.chain import Chain
from derive_rules.search.root import Root
from derive_rules.search.tiers import Tiers
from derive_rules.sorting import MAX_FIELD, Sorter, pair_key
from derive_rules.tuned.effort import Effort
from derive_rules.tuned.phases import Phases
from derive_rules.tuned.propagation import Propagation
from derive_rules.tuned.watches import Watches

_PERCENT: Final = 10
_BAND: Final = 4  # so many sizes count as equally short


class Vivify(SearchRule):
    name: ClassVar[str] = "vivify"
    summary: ClassVar[str] = "shortens learned clauses of low glue by trial propagation"
    requires: ClassVar[tuple[str, ...]] = ("decide",)

    def start(self, engine: Engine) -> Stepper:
        if not engine.finds_conflicts:
            raise DeriveError("rule vivify works only after the watched one-literal of tuned")
        return Vivification(engine, engine.rule_number(self.name))

    def admits(self, transition: Transition) -> bool:
        return transition.kinds == {Add, Drop} and transition.keeps_formula


@final
class Vivification(Stepper):
    """Tries each lemma of the first tier once. Higher tiers do not repay the work.

    Frequent literals are decided first, so that neighbouring candidates tend to share decisions.
    """

    def __init__(self, engine: Engine, rule: i64) -> None:
        self._engine: Final = engine
        self._store: Final = engine.store
        self._arena: Final = engine.store.arena
        self._trail: Final = engine.store.trail
        self._rule: Final = rule
        self._watches: Final = engine.shared(Watches)
        self._propagation: Final = engine.shared(Propagation)
        self._phases: Final = engine.shared(Phases)
        self._chain: Final = engine.shared(Chain)
        self._root: Final = engine.shared(Root)
        self._tiers: Final = engine.shared(Tiers)
        self._effort: Final = Effort(engine, _PERCENT)
        self._counts = zeros(0)
        self._candidates: Final = Sorter()
        self._literals: Final = Sorter()

    def step(self) -> bool:
        store, watches = self._store, self._watches
        if self._trail.level:
            return False
        steps, start = store.journal.steps, watches.ticks
        limit = start + self._effort.budget()
        self._schedule()
        self._phases.probing = True
        for index in range(self._candidates.size):
            if watches.ticks > limit or store.conflict != NO_CLAUSE or self._engine.must_stop():
                break
            self._vivify(self._candidates.item(index))
        self._back_to(0)
        self._phases.probing = False
        watches.ticks = start  # the search's clock does not count this work
        return store.journal.steps > steps

    def _schedule(self) -> None:
        arena, refs = self._arena, self._arena.references()
        chosen, first_tier = Stack(), self._tiers.first()
        self._counts = zeros(self._store.literal_end)
        for index in range(refs.size):
            ref = refs.at(index)
            fresh = arena.is_learned(ref) and not arena.has(ref, VIVIFIED)
            if fresh and arena.size(ref) > 2 and arena.glue(ref) <= first_tier:
                chosen.push(ref)
                for place in range(ref + LITERALS, arena.after(ref)):
                    self._counts[arena.at(place)] += 1
        self._candidates.clear()
        for index in range(chosen.size):
            self._candidates.push(self._rank(chosen.at(index)), chosen.at(index))
        self._candidates.sort()

    def _rank(self, ref: i64) -> i64:
        """Short lemmas go first, and within a band those that hold the most frequent literal."""
        self._sort_literals(ref)
        return pair_key(self._arena.size(ref) // _BAND, self._literals.key(0))

    def _sort_literals(self, ref: i64) -> None:
        self._literals.clear()
        for index in range(ref + LITERALS, self._arena.after(ref)):
            literal = self._arena.at(index)
            self._literals.push(MAX_FIELD - min(i64(self._counts[literal]), MAX_FIELD), literal)
        self._literals.sort()

    def _vivify(self, ref: i64) -> None:
        trail = self._trail
        self._arena.set(ref, VIVIFIED)
        self._sort_literals(ref)
        level: i64 = 0  # the levels up to this one are decisions on this clause's literals
        for index in range(self._literals.size):
            literal = self._literals.item(index)
            if level < trail.level and trail.assumption(level + 1) == literal ^ 1:
                level += 1
                continue
            if trail.is_free(literal) or trail.level_of(literal) > level:
                self._back_to(level)
                self._store.decide(literal ^ 1)
                level += 1
                conflict = self._watches.propagate()
                if conflict != NO_CLAUSE:
                    self._shorten(ref, conflict, 0)
                    self._back_to(level - 1)
                    return
            elif trail.is_true(literal):
                if trail.level_of(literal):
                    self._shorten(ref, trail.reason_of(literal), literal)
                return
        self._shorten(ref, ref, 0)

    def _shorten(self, ref: i64, falsified: i64, implied: i64) -> None:
        """Replaces the clause by the decisions that falsify another, or make it imply a literal."""
        chain = self._chain
        chain.begin()
        if implied:
            chain.take_for_granted(implied)
            chain.decisions.push(implied)
        chain.explain_clause(falsified)
        if chain.decisions.size >= self._arena.size(ref):
            if falsified != ref:  # propagation does as well without it, so let it be forgotten
                self._arena.set_glue(ref, MAX_GLUE)
            return
        self._back_to(0)
        self._root.fix()  # the clause may be a reason at level 0
        self._store.replace(ref, chain.decisions, chain.hints)
        self._store.step(self._rule)
        self._propagation.step()

    def _back_to(self, level: i64) -> None:
        if level < self._trail.level:
            self._store.undo(level)
