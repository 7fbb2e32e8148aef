"""A search that is taken up again and again, each time under other assumptions."""

from __future__ import annotations

from collections.abc import Iterable

from attrs import evolve

from derive.engine.arena import USED
from derive.engine.engine import Engine
from derive.engine.registry import Registry
from derive.incremental.assumptions import Assumptions
from derive.logic.codes import encode
from derive.native import Stack
from derive.session.execution import conclude, start
from derive.session.plan import Plan
from derive.trace.ending import End
from derive.trace.journal import LEARNED, UNLIMITED

RULES = ("decide-assumed", "recall", "restart")
"""The steps that it adds to the strategy's."""


def can_assume(plan: Plan) -> bool:
    """Only conflict analysis tells which assumptions are to blame."""
    return "learn" in plan.strategy.rule_names


class Search:
    """Learned clauses, activities and phases carry over from one call to the next."""

    def __init__(self, engine: Engine, plan: Plan) -> None:
        self._engine, self._store = engine, engine.store
        self._assumptions = engine.shared(Assumptions)
        strategy = plan.strategy.with_rule(Registry().rules["decide-assumed"])
        self._scheduler = start(engine, evolve(plan, strategy=strategy))

    @property
    def failure(self) -> int:
        """The id of the lemma that negates the last call's failed assumptions, or 0."""
        return self._assumptions.failure

    def solve(self, assumed: Iterable[int], steps: int = UNLIMITED) -> End:
        """It ends with a model, a refutation or a `failure`, or pauses after about so many steps.

        The figures are those of all calls.
        """
        store = self._store
        self._engine.stop = None
        self._drop_failure()
        if store.trail.level:
            store.undo(0)
            store.step(self._engine.rule_number("restart"))
        deadline = min(store.journal.steps + steps, UNLIMITED)
        self._assumptions.renew([encode(number) for number in assumed], deadline)
        return conclude(store, self._scheduler.run())

    def keep_failure(self) -> None:
        """Makes it a learned clause. The assumptions must not have been contradictory."""
        store = self._store
        lemma = store.add_lemma(LEARNED, self._assumptions.negated, Stack().refill([self.failure]))
        store.arena.set(lemma, USED)
        self._drop_failure()
        store.step(self._engine.rule_number("recall"))

    def _drop_failure(self) -> None:
        if self.failure:
            self._store.journal.drop(self.failure, 0, self._store.no_hints)
            self._assumptions.failure = 0
