"""What a derivation has made of its formula at level 0, read off its moves.

So it serves any rules. What was done under an assumption is left out, as an Undo would revert it.
"""

from __future__ import annotations

from collections.abc import Iterable

from derive.base.native import Stack, packed
from derive.engine.registry import standard
from derive.engine.strategy import Strategy
from derive.logic.cnf import Cnf
from derive.logic.codes import decode
from derive.logic.literal import Literal
from derive.logic.problem import Problem
from derive.proof.extension import Rows, Simplification
from derive.syntax.values import variable_count
from derive.trace import journal
from derive.trace.derivation import Derivation
from derive.trace.ending import Result


def simplifying(strategy: str | Strategy | None, rules: object) -> str | Strategy | None:
    """The strategy, which has a default unless the user lists the rules."""
    return standard().preprocessing if strategy is None and rules is None else strategy


def simplification(derivation: Derivation) -> Simplification:
    """The derivation must have been checked."""
    problem, cnf = derivation.problem, derivation.problem.cnf
    root = _Root(cnf)
    if derivation.result is Result.UNKNOWN:
        root.follow(derivation.recording().chunks())
        clauses = root.current()
    else:
        clauses = [] if derivation.result is Result.SAT else [[]]
    stack = [*root.stack, *([[each], [each]] for each in derivation.end.model or root.trail)]
    names = cnf.names and tuple(map(cnf.name, range(1, root.atom_count + 1)))
    variables = list(Cnf(packed([]), root.atom_count, names).dimacs_numbers())

    def outside(rows: Iterable[list[int]]) -> Rows:
        if cnf.names is None:
            return list(rows)
        return [[variables[x] if x > 0 else -variables[-x] for x in row] for row in rows]

    return Simplification(
        outside(clauses),
        max(problem.declared_atoms, *variables, 0),
        outside(cnf.rows()),
        [*map(outside, stack)],
        _atoms(problem, variables),
    )


def _atoms(problem: Problem, variables: list[int]) -> dict[str, int] | int:
    if problem.cnf.names is None:
        return variable_count(problem)
    return {atom: variables[problem.cnf.number(Literal(atom))] for atom in problem.atoms}


class _Root:
    """The irredundant clauses, the trail and the extension stack of level 0."""

    def __init__(self, cnf: Cnf) -> None:
        self.atom_count = cnf.atom_count
        self.clauses = dict(enumerate(cnf.rows(), 1))
        self.trail: list[int] = []
        self.stack: list[Rows] = []

    def follow(self, chunks: Iterable[bytes]) -> None:
        level = 0
        for cursor in map(journal.Cursor, chunks):
            while (kind := cursor.advance()) != journal.END:
                if kind == journal.ASSUME:
                    level += 1
                elif kind == journal.UNDO:
                    level = cursor.first
                elif kind == journal.DECLARE:
                    self.atom_count += 1
                elif level == 0:
                    self._take(kind, cursor)

    def current(self) -> Rows:
        """The clauses under the trail."""
        true = set(self.trail)
        unsatisfied = filter(true.isdisjoint, self.clauses.values())
        return [[x for x in dict.fromkeys(row) if -x not in true] for row in unsatisfied]

    def _take(self, kind: int, move: journal.Cursor) -> None:
        if kind == journal.ASSIGN:
            self.trail.append(decode(move.first))
        elif kind == journal.DROP:
            clause = self.clauses.pop(move.first, None)
            if clause is not None and move.witness.size:
                self.stack.append([clause, _numbers(move.witness)])
        elif kind in (journal.ADD, journal.INTRODUCE) and move.second == journal.IRREDUNDANT:
            self.clauses[move.first] = _numbers(move.literals)


def _numbers(codes: Stack) -> list[int]:
    return [*map(decode, codes.to_list())]
