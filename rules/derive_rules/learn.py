"""Learn: resolve the falsified clause with reasons, latest first, up to a cut."""

from typing import ClassVar, Final, final

from librt.vecs import vec
from mypy_extensions import i32, i64

from derive.engine.arena import LITERALS, NO_CLAUSE, USED
from derive.engine.choices import Cut
from derive.engine.engine import Engine, Stepper
from derive.engine.rule import SearchRule
from derive.logic.clause import Status
from derive.trace.blocks import Transition
from derive.trace.moves import Add
from derive_rules.search.lemma import Lemma
from derive_rules.search.tiers import Tiers

_GOOD_GLUE: Final = 2  # so low that counting it again would not pay


class Learn(SearchRule):
    name: ClassVar[str] = "learn"
    summary: ClassVar[str] = "on a conflict, adds the clause of a cut through the implication graph"
    on_conflict: ClassVar[bool] = True
    requires: ClassVar[tuple[str, ...]] = ("backjump", "one-literal")

    def start(self, engine: Engine) -> Stepper:
        return Analysis(engine, engine.rule_number(self.name))

    def admits(self, transition: Transition) -> bool:
        return transition.kinds == {Add} and learns_falsified_clause(transition)


def learns_falsified_clause(transition: Transition) -> bool:
    statuses = [clause.status(transition.state.trail) for clause in transition.learned]
    at_conflict = transition.change.before.has_empty_clause
    return at_conflict and transition.keeps_formula and statuses == [Status.FALSIFIED]


@final
class Analysis(Stepper):
    def __init__(self, engine: Engine, rule: i64) -> None:
        self._store: Final = engine.store
        self._arena: Final = engine.store.arena
        self._trail: Final = engine.store.trail
        self._rule: Final = rule
        self._lemma: Final = engine.shared(Lemma)
        self._tiers: Final = engine.shared(Tiers)
        self._to_decisions: Final = engine.choices.cut is Cut.DECISIONS
        self._level_stamps: Final = vec[i64]([0] * (engine.store.atom_count + 1))
        self._stamp: i64 = 0

    def step(self) -> bool:
        lemma, conflict = self._lemma, self._store.conflict
        if conflict == NO_CLAUSE or self._trail.level == 0 or lemma.is_current():
            return False
        lemma.begin()
        level = self._highest_level(conflict)
        if self._to_decisions or level == 0:
            self._resolve_to_decisions(conflict)
        else:
            self._resolve_to_first_uip(conflict, level)
        lemma.antecedents.reverse()
        lemma.glue = self._count_levels(lemma.literals.items, 1, lemma.literals.size)
        for learner in lemma.learners:
            learner.analysed(lemma)
        lemma.step(self._rule)
        return True

    def _resolve_to_first_uip(self, conflict: i64, level: i64) -> None:
        """Afterwards the lemma has one literal of this level, in front, and the rest are lower."""
        trail, lemma = self._trail, self._lemma
        position = trail.end_of(level)
        unresolved = self._resolve_with(conflict, level)
        while True:
            position -= 1
            literal = trail.at(position)
            if not lemma.seen.has(literal >> 1):
                continue
            if unresolved == 1:
                break
            reason = trail.reason_of(literal)
            unresolved += self._resolve_with(reason, level) - 1
            pivots = lemma.antecedents.size - 1  # the atoms seen that have left the resolvent
            if lemma.seen.members.size - pivots < self._arena.size(reason):
                lemma.needless.push(literal)
        lemma.literals.push(literal ^ 1)
        self._collect_below(level)

    def _resolve_to_decisions(self, conflict: i64) -> None:
        trail = self._trail
        position = trail.size
        unresolved = self._resolve_with(conflict, 0)
        while unresolved:
            position -= 1
            literal = trail.at(position)
            if self._lemma.seen.has(literal >> 1):
                unresolved -= 1
                if trail.reason_of(literal) == NO_CLAUSE:
                    self._lemma.literals.push(literal ^ 1)
                else:
                    unresolved += self._resolve_with(trail.reason_of(literal), 0)

    def _resolve_with(self, ref: i64, level: i64) -> i64:
        """Marks the clause's atoms as seen, and counts the new ones from the level up."""
        seen, arena = self._lemma.seen, self._arena
        self._lemma.antecedents.push(arena.id(ref))
        if arena.is_learned(ref):
            self._note_use(ref)
        seen.members.reserve(arena.size(ref))
        cells, levels = arena.cells, self._trail.levels
        flags, atoms, size = seen.flags, seen.members.items, seen.members.size
        count: i64 = 0
        for index in range(ref + LITERALS, arena.after(ref)):
            atom = i64(cells[index]) >> 1
            new = 1 - i64(flags[atom])  # a branch on this would be mispredicted half the time
            flags[atom] = 1
            atoms[size] = i32(atom)
            size += new
            count += new & i64(i64(levels[atom]) >= level)
        seen.members.size = size
        return count

    def _collect_below(self, level: i64) -> None:
        """Adds to the lemma the false literals of the atoms that were seen at lower levels."""
        seen, lemma = self._lemma.seen.members, self._lemma.literals
        lemma.reserve(seen.size)
        atoms, levels, values = seen.items, self._trail.levels, self._trail.values
        literals, size = lemma.items, lemma.size
        for index in range(seen.size):
            atom = i64(atoms[index])
            literals[size] = i32(2 * atom + i64(values[2 * atom] > 0))
            size += i64(i64(levels[atom]) < level)
        lemma.size = size

    def _note_use(self, ref: i64) -> None:
        """Forgetting spares the clauses that are in use, and judges them by their best glue."""
        arena = self._arena
        if arena.glue(ref) > _GOOD_GLUE:
            glue = self._count_levels(arena.cells, ref + LITERALS, arena.after(ref)) - 1
            if glue < arena.glue(ref):
                arena.set_glue(ref, glue)
        arena.set(ref, USED)
        self._tiers.note_use(arena.glue(ref))

    def _count_levels(self, literals: vec[i32], start: i64, end: i64) -> i64:
        levels, stamps = self._trail.levels, self._level_stamps
        stamp = self._stamp = self._stamp + 1
        stamps[0] = stamp
        count: i64 = 0
        for index in range(start, end):
            level = i64(levels[i64(literals[index]) >> 1])
            count += i64(stamps[level] != stamp)
            stamps[level] = stamp
        return count

    def _highest_level(self, ref: i64) -> i64:
        """It is below the current level if a rule has added a clause that was false already."""
        level: i64 = 0
        for index in range(ref + LITERALS, self._arena.after(ref)):
            level = max(level, self._trail.level_of(self._arena.at(index)))
        return level
