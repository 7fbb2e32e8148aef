"""Rephase: reset the saved phases, so that the search for a model starts somewhere else."""

from typing import ClassVar, Final, final

from mypy_extensions import i64, u8

from derive.engine.engine import Engine, Parts, Stepper
from derive.engine.recorded_step import RecordedStep
from derive.engine.rule import SearchRule
from derive_rules.cdcl.phases import Phases, copy_signs
from derive_rules.cdcl.restart import returns_to_root
from derive_rules.cdcl.restart_policy import RestartPolicy

_INTERVAL: Final = 1000


class Rephase(SearchRule):
    name: ClassVar[str] = "rephase"
    summary: ClassVar[str] = "resets the phases: to the best so far, to all false, or to all true"
    uses: ClassVar[Parts] = (RestartPolicy, Phases)

    def start(self, engine: Engine, policy: RestartPolicy, phases: Phases) -> Stepper:
        return Rephasing(engine, engine.rule_number(self.name), policy, phases)

    def admits(self, step: RecordedStep) -> bool:
        return returns_to_root(step)


@final
class Rephasing(Stepper):
    """In stable mode it takes, in turn: all false, the best, all true, and the best."""

    def __init__(self, engine: Engine, rule: i64, policy: RestartPolicy, phases: Phases) -> None:
        self._store: Final = engine.store
        self._rule: Final = rule
        self._policy: Final = policy
        self._phases: Final = phases
        self._interval: Final[i64] = engine.choices.interval(_INTERVAL)
        self._due: i64 = self._interval
        self._count: i64 = 0

    def step(self) -> bool:
        store, phases = self._store, self._phases
        if store.conflicts < self._due or not self._policy.stable:
            return False
        self._count += 1
        self._due = store.conflicts + self._count * self._interval
        store.back_to(0)
        if self._count & 1:
            sign = u8(self._count & 2 == 0)
            for atom in range(len(phases.saved)):
                phases.saved[atom] = sign
        elif phases.best_size:
            copy_signs(phases.best, phases.saved)
        phases.target_size = phases.best_size = 0
        store.step(self._rule)
        return True
