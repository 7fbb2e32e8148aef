"""Tells which false literals are false because the learned clause's literals are."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i32, i64, u8

from derive.base.native import Stack
from derive.engine.arena import LITERALS, NO_CLAUSE
from derive.engine.engine import Engine

_UNKNOWN: Final = 0
_IMPLIED: Final = 1  # in the learned clause, or false because of literals in it
_FREE: Final = 2
_NOWHERE: Final = (1 << 31) - 1


@final
class ImpliedLiterals:
    """A depth-first search through reasons, which remembers its findings for one conflict."""

    def __init__(self, engine: Engine) -> None:
        self._arena: Final = engine.store.arena
        self._trail: Final = engine.store.trail
        self._states: Final = vec[u8]([0] * (engine.store.atom_count + 1))
        self._touched: Final = Stack()
        # By level: the trail position of the learned clause's earliest literal.
        self._earliest: Final = vec[i32]([_NOWHERE] * (engine.store.atom_count + 1))
        self._levels: Final = Stack()
        self._path: Final = Stack()  # pairs: an atom, and where to go on in its reason

    def begin(self, clause: Stack) -> None:
        """Starts afresh, from the learned clause's literals after the first."""
        states, earliest = self._states, self._earliest
        levels, positions = self._trail.levels, self._trail.positions
        for index in range(self._touched.size):
            states[self._touched.at(index)] = _UNKNOWN
        for index in range(self._levels.size):
            earliest[self._levels.at(index)] = _NOWHERE
        self._touched.size = self._levels.size = 0
        for index in range(1, clause.size):
            atom = clause.at(index) >> 1
            level = i64(levels[atom])
            states[atom] = _IMPLIED
            earliest[level] = min(earliest[level], positions[atom])
            self._touched.push(atom)
            self._levels.push(level)

    def is_redundant(self, literal: i64) -> bool:
        """Whether other literals of the learned clause make this one false."""
        atom = literal >> 1
        if self._trail.levels[atom] == 0:
            return True
        return self._could_follow(atom) and self._search(atom)

    def _search(self, atom: i64) -> bool:
        cells, states, levels = self._arena.cells, self._states, self._trail.levels
        path = self._path
        index = i64(self._trail.reasons[atom]) + LITERALS
        end = self._arena.end_of(index - LITERALS)
        while True:
            if index < end:
                other = i64(cells[index]) >> 1
                index += 1
                if states[other] == _IMPLIED or other == atom or levels[other] == 0:
                    continue
                if states[other] == _FREE or not self._could_follow(other):
                    return self._give_up(atom)
                path.push(atom)
                path.push(index)
                atom = other
                index = i64(self._trail.reasons[atom]) + LITERALS
            else:
                self._settle(atom, _IMPLIED)
                if path.size == 0:
                    return True
                index = path.pop()
                atom = path.pop()
            end = self._arena.end_of(i64(self._trail.reasons[atom]))

    def _could_follow(self, atom: i64) -> bool:
        """A propagated literal needs an earlier one of its own level."""
        earliest = self._earliest[i64(self._trail.levels[atom])]
        comes_later = self._trail.positions[atom] > earliest
        return comes_later and self._trail.reasons[atom] != NO_CLAUSE

    def _give_up(self, atom: i64) -> bool:
        self._settle(atom, _FREE)
        while self._path.size:
            self._path.pop()
            self._settle(self._path.pop(), _FREE)
        return False

    def _settle(self, atom: i64, state: u8) -> None:
        if self._states[atom] == _UNKNOWN:
            self._touched.push(atom)
        if self._states[atom] != _IMPLIED:
            self._states[atom] = state
