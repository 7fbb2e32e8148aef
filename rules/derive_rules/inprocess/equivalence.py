"""Equivalent literals: where two binary clauses make two literals equal, keep only one of them."""

from collections.abc import Iterator
from typing import ClassVar, Final, final

from librt.vecs import vec
from mypy_extensions import i32, i64

from derive.engine.arena import LITERALS, NO_CLAUSE
from derive.engine.engine import Engine, Parts, Stepper
from derive.engine.recorded_step import RecordedStep
from derive.engine.rewrite import Rewrite
from derive.engine.rule import Rule
from derive.engine.wording import Wording
from derive.logic.formula import Formula
from derive_rules.inprocess.clause_cursor import ClauseCursor
from derive_rules.inprocess.gates import gate_eliminations, gate_wording
from derive_rules.inprocess.occurrence_lists import OccurrenceLists
from derive_rules.inprocess.substitution import Substitution


class EquivalentLiterals(Rule):
    name: ClassVar[str] = "equivalent-literals"
    summary: ClassVar[str] = "replaces a literal by one that two binary clauses make equal to it"
    requires: ClassVar[tuple[str, ...]] = ("clean-up",)
    refines: ClassVar[str] = "resolution"
    uses: ClassVar[Parts] = (OccurrenceLists,)
    wording: ClassVar[Wording] = gate_wording("no two binary clauses make two literals equal")

    def rewrites(self, formula: Formula) -> Iterator[Rewrite]:
        for name in formula.atoms:
            yield from self._on(name, formula)

    def _on(self, name: str, formula: Formula) -> Iterator[Rewrite]:
        return gate_eliminations(name, formula, max_inputs=1)

    def start(self, engine: Engine, occurrences: OccurrenceLists) -> Stepper:
        return Merge(engine, engine.rule_number(self.name), occurrences)

    def admits(self, step: RecordedStep) -> bool:
        return step.follows_on_atom(self._on)


@final
class Merge(Stepper):
    """The two clauses are an AND gate with one input. The rarer atom is taken for its output."""

    def __init__(self, engine: Engine, rule: i64, occurrences: OccurrenceLists) -> None:
        self._store: Final = engine.store
        self._arena: Final = engine.store.arena
        self._rule: Final = rule
        self._occurrences: Final = occurrences
        self._substitution: Final = Substitution(engine, occurrences)
        self._cursor: Final = ClauseCursor(engine.store)

    def step(self) -> bool:
        while self._occurrences.open():
            ref = self._cursor.take()
            if ref == NO_CLAUSE:
                return False
            if self._arena.size(ref) == 2 and self._merge(ref):
                return True
        return False

    def _merge(self, ref: i64) -> bool:
        occurrences = self._occurrences
        output, other = self._arena.at(ref + LITERALS), self._arena.at(ref + LITERALS + 1)
        converse = occurrences.binary(output ^ 1, other ^ 1)
        if converse == NO_CLAUSE:
            return False
        if occurrences.count_of(other >> 1) < occurrences.count_of(output >> 1):
            output = other
        if self._store.frozen[output >> 1]:
            return False
        base, side = vec[i32]([i32(ref)]), vec[i32]([i32(converse)])
        if not self._substitution.eliminate(output, base, side, occurrences.count_of(output >> 1)):
            return False
        self._store.eliminate(output >> 1)
        self._store.step(self._rule, output)
        return True
