"""Switch between focused mode, which suits refutations, and stable mode, which suits models."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.engine import Engine, Parts, Stepper
from derive.engine.recorded_step import RecordedStep
from derive.engine.rule import SearchRule
from derive_rules.cdcl.phases import Phases
from derive_rules.cdcl.restart import returns_to_root
from derive_rules.cdcl.restart_policy import RestartPolicy

_FIRST_CONFLICTS: Final = 1000
_FOCUSED_PER_STABLE: Final = 4


class SwitchMode(SearchRule):
    name: ClassVar[str] = "switch-mode"
    summary: ClassVar[str] = "alternates between frequent restarts and long runs towards a model"
    uses: ClassVar[Parts] = (RestartPolicy, Phases)

    def start(self, engine: Engine, policy: RestartPolicy, phases: Phases) -> Stepper:
        return Switch(engine, engine.rule_number(self.name), policy, phases)

    def admits(self, step: RecordedStep) -> bool:
        return returns_to_root(step)


@final
class Switch(Stepper):
    """The first phase sets the unit of ticks, and the k-th focused phase takes k² units.

    The stable ones between them are shorter: refuting a circuit needs frequent restarts. A Solver
    stays in focused mode for as long as its answers come quickly.
    """

    def __init__(self, engine: Engine, rule: i64, policy: RestartPolicy, phases: Phases) -> None:
        self._store: Final = engine.store
        self._rule: Final = rule
        self._policy: Final = policy
        self._phases: Final = phases
        self._engine: Final = engine
        self._first: Final[i64] = engine.choices.interval(_FIRST_CONFLICTS)
        self._switches: i64 = 0
        self._unit: i64 = 0
        self._due: i64 = 0

    def step(self) -> bool:
        ticks, conflicts = self._engine.ticks, self._store.conflicts
        is_early = conflicts < self._engine.answered_at + self._first and not self._policy.stable
        if is_early or ticks < self._due:
            return False
        self._unit = self._unit or ticks * self._first // max(conflicts, 1) + 1
        self._switches += 1
        phase = (self._switches >> 1) + 1
        self._store.back_to(0)
        self._policy.switch()
        length = self._unit * phase * phase
        self._due = ticks + (length // _FOCUSED_PER_STABLE if self._policy.stable else length)
        self._phases.target_size = 0
        self._store.step(self._rule)
        return True
