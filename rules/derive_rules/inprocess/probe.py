"""Failed-literal probing: learn the negation of a literal that propagates to a conflict."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.base.native import Marks, Stack
from derive.engine.arena import LITERALS, NO_CLAUSE
from derive.engine.chain import Chain
from derive.engine.engine import Engine, Parts, Stepper
from derive.engine.recorded_step import RecordedStep
from derive.engine.rule import SearchRule
from derive.engine.wording import Wording
from derive.trace.replay import LEARNS
from derive_rules.cdcl.trial import TrialPropagation
from derive_rules.inprocess.effort import Effort

_PERCENT: Final = 2
_REWARD: Final = 3000  # ticks for each unit


class Probe(SearchRule):
    name: ClassVar[str] = "probe"
    summary: ClassVar[str] = "learns the negation of a literal that propagates to a conflict"
    uses: ClassVar[Parts] = (TrialPropagation,)
    wording: ClassVar[Wording] = Wording(
        explain="Trial propagation shows that {opposite} leads to a conflict."
    )

    def start(self, engine: Engine, trial: TrialPropagation) -> Stepper:
        return Probing(engine, engine.rule_number(self.name), trial)

    def admits(self, step: RecordedStep) -> bool:
        """At level 0, it learns a unit clause."""
        is_learning = step.is_at_root() and step.does(LEARNS, 1)
        return is_learning and len(step.own_literals(step.effect.added[-1])) == 1


@final
class Probing(Stepper):
    """Tries the roots of the binary implication graph, and goes on where it left off."""

    def __init__(self, engine: Engine, rule: i64, trial: TrialPropagation) -> None:
        self._engine: Final = engine
        self._store: Final = engine.store
        self._rule: Final = rule
        self._trial: Final = trial
        self._chain: Final = Chain(engine)
        self._effort: Final = Effort(engine, _PERCENT)
        self._roots: Final = Stack()
        self._seen: Final = Marks(engine.store.literal_end)
        self._unit: Final = Stack().refill([0])

    def step(self) -> bool:
        store, engine, roots = self._store, self._engine, self._roots
        if store.trail.level:
            return False
        steps, limit = store.steps(), self._effort.budget()
        if roots.size == 0:
            self._find_roots()
        self._trial.begin()
        while roots.size and self._trial.ticks() < limit and store.conflict == NO_CLAUSE:
            if engine.must_stop():
                break
            if self._fails(roots.top()):
                limit += _REWARD
            else:
                roots.pop()
        self._trial.end()
        return store.steps() > steps

    def _find_roots(self) -> None:
        arena, refs, implied = self._store.arena, self._store.arena.references(), self._seen
        implied.clear()
        for index in range(refs.size):
            ref = refs.at(index)
            if arena.size(ref) == 2 and arena.propagates(ref):
                implied.add(arena.at(ref + LITERALS))
                implied.add(arena.at(ref + LITERALS + 1))
        for literal in range(self._store.literal_end - 1, 1, -1):
            if implied.has(literal ^ 1) and not implied.has(literal):
                self._roots.push(literal)

    def _fails(self, literal: i64) -> bool:
        store, chain = self._store, self._chain
        if not store.trail.is_free(literal) or store.eliminated[literal >> 1]:
            return False
        conflict = self._trial.suppose(literal)
        if conflict == NO_CLAUSE:
            store.undo(0)
            return False
        unit = self._first_uip(conflict) ^ 1
        chain.begin()
        chain.take_for_granted(unit)
        chain.explain_clause(conflict)
        store.undo(0)
        self._unit.put(0, unit)
        store.add_learned(self._unit, chain.hints)
        store.step(self._rule, unit)
        self._trial.settle()
        return True

    def _first_uip(self, conflict: i64) -> i64:
        trail, seen = self._store.trail, self._seen
        seen.clear()
        self._see(conflict)
        resolved: i64 = 0
        position = trail.size - 1
        while True:
            literal = trail.at(position)
            position -= 1
            if seen.has(literal ^ 1):
                resolved += 1
                if resolved == seen.members.size:
                    return literal
                self._see(trail.reason_of(literal))

    def _see(self, ref: i64) -> None:
        arena, trail = self._store.arena, self._store.trail
        for index in range(ref + LITERALS, arena.after(ref)):
            if trail.is_false(arena.at(index)) and trail.level_of(arena.at(index)):
                self._seen.add(arena.at(index))
