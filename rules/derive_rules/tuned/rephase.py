"""Rephase: overwrite the saved phases, to move the search somewhere else."""

from typing import ClassVar, Final, final

from mypy_extensions import i64, u8

from derive.engine.engine import Engine, Stepper
from derive.engine.rule import SearchRule
from derive.trace.blocks import Transition
from derive_rules.tuned.phases import Phases, copy_signs


class Rephase(SearchRule):
    name: ClassVar[str] = "rephase"
    summary: ClassVar[str] = "resets the phases to the best trail, all true, or all false, in turn"
    requires: ClassVar[tuple[str, ...]] = ("decide",)

    def start(self, engine: Engine) -> Stepper:
        return NewPhases(engine, engine.rule_number(self.name))

    def admits(self, transition: Transition) -> bool:
        return not transition.kinds


@final
class NewPhases(Stepper):
    def __init__(self, engine: Engine, rule: i64) -> None:
        self._store: Final = engine.store
        self._rule: Final = rule
        self._phases: Final = engine.shared(Phases)
        self._count: i64 = 0
        self._conflicts: i64 = 0

    def step(self) -> bool:
        if self._conflicts == self._store.conflicts:  # or it would have every turn
            return False
        self._conflicts = self._store.conflicts
        phases = self._phases
        self._count += 1
        if self._count % 3 == 0:
            for atom in range(len(phases.saved)):
                phases.saved[atom] = u8(self._count & 1)
        elif phases.best_size:
            copy_signs(phases.best, phases.saved)
        phases.target_size = phases.best_size = 0
        self._store.step(self._rule)
        return True
