"""Reuse the trail: a restart that keeps the decisions that it would make again anyway.

It pays most under assumptions, which are always among those.
"""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.assumptions import Assumptions
from derive.engine.engine import Engine, Parts, Stepper
from derive.engine.recorded_step import RecordedStep
from derive.engine.rule import SearchRule
from derive.engine.wording import Wording
from derive.trace.replay import UNDOES
from derive_rules.cdcl.restart_policy import RestartPolicy
from derive_rules.cdcl.variable_order import VariableOrder


class ReuseTrail(SearchRule):
    name: ClassVar[str] = "reuse-trail"
    summary: ClassVar[str] = "restarts only down to the decisions that would be made again"
    refines: ClassVar[str] = "restart"
    provides: ClassVar[Parts] = (Assumptions,)
    uses: ClassVar[Parts] = (RestartPolicy, VariableOrder, Assumptions)
    wording: ClassVar[Wording] = Wording(
        explain="The search takes back its choices, but for those it would make again."
    )

    def start(
        self,
        engine: Engine,
        policy: RestartPolicy,
        variables: VariableOrder,
        assumptions: Assumptions,
    ) -> Stepper:
        return PartialRestart(engine, engine.rule_number(self.name), policy, variables, assumptions)

    def admits(self, step: RecordedStep) -> bool:
        """It takes back some decisions but not all, and nothing else."""
        return step.does(UNDOES, 1) and not step.is_at_root()


@final
class PartialRestart(Stepper):
    def __init__(
        self,
        engine: Engine,
        rule: i64,
        policy: RestartPolicy,
        variables: VariableOrder,
        assumptions: Assumptions,
    ) -> None:
        self._store: Final = engine.store
        self._rule: Final = rule
        self._policy: Final = policy
        self._variables: Final = variables
        self._assumptions: Final = assumptions

    def step(self) -> bool:
        if not self._policy.restart_is_due():
            return False
        level = self._reusable()
        if level == 0:
            return False
        self._policy.restarted()
        if level == self._store.trail.level:
            return False
        self._store.undo(level)
        self._store.step(self._rule)
        return True

    def _reusable(self) -> i64:
        trail, ranking = self._store.trail, self._variables.ranking()
        rival = ranking.next_atom()
        level = self._assumptions.level()
        while level < trail.level and ranking.precedes(trail.assumption(level + 1) >> 1, rival):
            level += 1
        return level
