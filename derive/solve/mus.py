"""Finds a minimal unsatisfiable set of constraints, by deletion.

A core refines the set, and model rotation (Marques-Silva and Lynce, SAT 2011) finds several
necessary constraints for one call.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count

from derive.base.errors import CheckError
from derive.kernel.encoding import check_encoding
from derive.logic.conversion import problem_of
from derive.logic.encoding import Method
from derive.logic.literal import Literal
from derive.logic.proposition import Proposition
from derive.solve.incremental.solver import Solver

Meaning = Proposition | tuple[Literal, ...]
"""A formula, or a clause."""


def shrinking_cores(constraints: Sequence[Meaning]) -> Iterator[list[int]]:
    """The indices of ever smaller unsatisfiable sets, of which the last is minimal.

    There is none if the constraints have a model.
    """
    return _Deletion(constraints).cores()


class _Deletion:
    """A constraint is *necessary* once an assignment is known that falsifies it alone.

    That is found by evaluating the user's constraints, so it rests on no encoding.
    """

    def __init__(self, constraints: Sequence[Meaning]) -> None:
        self._constraints = constraints
        self._atoms = [_atoms(each) for each in constraints]
        numbers = count(len(constraints) + 1)  # the selector of constraint k is k + 1
        self._variables: dict[object, int] = defaultdict(numbers.__next__)
        self._solver = Solver()
        for index in range(len(constraints)):
            self._solver.append_formula([[*row, -index - 1] for row in self._clauses(index)])
        self._open = set(range(len(constraints)))
        self._necessary: set[int] = set()
        self._occurrences: dict[str, list[int]] = defaultdict(list)
        for index, atoms in enumerate(self._atoms):
            for atom in atoms:
                self._occurrences[atom].append(index)

    def cores(self) -> Iterator[list[int]]:
        if self._solve(self._open):
            self._confirm(self._values(), [])
            return
        yield self._refine()
        while self._open:
            candidate = max(self._open)
            if self._solve(self._open - {candidate}):
                values = self._values()
                self._confirm(values, [candidate])
                self._rotate(values, candidate)
            else:
                yield self._refine()

    def _clauses(self, index: int) -> Iterator[list[int]]:
        constraint, variables = self._constraints[index], self._variables
        if isinstance(constraint, tuple):
            yield [variables[x.atom] if x.positive else -variables[x.atom] for x in constraint]
            return
        problem = problem_of(constraint, Method.TSEITIN)
        if problem.encoding is not None:
            check_encoding(problem.encoding, problem.cnf)
        new = problem.auxiliary_atoms
        own = [0, *(variables[(index, x) if x in new else x] for x in problem.cnf.names or ())]
        for row in problem.cnf.rows():
            yield [own[each] if each > 0 else -own[-each] for each in row]

    def _solve(self, chosen: set[int]) -> bool:
        return self._solver.solve([index + 1 for index in sorted(chosen)])

    def _refine(self) -> list[int]:
        core = {selector - 1 for selector in self._solver.get_core() or ()}
        self._solver.append_formula([[-index - 1] for index in sorted(self._open - core)])
        self._open = core
        return sorted(self._necessary | core)

    def _values(self) -> dict[str, bool]:
        true = set(self._solver.get_model() or ())
        return {atom: self._variables.get(atom) in true for atom in self._occurrences}

    def _confirm(self, values: dict[str, bool], false: list[int]) -> None:
        if self._falsified(values, [*self._open, *self._necessary]) != false:
            raise CheckError(
                "a model of the clauses does not fit the constraints as they were written"
            )

    def _falsified(self, values: dict[str, bool], among: list[int]) -> list[int]:
        return [
            index
            for index in among
            if index in self._open or index in self._necessary
            if not _holds(self._constraints[index], values)
        ]

    def _rotate(self, values: dict[str, bool], first: int) -> None:
        """Depth first. The stack has each atom that is flipped, and those left to try after it.

        They are the atoms of the only false constraint, so a flip can change no other false one.
        """
        stack = [("", self._keep(first))]
        while stack:
            flipped, untried = stack[-1]
            atom = next(untried, "")
            if atom:
                values[atom] = not values[atom]
                now = self._falsified(values, self._occurrences[atom])
                if len(now) == 1 and now[0] in self._open:
                    stack.append((atom, self._keep(now[0])))
                    continue
            else:
                stack.pop()
            if undone := atom or flipped:
                values[undone] = not values[undone]

    def _keep(self, index: int) -> Iterator[str]:
        self._open.remove(index)
        self._necessary.add(index)
        self._solver.add_clause([index + 1])
        return iter(self._atoms[index])


def _atoms(constraint: Meaning) -> tuple[str, ...]:
    if isinstance(constraint, tuple):
        return tuple(dict.fromkeys(literal.atom for literal in constraint))
    return constraint.atoms


def _holds(constraint: Meaning, values: dict[str, bool]) -> bool:
    if isinstance(constraint, tuple):
        return any(values[literal.atom] == literal.positive for literal in constraint)
    return constraint.evaluate(values)
