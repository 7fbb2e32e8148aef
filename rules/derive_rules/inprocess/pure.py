"""Pure-literal at level 0, beside elimination."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.engine import Engine, Parts, Stepper
from derive_rules.calculus.pure_literal import PureLiteral
from derive_rules.inprocess.occurrence_lists import OccurrenceLists


class RootPureLiteral(PureLiteral):
    uses: ClassVar[Parts] = (OccurrenceLists,)

    def start(self, engine: Engine, occurrences: OccurrenceLists) -> Stepper:  # type: ignore[override]
        return DropPure(engine, engine.rule_number(self.name), occurrences)


@final
class DropPure(Stepper):
    """It also marks atoms that no longer occur as eliminated, so that nothing decides them."""

    def __init__(self, engine: Engine, rule: i64, occurrences: OccurrenceLists) -> None:
        self._store: Final = engine.store
        self._rule: Final = rule
        self._occurrences: Final = occurrences
        self._eliminated: Final = engine.store.eliminated

    def step(self) -> bool:
        store, occurrences = self._store, self._occurrences
        while occurrences.open() and occurrences.vanished.size:
            literal = occurrences.vanished.pop() ^ 1
            if store.frozen[literal >> 1]:
                continue
            if occurrences.counts[literal ^ 1] == 0 and not self._eliminated[literal >> 1]:
                self._store.eliminate(literal >> 1)
                if occurrences.counts[literal]:
                    for ref in occurrences.holding(literal):
                        store.drop(i64(ref), store.no_hints, literal)
                    store.step(self._rule, literal)
                    return True
        return False
