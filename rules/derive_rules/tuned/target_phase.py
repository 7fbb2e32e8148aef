"""Target phase: in stable mode, steer back to the longest trail that had no conflict."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.engine import Engine
from derive.engine.rule import Policy
from derive_rules.search.lemma import Learner, Lemma
from derive_rules.search.pace import Pace
from derive_rules.tuned.phases import Phases, copy_signs


class TargetPhase(Policy):
    name: ClassVar[str] = "target-phase"
    summary: ClassVar[str] = "in stable mode, decisions follow the longest trail without conflict"
    requires: ClassVar[tuple[str, ...]] = ("decide",)

    def adopt(self, engine: Engine) -> None:
        engine.shared(Lemma).inform(LongestTrail(engine))


@final
class LongestTrail(Learner):
    def __init__(self, engine: Engine) -> None:
        self._trail: Final = engine.store.trail
        self._phases: Final = engine.shared(Phases)
        self._pace: Final = engine.shared(Pace)

    def analysed(self, lemma: Lemma) -> None:
        phases = self._phases
        size: i64 = self._trail.start_of(self._trail.level)
        if self._pace.stable and size > phases.target_size:
            if phases.target_size == 0:
                copy_signs(phases.saved, phases.target)
            phases.copy_trail(phases.target, 0, size)
            phases.target_size = size
