"""The connectives, with their arities and truth functions."""

from __future__ import annotations

import operator
from collections.abc import Callable
from enum import StrEnum


class Connective(StrEnum):
    ATOM = "atom"
    TRUE = "true"
    FALSE = "false"
    NOT = "not"
    AND = "and"
    OR = "or"
    XOR = "xor"
    IMPLIES = "implies"
    IFF = "iff"
    AT_MOST = "at_most"
    AT_LEAST = "at_least"
    EXACTLY = "exactly"


ATOM, NOT, AND, OR = Connective.ATOM, Connective.NOT, Connective.AND, Connective.OR
XOR, IMPLIES, IFF = Connective.XOR, Connective.IMPLIES, Connective.IFF
AT_MOST, AT_LEAST, EXACTLY = Connective.AT_MOST, Connective.AT_LEAST, Connective.EXACTLY

CARDINALITIES: dict[Connective, Callable[[int, int], bool]] = {
    AT_MOST: operator.le,
    AT_LEAST: operator.ge,
    EXACTLY: operator.eq,
}
"""These take any number of operands, and compare the number of true ones with a bound."""

ARITY = {ATOM: 0, Connective.TRUE: 0, Connective.FALSE: 0, NOT: 1}
ARITY |= dict.fromkeys((AND, OR, XOR, IMPLIES, IFF), 2)

TRUTH: dict[Connective, Callable[..., bool]] = {
    Connective.TRUE: lambda: True,
    Connective.FALSE: lambda: False,
    NOT: lambda a: not a,
    AND: lambda *operands: all(operands),
    OR: lambda *operands: any(operands),
    XOR: lambda a, b: a != b,
    IMPLIES: lambda a, b: b or not a,
    IFF: lambda a, b: a == b,
}
