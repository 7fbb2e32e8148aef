"""Counts a Solver's work, and stops a limited call when a budget is spent."""

from typing import Final, final

from librt.time import time
from mypy_extensions import i64

from derive.engine.engine import Engine, Stepper
from derive.trace.ending import Reason
from derive.trace.journal import UNLIMITED


@final
class Meter:
    """The figures are of all calls. A budget is for each limited call, and 0 is none."""

    def __init__(self) -> None:
        self.restarts: i64 = 0
        self.conflicts: i64 = 0
        self.decisions: i64 = 0
        self.propagations: i64 = 0
        self.conflict_budget: i64 = 0
        self.decision_budget: i64 = 0
        self.propagation_budget: i64 = 0
        self.time_budget = 0.0
        self.interrupted = False  # another thread may set it
        self.signalled: BaseException | None = None  # by a signal's handler; it stops any call
        self.is_limited = False
        self._last_conflict: i64 = 0
        self._last_decision: i64 = 0
        self._last_propagation: i64 = 0
        self._deadline = 0.0

    def begin(self, is_limited: bool) -> None:
        """A call without limits lifts the budgets, as in MiniSat."""
        self.is_limited = is_limited
        if not is_limited:
            self.conflict_budget = self.decision_budget = self.propagation_budget = 0
            self.time_budget = 0.0
        self._last_conflict = _limit(self.conflicts, self.conflict_budget)
        self._last_decision = _limit(self.decisions, self.decision_budget)
        self._last_propagation = _limit(self.propagations, self.propagation_budget)
        self._deadline = time() + self.time_budget if self.time_budget else 0.0

    def is_spent(self) -> bool:
        if self.signalled is not None:
            return True
        return self.is_limited and (
            self.interrupted
            or self.conflicts >= self._last_conflict
            or self.decisions >= self._last_decision
            or self.propagations >= self._last_propagation
            or (self._deadline > 0.0 and time() >= self._deadline)
        )


def _limit(count: i64, budget: i64) -> i64:
    return count + budget if budget else i64(UNLIMITED)


@final
class Metered(Stepper):
    """Reads the figures off the trail, so that they mean the same under any rules."""

    def __init__(self, engine: Engine, meter: Meter, rules: Stepper) -> None:
        self._engine: Final = engine
        self._store: Final = engine.store
        self._trail: Final = engine.store.trail
        self._meter: Final = meter
        self._rules: Final = rules
        self._conflicts: i64 = engine.store.conflicts

    def step(self) -> bool:
        meter, trail = self._meter, self._trail
        self.count_conflicts()
        if meter.is_spent():
            self._engine.stop = self._engine.stop or Reason.STEP_LIMIT
        if self._engine.stop is not None:
            return False
        level, size = trail.level, trail.size
        stepped = self._rules.step()
        if trail.level < level:
            meter.restarts += 1
        elif trail.level > level:
            meter.decisions += 1
        else:
            meter.propagations += trail.size - size
        return stepped

    def resume(self) -> None:
        self._engine.stop = None

    def count_conflicts(self) -> None:
        self._meter.conflicts += self._store.conflicts - self._conflicts
        self._conflicts = self._store.conflicts

    def pass_over_conflicts(self) -> None:
        self._conflicts = self._store.conflicts
