"""Target phase: in stable mode, steer back to the longest trail that had no conflict."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.engine import Engine, Parts, Stepper
from derive.engine.learned_clause import ConflictListener, LearnedClause
from derive.engine.rule import Policy
from derive.engine.steppers import Idle
from derive_rules.cdcl.phases import Phases, copy_signs
from derive_rules.cdcl.restart_policy import RestartPolicy


class TargetPhase(Policy):
    name: ClassVar[str] = "target-phase"
    summary: ClassVar[str] = "in stable mode, decisions follow the longest trail without conflict"
    uses: ClassVar[Parts] = (LearnedClause, Phases, RestartPolicy)

    def start(
        self, engine: Engine, learned: LearnedClause, phases: Phases, policy: RestartPolicy
    ) -> Stepper:
        learned.subscribe(LongestTrail(engine, phases, policy))
        return Idle()


@final
class LongestTrail(ConflictListener):
    def __init__(self, engine: Engine, phases: Phases, policy: RestartPolicy) -> None:
        self._trail: Final = engine.store.trail
        self._phases: Final = phases
        self._policy: Final = policy

    def analysed(self, learned: LearnedClause) -> None:
        phases = self._phases
        size: i64 = self._trail.start_of(self._trail.level)
        if self._policy.stable and size > phases.target_size:
            if phases.target_size == 0:
                copy_signs(phases.saved, phases.target)
            phases.copy_trail(phases.target, 0, size)
            phases.target_size = size
            if size > phases.best_size:
                copy_signs(phases.target, phases.best)
                phases.best_size = size
