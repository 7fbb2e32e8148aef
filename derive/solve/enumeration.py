"""Lists models. It finds them as disjoint cubes, so an atom that is free takes no call.

Each cube is evaluated on the clauses. That no model is left out is the checked refutation of the
clauses together with the negated cubes.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, product
from operator import or_

from derive.base.errors import CheckError
from derive.logic.literal import Literal
from derive.logic.problem import Problem
from derive.solve.incremental.solver import Solver
from derive.solve.projection import Projection

Row = tuple[int, ...]


def list_models(problem: Problem, projection: Projection) -> Iterator[tuple[Literal, ...]]:
    """Each assignment to the projection's atoms that extends to a model, once."""
    literals = [(Literal(atom, False), Literal(atom)) for atom in projection.names()]
    variables = [problem.cnf.number(true) for _, true in literals]
    for cube in map(set, cubes(checked_rows(problem), projection.occurring(problem.cnf))):
        choices = [
            (true,) if variable in cube else (false,) if -variable in cube else (false, true)
            for variable, (false, true) in zip(variables, literals, strict=True)
        ]
        yield from product(*choices)


def cubes(rows: Sequence[Row], shown: frozenset[int]) -> Iterator[list[int]]:
    """Disjoint cubes over the shown variables, which together are the projected models."""
    occurrences: dict[int, list[Row]] = defaultdict(list)
    for row in rows:
        for literal in row:
            occurrences[literal].append(row)
    excluded: dict[int, int] = defaultdict(int)  # by literal, a bit for each cube with its negation
    found = 0
    solver = Solver(rows)
    while solver.solve():
        true = set(solver.get_model() or ())
        candidates = sorted(each for each in true if abs(each) in shown)
        later = [*accumulate([excluded[each] for each in reversed(candidates)], or_, initial=0)]
        cube, apart, everything = [], 0, (1 << found) - 1
        later.pop()
        for literal in candidates:
            true.remove(literal)
            would_overlap = apart | later.pop() != everything
            if would_overlap or any(map(true.isdisjoint, occurrences[literal])):
                true.add(literal)
                cube.append(literal)
                apart |= excluded[literal]
        if apart != everything or any(map(true.isdisjoint, rows)):
            raise CheckError("a cube overlaps an earlier one, or leaves a clause open")
        yield cube
        for literal in cube:
            excluded[-literal] |= 1 << found
        found += 1
        solver.add_clause([-literal for literal in cube])


def checked_rows(problem: Problem) -> list[Row]:
    """The clauses, once their encoding is confirmed. A tautology would keep its atom in a cube."""
    if problem.encoding is not None:
        from derive.kernel.encoding import check_encoding

        check_encoding(problem.encoding, problem.cnf)
    return [
        (*dict.fromkeys(row),) for row in problem.cnf.rows() if {-x for x in row}.isdisjoint(row)
    ]
