"""The combinators at work. They know nothing of any rule."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from derive.base.native import Random, Stack
from derive.engine.arena import NO_CLAUSE
from derive.engine.detectors import Detector
from derive.engine.engine import Engine, Stepper
from derive.trace.journal import UNLIMITED


@final
class Idle(Stepper):
    def step(self) -> bool:
        return False


@final
class FirstThatApplies(Stepper):
    def __init__(self, parts: list[Stepper]) -> None:
        flat: list[Stepper] = []
        for part in parts:
            flat += list(part._parts) if isinstance(part, FirstThatApplies) else [part]
        busy = [part for part in flat if not isinstance(part, Idle)]
        self._parts: Final[vec[Stepper]] = vec[Stepper](busy)

    def step(self) -> bool:
        for part in self._parts:
            if part.step():
                return True
        return False


@final
class AnyThatApplies(Stepper):
    def __init__(self, parts: list[Stepper], seed: int) -> None:
        self._parts: Final = parts
        self._order: Final = Stack().refill(list(range(len(parts))))
        self._random: Final = Random(seed)

    def step(self) -> bool:
        self._random.shuffle(self._order)
        for index in range(self._order.size):
            if self._parts[self._order.at(index)].step():
                return True
        return False


@final
class WhileItApplies(Stepper):
    def __init__(self, detector: Detector, first: Stepper, part: Stepper) -> None:
        self._first: Final = first
        self._engine: Final = detector.engine
        self._detector: Final = detector
        self._part: Final = part

    def step(self) -> bool:
        if not self._first.step():
            return False
        while self._is_open() and self._part.step():
            self._engine.store.collect_garbage()
        return True

    def _is_open(self) -> bool:
        engine = self._engine
        if engine.store.conflict != NO_CLAUSE or engine.must_stop():
            return False
        return not self._detector.sees_success() and engine.store.conflict == NO_CLAUSE


@final
class WhenDue(Stepper):
    """Round k begins `k * interval` conflicts after the last, and gives each part one turn.

    Unless `price` is 0, it begins sooner if the search has spent that many ticks for each of them.
    """

    def __init__(
        self, engine: Engine, parts: list[Stepper], interval: i64, first: i64, price: i64
    ) -> None:
        self._engine: Final = engine
        self._store: Final = engine.store
        self._parts: Final = parts
        self._interval: Final = interval
        self._price: Final = price
        self._due = first
        self._deadline: i64 = UNLIMITED  # in ticks
        self._rounds: i64 = 0
        self._next: i64 = 0

    def step(self) -> bool:
        if self._store.conflicts < self._due and self._engine.ticks < self._deadline:
            return False
        while self._next < len(self._parts):
            self._next += 1
            if self._parts[self._next - 1].step():
                return True
        self._next = 0
        self._rounds += 1
        wait = self._rounds * self._interval
        self._due = self._store.conflicts + wait
        if self._price:
            self._deadline = self._engine.ticks + wait * self._price
        return False


@final
class WhenAtRoot(Stepper):
    def __init__(self, engine: Engine, part: Stepper) -> None:
        self._trail: Final = engine.store.trail
        self._part: Final = part

    def step(self) -> bool:
        return self._trail.level == 0 and self._part.step()
