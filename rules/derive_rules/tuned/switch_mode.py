"""Switch between focused mode, which suits refutations, and stable mode, which suits models."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.engine import Engine, Stepper
from derive.engine.rule import SearchRule
from derive.trace.blocks import Transition
from derive.trace.moves import Undo
from derive_rules.search.pace import Pace
from derive_rules.tuned.phases import Phases
from derive_rules.tuned.watches import Watches

_FIRST_CONFLICTS: Final = 1000


class SwitchMode(SearchRule):
    name: ClassVar[str] = "switch-mode"
    summary: ClassVar[str] = "alternates between frequent restarts and long runs towards a model"
    requires: ClassVar[tuple[str, ...]] = ("decide",)

    def start(self, engine: Engine) -> Stepper:
        return Switch(engine, engine.rule_number(self.name))

    def admits(self, transition: Transition) -> bool:
        return transition.kinds <= {Undo} and transition.at_root


@final
class Switch(Stepper):
    """The first phase sets the unit of ticks. The k-th pair of phases takes k² units each."""

    def __init__(self, engine: Engine, rule: i64) -> None:
        self._store: Final = engine.store
        self._rule: Final = rule
        self._pace: Final = engine.shared(Pace)
        self._phases: Final = engine.shared(Phases)
        self._watches: Final = engine.shared(Watches)
        self._first: Final[i64] = engine.choices.interval(_FIRST_CONFLICTS)
        self._switches: i64 = 0
        self._unit: i64 = 0
        self._due: i64 = 0

    def step(self) -> bool:
        ticks = self._watches.ticks
        if self._store.conflicts < self._first or ticks < self._due:
            return False
        self._unit = self._unit or ticks + 1
        self._switches += 1
        pairs = (self._switches >> 1) + 1
        self._due = ticks + self._unit * pairs * pairs
        if self._store.trail.level:
            self._store.undo(0)
        self._pace.switch()
        self._phases.target_size = 0
        self._store.step(self._rule)
        return True
