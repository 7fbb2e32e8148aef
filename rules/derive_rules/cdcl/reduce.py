"""Reduce: delete the learned clauses that promise least."""

from math import sqrt
from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.base.sorting import Sorter, pair_key
from derive.engine.arena import MAX_AGE
from derive.engine.engine import Engine, Parts, Stepper
from derive.engine.recorded_step import RecordedStep
from derive.engine.rule import SearchRule
from derive.engine.wording import Wording
from derive.trace.replay import FORGETS
from derive_rules.cdcl.tiers import Tiers

_INTERVAL: Final = 25  # times the square root of the conflicts so far
_FIRST: Final = 300
_PERCENT: Final = 75
_FEW: Final = (
    20  # with so many irredundant clauses to each candidate, new watches would cost too much
)
_GRACE: Final = 128  # a learned clause of the first tier may sit idle for _GRACE / size reductions


class Reduce(SearchRule):
    name: ClassVar[str] = "forget"
    summary: ClassVar[str] = "deletes learned clauses that are long and have not been used lately"
    uses: ClassVar[Parts] = (Tiers,)
    wording: ClassVar[Wording] = Wording(
        explain="Learned clauses that have been of little use are deleted."
    )

    def start(self, engine: Engine, tiers: Tiers) -> Stepper:
        return Reduction(engine, engine.rule_number(self.name), tiers)

    def admits(self, step: RecordedStep) -> bool:
        """It drops learned clauses, and nothing else. A cube's part may have to keep them all."""
        return step.effect.kinds == FORGETS or (step.effect.kinds == 0 and step.replay.root > 0)


@final
class Reduction(Stepper):
    """A use spares a clause of the first tier for a while, and of the second once. Others compete.

    Long clauses get less grace, since on some formulas half of all are in the first tier.
    """

    def __init__(self, engine: Engine, rule: i64, tiers: Tiers) -> None:
        self._engine: Final = engine
        self._store: Final = engine.store
        self._rule: Final = rule
        self._tiers: Final = tiers
        self._candidates: Final = Sorter()
        self._due: i64 = engine.choices.interval(_FIRST)

    def step(self) -> bool:
        store, candidates = self._store, self._candidates
        if store.conflicts < self._due:
            return False
        wait = int(float(_INTERVAL) * sqrt(float(store.conflicts)))
        self._due = store.conflicts + self._engine.choices.interval(wait)
        self._gather()
        if candidates.size == 0:
            return False
        self._engine.root.fix()
        in_bulk = candidates.size * _FEW > store.irredundant_count
        if in_bulk:
            store.begin_bulk_change()
        for index in range(candidates.size * (100 - _PERCENT) // 100, candidates.size):
            store.drop_redundant(candidates.item(index))
        store.step(self._rule)
        if in_bulk:
            store.compact()
        return True

    def _gather(self) -> None:
        """Fills the candidates, best first, and makes every learned clause older."""
        arena, refs = self._store.arena, self._store.arena.learned()
        first, second = self._tiers.first(), self._tiers.second()
        self._candidates.clear()
        for index in range(refs.size - 1, i64(-1), -1):
            ref = refs.at(index)
            if arena.size(ref) <= 2:
                continue
            age, glue, size = arena.age(ref), arena.glue(ref), arena.size(ref)
            arena.grow_older(ref)
            in_grace = age < MAX_AGE and age * size < _GRACE
            spared = (glue <= first and in_grace) or (glue <= second and age == 0)
            if not spared and not self._store.is_reason(ref):
                self._candidates.push(pair_key(size, glue), ref)
        self._candidates.sort()
