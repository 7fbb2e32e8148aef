"""The state of a CDCL run that is made by hand, with the moves that led to it."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from itertools import count

from attrs import evolve

from derive.coursework.assembly import BY_HAND
from derive.coursework.cuts import ConflictGraph
from derive.coursework.findings import listed
from derive.engine.registry import rule_kind, rule_name, standard
from derive.engine.rule import RuleKind
from derive.logic.clause import EMPTY_CLAUSE, Clause, Status
from derive.logic.formula import Formula
from derive.logic.literal import Literal
from derive.logic.problem import Problem
from derive.trace.derivation import Derivation
from derive.trace.ending import End, Reason, Result
from derive.trace.header import Header
from derive.trace.moves import Add, Assign, Assume, Drop, Move, Role, Step, Undo
from derive.trace.state import State


class StepSearch:
    """It does as it is told. After a slip the state is the student's own, and no longer sound."""

    def __init__(self, problem: Problem) -> None:
        self.state = State(problem.cnf)
        self.numbered = dict(self.state.clauses)
        """The given clauses and the learned ones that are not forgotten, by a student's numbers."""
        self.atoms = problem.cnf.formula().atoms
        self.conflict: Clause | None = None
        """The falsified clause that a line has named."""
        self.learned: Clause | None = None
        """The learned clause whose backjump is due."""
        self.repeatable: set[Literal] = set()
        """What a restart has left on level 0. Some books empty the trail, and propagate anew."""
        self._problem = problem
        self._numbers = count(problem.cnf.clause_count + 1)
        self._ids = count(problem.cnf.clause_count + 1)
        self._reasons: dict[Literal, list[Clause]] = {}  # several, if the line does not say which
        self._steps: list[Step] = []

    @property
    def clauses(self) -> list[Clause]:
        return list(self.numbered.values())

    def decide(self, literal: Literal) -> None:
        id = next(self._ids)
        self._reasons[literal] = []
        # An atom of satisfied clauses alone, or of a unit clause, is no case for splitting.
        splits = standard()[RuleKind.SPLIT].rewrites(self.state.formula())
        is_split = any(each.split and each.split.atom == literal.atom for each in splits)
        rule = standard()[RuleKind.SPLIT if is_split else RuleKind.DECIDE]
        self._take(rule.name, literal, Assume(id, literal), Assign(literal, id))

    def propagate(self, literal: Literal, reasons: list[Clause]) -> None:
        self._reasons[literal] = reasons
        reason = self._id(reasons[0]) if reasons else 0
        self._take(rule_name(RuleKind.PROPAGATE), literal, Assign(literal, reason))

    def learn(self, clause: Clause, graph: ConflictGraph | None, is_kept: bool = True) -> None:
        hints = self._hints(graph, clause) if graph else ()
        move = Add(next(self._ids), Role.LEARNED, clause, hints)
        self._take(rule_name(RuleKind.LEARN), None, move)
        if is_kept:
            self.numbered[next(self._numbers)] = clause
        self.learned = clause

    def backjump(self, level: int, by_way_of: int | None = None) -> None:
        """The checker knows only the jump to the lowest level. The levels above are made anew."""
        levels, lowest = self.learned_levels(), level if by_way_of is None else by_way_of
        again = [each for each, (at, _) in self.state.trail.items() if lowest < at <= level]
        self._take(rule_name(RuleKind.BACKJUMP), levels[-1][1] if levels else None, Undo(lowest))
        self.learned = self.conflict = None
        for literal in again:
            if self._reasons[literal]:
                self.propagate(literal, self._reasons[literal])
            else:
                self.decide(literal)

    def restart(self) -> None:
        if self.state.level:
            self._take(rule_name(RuleKind.RESTART), None, Undo(0))
        self.learned = self.conflict = None
        self.repeatable = set(self.state.trail)

    def forget(self, number: int) -> None:
        clause = self.numbered.pop(number)
        # Of equal clauses the first is the one that moves cite.
        *_, id = (id for id, each in self.state.visible() if each == clause)
        self._take(standard().reduce.name, None, Drop(id))
        if clause not in self.clauses:
            self.conflict = None if self.conflict == clause else self.conflict
            for literal, reasons in self._reasons.items():
                self._reasons[literal] = [each for each in reasons if each != clause]

    def is_learned(self, number: int) -> bool:
        return number > self._problem.cnf.clause_count

    def resting_on(self, clause: Clause) -> list[Literal]:
        """The literals of the trail that would lose their reason without one copy of the clause."""
        found = [each for each in self.state.trail if self._reasons[each][:1] == [clause]]
        return found if self.clauses.count(clause) == 1 else []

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

    def graphs(self, cut: Clause = EMPTY_CLAUSE) -> Iterator[ConflictGraph]:
        """The implication graphs that the lines leave open, and that differ behind the cut."""
        levels = {literal: level for literal, (level, _) in self.state.trail.items()}
        firsts = {each: self._reasons[each][0] for each in levels if self._reasons[each]}
        latest_first = [literal for literal in reversed(firsts) if -literal not in cut]
        conflicts = self.having(Status.FALSIFIED) if self.conflict is None else [self.conflict]
        pending = deque((ConflictGraph(levels, firsts, conflict), 0) for conflict in conflicts)
        while pending:
            graph, settled = pending.popleft()
            yield graph
            behind = Formula(graph.towards(cut)[1]).literals
            for place, literal in enumerate(latest_first[settled:], settled + 1):
                for reason in self._reasons[literal][1:] if -literal in behind else ():
                    other = evolve(graph, reasons={**graph.reasons, literal: reason})
                    pending.append((other, place))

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
        learned = sum(rule_kind(step.rule) is RuleKind.LEARN for step in self._steps)
        end = End(reason, len(self._steps), learned + len(closing), model)
        rules = dict.fromkeys([*standard().cdcl.rule_names, *(step.rule for step in self._steps)])
        header = Header(self._problem, BY_HAND, tuple(rules))
        return Derivation(header, tuple(self._steps), end, closing=closing)

    def _hints(self, graph: ConflictGraph, clause: Clause) -> tuple[int, ...]:
        return tuple(map(self._id, graph.towards(clause)[1]))

    def _id(self, clause: Clause) -> int:
        return next(id for id, each in self.state.visible() if each == clause)

    def _take(self, rule: str, on: Literal | None, *moves: Move) -> None:
        for move in moves:
            self.state.apply(move)
        self._steps.append(Step(rule, on, moves))
