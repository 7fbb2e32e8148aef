"""From a general formula to the clauses that a run starts from."""

from __future__ import annotations

from collections.abc import Iterable

from derive.logic.cnf import Cnf
from derive.logic.encoding import MAX_TABLE_ATOMS, Encoding, Method
from derive.logic.equivalences import rewrite_to_cnf
from derive.logic.literal import Literal, interned
from derive.logic.problem import Notation, Problem
from derive.logic.proposition import (
    AND,
    ATOM,
    NOT,
    OR,
    Connective,
    Proposition,
    conjunction,
    disjunction,
    flatten,
)
from derive.logic.tseitin import tseitin

_MAX_UNFOLDING = 64
"""How many times larger than the objects that hold it a CNF may be, through shared parts."""


def problem_of(
    formula: Proposition, warnings: tuple[str, ...] = (), method: Method | None = None
) -> Problem:
    """A CNF stays as it is. A small formula is converted by equivalences, any other by Tseitin.

    `Method.TSEITIN` asks for that encoding even if the formula is small.
    """
    rows = clauses_of(formula)
    if rows is not None:
        return Problem(Cnf.of(rows), Notation.CONNECTIVES, warnings=warnings)
    steps = None if method is Method.TSEITIN else rewrite_to_cnf(formula)
    if steps and len(formula.atoms) <= MAX_TABLE_ATOMS:
        rows = clauses_of(steps[-1].formula)
    if steps and rows is not None:
        encoding = Encoding(Method.EQUIVALENCES, flatten(formula))
        return Problem(Cnf.of(rows), Notation.CONNECTIVES, 0, warnings, encoding, steps)
    cnf, encoding = tseitin(flatten(formula))
    return Problem(cnf, Notation.CONNECTIVES, 0, warnings, encoding)


def entailment(premises: Iterable[Proposition], goal: Proposition) -> Problem:
    """Unsatisfiable exactly when the premises entail the goal. A model is a countermodel."""
    return problem_of(conjunction([*premises, ~goal]))


def equivalence(left: Proposition, right: Proposition) -> Problem:
    """Unsatisfiable exactly when the two are equivalent. A model tells them apart."""
    return problem_of(~left.iff(right))


def original(problem: Problem) -> Proposition:
    """The formula that a problem stands for, without any atom that a conversion made up."""
    if problem.encoding is not None:
        return problem.encoding.formula
    cnf = problem.cnf
    literals = {each: Proposition.of(cnf.literal(each)) for each in set(cnf.literals) - {0}}
    return conjunction(disjunction(literals[each] for each in row) for row in cnf.rows())


def clauses_of(formula: Proposition) -> list[list[Literal]] | None:
    """The clauses as they are written, or None if the formula is not in CNF.

    ⊥ as a conjunct is the empty clause, and ⊤ alone is the empty formula.
    """
    if formula.connective is Connective.TRUE:
        return []
    rows: list[list[Literal]] = []
    joints: set[int] = set()
    visits = 0
    stack = [(formula, False)]
    while stack:
        top, in_clause = stack.pop()
        if not in_clause and top.connective is not AND:
            rows.append([])
            if top.connective is Connective.FALSE:
                continue
            in_clause = True
        if top.connective is (OR if in_clause else AND):
            joints.add(id(top))
            visits += 1
            if visits > _MAX_UNFOLDING * len(joints):
                return None
            stack += ((top.operands[1], in_clause), (top.operands[0], in_clause))
            continue
        atom = top.operands[0] if top.connective is NOT else top
        if atom.connective is not ATOM:
            return None
        rows[-1].append(interned(atom.name, atom is top))
    return rows
