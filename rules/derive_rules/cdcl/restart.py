"""Restart: undo all decisions, and keep what has been learned."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.engine import Engine, Parts, Stepper
from derive.engine.recorded_step import RecordedStep
from derive.engine.rule import Rule, RuleKind, SearchRule
from derive.engine.wording import Wording
from derive.trace.replay import UNDOES
from derive_rules.cdcl.restart_policy import RestartPolicy


class Restart(SearchRule):
    name: ClassVar[str] = "restart"
    summary: ClassVar[str] = "returns to level 0 when the learned clauses get worse"
    kind: ClassVar[RuleKind | None] = RuleKind.RESTART
    provides: ClassVar[Parts] = (RestartPolicy,)
    uses: ClassVar[Parts] = (RestartPolicy,)
    wording: ClassVar[Wording] = Wording(
        explain="The search takes back its choices, and keeps what it has learned."
    )

    def start(self, engine: Engine, policy: RestartPolicy) -> Stepper:
        return ToRoot(engine, engine.rule_number(self.name), policy, False)

    def admits(self, step: RecordedStep) -> bool:
        """It takes back every decision, and nothing else."""
        return step.does(UNDOES, 1) and step.is_at_root()


class ReturnToRoot(SearchRule):
    """Where a user adds it, it waits as `restart` does, or it would undo every decision."""

    name: ClassVar[str] = "return-to-root"
    summary: ClassVar[str] = "makes way for simplification, where a plug-in has replaced restart"
    provides: ClassVar[Parts] = (RestartPolicy,)
    uses: ClassVar[Parts] = (RestartPolicy,)

    def start(self, engine: Engine, policy: RestartPolicy) -> Stepper:
        return ToRoot(engine, engine.rule_number(self.name), policy, False)

    def admits(self, step: RecordedStep) -> bool:
        return Restart().admits(step)


class ReturnToRootNow(ReturnToRoot):
    def start(self, engine: Engine, policy: RestartPolicy) -> Stepper:
        return ToRoot(engine, engine.rule_number(self.name), policy, True)


class RestartNow(Restart):
    """Restarts whenever it has a turn, to make way for rules that need level 0."""

    remainder: ClassVar[Rule | None] = ReturnToRootNow()

    def start(self, engine: Engine, policy: RestartPolicy) -> Stepper:
        return ToRoot(engine, engine.rule_number(self.name), policy, True)


def returns_to_root(step: RecordedStep) -> bool:
    """Whether it restarts, unless there is no decision to take back."""
    return step.effect.kinds & ~UNDOES == 0 and step.is_at_root()


@final
class ToRoot(Stepper):
    def __init__(self, engine: Engine, rule: i64, policy: RestartPolicy, always: bool) -> None:
        self._store: Final = engine.store
        self._rule: Final = rule
        self._always: Final = always
        self._policy: Final = policy

    def step(self) -> bool:
        if self._policy.restart_is_due():
            self._policy.restarted()
        elif not self._always or self._store.trail.level == 0:
            return False
        self._store.undo(0)
        self._store.step(self._rule)
        return True
