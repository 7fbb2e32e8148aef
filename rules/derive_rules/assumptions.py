"""The rules for solving under assumptions."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.engine import Engine, Stepper
from derive.engine.rule import SearchRule
from derive.engine.steppers import Idle
from derive.incremental.assumptions import Assumptions
from derive.trace.blocks import Transition
from derive.trace.ending import Reason
from derive.trace.journal import AUXILIARY
from derive.trace.moves import Add, Assign, Assume, Drop
from derive_rules.search.chain import Chain


class DecideAssumed(SearchRule):
    name: ClassVar[str] = "decide-assumed"
    summary: ClassVar[str] = "decides the literals that a Solver or a worker is to assume"
    requires: ClassVar[tuple[str, ...]] = ("learn",)

    def start(self, engine: Engine) -> Stepper:
        return NextAssumed(engine, engine.rule_number(self.name))

    def admits(self, transition: Transition) -> bool:
        return transition.kinds == {Assume, Assign} and len(transition.moves) == 2


class Recall(SearchRule):
    """It only names steps: those that keep a failure, and those of a Solver's derivations."""

    name: ClassVar[str] = "recall"
    summary: ClassVar[str] = "adds a clause that a search under assumptions has derived"

    def start(self, engine: Engine) -> Stepper:
        return Idle()

    def admits(self, transition: Transition) -> bool:
        adds_one = len(transition.learned) == 1 and transition.kinds <= {Add, Drop}
        return adds_one and transition.keeps_formula


@final
class NextAssumed(Stepper):
    """It goes before other decisions, so while it applies, every decision is an assumption."""

    def __init__(self, engine: Engine, rule: i64) -> None:
        self._engine: Final = engine
        self._store: Final = engine.store
        self._rule: Final = rule
        self._assumptions: Final = engine.shared(Assumptions)
        self._chain: Final = Chain(engine)

    def step(self) -> bool:
        if self._store.journal.steps >= self._assumptions.deadline:
            self._engine.stop = self._engine.stop or Reason.STEP_LIMIT
            return True
        literal = self._assumptions.first_untrue()
        if literal and self._store.trail.is_free(literal):
            self._store.decide(literal)
            self._store.step(self._rule, literal)
        elif literal and self._engine.stop is None:
            self._fail(literal)
        return literal != 0

    def _fail(self, literal: i64) -> None:
        """Adds the lemma that the literal and the decisions that falsify it cannot all hold."""
        chain = self._chain
        chain.begin()
        chain.explain(literal)
        chain.decisions.push(literal ^ 1)
        id = self._store.fresh_id()
        self._store.journal.add(id, AUXILIARY, chain.decisions, chain.hints)
        self._assumptions.failure = id
        self._assumptions.negated.copy(chain.decisions)
        self._engine.stop = Reason.NO_RULE_APPLIES
