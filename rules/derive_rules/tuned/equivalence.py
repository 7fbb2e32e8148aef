"""Equivalent literals: where two binary clauses make two literals equal, keep only one of them."""

from typing import ClassVar, Final, final

from librt.vecs import vec
from mypy_extensions import i32, i64

from derive.engine.arena import LITERALS, NO_CLAUSE
from derive.engine.engine import Engine, Stepper
from derive.engine.rule import SearchRule
from derive.trace.blocks import Transition
from derive_rules.tuned.database import Database
from derive_rules.tuned.gates import resolves_in_part
from derive_rules.tuned.newcomers import Newcomers
from derive_rules.tuned.purge import Purging
from derive_rules.tuned.substitution import Substitution


class EquivalentLiterals(SearchRule):
    name: ClassVar[str] = "equivalent-literals"
    summary: ClassVar[str] = "replaces a literal by one that two binary clauses make equal to it"
    requires: ClassVar[tuple[str, ...]] = ("purge", "clean-up")
    refines: ClassVar[str] = "resolution"

    def start(self, engine: Engine) -> Stepper:
        return Merge(engine, engine.rule_number(self.name))

    def admits(self, transition: Transition) -> bool:
        return resolves_in_part(transition)


@final
class Merge(Stepper):
    """The two clauses are an AND gate with one input. The rarer atom is taken for its output."""

    def __init__(self, engine: Engine, rule: i64) -> None:
        self._store: Final = engine.store
        self._arena: Final = engine.store.arena
        self._rule: Final = rule
        self._database: Final = engine.shared(Database)
        self._purging: Final = engine.shared(Purging)
        self._substitution: Final = engine.shared(Substitution)
        self._newcomers: Final = Newcomers(engine.store)

    def step(self) -> bool:
        while self._database.open():
            ref = self._newcomers.take()
            if ref == NO_CLAUSE:
                return False
            if self._arena.size(ref) == 2 and self._merge(ref):
                return True
        return False

    def _merge(self, ref: i64) -> bool:
        database = self._database
        output, other = self._arena.at(ref + LITERALS), self._arena.at(ref + LITERALS + 1)
        converse = database.binary(output ^ 1, other ^ 1)
        if converse == NO_CLAUSE:
            return False
        if database.occurrences(other >> 1) < database.occurrences(output >> 1):
            output = other
        base, side = vec[i32]([i32(ref)]), vec[i32]([i32(converse)])
        if not self._substitution.eliminate(output, base, side, database.occurrences(output >> 1)):
            return False
        self._purging.retire(output >> 1)
        self._store.step(self._rule, output)
        return True
