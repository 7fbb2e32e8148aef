"""Backtrack: from a finished formula, enter the latest untried branch."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.engine import Engine, Stepper
from derive.engine.rule import SearchRule
from derive.trace.blocks import Transition
from derive.trace.moves import Assign


class Backtrack(SearchRule):
    name: ClassVar[str] = "backtrack"
    summary: ClassVar[str] = "on a conflict, takes the latest untried branch"
    on_conflict: ClassVar[bool] = True

    def start(self, engine: Engine) -> Stepper:
        return NextBranch(engine, engine.rule_number(self.name))

    def admits(self, transition: Transition) -> bool:
        if not transition.entered_branch or transition.kinds != {Assign}:
            return False
        return transition.assigned == (transition.state.levels[-1].assumption.literal,)


@final
class NextBranch(Stepper):
    def __init__(self, engine: Engine, rule: i64) -> None:
        self._engine: Final = engine
        self._rule: Final = rule

    def step(self) -> bool:
        if not self._engine.branches.has_untried():
            return False
        self._engine.store.step(self._rule, self._engine.branches.backtrack())
        return True
