"""Bounded variable elimination: resolution, on the atoms where it adds few clauses or none."""

from collections.abc import Iterator
from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.base.sorting import Sorter
from derive.engine.engine import Engine, Parts, Stepper
from derive.engine.recorded_step import RecordedStep
from derive.engine.rewrite import Rewrite
from derive.engine.rule import Rule
from derive.engine.steppers import Idle
from derive.engine.wording import Wording
from derive.logic.formula import Formula
from derive_rules.calculus.clean_up import CleanUp
from derive_rules.calculus.resolution import Resolution
from derive_rules.inprocess.gates import Gates, gate_eliminations, gate_wording
from derive_rules.inprocess.occurrence_lists import OccurrenceLists
from derive_rules.inprocess.resolvents import Resolvents
from derive_rules.inprocess.substitution import Substitution

_NO_RULE: Final = -1
_MAX_OCCURRENCES: Final = 300
_MAX_SLACK: Final = 2  # more would merge counting or parity constraints, which slows the search


@final
class Elimination(Stepper):
    """Tries the touched atoms, cheapest first. Once none is left, it allows more growth.

    It can harm the search: on small mutilated chessboards it costs conflicts.
    """

    provider: ClassVar[str] = "the bounded resolution of tuned"
    uses: ClassVar[Parts] = (OccurrenceLists,)

    def __init__(self, engine: Engine, occurrences: OccurrenceLists) -> None:
        self.gate_rule: i64 = _NO_RULE  # the number of the rule that lets it use gates
        self._store: Final = engine.store
        self._rule: Final[i64] = engine.rule_number(Resolution.name)
        self._clean_up: Final = engine.rule_number(CleanUp.name)
        self._occurrences: Final = occurrences
        self._gates: Final = Gates(engine, occurrences)
        self._substitution: Final = Substitution(engine, occurrences)
        self._resolvents: Final = Resolvents(engine, occurrences)
        self._candidates: Final = Sorter()
        self._next: i64 = 0
        self._slack: i64 = 0  # how many clauses an elimination may add
        self._completed: i64 = 0  # the round in which no candidate was left

    def step(self) -> bool:
        while self._occurrences.open():
            if self._next == self._candidates.size and not self._schedule():
                return False
            self._next += 1
            atom = self._candidates.item(self._next - 1)
            if not self._store.frozen[atom] and self._try(2 * atom):
                self._store.eliminate(atom)
                return True
        return False

    def _schedule(self) -> bool:
        occurrences, touched = self._occurrences, self._occurrences.touched
        if self._completed and self._completed < occurrences.rounds and self._slack < _MAX_SLACK:
            self._slack, self._completed = max(2 * self._slack, 1), 0
            for atom in range(1, self._store.atom_count + 1):
                touched.add(atom)
        self._candidates.clear()
        self._next = 0
        for index in range(touched.members.size):
            atom = touched.members.at(index)
            positive, negative = (
                i64(occurrences.counts[2 * atom]),
                i64(occurrences.counts[2 * atom + 1]),
            )
            if min(positive, negative) and max(positive, negative) <= _MAX_OCCURRENCES:
                self._candidates.push(positive * negative + positive + negative, atom)
        touched.clear()
        self._candidates.sort()
        if self._candidates.size == 0:
            self._completed = occurrences.rounds
        return self._candidates.size > 0

    def _try(self, pivot: i64) -> bool:
        positive, negative = self._occurrences.holding(pivot), self._occurrences.holding(pivot ^ 1)
        if len(positive) == 0 or len(negative) == 0:
            return False
        bound = len(positive) + len(negative) + self._slack
        if self.gate_rule != _NO_RULE and self._gates.find(pivot):
            return self._try_gate(pivot, bound)
        if self.gate_rule != _NO_RULE and self._gates.find(pivot ^ 1):
            return self._try_gate(pivot ^ 1, bound)
        resolvents = self._resolvents
        if resolvents.count(positive, negative, pivot, bound) > bound:
            return False
        ids = resolvents.add(positive, negative, pivot, True)
        resolvents.resolver.drop_parents(positive, negative, pivot, ids)
        self._store.step(self._rule, pivot)
        if resolvents.drop_tautologies():
            self._store.step(self._clean_up)
        return True

    def _try_gate(self, output: i64, bound: i64) -> bool:
        gates = self._gates
        if not self._substitution.eliminate(output, gates.base, gates.sides, bound):
            return False
        self._store.step(self.gate_rule, output)
        return True


class BoundedVariableElimination(Resolution):
    requires: ClassVar[tuple[str, ...]] = ("clean-up",)
    provides: ClassVar[Parts] = (Elimination,)
    uses: ClassVar[Parts] = (Elimination,)

    def start(self, engine: Engine, elimination: Elimination) -> Stepper:  # type: ignore[override]
        return elimination


class GateResolution(Rule):
    name: ClassVar[str] = "gate-resolution"
    summary: ClassVar[str] = "resolution that leaves out what an AND gate makes redundant"
    refines: ClassVar[str] = "resolution"
    uses: ClassVar[Parts] = (Elimination,)
    wording: ClassVar[Wording] = gate_wording("no atom is the output of an AND gate")

    def rewrites(self, formula: Formula) -> Iterator[Rewrite]:
        for name in formula.atoms:
            yield from gate_eliminations(name, formula)

    def start(self, engine: Engine, elimination: Elimination) -> Stepper:
        """Elimination takes its steps, as both go through the same candidates."""
        elimination.gate_rule = engine.rule_number(self.name)
        return Idle()

    def admits(self, step: RecordedStep) -> bool:
        return step.follows_on_atom(gate_eliminations)
