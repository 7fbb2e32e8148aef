"""The record of how clauses stand for a general formula, and its form in JSON."""

from __future__ import annotations

import sys
from enum import StrEnum
from typing import TypeGuard

from attrs import frozen

from derive.base.errors import InputError
from derive.logic.cardinality import refuse_long_spelling, spelled_out_nodes
from derive.logic.connective import AND, ARITY, ATOM, CARDINALITIES, OR, Connective
from derive.logic.literal import natural_key
from derive.logic.proposition import (
    Proposition,
    Subformula,
    is_atom_name,
    unflatten,
    with_chains_joined,
)

MAX_TABLE_ATOMS = 16
"""The most atoms in a formula that equivalences convert, since a truth table confirms them."""


class Method(StrEnum):
    EQUIVALENCES = "equivalences"
    TSEITIN = "tseitin"


@frozen
class Encoding:
    """A claim, which `derive.kernel.encoding` confirms."""

    method: Method
    nodes: tuple[Subformula, ...]
    """The original formula in its flat form, with any cardinality constraints spelled out."""
    definitions: tuple[tuple[str, int], ...] = ()
    """Each new atom, with the position of the node that it stands for."""
    written: tuple[Subformula, ...] | None = None
    """The original formula with its cardinality constraints, if it has any."""

    @property
    def formula(self) -> Proposition:
        return unflatten(self.written or self.nodes)

    @property
    def atoms(self) -> tuple[str, ...]:
        """The user's atoms, in natural order."""
        names = {node.name for node in self.nodes if node.connective is ATOM}
        return tuple(sorted(names, key=natural_key))

    @property
    def auxiliary_atoms(self) -> frozenset[str]:
        return frozenset(name for name, _ in self.definitions)

    def to_json(self) -> dict[str, object]:
        """Flat at any depth: an atom is its name, and any other node `[connective, *operands]`."""
        return {
            "method": self.method.value,
            "formula": [*map(_json, self.nodes)],
            "definitions": [list(definition) for definition in self.definitions],
            **({"written": [*map(_json, self.written)]} if self.written else {}),
        }

    @staticmethod
    def from_json(data: object, max_size: int = sys.maxsize) -> Encoding:
        """Raises InputError unless the data has the shape that `to_json` gives."""
        match data:
            case {
                "method": "equivalences" | "tseitin" as method,
                "formula": [_, *_] as formula,
                "definitions": list() as definitions,
                **rest,
            }:
                nodes = tuple(_node(each, position) for position, each in enumerate(formula))
                named = tuple(_definition(each, len(nodes)) for each in definitions)
                written = _written(rest["written"], nodes, max_size) if "written" in rest else None
                return Encoding(Method(method), nodes, named, written)
        raise InputError("the encoding needs a known method, a formula and a list of definitions")


_CONNECTIVES = {each.value: each for each in ARITY if each is not ATOM}


def _json(node: Subformula) -> object:
    connective, operands, name = node
    bound = [int(name)] if connective in CARDINALITIES else []
    return name if connective is ATOM else [connective.value, *bound, *operands]


def _written(data: object, nodes: tuple[Subformula, ...], max_size: int) -> tuple[Subformula, ...]:
    """The kernel sees the nodes alone, so they have to be what the written formula says."""
    if isinstance(data, list) and data:
        written = tuple(_written_node(each, position) for position, each in enumerate(data))
        refuse_long_spelling(written, max_size)
        if with_chains_joined(spelled_out_nodes(written)) == nodes:
            return written
    raise InputError("the original formula is not the written one spelled out")


def _written_node(data: object, position: int) -> Subformula:
    match data:
        case [str() as word, bound, *operands] if word in CARDINALITIES and _is_below(
            bound, sys.maxsize
        ):
            earlier = tuple(each for each in operands if _is_below(each, position))
            if 0 < len(earlier) == len(operands):
                return Subformula(Connective(word), earlier, str(bound))
    return _node(data, position)


def _node(data: object, position: int) -> Subformula:
    match data:
        case str() if is_atom_name(data):
            return Subformula(ATOM, (), data)
        case [str() as word, *operands] if word in _CONNECTIVES:
            connective = _CONNECTIVES[word]
            chain = connective in (AND, OR) and len(operands) > 2
            earlier = tuple(each for each in operands if _is_below(each, position))
            if len(earlier) == len(operands) and (chain or len(earlier) == ARITY[connective]):
                return Subformula(connective, earlier)
    raise InputError(
        f"node {position} of the original formula is neither an atom "
        "nor a connective with the right number of earlier nodes"
    )


def _definition(data: object, node_count: int) -> tuple[str, int]:
    match data:
        case [str() as name, int() as node] if is_atom_name(name) and _is_below(node, node_count):
            return name, node
    raise InputError("a definition of the encoding is not an atom and the position of a node")


def _is_below(position: object, bound: int) -> TypeGuard[int]:
    return type(position) is int and 0 <= position < bound
