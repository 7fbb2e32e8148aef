"""Schedules: rules composed as data."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from copy import copy

from derive.base.errors import PluginError
from derive.engine import steppers
from derive.engine.engine import Stepper
from derive.engine.rule import Assembler, Rule, Schedule, is_for_open_formulas
from derive.syntax.options import plain_number


class Combinator(Schedule):
    def __init__(self, *parts: Schedule) -> None:
        for part in parts:
            if not isinstance(part, Schedule):
                raise PluginError(f"{type(self).__name__} takes rule objects, not {part!r}")
        self.parts = parts

    def _leaves(self) -> Iterator[Rule]:
        for part in self.parts:
            yield from part._leaves()

    def _at_root(self) -> Iterator[Rule]:
        for part in self.parts:
            yield from part._at_root()

    def _replacing(self, replace: Callable[[Rule], Schedule | None]) -> Schedule | None:
        other = copy(self)
        other.parts = tuple(filter(None, (part._replacing(replace) for part in self.parts)))
        return other if other.parts else None

    def _started(self, assembler: Assembler) -> list[Stepper]:
        return [part._stepper(assembler) for part in self.parts]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self.parts))})"


class Priority(Combinator):
    """The first part that applies."""

    def _stepper(self, assembler: Assembler) -> Stepper:
        return steppers.FirstThatApplies(self._started(assembler))


class AnyOrder(Combinator):
    """Any part that applies, drawn anew for each step by the run's seed."""

    def _stepper(self, assembler: Assembler) -> Stepper:
        return steppers.AnyThatApplies(self._started(assembler), assembler.engine.choices.seed)


class Repeat(Priority):
    """Its parts, for as long as one applies, before anything else has a turn."""

    def _stepper(self, assembler: Assembler) -> Stepper:
        once = super()._stepper(assembler)
        if not any(map(is_for_open_formulas, self._leaves())):
            return once  # the scheduler repeats these, for as long as the formula is finished
        return steppers.WhileItApplies(assembler.detector, once, once)


class RepeatTidily(Combinator):
    """As Repeat, but the first part only tidies up: it has no turn until another has applied."""

    def _stepper(self, assembler: Assembler) -> Stepper:
        parts = self._started(assembler)
        first, later = steppers.FirstThatApplies(parts[1:]), steppers.FirstThatApplies(parts)
        return steppers.WhileItApplies(assembler.detector, first, later)


class AtRoot(Priority):
    """Its parts, but only while nothing is assumed."""

    def _stepper(self, assembler: Assembler) -> Stepper:
        return steppers.WhenAtRoot(assembler.engine, super()._stepper(assembler))

    def _at_root(self) -> Iterator[Rule]:
        return self._leaves()


class Every(Combinator):
    """One turn for each part, in order, every so many conflicts. Each wait is that much longer.

    The first round comes after `first` conflicts, or after one interval.
    """

    _price = 0

    def __init__(self, conflicts: int, *parts: Schedule, first: int | None = None) -> None:
        super().__init__(*parts)
        self.conflicts = plain_number(conflicts)
        self.first = plain_number(conflicts if first is None else first)
        if not isinstance(self.conflicts, int) or not isinstance(self.first, int):
            raise PluginError("Every takes a number of conflicts, and then rule objects")

    def _stepper(self, assembler: Assembler) -> Stepper:
        interval, first = map(assembler.engine.choices.interval, (self.conflicts, self.first))
        parts = self._started(assembler)
        return steppers.WhenDue(assembler.engine, parts, max(interval, 1), first, self._price)


class EveryOrSooner(Every):
    """As Every, but a wait ends early where each conflict takes very much propagation."""

    _price = 10_000  # ticks; a usual conflict takes some hundreds
