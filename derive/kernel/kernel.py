"""The kernel: the seven moves, each with the condition that makes it sound.

A stored clause has a *body* and a *guard*, the negated assumptions that it depends on. Their union
is its *global form*. The invariant is that if the input has a model, so have all global forms
together. The current formula is the bodies of the visible clauses under the trail. Two conclusions
can be drawn:

    refuted          an added clause had an empty global form, so the input is unsatisfiable
    confirm_model    the current formula is empty, and the model satisfies the input

Literals are codes, so `literal ^ 1` negates. An assignment is an array of truth flags by literal.
"""

from typing import Final, final

from librt.vecs import extend, vec
from mypy_extensions import i32, i64, u8

from derive.base.native import Stack, grown, zeros
from derive.kernel.faults import Fault, Unsound
from derive.kernel.record import (
    BODY_END,
    HIDDEN,
    LITERALS,
    REDUNDANT,
    STATE,
    TAG,
    VISIBLE,
    body_end,
)
from derive.kernel.table import ABSENT, LENGTH, ClauseTable
from derive.kernel.witness import Witness
from derive.logic.cnf import Cnf
from derive.logic.codes import FALSE, TRUE, encode


class ClauseSink:
    """Hears of each stored clause, so that a proof can be written from what has been checked."""

    def added(self, ref: i64, fired: Stack) -> None:
        """`fired` has the tags of the hints that propagated or conflicted, in order.

        After an Introduce, `Kernel.witness` is not empty, and minus a tag opens each group.
        """

    def removed(self, ref: i64) -> None:
        pass


@final
class Kernel:
    """Each public method checks a move or a conclusion, and raises Unsound if it does not hold."""

    def __init__(self, cnf: Cnf) -> None:
        self.refuted = False
        self.implied = True  # the input implies every global form, as it does until an Introduce
        self.sink = ClauseSink()
        self.table: Final = ClauseTable()
        self._cnf: Final = cnf
        self._literal_end: i64 = 2 * cnf.atom_count + 2
        self.witness: Final = Witness(self.table, self._literal_end)  # empty between moves
        self._last_id: i64 = 0
        self._true = _assignment(self._literal_end)
        self._trail: Final = Stack()
        self._reasons = zeros(self._literal_end)  # by true literal, above level 0
        self._edits: Final = Stack()  # above level 0: the id added, or minus the id hidden
        self._levels: Final = Stack()  # for each level, the sizes of trail and edits below it
        self._blank = _assignment(self._literal_end)  # empty between moves
        self._supposed: Final = Stack()  # literals made true for one check
        self._fired: Final = Stack()  # for the sink
        self._pure: i64 = 0  # a witness whose negation is known not to occur
        self._clause: Final = Stack()  # the global form that is about to be stored
        self._load()

    def assume(self, id: i64, literal: i64) -> None:
        """The unit clause is guarded by its own negation, so its global form is a tautology."""
        self._check_literal(literal)
        self._levels.push(self._trail.size)
        self._levels.push(self._edits.size)
        self._clause.clear()
        self._clause.push(literal)
        self._clause.push(literal ^ 1)
        self._fired.clear()
        self._store(id, VISIBLE, 1)

    def assign(self, literal: i64, reason: i64) -> None:
        """The literal must be open, and the only one in the reason's body that is not false."""
        self._check_literal(literal)
        true, cells = self._true, self.table.cells
        if true[literal] or true[literal ^ 1]:
            raise Unsound(Fault.ALREADY_ASSIGNED, literal=literal)
        ref = self._find(reason)
        if cells[ref + STATE] == HIDDEN:
            raise Unsound(Fault.DROPPED_CLAUSE, clause=reason)
        if _unit(true, cells, ref + LITERALS, body_end(cells, ref)) != literal:
            raise Unsound(Fault.REASON_NOT_UNIT, literal=literal, clause=reason)
        true[literal] = 1
        self._trail.push(literal)
        self._reasons[literal] = i32(reason if self._levels.size else i64(0))

    def add(self, id: i64, body: Stack, hints: Stack, redundant: bool) -> None:
        """The global form must be RUP over the global forms of the hints, without the trail."""
        body_size = self._begin_clause(body)
        if not redundant and self._levels.size:
            self._include_guards(hints)
        if not self._is_tautology() and not self._conflict(self._blank, hints, 0, hints.size, True):
            raise Unsound(Fault.NO_CONFLICT, clause=id)
        self._retract(self._blank, 0)
        self._store(id, i64(REDUNDANT) if redundant else i64(VISIBLE), body_size)
        self.refuted = self.refuted or self._clause.size == 0

    def declare(self, atom: i64) -> None:
        """Atoms are declared in order, so the next one is new."""
        if 2 * atom != self._literal_end:
            raise Unsound(Fault.ATOM_NOT_NEXT)
        self._literal_end += 2
        if self._literal_end > len(self._true):
            self._true = extend(self._true, vec[u8]([0] * self._literal_end))
            self._blank = _assignment(len(self._true))
            self._reasons = grown(self._reasons, len(self._true))
            self.witness.make_room(len(self._true))

    def introduce(
        self, id: i64, body: Stack, witness: Stack, hints: Stack, redundant: bool
    ) -> None:
        """A model that falsifies the clause becomes, under the witness, one that satisfies it.

        With the clause false, the image of each stored clause must be RUP. At level 0 there are no
        guards and no hidden clauses, and the witness has to leave the trail as it is.
        """
        if self._levels.size:
            raise Unsound(Fault.NOT_AT_ROOT)
        self.implied = False
        self._load_substitution(witness)
        body_size = self._begin_clause(body)
        if self._is_tautology() or not self.witness.satisfies(body.items, 0, body.size):
            raise Unsound(Fault.CLAUSE_NOT_REPAIRED, clause=id)
        shared = _group_end(hints, 0)
        if self._conflict(self._blank, hints, 0, shared, True):
            self.witness.clear()
        else:
            self._check_images(self._blank, hints, shared, True)
        self._retract(self._blank, 0)
        self._store(id, i64(REDUNDANT) if redundant else i64(VISIBLE), body_size)
        self.witness.clear()

    def drop(self, id: i64, witness: Stack, hints: Stack) -> None:
        """A redundant clause may go unless it is a reason. Another needs hints or a witness."""
        ref, cells = self._find(id), self.table.cells
        if cells[ref + STATE] == HIDDEN:
            raise Unsound(Fault.DROPPED_CLAUSE, clause=id)
        if cells[ref + STATE] == REDUNDANT:
            for index in range(ref + LITERALS, body_end(cells, ref)):
                if self._true[i64(cells[index])] and i64(self._reasons[i64(cells[index])]) == id:
                    raise Unsound(Fault.LEMMA_IS_REASON, literal=i64(cells[index]), clause=id)
            self._remove(ref)
            return
        cells[ref + STATE] = HIDDEN
        if witness.size:
            self._check_repair(ref, witness, hints)
        elif not self._falsify(self._true, ref) and not self._conflict(
            self._true, hints, 0, hints.size, False
        ):
            raise Unsound(Fault.NOT_IMPLIED, clause=id)
        self._retract(self._true, 0)
        if self._levels.size:
            self._edits.push(-id)
        else:
            self._remove(ref)

    def undo(self, level: i64) -> None:
        """Reverts the trail and the irredundant clauses to what they were at a lower level."""
        if level < 0 or 2 * level >= self._levels.size:
            raise Unsound(Fault.NO_SUCH_LEVEL)
        while self._trail.size > self._levels.at(2 * level):
            self._true[self._trail.pop()] = 0
        while self._edits.size > self._levels.at(2 * level + 1):
            edit = self._edits.pop()
            if edit > 0:
                self._remove(self._find(edit))
            else:
                self.table.cells[self._find(-edit) + STATE] = VISIBLE
        self._levels.size = 2 * level
        self._pure = 0

    def admit(self, id: i64, literals: Stack, redundant: bool) -> i64:
        """No move, and in no trace: the input gains a clause, which no Undo takes back.

        That keeps the invariant only while all is `implied`. Gives the clause's record.
        """
        if not self.implied:
            raise Unsound(Fault.MODELS_LOST)
        size, edits = self._begin_clause(literals), self._edits.size
        self._retract(self._blank, 0)
        self._store(id, i64(REDUNDANT) if redundant else i64(VISIBLE), size)
        self._edits.size = edits
        return self._find(id)

    def confirm_model(self, model: Stack) -> None:
        """The trail must satisfy each visible clause, and the model each clause of the input."""
        ref = self.table.first()
        while ref != ABSENT:
            if self.table.cells[ref + STATE] == VISIBLE and not self._is_satisfied(ref):
                raise Unsound(Fault.FORMULA_NOT_EMPTY, clause=self.table.id_of(ref))
            ref = self.table.after(ref)
        true = vec[u8]([0] * self._literal_end)
        for index in range(model.size):
            self._check_literal(model.at(index))
            true[model.at(index)] = 1
            if true[model.at(index) ^ 1]:
                raise Unsound(Fault.CONTRADICTORY_MODEL, literal=model.at(index))
        falsified = self._cnf.first_unsatisfied(true)
        if falsified:
            raise Unsound(Fault.NOT_A_MODEL, clause=falsified)

    def _conflict(self, true: vec[u8], hints: Stack, start: i64, end: i64, whole: bool) -> bool:
        """Walks the hints once, propagating the unit ones, and tells if one is falsified.

        With `whole` it reads global forms, and otherwise the bodies of visible clauses.
        """
        cells = self.table.cells
        for index in range(start, end):
            ref = self._find(hints.at(index))
            if not whole and cells[ref + STATE] != VISIBLE:
                raise Unsound(Fault.HINT_NOT_KEPT, clause=hints.at(index))
            length = i64(cells[ref + LENGTH] if whole else cells[ref + BODY_END])
            unit = _unit(true, cells, ref + LITERALS, ref + length)
            if unit >= 0 and whole:
                self._fired.push(i64(cells[ref + TAG]))
            if unit == 0:
                return True
            if unit > 0:
                true[unit] = 1
                self._supposed.push(unit)
        return False

    def _load_substitution(self, pairs: Stack) -> None:
        if pairs.size & 1:
            raise Unsound(Fault.NO_SUCH_ATOM)
        for index in range(pairs.size >> 1):
            literal, image = pairs.at(2 * index), pairs.at(2 * index + 1)
            self._check_literal(literal)
            if image != TRUE and image != FALSE:
                self._check_literal(image)
            if self._true[literal] or self._true[literal ^ 1]:
                raise Unsound(Fault.ALREADY_ASSIGNED, literal=literal)
            self.witness.map(literal, image)

    def _check_repair(self, ref: i64, literals: Stack, hints: Stack) -> None:
        """Where the clause is false, making the literals true must mend it, and break no other."""
        witness, cells, id = self.witness, self.table.cells, self.table.id_of(ref)
        for index in range(literals.size):
            self._check_literal(literals.at(index))
            if self._true[literals.at(index) ^ 1]:
                raise Unsound(Fault.BAD_WITNESS, literal=literals.at(index), clause=id)
        is_satisfied = self._falsify(self._true, ref)
        for index in range(literals.size):
            witness.map(literals.at(index), TRUE)
        if not witness.satisfies(cells, ref + LITERALS, body_end(cells, ref)):
            raise Unsound(Fault.BAD_WITNESS, literal=literals.at(0), clause=id)
        single = literals.at(0) if literals.size == 1 else i64(-1)
        if not is_satisfied and single != self._pure:
            is_pure = self._check_images(self._true, hints, 0, False)
            self._pure = literals.at(0) if is_pure else i64(0)
        witness.clear()
        self._fired.clear()

    def _check_images(self, true: vec[u8], hints: Stack, start: i64, whole: bool) -> bool:
        """What the witness makes of each clause must be RUP. Tells whether it changes none.

        The hints come in groups by ascending id, each opened by minus that id.
        """
        cells, supposed = self.table.cells, self._supposed.size
        changes_none = True
        for id in self.witness.candidates(whole):
            ref, end = self._find(i64(id)), start
            if start < hints.size and hints.at(start) == -i64(id):
                start += 1
                end = _group_end(hints, start)
            if whole or cells[ref + STATE] == VISIBLE:
                changes_none = False
                if not self.witness.satisfies(cells, ref + LITERALS, body_end(cells, ref)):
                    self._fired.push(-i64(cells[ref + TAG]))
                    trivial = self._falsify(true, ref)
                    if not trivial and not self._conflict(true, hints, start, end, whole):
                        raise Unsound(Fault.IMAGE_NOT_IMPLIED, clause=i64(id))
                    self._retract(true, supposed)
            start = end
        return changes_none

    def _falsify(self, true: vec[u8], ref: i64) -> bool:
        """Supposes the body's image false as well, and tells if that is contradictory."""
        cells = self.table.cells
        for index in range(ref + LITERALS, body_end(cells, ref)):
            literal = self.witness.image(i64(cells[index]))
            if true[literal]:
                return True
            if not true[literal ^ 1]:
                true[literal ^ 1] = 1
                self._supposed.push(literal ^ 1)
        return False

    def _begin_clause(self, body: Stack) -> i64:
        """Gives the number of its distinct literals."""
        self._clause.clear()
        self._fired.clear()
        for index in range(body.size):
            self._check_literal(body.at(index))
            self._include(body.at(index))
        return self._clause.size

    def _include(self, literal: i64) -> None:
        """Puts a literal in the new clause, once, and supposes it false without the trail."""
        if not self._blank[literal ^ 1]:
            self._blank[literal ^ 1] = 1
            self._supposed.push(literal ^ 1)
            self._clause.push(literal)

    def _include_guards(self, hints: Stack) -> None:
        cells = self.table.cells
        for hint in range(hints.size):
            ref = self._find(hints.at(hint))
            for index in range(body_end(cells, ref), ref + i64(cells[ref + LENGTH])):
                self._include(i64(cells[index]))

    def _is_tautology(self) -> bool:
        for index in range(self._clause.size):
            if self._blank[self._clause.at(index)]:
                return True
        return False

    def _retract(self, true: vec[u8], size: i64) -> None:
        supposed = self._supposed.items
        for index in range(size, self._supposed.size):
            true[i64(supposed[index])] = 0
        self._supposed.size = size

    def _is_satisfied(self, ref: i64) -> bool:
        cells = self.table.cells
        for index in range(ref + LITERALS, body_end(cells, ref)):
            if self._true[i64(cells[index])]:
                return True
        return False

    def _load(self) -> None:
        for number in self._cnf.literals:
            if number:
                self._clause.push(encode(i64(number)))
            else:
                self._store(self._last_id + 1, VISIBLE, self._clause.size)
                self._clause.clear()

    def _store(self, id: i64, state: i64, body_size: i64) -> None:
        if id <= self._last_id:
            raise Unsound(Fault.ID_NOT_FRESH, clause=id)
        self._last_id = id
        ref = self.table.insert(id, LITERALS + self._clause.size)
        cells, literals = self.table.cells, self._clause.items
        cells[ref + STATE] = i32(state)
        cells[ref + BODY_END] = i32(LITERALS + body_size)
        for index in range(self._clause.size):
            cells[ref + LITERALS + index] = literals[index]
        if state == VISIBLE and self._levels.size:
            self._edits.push(id)
        self._pure = 0
        self.witness.stored(ref)
        self.sink.added(ref, self._fired)

    def _remove(self, ref: i64) -> None:
        self.sink.removed(ref)
        self.table.remove(ref)

    def _find(self, id: i64) -> i64:
        ref = self.table.find(id) if id > 0 else i64(ABSENT)
        if ref == ABSENT:
            raise Unsound(Fault.NO_SUCH_CLAUSE, clause=id)
        return ref

    def _check_literal(self, literal: i64) -> None:
        if literal < 2 or literal >= self._literal_end:
            raise Unsound(Fault.NO_SUCH_ATOM)


def _assignment(literal_end: i64) -> vec[u8]:
    true = vec[u8]([0] * literal_end)
    true[TRUE] = 1
    return true


def _group_end(hints: Stack, start: i64) -> i64:
    while start < hints.size and hints.at(start) > 0:
        start += 1
    return start


def _unit(true: vec[u8], cells: vec[i32], start: i64, end: i64) -> i64:
    """The one unassigned literal if the others are false, 0 if all are false, and otherwise -1."""
    unit: i64 = 0
    for index in range(start, end):
        literal = i64(cells[index])
        if not true[literal ^ 1] and literal != unit:
            if unit or true[literal]:
                return -1
            unit = literal
    return unit
