"""Backjump: return to the second-highest level in the learned clause, where it is unit."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.arena import GLUE_SHIFT, MAX_GLUE, USED
from derive.engine.engine import Engine, Stepper
from derive.engine.rule import SearchRule
from derive.trace.blocks import Transition
from derive.trace.journal import LEARNED
from derive.trace.moves import Role, Undo
from derive_rules.search.lemma import Lemma


class Backjump(SearchRule):
    name: ClassVar[str] = "backjump"
    summary: ClassVar[str] = "returns to the lowest level at which the learned clause is unit"
    on_conflict: ClassVar[bool] = True
    requires: ClassVar[tuple[str, ...]] = ("learn",)

    def start(self, engine: Engine) -> Stepper:
        return Jump(engine, engine.rule_number(self.name))

    def admits(self, transition: Transition) -> bool:
        state = transition.state
        learned = [id for id, role in state.lemmas.items() if role is Role.LEARNED]
        if not learned or transition.kinds != {Undo}:
            return False
        clause = state.clauses[learned[-1]]
        false = [state.trail[-literal][0] for literal in clause if -literal in state.trail]
        is_empty = transition.at_root and len(false) == len(clause)  # in a cube, widened by it
        is_unit = is_empty or len(false) == len(clause) - 1
        at_conflict = transition.change.before.has_empty_clause
        return at_conflict and is_unit and state.level == max(false, default=0)


@final
class Jump(Stepper):
    def __init__(self, engine: Engine, rule: i64) -> None:
        self._store: Final = engine.store
        self._rule: Final = rule
        self._lemma: Final = engine.shared(Lemma)

    def step(self) -> bool:
        store, lemma = self._store, self._lemma
        if not lemma.is_current():
            return False
        id = lemma.commit()
        store.undo(self._second_level())
        store.insert(id, LEARNED | USED | min(lemma.glue, MAX_GLUE) << GLUE_SHIFT, lemma.literals)
        store.step(self._rule, lemma.literals.at(0) if lemma.literals.size else i64(0))
        return True

    def _second_level(self) -> i64:
        literals = self._lemma.literals
        level: i64 = 0
        for index in range(1, literals.size):
            level = max(level, self._store.trail.level_of(literals.at(index)))
        return level
