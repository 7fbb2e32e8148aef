"""Lets any rule run under assumptions, though it knows nothing of them."""

from typing import Final, final

from mypy_extensions import i64

from derive.engine.arena import NO_CLAUSE
from derive.engine.assumptions import Assumptions
from derive.engine.detectors import Detector
from derive.engine.engine import Engine, Stepper


@final
class Deferring(Stepper):
    """While the assumptions are `urgent`, the rule waits until they all hold."""

    def __init__(self, engine: Engine, assumptions: Assumptions, rule: Stepper) -> None:
        self._store: Final = engine.store
        self._assumptions: Final = assumptions
        self._rule: Final = rule

    def step(self) -> bool:
        assumptions = self._assumptions
        if assumptions.urgent and self._store.conflict == NO_CLAUSE and assumptions.first_untrue():
            return False
        return self._rule.step()


@final
class UnderAssumptions(Detector):
    """Success waits for the assumptions. It scans no clause, as the model is checked anyway."""

    def __init__(self, detector: Detector, assumptions: Assumptions) -> None:
        super().__init__(detector.engine, detector.turns_per_poll)
        self._detector: Final = detector
        self._assumptions: Final = assumptions

    def sees_success(self) -> bool:
        return self._detector.sees_success() and self._assumptions.first_untrue() == i64(0)

    def finds_success(self) -> bool:
        return True

    def has_unit(self) -> bool:
        return self._detector.has_unit()

    def lags(self) -> bool:
        return self._detector.lags()
