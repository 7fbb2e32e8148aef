"""Bounded variable elimination: resolution, on the atoms where it adds few clauses or none."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.engine import Engine, Stepper
from derive_rules.clean_up import CleanUp
from derive_rules.resolution import Resolution
from derive_rules.sorting import Sorter
from derive_rules.tuned.database import Database
from derive_rules.tuned.gates import Gates
from derive_rules.tuned.purge import Purging
from derive_rules.tuned.resolvents import Resolvents
from derive_rules.tuned.substitution import Substitution

_MAX_OCCURRENCES: Final = 300
_MAX_SLACK: Final = 2  # more would merge counting or parity constraints, which slows the search


class BoundedResolution(Resolution):
    requires: ClassVar[tuple[str, ...]] = ("purge", "clean-up")

    def start(self, engine: Engine) -> Stepper:
        return Elimination(engine, engine.rule_number(self.name))


@final
class Elimination(Stepper):
    """Tries the touched atoms, cheapest first. Once none is left, it allows more growth."""

    def __init__(self, engine: Engine, rule: i64) -> None:
        self._store: Final = engine.store
        self._rule: Final = rule
        self._clean_up: Final = engine.rule_number(CleanUp.name)
        self._database: Final = engine.shared(Database)
        self._gates: Final = engine.shared(Gates)
        self._purging: Final = engine.shared(Purging)
        self._substitution: Final = engine.shared(Substitution)
        self._resolvents: Final = Resolvents(engine)
        self._candidates: Final = Sorter()
        self._next: i64 = 0
        self._slack: i64 = 0  # how many clauses an elimination may add
        self._completed: i64 = 0  # the round in which no candidate was left

    def step(self) -> bool:
        while self._database.open():
            if self._next == self._candidates.size and not self._schedule():
                return False
            self._next += 1
            atom = self._candidates.item(self._next - 1)
            if self._try(2 * atom):
                self._purging.retire(atom)
                return True
        return False

    def _schedule(self) -> bool:
        database, touched = self._database, self._database.touched
        if self._completed and self._completed < database.rounds and self._slack < _MAX_SLACK:
            self._slack, self._completed = max(2 * self._slack, 1), 0
            for atom in range(1, self._store.atom_count + 1):
                touched.add(atom)
        self._candidates.clear()
        self._next = 0
        for index in range(touched.members.size):
            atom = touched.members.at(index)
            positive, negative = i64(database.counts[2 * atom]), i64(database.counts[2 * atom + 1])
            if min(positive, negative) and max(positive, negative) <= _MAX_OCCURRENCES:
                self._candidates.push(positive * negative + positive + negative, atom)
        touched.clear()
        self._candidates.sort()
        if self._candidates.size == 0:
            self._completed = database.rounds
        return self._candidates.size > 0

    def _try(self, pivot: i64) -> bool:
        positive, negative = self._database.holding(pivot), self._database.holding(pivot ^ 1)
        if len(positive) == 0 or len(negative) == 0:
            return False
        bound = len(positive) + len(negative) + self._slack
        if self._gates.find(pivot):
            return self._try_gate(pivot, bound)
        if self._gates.find(pivot ^ 1):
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
        self._store.step(gates.rule, output)
        return True
