"""Converts a small formula to CNF as a textbook does, one law at a time."""

from __future__ import annotations

from collections.abc import Callable

from attrs import frozen

from derive.logic.cardinality import spelled_out
from derive.logic.connective import AND, OR, Connective
from derive.logic.proposition import FALSE, TRUE, Proposition, conjunction, disjunction

MAX_SIZE = 200
"""The most atoms and connectives in any line of a conversion that is worth reading."""

Law = Callable[[Proposition], Proposition | None]


@frozen
class Rewriting:
    """A law, and the whole formula after it has been applied throughout."""

    law: str
    formula: Proposition


def rewrite_to_cnf(formula: Proposition) -> tuple[Rewriting, ...] | None:
    """The steps to an equivalent CNF, or None if some formula on the way is too large."""
    plain = spelled_out(formula)
    steps = [] if plain is formula else [Rewriting("spell out cardinality", plain)]
    formula = plain
    while _is_small(formula):
        for name, law in _LAWS:
            rewritten = _throughout(law, formula)
            if rewritten is not formula:
                formula = rewritten
                steps.append(Rewriting(name, formula))
                break
        else:
            return tuple(steps)
    return None


def chain(connective: Connective, formula: Proposition) -> list[Proposition]:
    """The parts that a connective joins, however they are bracketed."""
    parts: list[Proposition] = []
    stack = [formula]
    while stack:
        top = stack.pop()
        if top.connective is connective:
            stack += top.operands[::-1]
        else:
            parts.append(top)
    return parts


def _is_small(formula: Proposition) -> bool:
    parts = [formula]
    for part in parts:
        parts += part.operands
        if len(parts) > MAX_SIZE:
            return False
    return True


def _throughout(law: Law, formula: Proposition) -> Proposition:
    """Applies the law at each subformula, innermost first. If nowhere, gives its argument."""
    after: dict[int, Proposition] = {}
    for each in formula.subformulas():
        operands = tuple(after[id(operand)] for operand in each.operands)
        same = all(new is old for new, old in zip(operands, each.operands, strict=True))
        rebuilt = each if same else _joined(each.connective, operands)
        rewritten = law(rebuilt)
        after[id(each)] = rebuilt if rewritten is None else rewritten
    return after[id(formula)]


def _joined(connective: Connective, operands: tuple[Proposition, ...]) -> Proposition:
    """Chains of ∧ and ∨ are regrouped to the left, so that they print without inner brackets."""
    formula = Proposition(connective, operands)
    if connective in (AND, OR) and operands[1].connective is connective:
        return (conjunction if connective is AND else disjunction)(chain(connective, formula))
    return formula


def _eliminate_iff(formula: Proposition) -> Proposition | None:
    match formula:
        case Proposition(Connective.IFF, (a, b)):
            return (a >> b) & (b >> a)
    return None


def _eliminate_xor(formula: Proposition) -> Proposition | None:
    match formula:
        case Proposition(Connective.XOR, (a, b)):
            return _joined(OR, (a, b)) & (~a | ~b)
    return None


def _eliminate_implies(formula: Proposition) -> Proposition | None:
    match formula:
        case Proposition(Connective.IMPLIES, (a, b)):
            return _joined(OR, (~a, b))
    return None


def _double_negation(formula: Proposition) -> Proposition | None:
    match formula:
        case Proposition(Connective.NOT, (Proposition(Connective.NOT, (a,)),)):
            return a
    return None


def _de_morgan(formula: Proposition) -> Proposition | None:
    match formula:
        case Proposition(Connective.NOT, (Proposition(Connective.AND) as inner,)):
            return disjunction(~each for each in chain(AND, inner))
        case Proposition(Connective.NOT, (Proposition(Connective.OR) as inner,)):
            return conjunction(~each for each in chain(OR, inner))
    return None


def _constants(formula: Proposition) -> Proposition | None:
    match formula:
        case Proposition(Connective.NOT, (a,)) if a in (TRUE, FALSE):
            return FALSE if a == TRUE else TRUE
        case Proposition(Connective.AND | Connective.OR as connective, (a, b)):
            neutral, absorbing = (TRUE, FALSE) if connective is AND else (FALSE, TRUE)
            if absorbing in (a, b):
                return absorbing
            if neutral in (a, b):
                return b if a == neutral else a
    return None


def _distribute(formula: Proposition) -> Proposition | None:
    match formula:
        case Proposition(Connective.OR, (a, b)) if AND in (a.connective, b.connective):
            lefts, rights = chain(AND, a), chain(AND, b)
            if len(lefts) * len(rights) <= MAX_SIZE:
                return conjunction(_joined(OR, (x, y)) for x in lefts for y in rights)
    return None


_LAWS: tuple[tuple[str, Law], ...] = (
    ("eliminate iff", _eliminate_iff),
    ("eliminate xor", _eliminate_xor),
    ("eliminate implication", _eliminate_implies),
    ("double negation", _double_negation),
    ("De Morgan", _de_morgan),
    ("constants", _constants),
    ("distribution", _distribute),
)
