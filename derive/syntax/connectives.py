"""Reads formulas with connectives, by operator precedence on two explicit stacks."""

from __future__ import annotations

import re

from derive.logic.connective import AND, ATOM, IFF, IMPLIES, NOT, OR, XOR, Connective
from derive.logic.infix import BINDING, GROUPS_RIGHT
from derive.logic.proposition import Subformula
from derive.syntax import spellings as kind
from derive.syntax.cardinalities import cardinality
from derive.syntax.options import past_limit
from derive.syntax.tokens import Tokens

_CONNECTIVES = {
    kind.NOT: NOT,
    kind.AND: AND,
    kind.OR: OR,
    kind.XOR: XOR,
    kind.IMPLIES: IMPLIES,
    kind.IFF: IFF,
}
_BINDING = {sign: BINDING[connective] for sign, connective in _CONNECTIVES.items()}
_LEAVES = {
    kind.ATOM: ATOM,
    kind.TRUE: Connective.TRUE,
    kind.FALSE: Connective.FALSE,
    kind.BOX: Connective.FALSE,
}


def parse_connectives(tokens: Tokens, span: range | None = None) -> list[Subformula]:
    """The `binary_nodes` of a formula. Commas and line breaks join several by and."""
    span = formula_span(tokens.kinds) if span is None else span
    return _InfixParser(tokens).parse(span.start, span.stop)


def formula_span(kinds: str) -> range:
    """The tokens to read: all but the braces around a set of formulas."""
    if kinds[:1] + kinds[-1:] in ("{}", "[]"):
        depth = 0
        for bracket in re.finditer(r"[\[\]{}]", kinds):
            depth += 1 if bracket[0] in kind.CLOSERS else -1
            if depth == 0:
                return (
                    range(1, len(kinds) - 1) if bracket.end() == len(kinds) else range(len(kinds))
                )
    return range(len(kinds))


class _InfixParser:
    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.kinds = tokens.kinds
        self.nodes: dict[Subformula, int] = {}
        self.operands: list[int] = []
        self.pending: list[int] = []
        """The positions of open brackets, and of connectives that wait for their last operand."""
        self.depth = 0
        self.lists: dict[int, int] = {}
        """For the open bracket of a cardinality constraint, how many operands came before it."""

    def parse(self, start: int, stop: int) -> list[Subformula]:
        wants_operand = True
        for at in range(start, stop):
            wants_operand = self.before_operand(at) if wants_operand else self.after_operand(at)
        if wants_operand and not (stop > start and self.kinds[stop - 1] == kind.COMMA):
            raise self.tokens.expected(stop, "a formula", "Add one, or remove what stands before.")
        self.reduce(0)
        if self.pending:
            opener = self.pending[-1]
            raise self.tokens.error(
                opener,
                f"this {self.tokens.spelling(opener)} is never closed",
                "Close it.",
            )
        self.end_formula()
        return list(self.nodes)

    def before_operand(self, at: int) -> bool:
        """Takes a token where a formula has to start. Tells whether that is still so."""
        sign = self.kinds[at]
        if sign in _LEAVES:
            self.push(Subformula(_LEAVES[sign], (), self.tokens.names[at]))
            return False
        if sign == kind.CARDINALITY:
            self.lists[at + 1] = len(self.operands)
            return True
        if sign in ")]}" and self.depth and self.kinds[at - 1] == kind.COMMA:
            return self.after_operand(at)
        if sign in kind.CLOSERS:
            self.depth += 1
            limit = self.tokens.options.max_depth
            if self.depth > limit:
                raise past_limit(self.tokens.start.source, limit, "nested brackets", "--max-depth")
        elif sign != kind.NOT:
            raise self.tokens.expected(at, "a formula", "Add an atom before it, or remove it.")
        self.pending.append(at)
        return True

    def after_operand(self, at: int) -> bool:
        """Takes a token where a formula may end. Tells whether another has to start."""
        sign = self.kinds[at]
        if sign in _BINDING and sign != kind.NOT:
            self.reduce(_BINDING[sign] + (_CONNECTIVES[sign] in GROUPS_RIGHT))
            self.pending.append(at)
            return True
        if sign in ")]}>":
            self.close(at)
            return False
        if sign in (kind.COMMA, kind.BREAK) and not self.depth:
            self.reduce(0)
            self.end_formula()
            return True
        self.reduce(0)
        if self.depth and self.pending[-1] in self.lists:
            if sign == kind.COMMA:
                return True
            mend = "Put commas between the operands, and close the bracket after the last."
            raise self.tokens.expected(at, "a comma, a connective or a closing bracket", mend)
        raise self.tokens.expected(at, *self.missing(sign))

    def missing(self, sign: str) -> tuple[str, str]:
        if sign == kind.BREAK:
            return "a connective or a closing bracket", "Close the bracket on this line."
        if sign == kind.COMMA:
            return (
                "a connective",
                "Write a clause as {p, q} or as (p | q), one way throughout.",
            )
        return "a connective", 'Put one before it, such as & or |, or quote a name: "p(1)".'

    def close(self, at: int) -> None:
        self.reduce(0)
        if not self.pending:
            raise self.tokens.error(
                at, f"this {self.tokens.spelling(at)} closes nothing", "Remove it, or open it."
            )
        opener = self.pending.pop()
        if kind.CLOSERS[self.kinds[opener]] != self.kinds[at]:
            raise self.tokens.expected(at, f"the match of {self.tokens.spelling(opener)}")
        self.depth -= 1
        if (first := self.lists.pop(opener, None)) is not None:
            head = cardinality(self.tokens.typed(opener))
            assert head is not None
            parts, self.operands[first:] = tuple(self.operands[first:]), []
            self.push(head._replace(operands=parts))

    def reduce(self, binding: int) -> None:
        """Applies the pending connectives that bind at least so tightly, down to a bracket."""
        pending, operands = self.pending, self.operands
        while pending and _BINDING.get(self.kinds[pending[-1]], -1) >= binding:
            connective = _CONNECTIVES[self.kinds[pending.pop()]]
            last = operands.pop()
            parts = (last,) if connective is NOT else (operands.pop(), last)
            self.push(Subformula(connective, parts))

    def end_formula(self) -> None:
        """Joins the formula that has just ended to those before it."""
        if len(self.operands) == 2:
            last = self.operands.pop()
            self.push(Subformula(AND, (self.operands.pop(), last)))

    def push(self, node: Subformula) -> None:
        self.operands.append(self.nodes.setdefault(node, len(self.nodes)))
