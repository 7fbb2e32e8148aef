"""A search of one fixed formula, taken up again and again under other assumptions: a cube's."""

from __future__ import annotations

from collections.abc import Iterable

from derive.base.native import Stack
from derive.engine.assembly import Assembly
from derive.engine.assumptions import Assumptions
from derive.engine.engine import Engine
from derive.engine.registry import standard
from derive.engine.rule import RuleKind
from derive.logic.codes import encode
from derive.solve.execution import conclude
from derive.solve.plan import Plan
from derive.trace.ending import End
from derive.trace.journal import UNLIMITED

KINDS = (RuleKind.ASSUME, RuleKind.RECALL, RuleKind.RESTART)
"""The steps that it adds to the strategy's."""


def can_assume(plan: Plan) -> bool:
    """Only conflict analysis tells which assumptions are to blame."""
    return plan.strategy.rule_for(RuleKind.LEARN) is not None


class IncrementalSearch:
    """Learned clauses, activities and phases carry over from one call to the next."""

    def __init__(self, engine: Engine, plan: Plan) -> None:
        self._engine, self._store = engine, engine.store
        self._assumptions = Assumptions(engine)
        strategy = plan.strategy.with_rule(standard()[RuleKind.ASSUME])
        assembly = Assembly(engine, strategy, [self._assumptions])
        self._scheduler = assembly.scheduler()
        self._recall = assembly.start(standard()[RuleKind.RECALL])

    @property
    def failure(self) -> int:
        """The id of the clause that negates the last call's failed assumptions, or 0."""
        return self._assumptions.failure

    def solve(self, assumed: Iterable[int], steps: int = UNLIMITED) -> End:
        """It ends with a model, a refutation or a `failure`, or pauses after about so many steps.

        The figures are those of all calls.
        """
        store = self._store
        self._engine.stop = None
        self._assumptions.drop_failure()
        if store.trail.level:
            store.undo(0)
            store.step(self._engine.rule_number(standard()[RuleKind.RESTART].name))
        deadline = min(store.journal.steps + steps, UNLIMITED)
        self._assumptions.renew(Stack().refill([encode(number) for number in assumed]), deadline)
        return conclude(store, self._scheduler.run())

    def keep_failure(self) -> None:
        """Makes it a learned clause."""
        self._recall.step()
