"""Lucky phases: before the search, see whether one value for all the atoms, in order, will do.

That solves an encoding whose first or last atoms are free inputs that determine the rest.
"""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.arena import NO_CLAUSE
from derive.engine.engine import Engine, Parts, Stepper
from derive.engine.recorded_step import RecordedStep
from derive.engine.rule import SearchRule
from derive_rules.cdcl.phases import Phases
from derive_rules.cdcl.trial import TrialPropagation

_TICKS_PER_CLAUSE: Final = 10  # for each try, since it learns nothing from a conflict


class Lucky(SearchRule):
    name: ClassVar[str] = "lucky"
    summary: ClassVar[str] = "sets the phases to a model, if deciding the atoms in order gives one"
    uses: ClassVar[Parts] = (TrialPropagation, Phases)

    def start(self, engine: Engine, trial: TrialPropagation, phases: Phases) -> Stepper:
        return LuckyGuess(engine, engine.rule_number(self.name), trial, phases)

    def admits(self, step: RecordedStep) -> bool:
        """It makes no move."""
        return step.effect.kinds == 0


@final
class LuckyGuess(Stepper):
    """It has one try, and none under assumptions or a caller's own phases."""

    def __init__(self, engine: Engine, rule: i64, trial: TrialPropagation, phases: Phases) -> None:
        self._store: Final = engine.store
        self._rule: Final = rule
        self._trial: Final = trial
        self._phases: Final = phases
        self._has_tried = not engine.is_whole

    def step(self) -> bool:
        store, phases = self._store, self._phases
        if self._has_tried or store.trail.level:
            return False
        self._has_tried = True
        self._trial.begin()
        is_lucky = any(self._tries(sign, direction) for direction in (1, -1) for sign in (0, 1))
        if is_lucky:
            phases.copy_trail(phases.saved, 0, store.trail.size)
        self._trial.end()
        if is_lucky:
            store.step(self._rule)
        return is_lucky

    def _tries(self, sign: i64, direction: i64) -> bool:
        """An atom gets the other value if the first leads to a conflict."""
        store = self._store
        store.back_to(0)
        atom = i64(1) if direction > 0 else store.atom_count
        limit = (
            self._trial.ticks() + _TICKS_PER_CLAUSE * store.irredundant_count + store.literal_end
        )
        while 1 <= atom <= store.atom_count:
            if self._trial.ticks() > limit:
                return False
            literal = 2 * atom + sign
            is_open = store.trail.is_free(literal) and not store.eliminated[atom]
            if is_open and not self._holds(literal) and not self._holds(literal ^ 1):
                return False
            atom += direction
        return True

    def _holds(self, literal: i64) -> bool:
        level = self._store.trail.level
        if self._trial.suppose(literal) != NO_CLAUSE:
            self._store.undo(level)
        return self._store.trail.level > level
