"""How connectives bind, and the text of a general formula."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Protocol

from derive.logic.connective import (
    AND,
    ARITY,
    ATOM,
    CARDINALITIES,
    IFF,
    IMPLIES,
    NOT,
    OR,
    XOR,
    Connective,
)

BINDING = {IFF: 1, IMPLIES: 2, OR: 3, XOR: 4, AND: 5, NOT: 6}
GROUPS_RIGHT = (IMPLIES, IFF)

UNICODE_SIGNS = {
    Connective.TRUE: "⊤",
    Connective.FALSE: "⊥",
    NOT: "¬",
    AND: " ∧ ",
    OR: " ∨ ",
    XOR: " ⊕ ",
    IMPLIES: " → ",
    IFF: " ↔ ",
    **{each: each.value for each in CARDINALITIES},
}


class Operand(Protocol):
    """What printing needs of a Proposition, which prints itself by this module."""

    @property
    def connective(self) -> Connective: ...
    @property
    def operands(self) -> tuple[Operand, ...]: ...
    @property
    def name(self) -> str: ...


def infix(formula: Operand) -> str:
    return "".join(infix_pieces(formula, UNICODE_SIGNS, str))


def infix_pieces(
    formula: Operand, signs: Mapping[Connective, str], atom: Callable[[str], str]
) -> Iterator[str]:
    """Brackets stand wherever two binary connectives meet, except in a chain of ∧, ∨ or ⊕.

    That is more than precedence needs, but nobody has to know the precedence to read it.
    """
    stack: list[Operand | str] = [formula]
    while stack:
        top = stack.pop()
        if isinstance(top, str):
            yield top
        elif top.connective is ATOM:
            yield atom(top.name)
        elif top.connective in CARDINALITIES:
            yield f"{signs[top.connective]}({top.name}"
            stack.append(")")
            for operand in reversed(top.operands):
                stack += (operand, ", ")
        elif len(top.operands) < 2:
            yield signs[top.connective]
            for operand in top.operands:
                stack += _bracketed(operand)
        else:
            left, right = top.operands
            chained = left.connective is top.connective and top.connective not in GROUPS_RIGHT
            stack += _bracketed(right)
            stack.append(signs[top.connective])
            stack += (left,) if chained else _bracketed(left)


def _bracketed(operand: Operand) -> tuple[Operand | str, ...]:
    """In the order of a stack."""
    return (")", operand, "(") if ARITY.get(operand.connective) == 2 else (operand,)
