"""Walk: improve the saved phases by local search (ProbSAT) on the irredundant clauses."""

from math import pow
from typing import ClassVar, Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64, u8

from derive.base.native import Random, Stack, zeros
from derive.engine.engine import Engine, Parts, Stepper
from derive.engine.recorded_step import RecordedStep
from derive.engine.rule import SearchRule
from derive.engine.store import Store
from derive.engine.watches import Watches
from derive_rules.cdcl.phases import Phases, copy_signs
from derive_rules.cdcl.restart_policy import RestartPolicy
from derive_rules.inprocess.effort import Effort

# Its share of the ticks doubles if a walk was still improving in its second half, or else halves.
_FIRST_PERCENT: Final = 4
_MAX_PERCENT: Final = 32  # only where conflicts are not local: it does little for circuits
_MAX_BREAKS: Final = 31
_RESOLUTION: Final = 1 << 30


class Walk(SearchRule):
    name: ClassVar[str] = "walk"
    reads_seed: ClassVar[bool] = True
    summary: ClassVar[str] = "sets the phases to the best assignment of a short local search"
    uses: ClassVar[Parts] = (Phases, RestartPolicy, Watches)  # watches make the ticks it lives on

    def start(self, engine: Engine, phases: Phases, policy: RestartPolicy, _: Watches) -> Stepper:
        return LocalSearch(engine, engine.rule_number(self.name), phases, policy)

    def admits(self, step: RecordedStep) -> bool:
        """It makes no move."""
        return step.effect.kinds == 0


@final
class LocalSearch(Stepper):
    def __init__(self, engine: Engine, rule: i64, phases: Phases, policy: RestartPolicy) -> None:
        self._engine: Final = engine
        self._rule: Final = rule
        self._phases: Final = phases
        self._policy: Final = policy
        self._effort: Final = Effort(engine, _FIRST_PERCENT)
        self._random: Final = Random(engine.choices.seed)
        self._budget: i64 = 0

    def step(self) -> bool:
        store = self._engine.store
        self._budget += self._effort.budget()
        if self._budget <= 4 * store.irredundant_count:  # setting up would take it all
            return False
        walker = Walker(store, self._phases.saved, self._random)
        while walker.broken.size and walker.ticks < self._budget and not self._engine.must_stop():
            walker.wander(min(self._budget, walker.ticks + (1 << 16)))
        self._budget = 0
        most: i64 = _FIRST_PERCENT if self._policy.local else _MAX_PERCENT
        self._effort.adapt(2 * walker.ticks_to_best > walker.ticks, most)
        self._phases.target_size = 0  # or the old target would overrule the new phases
        store.step(self._rule)
        return True


@final
class Walker:
    """Flips atoms of broken clauses, and keeps the best assignment so far in `best`.

    Clauses are known by their place in `_refs`. `best` with `_flipped` flipped is `_signs`.
    """

    def __init__(self, store: Store, best: vec[u8], random: Random) -> None:
        self.broken: Final = Stack()
        self.ticks: i64 = 0
        self.ticks_to_best: i64 = 0
        self._store: Final = store
        self._random: Final = random
        self._best: Final = best
        self._signs: Final = best[:]
        self._flipped: Final = Stack()
        self._refs: Final = store.current_clauses()
        self._occurrences: Final = vec[vec[i32]]([vec[i32]() for _ in range(store.literal_end)])
        self._true_counts: Final = zeros(self._refs.size)
        self._places: Final = zeros(self._refs.size)  # in `broken`
        self._literals: Final = Stack()
        self._bounds: Final = vec[float]([0.0] * (store.atom_count + 1))
        length = float(self._connect()) / float(max(self._refs.size, 1))
        base = min(max(2.5 + 0.6 * (length - 3.0), 2.0), 7.4)  # near ProbSAT's values for k-SAT
        self._weights: Final = vec[float]([pow(base, -float(k)) for k in range(_MAX_BREAKS + 1)])
        self._fewest = self.broken.size

    def wander(self, limit: i64) -> None:
        while self.broken.size and self.ticks < limit:
            self._flip(self._pick(self.broken.at(self._random.below(self.broken.size))))
            if self.broken.size < self._fewest:
                self._fewest, self.ticks_to_best = self.broken.size, self.ticks
                self._save()

    def _connect(self) -> i64:
        total: i64 = 0
        for clause in range(self._refs.size):
            self._store.free_literals(self._refs.at(clause), self._literals)
            total += self._literals.size
            for index in range(self._literals.size):
                literal = self._literals.at(index)
                self._occurrences[literal] = append(self._occurrences[literal], i32(clause))
                self._true_counts[clause] += i32(i64(self._signs[literal >> 1]) == literal & 1)
            if self._true_counts[clause] == 0:
                self._break(clause)
        return total

    def _pick(self, clause: i64) -> i64:
        """A literal of the clause, the likelier the fewer clauses its flip would break."""
        literals, counts = self._literals, self._true_counts
        self._store.free_literals(self._refs.at(clause), literals)
        total = 0.0
        for index in range(literals.size):
            occurrences = self._occurrences[literals.at(index) ^ 1]
            breaks: i64 = 0
            for other in occurrences:
                breaks += i64(counts[i64(other)] == 1)
            self.ticks += 1 + (len(occurrences) >> 2)
            total += self._weights[min(breaks, _MAX_BREAKS)]
            self._bounds[index] = total
        drawn = total * float(self._random.below(_RESOLUTION)) / float(_RESOLUTION)
        choice: i64 = 0
        while choice < literals.size - 1 and self._bounds[choice] <= drawn:
            choice += 1
        return literals.at(choice)

    def _flip(self, literal: i64) -> None:
        counts = self._true_counts
        self._signs[literal >> 1] = u8(literal & 1)
        if self._flipped.size < len(self._signs):
            self._flipped.push(literal >> 1)
        for clause in self._occurrences[literal]:
            counts[i64(clause)] += 1
            if counts[i64(clause)] == 1:
                last, place = self.broken.pop(), self._places[i64(clause)]
                self.broken.put(i64(place), last)
                self._places[last] = place
        for clause in self._occurrences[literal ^ 1]:
            counts[i64(clause)] -= 1
            if counts[i64(clause)] == 0:
                self._break(i64(clause))
        self.ticks += 1 + (
            (len(self._occurrences[literal]) + len(self._occurrences[literal ^ 1])) >> 2
        )

    def _break(self, clause: i64) -> None:
        self._places[clause] = i32(self.broken.size)
        self.broken.push(clause)

    def _save(self) -> None:
        if self._flipped.size == len(self._signs):  # the list has overflowed
            copy_signs(self._signs, self._best)
        while self._flipped.size:
            atom = self._flipped.pop()
            self._best[atom] = self._signs[atom]
