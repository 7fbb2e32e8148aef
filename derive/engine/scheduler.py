"""The scheduler: the one loop that runs every strategy."""

from typing import Final, final

from mypy_extensions import i64

from derive.engine.arena import NO_CLAUSE
from derive.engine.engine import Engine, Stepper
from derive.trace.ending import Reason

_TURNS_PER_POLL: Final = 32
_MIN_WASTE: Final = 1 << 12


@final
class Scheduler:
    """`rules` rewrite the current formula, and `search` rules move on from a finished one."""

    def __init__(self, engine: Engine, rules: Stepper, search: Stepper | None) -> None:
        self.engine: Final = engine
        self.store: Final = engine.store
        self._rules: Final = rules
        self._search: Final = search

    def run(self) -> Reason:
        reason = self._loop()
        return Reason.STEP_LIMIT if self.store.journal.overrun else reason

    def _loop(self) -> Reason:
        engine, store = self.engine, self.store
        patience: i64 = 0
        while True:
            if not engine.finds_conflicts and self._is_empty():
                return Reason.SUCCESSFUL
            if store.conflict != NO_CLAUSE or not self._rules.step():
                if store.conflict == NO_CLAUSE and engine.stop is not None:
                    return engine.stop
                if store.conflict == NO_CLAUSE and self._is_empty_by_scan():
                    return Reason.SUCCESSFUL
                if not self._move_on():
                    return self._conclude()
            if store.arena.wasted > max(_MIN_WASTE, store.arena.end >> 1):
                self._compact()
            patience -= 1
            if patience <= 0:
                if engine.must_stop():
                    return engine.stop or Reason.STEP_LIMIT
                patience = i64(_TURNS_PER_POLL) if engine.finds_conflicts else i64(1)

    def _is_empty(self) -> bool:
        """Brings the counters up to date, and notes a conflict if they show one."""
        occurrences = self.engine.occurrences()
        if self.store.conflict == NO_CLAUSE and occurrences.first_empty() != NO_CLAUSE:
            self.store.fail(occurrences.first_empty())
        return occurrences.size == 0

    def _is_empty_by_scan(self) -> bool:
        return self.engine.finds_conflicts and self.store.current_clauses().size == 0

    def _move_on(self) -> bool:
        if self._search is not None:
            return self._search.step()
        # In the block calculus, turning to another formula is no step. Its moves join the next one.
        return self.engine.branches.has_untried() and self.engine.branches.backtrack() != 0

    def _conclude(self) -> Reason:
        branches = self.engine.branches
        refuted = not branches.has_untried() and branches.refute()
        return Reason.UNSUCCESSFUL if refuted else Reason.NO_RULE_APPLIES

    def _compact(self) -> None:
        if self.store.conflict == NO_CLAUSE:
            self.store.compact()
