"""Formulas as tuples of integers, which are small, quick to compare, and alike in every process."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from typing import TypeVar

from derive.logic.clause import Clause
from derive.logic.formula import Formula
from derive.logic.literal import Literal, interned

K = TypeVar("K")
V = TypeVar("V")

Key = tuple[int, ...]
"""A formula: the codes of its clauses, ascending."""


def has_new_atom(key: Key) -> bool:
    """A clause with an atom that a rule has made up has a negative code, and so comes first."""
    return bool(key) and key[0] < 0


class Memo(dict[K, V]):
    """Computes what it lacks, so that `map(memo.__getitem__, keys)` mostly runs without Python."""

    def __init__(self, compute: Callable[[K], V]) -> None:
        self._compute = compute

    def __missing__(self, key: K) -> V:
        value = self[key] = self._compute(key)
        return value


class Coding:
    """A clause's code has bit 2k for atom k and bit 2k + 1 for its negation.

    A clause with any other atom, which a rule has made up, is spelled out in a negative code.
    """

    def __init__(self, atoms: tuple[str, ...]) -> None:
        self.atoms = atoms
        literals = [interned(atom, sign) for atom in atoms for sign in (True, False)]
        self._bits = {literal: 1 << index for index, literal in enumerate(literals)}
        self.has_new_atoms = False
        self.codes = Memo(self._encode)
        self.clauses = Memo(self._decode)

    def key(self, clauses: Iterable[Clause]) -> Key:
        return tuple(sorted({self.codes[clause.literals] for clause in clauses}))

    def formula(self, key: Key) -> Formula:
        return Formula(map(self.clauses.__getitem__, key))

    def new_atoms(self, codes: Iterable[int]) -> frozenset[str]:
        atoms = {atom for code in codes if code < 0 for atom in self.clauses[code].atoms}
        return frozenset(atoms.difference(self.atoms))

    def _encode(self, literals: frozenset[Literal]) -> int:
        if literals <= self._bits.keys():
            return sum(self._bits[literal] for literal in literals)
        self.has_new_atoms = True
        text = json.dumps(sorted((literal.atom, literal.positive) for literal in literals))
        return -int.from_bytes(text.encode())

    def _decode(self, code: int) -> Clause:
        if code >= 0:
            return Clause(literal for literal, bit in self._bits.items() if code & bit)
        self.has_new_atoms = True
        text = (-code).to_bytes((code.bit_length() + 7) // 8)
        return Clause(interned(atom, positive) for atom, positive in json.loads(text))
