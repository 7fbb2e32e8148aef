"""What a cardinality constraint says, in the other connectives. This is its definition.

Stored traces rest on it, so it stays as it is.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import comb

from derive.base.errors import LimitError
from derive.logic.connective import AT_LEAST, AT_MOST, ATOM, CARDINALITIES, NOT, Connective
from derive.logic.proposition import (
    FALSE,
    TRUE,
    Proposition,
    Subformula,
    binary_nodes,
    conjunction,
    disjunction,
    unflatten,
)

_LITERALS_PER_OPERAND = 32
"""Up to here the binomial encoding is no larger than the clauses of a counter."""


def has_cardinalities(nodes: Sequence[Subformula]) -> bool:
    return any(node.connective in CARDINALITIES for node in nodes)


def spelled_out(formula: Proposition) -> Proposition:
    """An equivalent formula without cardinality constraints. If it has none, the same object."""
    after: dict[int, Proposition] = {}
    for each in formula.subformulas():
        operands = tuple([after[id(operand)] for operand in each.operands])
        if each.connective in CARDINALITIES:
            after[id(each)] = conjunction(
                _threshold(operands, *side)
                for side in _sides(each.connective, int(each.name), len(operands))
            )
        elif all(new is old for new, old in zip(operands, each.operands, strict=True)):
            after[id(each)] = each
        else:
            after[id(each)] = Proposition(each.connective, operands)
    return after[id(formula)]


def spelled_out_nodes(nodes: Sequence[Subformula]) -> list[Subformula]:
    """Its `binary_nodes`, with the atoms that a constraint such as at_most(1, p) has lost."""
    formula = spelled_out(unflatten(nodes))
    left = {each.name for each in formula.subformulas()}
    return binary_nodes(formula, [x for x in nodes if x.connective is ATOM and x.name not in left])


def spelled_out_size(nodes: Sequence[Subformula]) -> int:
    """About the symbols that spelling out adds: two for a literal, and six for a counter's cell."""
    return sum(
        2 * _binomial_size(len(operands), least, holds) or 6 * least * (len(operands) - least + 1)
        for connective, operands, bound in nodes
        if connective in CARDINALITIES
        for least, holds in _sides(connective, int(bound), len(operands))
        if least <= len(operands)
    )


def refuse_long_spelling(nodes: Sequence[Subformula], limit: int) -> None:
    if spelled_out_size(nodes) > limit:
        raise LimitError(
            f"the cardinality constraints take more than the limit of {limit:,} symbols to spell "
            "out; --max-symbols raises it"
        )


def _sides(connective: Connective, bound: int, size: int) -> Iterator[tuple[int, bool]]:
    """It says of one number or two whether so many operands are true. What is trivial goes."""
    if connective is not AT_MOST and bound > 0:
        yield bound, True
    if connective is not AT_LEAST and bound < size:
        yield bound + 1, False


def _binomial_size(size: int, least: int, holds: bool) -> int:
    """The literals of the binomial encoding, or 0 if they are too many."""
    width = size - least + 1 if holds else least
    if min(width, size - width) > _LITERALS_PER_OPERAND:  # `comb` would take long to say so
        return 0
    literals = comb(size, width) * width
    return literals if literals <= _LITERALS_PER_OPERAND * size else 0


def _threshold(operands: Sequence[Proposition], least: int, holds: bool) -> Proposition:
    """That at least so many operands are true, or else that they are not."""
    if least > len(operands):
        return FALSE
    if not _binomial_size(len(operands), least, holds):
        return _counter(operands, least) if holds else ~_counter(operands, least)
    if holds:
        return conjunction(map(disjunction, combinations(operands, len(operands) - least + 1)))
    negated = [each.operands[0] if each.connective is NOT else ~each for each in operands]
    return conjunction(map(disjunction, combinations(negated, least)))


def _counter(operands: Sequence[Proposition], least: int) -> Proposition:
    """A sequential counter: `reached[j]` says that j of the operands so far are true."""
    reached = [TRUE] + [FALSE] * least
    for seen, operand in enumerate(operands, 1):
        too_few = max(least - (len(operands) - seen) - 1, 0)  # to reach `least` with the rest
        for j in range(min(seen, least), too_few, -1):
            now = operand if j == 1 else reached[j - 1] & operand
            reached[j] = now if j == seen else reached[j] | now
    return reached[least]
