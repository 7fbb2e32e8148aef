"""The store: the engine's mutable state, which changes by the moves alone."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i32, i64, u8

from derive.base.errors import LimitError
from derive.base.native import Marks, Stack, zeros
from derive.engine.arena import (
    GLUE_SHIFT,
    HIDDEN,
    LITERALS,
    MAX_GLUE,
    NO_CLAUSE,
    TAUTOLOGY,
    USED,
    Arena,
)
from derive.engine.model import ExtensionStack
from derive.engine.trail import Trail
from derive.logic.cnf import Cnf
from derive.logic.codes import MAX_ATOM, encode
from derive.trace.journal import AUXILIARY, IRREDUNDANT, LEARNED, Journal

_MAX_ID: Final = (1 << 31) - 1
_MIN_WASTE: Final = 1 << 12


class StoreListener:
    """Anything that follows the store, so that a rule finds its matches without a rescan."""

    def added(self, ref: i64) -> None:
        """An irredundant or learned clause is new."""

    def removed(self, ref: i64) -> None:
        """An irredundant or learned clause has been hidden or has become garbage."""

    def restored(self, ref: i64) -> None:
        """A hidden clause is visible again."""

    def declared(self, atom: i64) -> None:
        """A spare or eliminated atom has come into use."""

    def undoing(self, size: i64) -> None:
        """The trail is about to shrink to this size."""

    def changing_in_bulk(self) -> None:
        """So many clauses are about to change that it may be cheaper to start afresh later."""

    def relocating(self) -> None:
        """Clauses are about to move. `Arena.relocated` says where to."""

    def relocated(self) -> None:
        """Clauses have moved, so every reference from before is void."""


@final
class Store:
    """Assignments reach the journal late: when a step or a move comes to depend on them.

    So a rule can try assignments out and undo them without leaving a record.

    Every array is sized once, for `atom_count` atoms. Those that have not been declared yet are
    *spare*, and count as eliminated. When they run out, the run goes on in a larger store.

    Where clauses and assumptions may follow, the extension stack is `restorable`.
    """

    def __init__(
        self, cnf: Cnf, journal: Journal, outgrown: "Store | None" = None, atom_count: i64 = 0
    ) -> None:
        self.cnf: Final = cnf
        self.journal: Final = journal
        self.atom_count: Final[i64] = max(atom_count, cnf.atom_count)
        self.last_atom: i64 = cnf.atom_count  # the input's, or the latest declared
        self.literal_end: Final[i64] = 2 * self.atom_count + 2
        cells = len(cnf.literals) + (LITERALS - 1) * cnf.clause_count
        self.arena: Final[Arena] = Arena(cells) if outgrown is None else outgrown.arena
        self.trail: Final = Trail(self.atom_count)
        self.extension: Final[ExtensionStack] = (
            ExtensionStack() if outgrown is None else outgrown.extension
        )
        self.eliminated: Final = vec[u8]([0] * (self.atom_count + 1))  # by atom; see `eliminate`
        self.eliminations: i64 = 0
        self.frozen: Final = vec[u8]([0] * (self.atom_count + 1))  # by atom: better not eliminated
        self.preferred: Final = zeros(self.atom_count + 1)  # by atom: the literal to decide, or 0
        self.latecomers: i64 = 0  # counts the clauses that came with a literal fixed at level 0
        self._listeners = vec[StoreListener]()
        self.no_hints: Final = Stack()
        self.conflict: i64 = NO_CLAUSE
        self.conflicts: i64 = 0
        self.irredundant_count: i64 = 0
        self.version: i64 = 0  # changes with the irredundant clauses
        self.losses: i64 = 0  # counts the removals of irredundant clauses, and the Undo moves
        self.last_id: i64 = 0
        self._edits: Final = Stack()  # above level 0: a reference added, or minus one hidden
        self._edit_levels: Final = Stack()
        self._recorded_size: i64 = 0  # the part of the trail that the journal knows
        self._recorded_level: i64 = 0
        self._seen: Final = Marks(self.literal_end)
        self._hint: Final = Stack().refill([0])
        self._copy: Final = Stack()
        for atom in range(self.last_atom + 1, self.atom_count + 1):
            self.eliminated[atom] = 1
        if outgrown is None:
            self._load()
        else:
            self._take_over(outgrown)

    def subscribe(self, listener: StoreListener) -> None:
        self._listeners = append(self._listeners, listener)

    def assume(self, literal: i64) -> None:
        """Opens a level with the unit clause {literal}, and leaves the literal unassigned."""
        self.record_trail()
        id = self._fresh_id()
        self.journal.assume(id, literal)
        self.trail.open_level(literal)
        self._recorded_level = self.trail.level
        self._store_irredundant(id, Stack().refill([literal]))

    def decide(self, literal: i64) -> None:
        """Assume and Assign at once."""
        self.trail.open_level(literal)
        self.trail.assign(literal, NO_CLAUSE)

    def assign(self, literal: i64, reason: i64) -> None:
        self.trail.assign(literal, reason)

    def add(self, body: Stack, hints: Stack) -> i64:
        """Adds an irredundant clause that follow from the clauses with the hinted ids."""
        self.record_trail()
        id = self._fresh_id()
        self.journal.add(id, IRREDUNDANT, body, hints)
        return self._store_irredundant(id, body)

    def admit(self, literals: Stack) -> i64:
        """The input gains a clause, at any level and for good. The caller tells the kernel."""
        edits, id = self._edits.size, self._fresh_id()
        self.note_latecomer(self._store_irredundant(id, literals))
        self._edits.size = self._edit_levels.size = edits
        return id

    def admit_learned(self, literals: Stack, glue: i64) -> i64:
        """The same, for a clause that an earlier run has learned from the input."""
        return self.arena.id(self.attach(self._fresh_id(), literals, glue))

    def declare(self) -> i64:
        """The positive literal of a new atom. If it is no spare one, it is for stated clauses."""
        if self.last_atom == MAX_ATOM:
            raise LimitError(f"the derivation has more than the limit of {MAX_ATOM:,} atoms")
        self.last_atom += 1
        self.journal.declare(self.last_atom)
        if self.last_atom <= self.atom_count:
            self.revive(self.last_atom)
        return 2 * self.last_atom

    def introduce(self, body: Stack, witness: Stack, hints: Stack) -> i64:
        """Adds an irredundant clause at level 0. The witness is literals, each with its image."""
        return self._store_irredundant(self._introduce(IRREDUNDANT, body, witness, hints), body)

    def add_redundant(self, role: i64, literals: Stack, hints: Stack) -> i64:
        return self._insert(self._state(role, literals, hints), role, literals)

    def add_learned(self, literals: Stack, hints: Stack) -> i64:
        return self.attach(self.state_learned(literals, hints), literals, 0)

    # A clause that is only *stated* can be cited, but is not in the arena and has no reference.

    def state_learned(self, literals: Stack, hints: Stack) -> i64:
        return self._state(LEARNED, literals, hints)

    def state_auxiliary(self, literals: Stack, hints: Stack) -> i64:
        return self._state(AUXILIARY, literals, hints)

    def state_introduced(self, literals: Stack, witness: Stack, hints: Stack) -> i64:
        return self._introduce(AUXILIARY, literals, witness, hints)

    def state_tautology(self, literals: Stack) -> i64:
        return self._state(IRREDUNDANT, literals, self.no_hints)

    def retract(self, id: i64) -> None:
        """Drops a stated clause."""
        self.journal.drop(id, 0, self.no_hints)

    def attach(self, id: i64, literals: Stack, glue: i64) -> i64:
        """Stores a learned clause that has been stated. It counts as just used."""
        return self._insert(id, LEARNED | USED | min(glue, MAX_GLUE) << GLUE_SHIFT, literals)

    def drop(self, ref: i64, hints: Stack, witness: i64 = 0) -> None:
        """Takes an irredundant clause out of the formula."""
        self.record_trail()
        if witness:
            self._log_witness(ref, witness)
        self.journal.drop(self.arena.id(ref), witness, hints)
        self._take_out(ref)

    def drop_with(self, ref: i64, hints: Stack, witness: Stack) -> None:
        """The same, for a witness of several literals. The first is in the clause."""
        self.record_trail()
        self._log_witness(ref, witness.at(0))
        self.journal.drop_with(self.arena.id(ref), witness, hints)
        for index in range(1, witness.size):
            self.extension.widen(witness.at(index))
        self._take_out(ref)

    def drop_redundant(self, ref: i64) -> None:
        self.retract(self.arena.id(ref))
        self.arena.free(ref)
        if self.arena.role(ref) != AUXILIARY:
            self._announce_removal(ref)

    def replace(self, ref: i64, subset: Stack, hints: Stack) -> i64:
        """Adds a subset of a clause in the clause's role, and drops the clause."""
        if self.arena.role(ref) != IRREDUNDANT:
            shorter = self.add_redundant(LEARNED, subset, hints)
            self.arena.inherit(shorter, ref)
            self.drop_redundant(ref)
            return shorter
        shorter = self.add(subset, hints)
        self._hint.put(0, self.arena.id(shorter))
        self.drop(ref, self._hint)
        return shorter

    def promote(self, ref: i64) -> i64:
        """At level 0, replaces a learned clause by an irredundant copy."""
        self._copy.clear()
        self.arena.copy_literals(ref, self._copy)
        self._hint.put(0, self.arena.id(ref))
        copy = self.add(self._copy, self._hint)
        self.drop_redundant(ref)
        return copy

    def undo(self, level: i64) -> None:
        size = self.trail.end_of(level)
        for listener in self._listeners:
            listener.undoing(size)
        self.trail.cut_back(level)
        self.conflict = NO_CLAUSE
        self.losses += 1
        self._recorded_size = min(self._recorded_size, size)
        if level < self._recorded_level:
            self.journal.undo(level)
            self._recorded_level = level
        while self._edits.size and self._edit_levels.top() > level:
            self._edit_levels.pop()
            self._revert(self._edits.pop())
        self.extension.cut_back(level)

    def back_to(self, level: i64) -> None:
        """Undo, if there is a level above this one."""
        if level < self.trail.level:
            self.undo(level)

    def fail(self, ref: i64) -> None:
        """Notes that the clause is falsified: the current formula holds the empty clause."""
        self.conflict = ref
        self.conflicts += 1

    def eliminate(self, atom: i64) -> None:
        """Notes that no irredundant clause will mention the atom again, unless it is restored."""
        self.eliminated[atom] = 1
        self.eliminations += 1

    def revive(self, atom: i64) -> None:
        """Notes that clauses may mention the atom again."""
        if self.eliminated[atom]:
            self.eliminated[atom] = 0
            for listener in self._listeners:
                listener.declared(atom)

    def note_latecomer(self, ref: i64) -> None:
        for index in range(ref + LITERALS, self.arena.after(ref)):
            literal = self.arena.at(index)
            if not self.trail.is_free(literal) and self.trail.level_of(literal) == 0:
                self.latecomers += 1
                return

    def with_preferred_sign(self, literal: i64) -> i64:
        preferred = i64(self.preferred[literal >> 1])
        return preferred if preferred else literal

    def root_changes(self) -> i64:
        """Grows whenever a clause may have come to hold a literal that is fixed at level 0."""
        return self.trail.end_of(0) + self.latecomers

    def steps(self) -> i64:
        return self.journal.steps

    def wants_hints(self) -> bool:
        """Whether anything reads the moves."""
        return self.journal.enabled

    def wants_every_step(self) -> bool:
        """If not, a rule may leave out the clauses that no later move cites."""
        return self.journal.complete

    def step(self, rule: i64, on: i64 = 0) -> None:
        """Ends a step of the rule with this number."""
        if self.journal.complete:
            self.record_trail()
        self.journal.step(rule, on)

    def step_each_assignment(self, rule: i64, start: i64) -> None:
        """Makes a step of each assignment from this position of the trail on."""
        if not self.journal.complete:
            self.journal.count(self.trail.size - start)
            return
        for position in range(start, self.trail.size):
            self._record(position + 1)
            self.journal.step(rule, self.trail.at(position))

    def record_trail(self) -> None:
        if self._recorded_size < self.trail.size:
            self._record(self.trail.size)

    def is_satisfied(self, ref: i64) -> bool:
        cells, values = self.arena.cells, self.trail.values
        for index in range(ref + LITERALS, self.arena.after(ref)):
            if values[i64(cells[index])] > 0:
                return True
        return False

    def is_reason(self, ref: i64) -> bool:
        arena, trail = self.arena, self.trail
        for index in range(ref + LITERALS, arena.after(ref)):
            if not trail.is_false(arena.at(index)):
                return trail.is_true(arena.at(index)) and trail.reason_of(arena.at(index)) == ref
        return False

    def highest_level(self, ref: i64) -> i64:
        """Of a falsified clause. It is below the current one if the clause came falsified."""
        level: i64 = 0
        for index in range(ref + LITERALS, self.arena.after(ref)):
            level = max(level, self.trail.level_of(self.arena.at(index)))
        return level

    def free_literals(self, ref: i64, target: Stack) -> None:
        """Fills the stack with the clause as the current formula has it."""
        target.clear()
        for index in range(ref + LITERALS, self.arena.after(ref)):
            if self.trail.is_free(self.arena.at(index)):
                target.push(self.arena.at(index))

    def current_clauses(self) -> Stack:
        """The irredundant clauses that the trail does not satisfy. This is a scan."""
        refs, current = self.arena.irredundant(), Stack()
        for index in range(refs.size):
            if not self.is_satisfied(refs.at(index)):
                current.push(refs.at(index))
        return current

    def begin_bulk_change(self) -> None:
        for listener in self._listeners:
            listener.changing_in_bulk()

    def collect_garbage(self) -> None:
        """Between two steps, compacts the arena if half of it is waste."""
        tolerated = max(self.arena.end >> 1, self.atom_count + _MIN_WASTE)
        if self.arena.wasted > tolerated and self.conflict == NO_CLAUSE:
            self.compact()

    def compact(self) -> None:
        arena, trail = self.arena, self.trail
        arena.plan_slide()
        for position in range(trail.size):
            atom = trail.at(position) >> 1
            trail.reasons[atom] = i32(arena.relocated(i64(trail.reasons[atom])))
        for position in range(self._edits.size):
            edit = self._edits.at(position)
            self._edits.put(
                position, arena.relocated(edit) if edit > 0 else -arena.relocated(-edit)
            )
        self.conflict = arena.relocated(self.conflict)
        for listener in self._listeners:
            listener.relocating()
        arena.slide()
        for listener in self._listeners:
            listener.relocated()

    def _state(self, role: i64, literals: Stack, hints: Stack) -> i64:
        id = self._fresh_id()
        self.journal.add(id, role, literals, hints)
        return id

    def _introduce(self, role: i64, literals: Stack, witness: Stack, hints: Stack) -> i64:
        self.record_trail()
        id = self._fresh_id()
        self.journal.introduce(id, role, literals, witness, hints)
        return id

    def _log_witness(self, ref: i64, witness: i64) -> None:
        """To be restored, a clause leaves a stated copy, from which it follows again."""
        copy: i64 = 0
        if self.extension.restorable and self.trail.level == 0:
            self._copy.clear()
            self.arena.copy_literals(ref, self._copy)
            self._hint.put(0, self.arena.id(ref))
            copy = self.state_auxiliary(self._copy, self._hint)
        self.extension.log(self.trail.level, witness, self.arena, ref, copy)

    def _take_out(self, ref: i64) -> None:
        self._log_edit(-ref)
        if self.trail.level:
            self.arena.set(ref, HIDDEN)
        else:
            self.arena.free(ref)
        self.losses += 1
        self._count_irredundant(-1)
        self._announce_removal(ref)

    def _fresh_id(self) -> i64:
        if self.last_id == _MAX_ID:
            raise LimitError(f"the derivation has more than the limit of {_MAX_ID:,} clauses")
        self.last_id += 1
        return self.last_id

    def _insert(self, id: i64, flags: i64, literals: Stack) -> i64:
        """Stores a clause whose Add is in the journal already."""
        ref = self.arena.allocate(id, flags, literals)
        if not flags & AUXILIARY:
            for listener in self._listeners:
                listener.added(ref)
        return ref

    def _record(self, size: i64) -> None:
        for position in range(self._recorded_size, size):
            literal = self.trail.at(position)
            reason = self.trail.reason_of(literal)
            id = self._fresh_id() if reason == NO_CLAUSE else self.arena.id(reason)
            if reason == NO_CLAUSE:
                self.journal.assume(id, literal)
                self._recorded_level += 1
            self.journal.assign(literal, id)
        self._recorded_size = size

    def _load(self) -> None:
        body = Stack()
        for number in self.cnf.literals:
            if number:
                body.push(encode(i64(number)))
            else:
                self._store_irredundant(self._fresh_id(), body)
                body.clear()

    def _take_over(self, other: "Store") -> None:
        """At level 0, where nothing is left to undo."""
        other.record_trail()
        for position in range(other.trail.size):
            literal = other.trail.at(position)
            self.trail.assign(literal, other.trail.reason_of(literal))
        for atom in range(1, other.atom_count + 1):
            self.eliminated[atom] = other.eliminated[atom]
            self.frozen[atom] = other.frozen[atom]
            self.preferred[atom] = other.preferred[atom]
        self.last_atom, self.last_id = other.last_atom, other.last_id
        self.eliminations, self.conflicts = other.eliminations, other.conflicts
        self.latecomers = other.latecomers
        self.irredundant_count, self._recorded_size = other.irredundant_count, other.trail.size

    def _store_irredundant(self, id: i64, body: Stack) -> i64:
        seen = self._seen
        flags: i64 = IRREDUNDANT
        for index in range(body.size):
            if seen.add(body.at(index)) and seen.has(body.at(index) ^ 1):
                flags |= TAUTOLOGY
        self._count_irredundant(1)
        ref = self._insert(id, flags, seen.members)
        seen.clear()
        self._log_edit(ref)
        return ref

    def _log_edit(self, edit: i64) -> None:
        if self.trail.level:
            self._edits.push(edit)
            self._edit_levels.push(self.trail.level)

    def _revert(self, edit: i64) -> None:
        if edit > 0:
            self.arena.free(edit)
            self._count_irredundant(-1)
            self._announce_removal(edit)
        else:
            self.arena.unset(-edit, HIDDEN)
            self._count_irredundant(1)
            for listener in self._listeners:
                listener.restored(-edit)

    def _count_irredundant(self, change: i64) -> None:
        self.irredundant_count += change
        self.version += 1

    def _announce_removal(self, ref: i64) -> None:
        for listener in self._listeners:
            listener.removed(ref)
