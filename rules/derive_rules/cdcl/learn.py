"""Learn: resolve the falsified clause with reasons, latest first, up to a cut."""

from typing import ClassVar, Final, final

from librt.vecs import vec
from mypy_extensions import i32, i64

from derive.engine.arena import LITERALS, NO_CLAUSE
from derive.engine.choices import Cut
from derive.engine.engine import Engine, Parts, Stepper
from derive.engine.learned_clause import LearnedClause
from derive.engine.recorded_step import RecordedStep
from derive.engine.rule import RuleKind, SearchRule
from derive.engine.wording import Wording
from derive.trace.replay import LEARNS, Replay, Stored
from derive_rules.cdcl.tiers import Tiers

_GOOD_GLUE: Final = 2  # so low that counting it again would not pay


class Learning(SearchRule):
    name: ClassVar[str] = "learn"
    summary: ClassVar[str] = "on a conflict, adds the clause of a cut through the implication graph"
    when: ClassVar[str] = "conflict"
    requires: ClassVar[tuple[str, ...]] = ("backjump", "one-literal")
    kind: ClassVar[RuleKind | None] = RuleKind.LEARN
    provides: ClassVar[Parts] = (LearnedClause, Tiers)
    uses: ClassVar[Parts] = (LearnedClause, Tiers)
    wording: ClassVar[Wording] = Wording(
        explain="Resolving {conflict} with the reasons of its literals gives a clause that rules "
        "this conflict out.",
        reason="{conflict}",
    )

    def start(self, engine: Engine, learned: LearnedClause, tiers: Tiers) -> Stepper:
        return ConflictAnalysis(engine, engine.rule_number(self.name), learned, tiers)

    def admits(self, step: RecordedStep) -> bool:
        """It adds an asserting clause, whose last hint is a falsified clause."""
        if not step.does(LEARNS, 1):
            return False
        replay, conflict = step.replay, step.replay.clauses.get(step.effect.last_hint)
        at_conflict = conflict is not None and replay.is_false_by(conflict, replay.trail.size)
        return at_conflict and is_asserting(replay, step.effect.added[-1])


def is_asserting(replay: Replay, clause: Stored) -> bool:
    """Whether it is falsified, with one literal of its highest level or none above level 0."""
    highest: i64 = replay.root
    count: i64 = 0
    for literal in clause.packed:
        level = replay.level_of(i64(literal))
        count = i64(1) if level > highest else count + i64(level == highest)
        highest = max(highest, level)
    return replay.is_false_by(clause, replay.trail.size) and (count == 1 or highest == replay.root)


@final
class ConflictAnalysis(Stepper):
    def __init__(self, engine: Engine, rule: i64, learned: LearnedClause, tiers: Tiers) -> None:
        self._store: Final = engine.store
        self._arena: Final = engine.store.arena
        self._trail: Final = engine.store.trail
        self._rule: Final = rule
        self._learned: Final = learned
        self._tiers: Final = tiers
        self._to_decisions: Final = engine.choices.cut is Cut.DECISIONS
        self._level_stamps: Final = vec[i64]([0] * (engine.store.atom_count + 1))
        self._stamp: i64 = 0

    def step(self) -> bool:
        learned, conflict = self._learned, self._store.conflict
        if conflict == NO_CLAUSE or self._trail.level == 0 or learned.is_current():
            return False
        learned.begin()
        level = self._store.highest_level(conflict)
        if self._to_decisions or level == 0:
            self._resolve_to_decisions(conflict)
        else:
            self._resolve_to_first_uip(conflict, level)
        learned.antecedents.reverse()
        learned.glue = self._count_levels(learned.literals.items, 1, learned.literals.size)
        for listener in learned.listeners:
            listener.analysed(learned)
        learned.step(self._rule)
        return True

    def _resolve_to_first_uip(self, conflict: i64, level: i64) -> None:
        """Afterwards the clause has one literal of this level, in front, and the rest are lower."""
        trail, learned = self._trail, self._learned
        position = trail.end_of(level)
        unresolved = self._resolve_with(conflict, level)
        while True:
            position -= 1
            literal = trail.at(position)
            if not learned.seen.has(literal >> 1):
                continue
            if unresolved == 1:
                break
            reason = trail.reason_of(literal)
            unresolved += self._resolve_with(reason, level) - 1
            pivots = learned.antecedents.size - 1  # the atoms seen that have left the resolvent
            if learned.seen.members.size - pivots < self._arena.size(reason):
                learned.needless.push(literal)
        learned.literals.push(literal ^ 1)
        self._collect_below(level)

    def _resolve_to_decisions(self, conflict: i64) -> None:
        trail = self._trail
        position = trail.size
        unresolved = self._resolve_with(conflict, 0)
        while unresolved:
            position -= 1
            literal = trail.at(position)
            if self._learned.seen.has(literal >> 1):
                unresolved -= 1
                if trail.reason_of(literal) == NO_CLAUSE:
                    self._learned.literals.push(literal ^ 1)
                else:
                    unresolved += self._resolve_with(trail.reason_of(literal), 0)

    def _resolve_with(self, ref: i64, level: i64) -> i64:
        """Marks the clause's atoms as seen, and counts the new ones from the level up."""
        seen, arena = self._learned.seen, self._arena
        self._learned.antecedents.push(arena.id(ref))
        if arena.is_learned(ref):
            self._note_use(ref)
        seen.members.reserve(arena.size(ref))
        cells, levels = arena.cells, self._trail.levels
        flags, atoms, size = seen.flags, seen.members.items, seen.members.size
        count: i64 = 0
        for index in range(ref + LITERALS, arena.end_of(ref)):
            atom = i64(cells[index]) >> 1
            new = 1 - i64(flags[atom])  # a branch on this would be mispredicted half the time
            flags[atom] = 1
            atoms[size] = i32(atom)
            size += new
            count += new & i64(i64(levels[atom]) >= level)
        seen.members.size = size
        return count

    def _collect_below(self, level: i64) -> None:
        """Adds to the clause the false literals of the atoms that were seen at lower levels."""
        seen, learned = self._learned.seen.members, self._learned.literals
        learned.reserve(seen.size)
        atoms, levels, values = seen.items, self._trail.levels, self._trail.values
        literals, size = learned.items, learned.size
        for index in range(seen.size):
            atom = i64(atoms[index])
            literals[size] = i32(2 * atom + i64(values[2 * atom] > 0))
            size += i64(i64(levels[atom]) < level)
        learned.size = size

    def _note_use(self, ref: i64) -> None:
        """Reduction spares the clauses that are in use, and judges them by their best glue."""
        arena = self._arena
        if arena.glue(ref) > _GOOD_GLUE:
            glue = self._count_levels(arena.cells, ref + LITERALS, arena.end_of(ref)) - 1
            if glue < arena.glue(ref):
                arena.set_glue(ref, glue)
        arena.mark_used(ref)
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
