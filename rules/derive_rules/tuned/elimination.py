"""Bounded variable elimination: resolution, on the atoms where it adds few clauses or none."""

from typing import ClassVar, Final, final

from librt.vecs import vec
from mypy_extensions import i32, i64

from derive.engine.engine import Engine, Stepper
from derive.native import Stack
from derive_rules.clean_up import CleanUp
from derive_rules.resolution import Resolution
from derive_rules.sorting import Sorter
from derive_rules.tuned.agenda import Agenda
from derive_rules.tuned.database import Database
from derive_rules.tuned.gates import Gates
from derive_rules.tuned.purge import Purging
from derive_rules.tuned.resolvents import Resolvents

_MAX_OCCURRENCES: Final = 300
_MAX_SLACK: Final = 16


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
        self._eliminated: Final = engine.shared(Agenda).eliminated
        self._resolvents: Final = Resolvents(engine)
        self._candidates: Final = Sorter()
        self._next: i64 = 0
        self._slack: i64 = 0  # how many clauses an elimination may add
        self._completed: i64 = 0  # the round in which no candidate was left
        self._hints: Final = Stack()

    def step(self) -> bool:
        while self._database.open():
            if self._next == self._candidates.size and not self._schedule():
                return False
            self._next += 1
            atom = self._candidates.item(self._next - 1)
            if self._try(2 * atom):
                self._eliminated[atom] = 1
                self._purging.wanted = True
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
            return self._try_gate(pivot, positive, negative, bound)
        if self._gates.find(pivot ^ 1):
            return self._try_gate(pivot ^ 1, negative, positive, bound)
        resolvents = self._resolvents
        if resolvents.count(positive, negative, pivot, bound) > bound:
            return False
        ids = resolvents.add(positive, negative, pivot, True)
        resolvents.resolver.drop_parents(positive, negative, pivot, ids)
        self._store.step(self._rule, pivot)
        if resolvents.drop_tautologies():
            self._store.step(self._clean_up)
        return True

    def _try_gate(self, output: i64, positive: vec[i32], negative: vec[i32], bound: i64) -> bool:
        resolvents, sides = self._resolvents, self._gates.sides
        base = vec[i32]([i32(self._gates.base)])
        positive = vec[i32]([ref for ref in positive if ref not in base])
        negative = vec[i32]([ref for ref in negative if ref not in sides])
        count = resolvents.count(positive, sides, output, bound)
        if count + resolvents.count(negative, base, output ^ 1, bound - count) > bound:
            return False
        self._substitute(positive, sides, base, output)
        self._substitute(negative, base, sides, output ^ 1)
        resolvents.resolver.drop_parents(base, sides, output, Stack().refill([0] * len(sides)))
        self._store.step(self._gates.rule, output)
        return True

    def _substitute(self, uses: vec[i32], partners: vec[i32], rest: vec[i32], pivot: i64) -> None:
        """Replaces each use of the gate by its resolvents with one half of the definition.

        With the use false, those resolvents and the other half propagate to a conflict.
        """
        store, hints = self._store, self._hints
        ids = self._resolvents.add(uses, partners, pivot, False)
        for row in range(len(uses)):
            hints.clear()
            for column in range(len(partners)):
                if ids.at(row * len(partners) + column):
                    hints.push(ids.at(row * len(partners) + column))
            resolvents = hints.size
            for ref in rest:
                hints.push(store.arena.id(i64(ref)))
            for index in range(resolvents):
                hints.push(hints.at(index))
            store.drop(i64(uses[row]), hints)
