"""SAT sweeping: find the literals that the clauses around them make true, or equal to another.

After Biere, Fazekas, Fleury and Froleyks, "Clausal Equivalence Sweeping" (FMCAD 2024). Here each
environment is asked about its centre alone, which takes a handful of models.
"""

from collections.abc import Iterator
from functools import partial
from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.base.native import Marks, Stack
from derive.engine.arena import LITERALS
from derive.engine.engine import Engine, Parts, Stepper
from derive.engine.recorded_step import RecordedStep
from derive.engine.rewrite import Rewrite
from derive.engine.rule import Rule
from derive.engine.wording import Wording
from derive.logic.formula import Formula
from derive.trace.replay import ADDS
from derive_rules.inprocess.consequences import MIN_PARTS, claims, consequences, consequences_effort
from derive_rules.inprocess.effort import Effort
from derive_rules.inprocess.occurrence_lists import OccurrenceLists
from derive_rules.inprocess.small_solver import SATISFIABLE, SmallSolver

_PERCENT: Final = 10
_FIRST_TICKS: Final = 300_000
_REWARD: Final = 80_000  # ticks for each finding
_FIRST_PURSE: Final = 2_000_000  # for those rewards. It gains ten times each round's budget.
_FIRST_LIMIT: Final = 128  # clauses in an environment. Each pass begins by doubling it.
_MAX_LIMIT: Final = 2048
_MAX_SIZE: Final = 30  # a longer clause would flood the environment


class Sweep(Rule):
    name: ClassVar[str] = "sweep"
    summary: ClassVar[str] = "adds a unit clause or an equivalence that the clauses nearby imply"
    requires: ClassVar[tuple[str, ...]] = ("clean-up",)
    refines: ClassVar[str] = "equivalent-literals"
    keeps_models: ClassVar[bool] = True
    uses: ClassVar[Parts] = (OccurrenceLists,)
    wording: ClassVar[Wording] = Wording(
        explain="The clauses nearby make a literal true, or two literals equal.",
        why_not="the formula does not make a rare atom true, false or equal to another",
        on_atom=True,
        effort=consequences_effort,
    )

    def rewrites(self, formula: Formula) -> Iterator[Rewrite]:
        return consequences(formula)

    def start(self, engine: Engine, occurrences: OccurrenceLists) -> Stepper:
        return Sweeping(engine, engine.rule_number(self.name), occurrences)

    def admits(self, step: RecordedStep) -> bool:
        """The step is one of the `claims`, and the first check has shown that it follows.

        Like the fast form, it counts the copies of a clause towards the formula's size.
        """
        if step.effect.kinds != ADDS or step.effect.introduces or not step.is_at_root():
            return False
        literals = step.free_before(step.effect.added[0])
        if len(literals) > 2:
            return False
        context = step.empty_clauses() + [c for each in literals for c in step.mentioning(each)]
        size = step.count_clauses(MIN_PARTS * len(context))
        return step.follows(
            partial(claims, [step.literal(x).atom for x in literals], size), context
        )


@final
class Sweeping(Stepper):
    """Goes through the atoms in passes. The suspects of `congruence` come before them, and so do
    the neighbours of a finding.
    """

    def __init__(self, engine: Engine, rule: i64, occurrences: OccurrenceLists) -> None:
        self._engine: Final = engine
        self._store: Final = engine.store
        self._rule: Final = rule
        self._occurrences: Final = occurrences
        self._solver: Final = SmallSolver(engine)
        self._effort: Final = Effort(engine, _PERCENT)
        self._deadline: i64 = engine.choices.interval(_FIRST_TICKS)
        self._reward: Final[i64] = engine.choices.interval(_REWARD)
        self._purse: i64 = _FIRST_PURSE
        self._round: i64 = 0
        self._limit: i64 = _FIRST_LIMIT
        self._may_begin = False
        self._has_found = True  # in the last round
        self._centres: Final = Marks(engine.store.atom_count + 1)  # the last is the next
        self._expanded: Final = Marks(engine.store.atom_count + 1)
        self._candidates: Final = Stack()  # literals that have had the centre's value so far

    def step(self) -> bool:
        occurrences, suspects = self._occurrences, self._occurrences.suspects
        if not occurrences.open():
            return False
        if self._round != occurrences.rounds:
            self._round, self._may_begin = occurrences.rounds, True
            self._effort.adapt(self._has_found, _PERCENT)
            self._has_found = False
            budget = self._effort.budget()
            self._deadline += budget
            self._purse += 10 * budget
        while self._solver.ticks < self._deadline and not self._engine.must_stop():
            partner = suspects.pop() if suspects.size else i64(0)
            atom = suspects.pop() if partner else self._next_centre()
            if atom == 0:
                break
            if self._surround(atom, partner) and self._sweep(2 * atom):
                self._store.step(self._rule, 2 * atom)
                self._has_found = True
                reward = min(self._reward, self._purse)
                self._deadline += reward
                self._purse -= reward
                self._revisit_neighbours(atom)
                return True
        self._deadline = min(self._deadline, self._solver.ticks)
        return False

    def _next_centre(self) -> i64:
        """Or 0. A round begins one pass at most."""
        centres = self._centres
        if centres.members.size == 0 and self._may_begin:
            self._may_begin, self._limit = False, min(2 * self._limit, _MAX_LIMIT)
            for atom in range(self._store.atom_count, 0, -1):
                centres.add(atom)
        if centres.members.size == 0:
            return 0
        centre = centres.members.top()
        centres.cut_back(centres.members.size - 1)
        return centre

    def _revisit_neighbours(self, atom: i64) -> None:
        arena = self._store.arena
        for literal in range(2 * atom, 2 * atom + 2):
            for ref in self._occurrences.holding(literal):
                if arena.size(i64(ref)) <= _MAX_SIZE:
                    for index in range(i64(ref) + LITERALS, arena.after(i64(ref))):
                        if arena.at(index) >> 1 != atom:
                            self._centres.add(arena.at(index) >> 1)

    def _sweep(self, centre: i64) -> bool:
        solver = self._solver
        solver.scramble()
        answer = solver.refute(centre)
        if answer == SATISFIABLE:
            self._candidates.clear()
            for position in range(1, solver.trail.size):
                self._candidates.push(solver.trail.at(position))
            answer = solver.refute(centre ^ 1)
        if answer == SATISFIABLE:
            self._narrow(centre)
            return self._equate(centre)
        if answer > 0:
            solver.keep(answer)
        return answer > 0

    def _equate(self, centre: i64) -> bool:
        solver = self._solver
        while self._candidates.size:
            other = self._candidates.pop()
            solver.scramble()
            forward = solver.refute(centre, other ^ 1)
            backward = solver.refute(centre ^ 1, other) if forward > 0 else forward
            if backward == SATISFIABLE:
                self._narrow(centre)
            elif backward > 0 and self._is_new(centre, other):
                solver.keep(forward)
                solver.keep(backward)
                return True
        return False

    def _is_new(self, centre: i64, other: i64) -> bool:
        return not self._occurrences.are_equated(centre, other) and not self._has_unit(other >> 1)

    def _narrow(self, centre: i64) -> None:
        candidates, values = self._candidates, self._solver.trail.values
        size: i64 = 0
        for index in range(candidates.size):
            candidates.put(size, candidates.at(index))
            size += i64(values[candidates.at(index)] == values[centre])
        candidates.size = size

    def _surround(self, centre: i64, partner: i64) -> bool:
        """Gives the solver the nearest clauses, breadth first. False if there is no question."""
        counts, atoms = self._occurrences.counts, self._solver.atoms.members
        share = self._store.irredundant_count // MIN_PARTS
        is_rare = self._occurrences.count_of(centre) <= share
        if not is_rare or not counts[2 * centre] or not counts[2 * centre + 1]:
            return False
        self._solver.clear()
        self._expanded.clear()
        room = min(self._limit, share) - self._expand(centre)
        if not self._solver.atoms.has(centre) or self._has_unit(centre):
            return False
        room -= self._expand(partner)
        place: i64 = 0
        while room > 0 and place < atoms.size:
            room -= self._expand(atoms.at(place))
            place += 1
        return True

    def _has_unit(self, atom: i64) -> bool:
        for literal in range(2 * atom, 2 * atom + 2):
            for ref in self._occurrences.holding(literal):
                if self._store.arena.size(i64(ref)) == 1:
                    return True
        return False

    def _expand(self, atom: i64) -> i64:
        """Adds the atom's clauses, unless they would fill the environment. Counts the new ones."""
        count: i64 = 0
        if self._occurrences.count_of(atom) <= self._limit and not self._expanded.has(atom):
            for literal in range(2 * atom, 2 * atom + 2):
                for ref in self._occurrences.holding(literal):
                    self._solver.ticks += 1
                    if self._is_wanted(i64(ref)):
                        self._solver.add(i64(ref))
                        count += 1
            self._expanded.add(atom)
        return count

    def _is_wanted(self, ref: i64) -> bool:
        """It has come already if one of its atoms has been expanded."""
        arena = self._store.arena
        if arena.size(ref) > _MAX_SIZE:
            return False
        for index in range(ref + LITERALS, arena.after(ref)):
            if self._expanded.has(arena.at(index) >> 1):
                return False
        return True
