"""From a general formula to the clauses that a run starts from."""

from __future__ import annotations

from collections.abc import Iterable

from attrs import evolve

from derive.logic.cardinality import has_cardinalities, spelled_out_nodes, spelled_out_size
from derive.logic.cnf import Cnf
from derive.logic.connective import AND, ATOM, NOT, OR, Connective
from derive.logic.encoding import MAX_TABLE_ATOMS, Encoding, Method
from derive.logic.equivalences import MAX_SIZE, rewrite_to_cnf
from derive.logic.literal import Literal, interned
from derive.logic.problem import Notation, Problem
from derive.logic.proposition import (
    Proposition,
    Subformula,
    binary_nodes,
    conjunction,
    disjunction,
    unflatten,
    with_chains_joined,
)
from derive.logic.tseitin import first_tseitin, tseitin

_MAX_UNFOLDING = 100_000
"""Shared parts can make a CNF exponentially longer than its nodes. This much is written out."""


def problem_of(formula: Proposition, method: Method | None = None) -> Problem:
    """A CNF stays as it is. A small formula is converted by equivalences, any other by Tseitin.

    `Method.TSEITIN` asks for that encoding even if the formula is small.
    """
    nodes = binary_nodes(formula)
    return problem_of_nodes(nodes, 16 * len(nodes) + _MAX_UNFOLDING, method)


def problem_of_nodes(
    nodes: list[Subformula], max_size: int, method: Method | None = None
) -> Problem:
    """The same from `binary_nodes`, which the parser makes without building the formula."""
    rows = clauses_of(nodes, max_size)
    if rows is not None:
        return Problem(Cnf.of(rows), Notation.CONNECTIVES)
    given, written = nodes, None
    if has_cardinalities(given):
        nodes, written = spelled_out_nodes(given), with_chains_joined(given)
        max_size += spelled_out_size(given)
    flat = with_chains_joined(nodes)
    small = len(nodes) <= MAX_SIZE and sum(bool(node.name) for node in nodes) <= MAX_TABLE_ATOMS
    if small and method is not Method.TSEITIN and (steps := rewrite_to_cnf(unflatten(given))):
        rows = clauses_of(binary_nodes(steps[-1].formula), MAX_SIZE)
        if rows is not None:
            encoding = Encoding(Method.EQUIVALENCES, flat, written=written)
            return Problem(Cnf.of(rows), Notation.CONNECTIVES, encoding=encoding, conversion=steps)
    cnf, encoding = tseitin(flat, max_size)
    return Problem(cnf, Notation.CONNECTIVES, encoding=evolve(encoding, written=written))


def as_first_encoded(problem: Problem) -> Problem | None:
    """The problem as version 0.1 read it, if that gave other clauses."""
    today = problem.encoding
    if today is None or today.method is not Method.TSEITIN or today.written:
        return None
    cnf, encoding = first_tseitin(today.nodes)
    is_same = cnf.literals == problem.cnf.literals
    return None if is_same else Problem(cnf, problem.notation, encoding=encoding)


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


def clauses_of(nodes: list[Subformula], max_size: int) -> list[list[Literal]] | None:
    """The clauses as they are written, if these binary nodes are a CNF of at most so many symbols.

    ⊥ as a conjunct is the empty clause, and ⊤ alone is the empty formula.
    """
    if nodes[-1].connective is Connective.TRUE:
        return []
    rows: list[list[Literal]] = []
    stack = [(nodes[-1], False)]
    for _ in range(max_size):
        top, in_clause = stack.pop()
        if not in_clause and top.connective is not AND:
            rows.append([])
        if top.connective is OR or (top.connective is AND and not in_clause):
            stack += [(nodes[each], top.connective is OR) for each in reversed(top.operands)]
        elif in_clause or top.connective is not Connective.FALSE:
            atom = nodes[top.operands[0]] if top.connective is NOT else top
            if atom.connective is not ATOM:
                return None
            rows[-1].append(interned(atom.name, atom is top))
        if not stack:
            return rows
    return None
