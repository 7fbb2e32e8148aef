"""Budgets that keep a technique's work in proportion to the search's."""

from typing import Final, final

from mypy_extensions import i64

from derive.engine.engine import Engine

_MIN_PERCENT: Final = 2


@final
class Effort:
    def __init__(self, engine: Engine, percent: i64) -> None:
        self._engine: Final = engine
        self._percent = percent
        self._ticks: i64 = 0

    def budget(self) -> i64:
        """Its share of the ticks since the last call."""
        spent = self._engine.ticks - self._ticks
        self._ticks = self._engine.ticks
        return spent * self._percent // 100

    def adapt(self, has_paid: bool, most: i64) -> None:
        """Its share doubles if the work has paid, up to `most` percent, and otherwise halves."""
        percent = 2 * self._percent if has_paid else self._percent >> 1
        self._percent = max(min(percent, most), _MIN_PERCENT)
