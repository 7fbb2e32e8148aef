"""The state of a CDCL run that is made by hand, with the moves that led to it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, product

from derive.coursework.assembly import BY_HAND
from derive.coursework.conventions import CDCL_RULES
from derive.coursework.cuts import Graph
from derive.coursework.findings import listed
from derive.logic.clause import EMPTY_CLAUSE, Clause, Status
from derive.logic.formula import Formula
from derive.logic.literal import Literal
from derive.logic.problem import Problem
from derive.trace.derivation import Derivation
from derive.trace.ending import End, Reason, Result
from derive.trace.header import Header
from derive.trace.moves import Add, Assign, Assume, Move, Role, Step, Undo
from derive.trace.state import State


class Search:
    """It does as it is told. After a slip the state is the student's own, and no longer sound."""

    def __init__(self, problem: Problem) -> None:
        self.state = State(problem.cnf)
        self.clauses = list(self.state.clauses.values())
        """The given clauses and then the learned ones, as a student numbers them."""
        self.conflict: Clause | None = None
        """The falsified clause that a line has named."""
        self.learned: Clause | None = None
        """The learned clause whose backjump is due."""
        self._problem = problem
        self._ids = count(problem.cnf.clause_count + 1)
        self._reasons: dict[Literal, list[Clause]] = {}  # several, if the line does not say which
        self._steps: list[Step] = []

    def decide(self, literal: Literal) -> None:
        id = next(self._ids)
        self._reasons[literal] = []
        self._take("splitting", literal, Assume(id, literal), Assign(literal, id))

    def propagate(self, literal: Literal, reasons: list[Clause]) -> None:
        self._reasons[literal] = reasons
        self._take("one-literal", literal, Assign(literal, self._id(reasons[0]) if reasons else 0))

    def learn(self, clause: Clause, graph: Graph | None) -> None:
        hints = self._hints(graph, clause) if graph else ()
        self._take("learn", None, Add(next(self._ids), Role.LEARNED, clause, hints))
        self.clauses.append(clause)
        self.learned = clause

    def backjump(self, level: int) -> None:
        levels = self.learned_levels()
        self._take("backjump", levels[-1][1] if levels else None, Undo(level))
        self.learned = self.conflict = None

    def learned_levels(self) -> list[tuple[int, Literal]]:
        """The false literals of the learned clause, by level."""
        trail = self.state.trail
        return sorted((trail[-each][0], each) for each in self.learned or () if -each in trail)

    def backjump_level(self) -> int:
        levels = self.learned_levels()
        return levels[-2][0] if len(levels) > 1 else 0

    def having(self, status: Status) -> list[Clause]:
        return [each for each in Formula(self.clauses) if each.status(self.state.trail) is status]

    def free(self, clause: Clause) -> list[Literal]:
        """Its literals that are not false."""
        return [literal for literal in clause if -literal not in self.state.trail]

    def graphs(self) -> Iterator[Graph]:
        """The implication graphs that the lines so far leave open."""
        levels = {literal: level for literal, (level, _) in self.state.trail.items()}
        implied = [literal for literal in levels if self._reasons[literal]]
        conflicts = self.having(Status.FALSIFIED) if self.conflict is None else [self.conflict]
        for *reasons, conflict in product(*map(self._reasons.__getitem__, implied), conflicts):
            yield Graph(levels, dict(zip(implied, reasons, strict=True)), conflict)

    def outcome(self) -> tuple[Result, str]:
        """The verdict so far, and what is left to do if there is none."""
        left = self.state.formula(learned=False)
        if not left:
            return Result.SAT, ""
        if falsified := self.having(Status.FALSIFIED):
            result = Result.UNKNOWN if self.state.level else Result.UNSAT
            return result, f"{falsified[0]} is falsified above level 0, so the search goes on"
        return Result.UNKNOWN, f"the trail does not satisfy the formula, but leaves {listed(left)}"

    def derivation(self) -> Derivation:
        result, reason, model = self.outcome()[0], Reason.UNFINISHED, None
        closing: tuple[Move, ...] = ()
        if result is Result.SAT:
            reason = Reason.SUCCESSFUL
            model = tuple(map(self._problem.cnf.number, sorted(self.state.trail)))
        elif result is Result.UNSAT:
            hints = self._hints(next(self.graphs()), EMPTY_CLAUSE)
            reason = Reason.UNSUCCESSFUL
            closing = (Add(next(self._ids), Role.AUXILIARY, EMPTY_CLAUSE, hints),)
        conflicts = sum(step.rule == "learn" for step in self._steps) + len(closing)
        end = End(reason, len(self._steps), conflicts, model)
        header = Header(self._problem, BY_HAND, CDCL_RULES)
        return Derivation(header, tuple(self._steps), end, closing=closing)

    def _hints(self, graph: Graph, clause: Clause) -> tuple[int, ...]:
        return tuple(map(self._id, graph.towards(clause)[1]))

    def _id(self, clause: Clause) -> int:
        return next(id for id, each in self.state.visible() if each == clause)

    def _take(self, rule: str, on: Literal | None, *moves: Move) -> None:
        for move in moves:
            self.state.apply(move)
        self._steps.append(Step(rule, on, moves))
