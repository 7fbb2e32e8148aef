"""The scheduler: the one loop that runs every strategy."""

from typing import Final, final

from mypy_extensions import i64

from derive.engine.arena import NO_CLAUSE
from derive.engine.detectors import Detector
from derive.engine.engine import Stepper
from derive.trace.ending import Reason


@final
class Scheduler:
    """`rules` rewrite the current formula, and `search` rules move on from a finished one."""

    def __init__(self, detector: Detector, rules: Stepper, search: Stepper | None) -> None:
        self.engine: Final = detector.engine
        self.store: Final = detector.engine.store
        self._detector: Final = detector
        self._rules: Final = rules
        self._search: Final = search

    def run(self) -> Reason:
        reason = self._loop()
        return Reason.STEP_LIMIT if self.store.journal.overrun else reason

    def _loop(self) -> Reason:
        engine, store, detector = self.engine, self.store, self._detector
        patience: i64 = 0
        while True:
            if detector.sees_success():
                return Reason.SUCCESSFUL
            if store.conflict != NO_CLAUSE or not self._step():
                if store.conflict == NO_CLAUSE and engine.stop is not None:
                    return engine.stop
                if store.conflict == NO_CLAUSE and detector.finds_success():
                    return Reason.SUCCESSFUL
                if not self._move_on():
                    return self._conclude()
            store.collect_garbage()
            patience -= 1
            if patience <= 0:
                if engine.must_stop():
                    return engine.stop or Reason.STEP_LIMIT
                patience = detector.turns_per_poll

    def _step(self) -> bool:
        """A rule that takes no step may leave work for propagation, which has had its turn."""
        return self._rules.step() or (self._detector.lags() and self._rules.step())

    def _move_on(self) -> bool:
        if self._search is not None:
            return self._search.step()
        # In the block calculus, turning to another formula is no step. Its moves join the next one.
        return self.engine.branches.has_untried() and self.engine.branches.backtrack() != 0

    def _conclude(self) -> Reason:
        branches = self.engine.branches
        refuted = not branches.has_untried() and branches.refute()
        return Reason.UNSUCCESSFUL if refuted else Reason.NO_RULE_APPLIES
