"""Trial propagation, for the rules that try literals out at level 0."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.engine import Engine, Parts
from derive.engine.watches import Watches
from derive_rules.cdcl.phases import Phases
from derive_rules.cdcl.propagate import Propagation


@final
class TrialPropagation:
    """Between `begin` and `end` no phase is saved, and the search's clock does not count."""

    provider: ClassVar[str] = "decide"
    uses: ClassVar[Parts] = (Watches, Phases)

    def __init__(self, engine: Engine, watches: Watches, phases: Phases) -> None:
        self._engine: Final = engine
        self._store: Final = engine.store
        self._watches: Final = watches
        self._propagation: Final = Propagation(engine, watches)
        self._phases: Final = phases
        self._start: i64 = 0

    def begin(self) -> None:
        self._phases.probing, self._start = True, self._engine.ticks

    def ticks(self) -> i64:
        return self._engine.ticks - self._start

    def suppose(self, literal: i64) -> i64:
        """Decides the literal and propagates. Gives a falsified clause, or NO_CLAUSE."""
        self._store.decide(literal)
        return self._watches.propagate()

    def settle(self) -> None:
        """Propagates what has been learned, by steps that count."""
        self._propagation.step()

    def end(self) -> None:
        self._store.back_to(0)
        self._phases.probing, self._engine.ticks = False, self._start
