"""General formulas: atoms and constants under any connectives. Nothing here recurses."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import reduce
from typing import Any, NamedTuple

from attrs import field, frozen

from derive.logic.connective import (
    AND,
    ARITY,
    ATOM,
    CARDINALITIES,
    IFF,
    IMPLIES,
    NOT,
    OR,
    TRUTH,
    XOR,
    Connective,
)
from derive.logic.infix import infix
from derive.logic.literal import NEGATIONS, Literal, natural_key


def is_atom_name(name: object) -> bool:
    """Whether the name can be shown as it is, and cannot be taken for a negation or for 0."""
    if not isinstance(name, str) or name != name.strip():
        return False
    return name.isprintable() and name not in ("", "0") and not name.startswith(NEGATIONS)


class Subformula(NamedTuple):
    """A subformula in the flat form. Its operands are the positions of earlier nodes.

    A conjunction or disjunction may have more than two, which group to the left.
    """

    connective: Connective
    operands: tuple[int, ...] = ()
    name: str = ""
    """An atom's name, or the bound of a cardinality constraint in decimal."""


@frozen(eq=False, repr=False, weakref_slot=False)
class Proposition:
    """A formula. Combine them with `~`, `&`, `|`, `^`, `>>` (implies) and `iff`."""

    connective: Connective
    operands: tuple[Proposition, ...] = ()
    name: str = ""
    _hash: int = field(init=False)

    @_hash.default
    def _hash_of_parts(self) -> int:
        if self.connective in ARITY and len(self.operands) != ARITY[self.connective]:
            raise ValueError(f"{self.connective} takes {ARITY[self.connective]} operands")
        return hash((self.connective, self.name, *[each._hash for each in self.operands]))

    @staticmethod
    def atom(name: str) -> Proposition:
        if not is_atom_name(name):
            raise ValueError(f"{name!r} cannot name an atom")
        return Proposition(ATOM, (), name)

    @staticmethod
    def of(literal: Literal) -> Proposition:
        atom = Proposition.atom(literal.atom)
        return atom if literal.positive else ~atom

    @property
    def atoms(self) -> tuple[str, ...]:
        """The atoms that occur, in natural order."""
        names = {each.name for each in self.subformulas() if each.connective is ATOM}
        return tuple(sorted(names, key=natural_key))

    def subformulas(self) -> Iterator[Proposition]:
        """Operands first, from left to right. An object that is shared comes only once."""
        seen: set[int] = set()
        stack: list[Proposition | None] = [self]
        waiting: list[Proposition] = []
        while stack:
            top = stack.pop()
            if top is None:
                yield waiting.pop()
            elif id(top) not in seen:
                seen.add(id(top))
                waiting.append(top)
                stack.append(None)
                stack += top.operands[::-1]

    def evaluate(self, values: Mapping[str, bool]) -> bool:
        """The truth value, given that of every atom."""
        truth: dict[int, bool] = {}
        for each in self.subformulas():
            if each.connective is ATOM:
                truth[id(each)] = bool(values[each.name])
            elif each.connective in CARDINALITIES:
                count = sum([truth[id(x)] for x in each.operands])
                truth[id(each)] = CARDINALITIES[each.connective](count, int(each.name))
            else:
                truth[id(each)] = TRUTH[each.connective](*[truth[id(x)] for x in each.operands])
        return truth[id(self)]

    def implies(self, other: Proposition) -> Proposition:
        return Proposition(IMPLIES, (self, other))

    def iff(self, other: Proposition) -> Proposition:
        return Proposition(IFF, (self, other))

    def _joined(self, connective: Connective, other: object) -> Any:
        if not isinstance(other, Proposition):
            return NotImplemented
        return Proposition(connective, (self, other))

    def __invert__(self) -> Proposition:
        return Proposition(NOT, (self,))

    def __and__(self, other: Proposition) -> Proposition:
        return self._joined(AND, other)  # type: ignore[no-any-return]

    def __or__(self, other: Proposition) -> Proposition:
        return self._joined(OR, other)  # type: ignore[no-any-return]

    def __xor__(self, other: Proposition) -> Proposition:
        return self._joined(XOR, other)  # type: ignore[no-any-return]

    def __rshift__(self, other: Proposition) -> Proposition:
        return self._joined(IMPLIES, other)  # type: ignore[no-any-return]

    def __bool__(self) -> bool:
        # Otherwise `p and q` would quietly be q.
        raise TypeError("a formula has no truth value; write &, | and ~ for and, or and not")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Proposition):
            return NotImplemented
        return self is other or (self._hash == other._hash and flatten(self) == flatten(other))

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return unflatten, (flatten(self),)

    def __str__(self) -> str:
        return infix(self)

    __repr__ = __str__


TRUE = Proposition(Connective.TRUE)
FALSE = Proposition(Connective.FALSE)


def atoms(names: str) -> tuple[Proposition, ...]:
    """For example `p, q = atoms("p q")`."""
    return tuple(map(Proposition.atom, names.replace(",", " ").split()))


def conjunction(parts: Iterable[Proposition]) -> Proposition:
    listed = list(parts)
    return reduce(Proposition.__and__, listed) if listed else TRUE


def disjunction(parts: Iterable[Proposition]) -> Proposition:
    listed = list(parts)
    return reduce(Proposition.__or__, listed) if listed else FALSE


def flatten(formula: Proposition) -> tuple[Subformula, ...]:
    """The distinct subformulas, operands first and the whole last. Equal formulas give equal nodes.

    A chain such as p ∧ q ∧ r is one node, unless its front is a subformula elsewhere too.
    """
    return with_chains_joined(binary_nodes(formula))


def binary_nodes(formula: Proposition, absent: Iterable[Subformula] = ()) -> list[Subformula]:
    """The flat form before its chains are joined. It begins with the `absent` atoms."""
    positions = {atom: position for position, atom in enumerate(absent)}
    by_object: dict[int, int] = {}
    for each in formula.subformulas():
        node = Subformula(
            each.connective, tuple([by_object[id(x)] for x in each.operands]), each.name
        )
        by_object[id(each)] = positions.setdefault(node, len(positions))
    return list(positions)


def with_chains_joined(binary: list[Subformula]) -> tuple[Subformula, ...]:
    uses = [0] * len(binary)
    for _, operands, _ in binary:
        for operand in operands:
            uses[operand] += 1
    fronts = {
        operands[0]
        for connective, operands, _ in binary
        if connective in (AND, OR) and binary[operands[0]][0] is connective
        if uses[operands[0]] == 1
    }
    if not fronts:
        return tuple(binary)
    nodes: list[Subformula] = []
    moved = [0] * len(binary)
    chains: dict[int, list[int]] = {}
    for position, (connective, operands, name) in enumerate(binary):
        if operands and operands[0] in fronts:
            members = chains.pop(operands[0])
            members.append(moved[operands[1]])
        else:
            members = [moved[operand] for operand in operands]
        if position in fronts:
            chains[position] = members
        else:
            moved[position] = len(nodes)
            nodes.append(Subformula(connective, tuple(members), name))
    return tuple(nodes)


def unflatten(nodes: Iterable[Subformula]) -> Proposition:
    built: list[Proposition] = []
    for connective, positions, name in nodes:
        operands = tuple([built[position] for position in positions])
        if connective in (AND, OR):
            built.append(conjunction(operands) if connective is AND else disjunction(operands))
        else:
            built.append(Proposition(connective, operands, name))
    return built[-1]
