"""Pure-literal at level 0, beside elimination."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.engine import Engine, Stepper
from derive_rules.pure_literal import PureLiteral
from derive_rules.tuned.agenda import Agenda
from derive_rules.tuned.database import Database
from derive_rules.tuned.purge import Purging


class RootPureLiteral(PureLiteral):
    requires: ClassVar[tuple[str, ...]] = ("purge",)

    def start(self, engine: Engine) -> Stepper:
        return DropPure(engine, engine.rule_number(self.name))


@final
class DropPure(Stepper):
    """It also retires the atoms that have ceased to occur, so that nothing decides them."""

    def __init__(self, engine: Engine, rule: i64) -> None:
        self._store: Final = engine.store
        self._rule: Final = rule
        self._database: Final = engine.shared(Database)
        self._purging: Final = engine.shared(Purging)
        self._eliminated: Final = engine.shared(Agenda).eliminated

    def step(self) -> bool:
        store, database = self._store, self._database
        while database.open() and database.vanished.size:
            literal = database.vanished.pop() ^ 1
            if database.counts[literal ^ 1] == 0 and not self._eliminated[literal >> 1]:
                self._purging.retire(literal >> 1)
                if database.counts[literal]:
                    for ref in database.holding(literal):
                        store.drop(i64(ref), store.no_hints, literal)
                    store.step(self._rule, literal)
                    return True
        return False
