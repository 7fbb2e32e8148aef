"""Writes an unsatisfiable core as the user wrote its clauses."""

from __future__ import annotations

from collections.abc import Iterable

from derive.logic.problem import Notation, Problem
from derive.syntax.printing import formula_text


def core_text(problem: Problem, numbers: Iterable[int]) -> str:
    """The input clauses with these numbers, in the input's notation."""
    cnf, wanted = problem.cnf, set(numbers)
    rows = [[*map(cnf.literal, row)] for id, row in enumerate(cnf.rows(), 1) if id in wanted]
    if problem.notation is not Notation.DIMACS:
        return formula_text(rows, notation=problem.notation) + "\n"
    variables = max(problem.declared_atoms, *cnf.dimacs_numbers())
    lines = [" ".join([*(literal.signed for literal in row), "0\n"]) for row in rows]
    return f"p cnf {variables} {len(rows)}\n" + "".join(lines)
