"""Vivify: shorten a clause by falsifying its literals one by one and propagating."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.base.native import Stack, zeros
from derive.base.sorting import MAX_FIELD, Sorter, pair_key
from derive.engine.arena import LITERALS, MAX_GLUE, NO_CLAUSE
from derive.engine.chain import Chain
from derive.engine.engine import Engine, Parts, Stepper
from derive.engine.recorded_step import RecordedStep
from derive.engine.rule import SearchRule
from derive.engine.wording import Wording
from derive.trace.replay import FORGETS, LEARNS
from derive_rules.cdcl.tiers import Tiers
from derive_rules.cdcl.trial import TrialPropagation
from derive_rules.inprocess.effort import Effort

_PERCENT: Final = 10
_BAND: Final = 4  # so many sizes count as equally short


class Vivify(SearchRule):
    name: ClassVar[str] = "vivify"
    summary: ClassVar[str] = "shortens learned clauses of low glue by trial propagation"
    uses: ClassVar[Parts] = (TrialPropagation, Tiers)
    wording: ClassVar[Wording] = Wording(
        explain="Trial propagation shows that a learned clause can be shorter."
    )

    def start(self, engine: Engine, trial: TrialPropagation, tiers: Tiers) -> Stepper:
        return Vivification(engine, engine.rule_number(self.name), trial, tiers)

    def admits(self, step: RecordedStep) -> bool:
        """At level 0, it replaces a learned clause by a subset."""
        effect, replay = step.effect, step.replay
        if not step.is_at_root() or not effect.added:
            return False
        shorter = effect.added[-1]
        if step.does(LEARNS, 1) and replay.root:  # a cube's part keeps a reason of its level 0
            reasons = map(replay.reason_of, replay.trail.to_list())
            return any(each and each.learned and step.shortens(shorter, each) for each in reasons)
        return step.does(LEARNS | FORGETS, 2) and step.shortens(shorter, effect.dropped[-1])


@final
class Vivification(Stepper):
    """Tries each learned clause of the first tier once. Higher tiers do not repay the work.

    Frequent literals are decided first, so that neighbouring candidates tend to share decisions.
    """

    def __init__(self, engine: Engine, rule: i64, trial: TrialPropagation, tiers: Tiers) -> None:
        self._engine: Final = engine
        self._store: Final = engine.store
        self._arena: Final = engine.store.arena
        self._trail: Final = engine.store.trail
        self._rule: Final = rule
        self._trial: Final = trial
        self._chain: Final = Chain(engine)
        self._root: Final = engine.root
        self._tiers: Final = tiers
        self._effort: Final = Effort(engine, _PERCENT)
        self._counts = zeros(0)
        self._candidates: Final = Sorter()
        self._literals: Final = Sorter()

    def step(self) -> bool:
        store, trial = self._store, self._trial
        if self._trail.level:
            return False
        steps, limit = store.steps(), self._effort.budget()
        self._schedule()
        trial.begin()
        for index in range(self._candidates.size):
            if trial.ticks() > limit or store.conflict != NO_CLAUSE or self._engine.must_stop():
                break
            self._vivify(self._candidates.item(index))
        trial.end()
        return store.steps() > steps

    def _schedule(self) -> None:
        arena, refs = self._arena, self._arena.learned()
        chosen, first_tier = Stack(), self._tiers.first()
        self._counts = zeros(self._store.literal_end)
        for index in range(refs.size):
            ref = refs.at(index)
            if not arena.is_vivified(ref) and arena.size(ref) > 2 and arena.glue(ref) <= first_tier:
                chosen.push(ref)
                for place in range(ref + LITERALS, arena.after(ref)):
                    self._counts[arena.at(place)] += 1
        self._candidates.clear()
        for index in range(chosen.size):
            self._candidates.push(self._rank(chosen.at(index)), chosen.at(index))
        self._candidates.sort()

    def _rank(self, ref: i64) -> i64:
        """Short clauses go first, and within a band those that hold the most frequent literal."""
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
        self._arena.mark_vivified(ref)
        self._sort_literals(ref)
        level: i64 = 0  # the levels up to this one are decisions on this clause's literals
        for index in range(self._literals.size):
            literal = self._literals.item(index)
            if level < trail.level and trail.assumption(level + 1) == literal ^ 1:
                level += 1
                continue
            if trail.is_free(literal) or trail.level_of(literal) > level:
                self._store.back_to(level)
                level += 1
                conflict = self._trial.suppose(literal ^ 1)
                if conflict != NO_CLAUSE:
                    self._shorten(ref, conflict, 0)
                    self._store.back_to(level - 1)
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
        self._store.back_to(0)
        self._root.fix()  # the clause may be a reason at level 0
        self._store.replace(ref, chain.decisions, chain.hints)
        self._store.step(self._rule)
        self._trial.settle()
