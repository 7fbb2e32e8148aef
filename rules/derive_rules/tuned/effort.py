"""Budgets that keep a technique's work in proportion to the search's."""

from typing import Final, final

from mypy_extensions import i64

from derive.engine.engine import Engine
from derive_rules.tuned.watches import Watches


@final
class Effort:
    def __init__(self, engine: Engine, percent: i64) -> None:
        self._watches: Final = engine.shared(Watches)
        self._percent: Final = percent
        self._ticks: i64 = 0

    def budget(self) -> i64:
        """Its share of the ticks since the last call."""
        spent = self._watches.ticks - self._ticks
        self._ticks = self._watches.ticks
        return spent * self._percent // 100
