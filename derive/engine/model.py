"""Rebuilds a model of the input from a model of what the rules left of it."""

from typing import Final, final

from librt.vecs import extend, vec
from mypy_extensions import i64, u8

from derive.base.errors import CheckError
from derive.base.native import Marks, Stack
from derive.engine.arena import Arena
from derive.engine.trail import Trail
from derive.logic.cnf import Cnf
from derive.logic.codes import decode, encode


@final
class ExtensionStack:
    """The clauses dropped without being implied, each with the witness that repairs it."""

    def __init__(self) -> None:
        # For each clause: the witness, the other literals, and minus each further true literal.
        self.literals: Final = Stack()
        self.starts: Final = Stack()
        self.restorable = False
        self._levels: Final = Stack()
        self._copies: Final = Stack()  # the id of each clause's stated copy, or 0
        self._flips = vec[u8]()  # by literal, while it is restorable

    def log(self, level: i64, witness: i64, arena: Arena, ref: i64, copy: i64) -> None:
        self._note(witness)
        self._copies.push(copy)
        self.starts.push(self.literals.size)
        self._levels.push(level)
        self.literals.push(witness)
        arena.copy_literals(ref, self.literals, witness)

    def widen(self, literal: i64) -> None:
        """The latest witness makes this literal true as well."""
        self._note(literal)
        self.literals.push(-literal)

    def cut_back(self, level: i64) -> None:
        while self._levels.size and self._levels.top() > level:
            self._levels.pop()
            self._copies.pop()
            self.literals.size = self.starts.pop()

    def may_falsify(self, literal: i64) -> bool:
        """Whether a repair might."""
        return literal ^ 1 < len(self._flips) and self._flips[literal ^ 1] != 0

    def repair(self, true: vec[u8], made_true: Stack) -> None:
        """Latest first, makes the witness of each false clause true."""
        literals, end = self.literals.items, self.literals.size
        for index in range(self.starts.size - 1, -1, -1):
            start = place = self.starts.at(index)
            while place < end and literals[place] > 0 and not true[i64(literals[place])]:
                place += 1
            if place == end or literals[place] < 0:
                for further in range(place, end):
                    _make_true(true, made_true, -i64(literals[further]))
                _make_true(true, made_true, i64(literals[start]))
            end = start

    def take_out(self, atoms: Marks) -> Stack:
        """Removes each clause with a witness on the atoms, which then gain that clause's atoms.

        Gives for each its literals, and then minus the id of its copy. All are of level 0.
        """
        taken, literals, count, total = Stack(), self.literals, self.starts.size, self.literals.size
        kept: i64 = 0
        size: i64 = 0
        for index in range(count):
            start = self.starts.at(index)
            end = self.starts.at(index + 1) if index + 1 < count else total
            if self._has_witness_on(atoms, start, end):
                for place in range(start, end):
                    if literals.at(place) > 0:
                        atoms.add(literals.at(place) >> 1)
                        taken.push(literals.at(place))
                taken.push(-self._copies.at(index))
                continue
            self.starts.put(kept, size)
            self._copies.put(kept, self._copies.at(index))
            kept += 1
            for place in range(start, end):
                literals.put(size, literals.at(place))
                size += 1
        self.starts.size = self._levels.size = self._copies.size = kept
        literals.size = size
        self._note_afresh()
        return taken

    def _has_witness_on(self, atoms: Marks, start: i64, end: i64) -> bool:
        while self.literals.at(end - 1) < 0:
            end -= 1
            if atoms.has(-self.literals.at(end) >> 1):
                return True
        return atoms.has(self.literals.at(start) >> 1)

    def _note(self, witness: i64) -> None:
        if self.restorable:
            if witness >= len(self._flips):
                self._flips = extend(self._flips, vec[u8]([0] * (witness + 2)))
            self._flips[witness] = 1

    def _note_afresh(self) -> None:
        for literal in range(len(self._flips)):
            self._flips[literal] = 0
        for index in range(self.starts.size):
            self._note(self.literals.at(self.starts.at(index)))
        for index in range(self.literals.size):
            if self.literals.at(index) < 0:
                self._note(-self.literals.at(index))


def rebuild_model(cnf: Cnf, trail: Trail, extension: ExtensionStack) -> tuple[int, ...]:
    """Signed atom numbers that satisfy the input, without atoms that nothing had to set."""
    true = vec[u8]([u8(code & 1) for code in range(len(trail.values))])
    shown = vec[u8]([0] * len(trail.levels))
    # Any completion of the trail will do. This one makes pure literals true.
    for index in range(extension.starts.size):
        _set(true, shown, extension.literals.at(extension.starts.at(index)))
    for position in range(trail.size):
        _set(true, shown, trail.at(position))
    repaired = Stack()
    extension.repair(true, repaired)
    for index in range(repaired.size):
        shown[repaired.at(index) >> 1] = 1
    falsified = cnf.first_unsatisfied(true)
    if falsified:
        raise CheckError(f"the rebuilt model falsifies input clause {falsified}")
    _cover(cnf, true, shown)
    model = range(2, 2 * cnf.atom_count + 2)
    return tuple([int(decode(code)) for code in model if true[code] and shown[code >> 1]])


def _set(true: vec[u8], shown: vec[u8], literal: i64) -> None:
    true[literal] = 1
    true[literal ^ 1] = 0
    shown[literal >> 1] = 1


def _make_true(true: vec[u8], made_true: Stack, literal: i64) -> None:
    true[literal] = 1
    true[literal ^ 1] = 0
    made_true.push(literal)


def _cover(cnf: Cnf, true: vec[u8], shown: vec[u8]) -> None:
    """Shows one more atom for each clause that no shown literal makes true."""
    chosen: i64 = 0
    for number in cnf.literals:
        literal = encode(i64(number))
        if literal == 0:
            shown[chosen >> 1] = 1
            chosen = 0
        elif true[literal] and (chosen == 0 or shown[literal >> 1]):
            chosen = literal
