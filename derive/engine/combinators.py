"""Schedules: rules composed as data."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from copy import copy
from typing import TYPE_CHECKING

from derive.engine import steppers
from derive.errors import PluginError

if TYPE_CHECKING:
    from derive.engine.engine import Engine, Stepper
    from derive.engine.rule import Rule


class Schedule:
    """A rule, or a combination of rules. It holds no state: `start` makes that for each run."""

    __slots__ = ()

    def start(self, engine: Engine) -> Stepper:
        raise NotImplementedError

    # The underscores keep these apart from whatever names a plug-in's class may use.

    def _stepper(self, engine: Engine) -> Stepper:
        return self.start(engine)

    def _leaves(self) -> Iterator[Rule]:
        raise NotImplementedError

    def _replacing(self, replace: Callable[[Rule], Schedule | None]) -> Schedule | None:
        """A copy with each rule replaced, or left out where `replace` gives None."""
        raise NotImplementedError


class Combinator(Schedule):
    def __init__(self, *parts: Schedule) -> None:
        for part in parts:
            if not isinstance(part, Schedule):
                raise PluginError(f"{type(self).__name__} takes rule objects, not {part!r}")
        self.parts = parts

    def _leaves(self) -> Iterator[Rule]:
        for part in self.parts:
            yield from part._leaves()

    def _replacing(self, replace: Callable[[Rule], Schedule | None]) -> Schedule | None:
        other = copy(self)
        other.parts = tuple(filter(None, (part._replacing(replace) for part in self.parts)))
        return other if other.parts else None

    def _started(self, engine: Engine) -> list[Stepper]:
        return [part._stepper(engine) for part in self.parts]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self.parts))})"


class Priority(Combinator):
    """The first part that applies."""

    def start(self, engine: Engine) -> Stepper:
        return steppers.FirstThatApplies(self._started(engine))


class AnyOrder(Combinator):
    """Any part that applies, drawn anew for each step by the run's seed."""

    def start(self, engine: Engine) -> Stepper:
        return steppers.AnyThatApplies(self._started(engine), engine.choices.seed)


class Repeat(Priority):
    """Its parts, for as long as one applies, before anything else has a turn."""

    def start(self, engine: Engine) -> Stepper:
        return steppers.WhileItApplies(engine, super().start(engine))


class AtRoot(Priority):
    """Its parts, but only while nothing is assumed."""

    def start(self, engine: Engine) -> Stepper:
        return steppers.WhenAtRoot(engine, super().start(engine))


class Every(Combinator):
    """One turn for each part, in order, every so many conflicts. Each wait is that much longer.

    The first round comes after `first` conflicts, or after one interval.
    """

    def __init__(self, conflicts: int, *parts: Schedule, first: int | None = None) -> None:
        super().__init__(*parts)
        self.conflicts = conflicts
        self.first = conflicts if first is None else first
        if not isinstance(self.conflicts, int) or not isinstance(self.first, int):
            raise PluginError("Every takes a number of conflicts, and then rule objects")

    def start(self, engine: Engine) -> Stepper:
        interval, first = map(engine.choices.interval, (self.conflicts, self.first))
        return steppers.WhenDue(engine, self._started(engine), max(interval, 1), first)
