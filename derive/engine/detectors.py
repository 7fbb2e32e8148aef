"""How the scheduler learns that the current formula is finished: empty, or with an empty clause."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.arena import NO_CLAUSE
from derive.engine.engine import Engine, Parts
from derive.engine.watches import Watches


class Detector:
    """A strategy has one: that which a rule provides, or else `Counting`."""

    provider: ClassVar[str] = "a rule that propagates"
    uses: ClassVar[Parts] = ()

    def __init__(self, engine: Engine, turns_per_poll: i64) -> None:
        self.engine: Final = engine
        self.turns_per_poll: Final = turns_per_poll

    def sees_success(self) -> bool:
        """Asked between steps, so it has to be quick. It tells the store of a conflict."""
        raise NotImplementedError

    def finds_success(self) -> bool:
        """Asked when no rule applies, so it has to be exact."""
        raise NotImplementedError

    def has_unit(self) -> bool:
        """Whether there may be something to propagate."""
        raise NotImplementedError

    def lags(self) -> bool:
        """Whether only a turn of propagation can tell."""
        return False


@final
class Counting(Detector):
    """Reads both off the counters of the occurrence lists, as soon as they arise."""

    def __init__(self, engine: Engine) -> None:
        super().__init__(engine, 1)

    def sees_success(self) -> bool:
        store, occurrences = self.engine.store, self.engine.occurrences()
        if store.conflict == NO_CLAUSE and occurrences.first_empty() != NO_CLAUSE:
            store.fail(occurrences.first_empty())
        return occurrences.size == 0

    def finds_success(self) -> bool:
        return False

    def has_unit(self) -> bool:
        return self.engine.occurrences().first_unit() != NO_CLAUSE


@final
class Scanning(Detector):
    """For propagation by watches, which reports conflicts itself. Nothing then counts literals."""

    uses: ClassVar[Parts] = (Watches,)

    def __init__(self, engine: Engine, watches: Watches) -> None:
        super().__init__(engine, 32)
        self._watches: Final = watches

    def has_unit(self) -> bool:
        return self._watches.has_work()

    def lags(self) -> bool:
        return self._watches.has_work()

    def sees_success(self) -> bool:
        return False

    def finds_success(self) -> bool:
        return self.engine.store.current_clauses().size == 0
