"""Budgets that keep a technique's work in proportion to the search's."""

from typing import Final, final

from mypy_extensions import i64

from derive.engine.engine import Engine


@final
class Effort:
    def __init__(self, engine: Engine, percent: i64) -> None:
        self._engine: Final = engine
        self.percent = percent
        self._ticks: i64 = 0

    def budget(self) -> i64:
        """Its share of the ticks since the last call."""
        spent = self._engine.ticks - self._ticks
        self._ticks = self._engine.ticks
        return spent * self.percent // 100
