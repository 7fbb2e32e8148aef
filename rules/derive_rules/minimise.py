"""Minimise: leave out of the learned clause the literals that its other literals make false."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.engine import Engine, Stepper
from derive.engine.rule import SearchRule
from derive.trace.blocks import Transition
from derive.trace.moves import Add, Drop
from derive_rules.learn import learns_falsified_clause
from derive_rules.search.implied import Implied
from derive_rules.search.lemma import Lemma
from derive_rules.search.root import Root


class Minimise(SearchRule):
    name: ClassVar[str] = "minimise"
    summary: ClassVar[str] = "removes redundant literals from the clause just learned"
    on_conflict: ClassVar[bool] = True
    requires: ClassVar[tuple[str, ...]] = ("learn",)

    def start(self, engine: Engine) -> Stepper:
        return Minimisation(engine, engine.rule_number(self.name))

    def admits(self, transition: Transition) -> bool:
        return transition.kinds == {Add, Drop} and learns_falsified_clause(transition)


@final
class Minimisation(Stepper):
    def __init__(self, engine: Engine, rule: i64) -> None:
        self._rule: Final = rule
        self._lemma: Final = engine.shared(Lemma)
        self._implied: Final = Implied(engine)
        self._root: Final = engine.shared(Root)
        self._done: i64 = 0

    def step(self) -> bool:
        lemma, literals = self._lemma, self._lemma.literals
        if self._done == lemma.conflict or not lemma.is_current():
            return False
        self._done = lemma.conflict
        self._implied.begin(literals)
        size: i64 = 1
        for index in range(1, literals.size):
            literal = literals.at(index)
            if self._implied.is_redundant(literal):
                lemma.removed.push(literal)
            else:
                literals.put(size, literal)
                size += 1
        if size >= literals.size:
            return False
        literals.size = size
        self._root.fix()
        lemma.step(self._rule)
        return True
