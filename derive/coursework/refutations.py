"""Follows a numbered resolution refutation."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import takewhile

from attrs import frozen

from derive.coursework.assembly import assemble
from derive.coursework.budget import Budget, size
from derive.coursework.conventions import Conventions
from derive.coursework.entries import Entry
from derive.coursework.findings import Slip, Work, listed
from derive.coursework.matching import Reading
from derive.coursework.script import Script
from derive.coursework.semantics import Semantics
from derive.coursework.steps import Application
from derive.engine.registry import standard
from derive.engine.rewrite import Rewrite
from derive.engine.rule import RuleKind
from derive.logic.clause import EMPTY_CLAUSE, Clause
from derive.logic.cnf import Cnf
from derive.logic.formula import Formula
from derive.logic.literal import Literal
from derive.logic.problem import Problem
from derive.trace.ending import Result


@frozen
class _Inference:
    """`positive` holds the pivot and `negative` its negation."""

    positive: Clause
    negative: Clause
    pivot: Literal

    @property
    def resolvent(self) -> Clause:
        return self.positive.resolve(self.negative, self.pivot)


def premises_of(script: Script) -> Problem:
    """The formula of a refutation that states none: its premises, or else its opening lines."""
    entries = script.entries
    premises = [entry for entry in entries if entry.is_premise]
    premises = premises or list(takewhile(lambda entry: not entry.parents, entries))
    for entry in entries:
        if not entry.clause and not entry.is_premise and entry in premises:
            raise entry.place.error(
                "nothing tells the premises from the resolvents",
                "Give each resolvent's parents, as in `4. {q} from 1, 2`.",
            )
    return Problem(Cnf.of(entry.clause for entry in premises))


def follow_refutation(
    script: Script, problem: Problem, conventions: Conventions, budget: Budget
) -> Work:
    refutation = _Refutation(problem.cnf.formula(), Semantics(conventions, budget), budget)
    slips, steps = [], 0
    first = script.entries[0] if script.entries else None
    if first and (first.parents or first.number == problem.cnf.clause_count + 1):
        # The numbering goes on from the formula's clauses, which need not be listed again.
        refutation.clauses.update(enumerate(map(problem.cnf.clause, problem.cnf.rows()), 1))
    if first and first.number == 1 and first.parents and isinstance(first.parents[0], Clause):
        refutation.clauses = {-number: each for number, each in refutation.clauses.items()}
    for entry in script.entries:
        number = max(refutation.clauses, default=0) + 1 if entry.number is None else entry.number
        if number in refutation.clauses:
            raise entry.place.error(f"the number {number} is in use already")
        is_input = not entry.parents and entry.clause in refutation.formula
        slip = None if is_input else refutation.derive(entry)
        slips += [slip] if slip else []
        steps += not is_input
        refutation.clauses[number] = entry.clause
    closed = EMPTY_CLAUSE in refutation.clauses.values() or refutation.formula.has_empty_clause
    derivation = None
    if not slips:
        rules = [standard()[RuleKind.RESOLVE]]
        derivation = assemble(problem, list(refutation.readings()), rules, budget)
    reached = Result.UNSAT if closed else Result.UNKNOWN
    return Work(steps, tuple(slips), reached, "no line is the empty clause", derivation)


def _inferences(first: Clause, second: Clause) -> Iterator[_Inference]:
    for literal in first:
        if -literal in second:
            parents = (first, second) if literal.positive else (second, first)
            yield _Inference(*parents, Literal(literal.atom))


class _Refutation:
    def __init__(self, formula: Formula, semantics: Semantics, budget: Budget) -> None:
        self.formula = formula
        self.clauses: dict[int, Clause] = {}
        self._inferences: list[_Inference] = []
        self._semantics = semantics
        self._budget = budget

    def derive(self, entry: Entry) -> Slip | None:
        if entry.is_premise:
            return Slip(entry.line, f"{entry.clause} is not a clause of the formula")
        lines = {clause: number for number, clause in self.clauses.items()}
        cited = [each if isinstance(each, int) else lines.get(each) for each in entry.parents]
        for parent, number in zip(entry.parents, cited, strict=True):
            if number not in self.clauses:
                return Slip(entry.line, f"it cites {parent}, which is no earlier line")
        parents = tuple(number for number in cited if number is not None)
        if (
            len({frozenset(self.clauses[n] for n in pair) for pair in (parents[:2], parents[-2:])})
            > 1
        ):
            return Slip(entry.line, "the numbers are not those of the clauses that it quotes")
        for numbers in [parents[:2]] if parents else self._pairs():
            for inference in self._on_offer(numbers):
                pivot_fits = entry.pivot in (None, inference.pivot.atom)
                if pivot_fits and inference.resolvent == entry.clause:
                    self._inferences.append(inference)
                    return None
        if parents:
            return self._diagnosis(entry, parents[:2])
        cause = f"{entry.clause} is neither in the formula nor a resolvent of two earlier lines"
        earlier = Formula(self.clauses.values())
        return self._semantics.judge_clause(
            Slip(entry.line, cause), earlier, entry.clause, "the earlier lines"
        )

    def readings(self) -> Iterator[Reading]:
        """The calculus adds no resolvent that is a tautology or subsumed.

        Such a line is passed over, and the clause that subsumes it stands in for it later on.
        """
        formula = self.formula
        for inference in self._inferences:
            self._budget.spend(4 * size(formula))
            written = inference.resolvent
            if written.is_tautology or any(clause <= written for clause in formula):
                continue
            positive, negative = (
                next(clause for clause in formula if clause <= parent)
                for parent in (inference.positive, inference.negative)
            )
            rewrite = Rewrite(add=[positive.resolve(negative, inference.pivot)], on=inference.pivot)
            step = Application(
                standard()[RuleKind.RESOLVE], formula, rewrite, rewrite.apply(formula)
            )
            yield (step,)
            (formula,) = step.after

    def _pairs(self) -> Iterator[tuple[int, ...]]:
        return ((a, b) for b in reversed(self.clauses) for a in self.clauses if a < b)

    def _on_offer(self, numbers: tuple[int, ...]) -> list[_Inference]:
        first, second = (self.clauses[number] for number in numbers)
        found = list(_inferences(first, second))
        self._budget.spend((1 + 3 * len(found)) * (2 + len(first) + len(second)))
        return found

    def _diagnosis(self, entry: Entry, numbers: tuple[int, ...]) -> Slip:
        cited = f"lines {abs(numbers[0])} and {abs(numbers[1])}"
        parents, written = Formula(self.clauses[n] for n in numbers), entry.clause
        offers = self._on_offer(numbers)
        if not offers:
            slip = Slip(entry.line, f"{cited} have no atom with opposite signs to resolve on")
            return self._semantics.judge_clause(slip, parents, written, cited)
        best = min(offers, key=lambda each: len(each.resolvent ^ written))
        right = best.resolvent
        if right == written:
            return Slip(
                entry.line, f"{cited} resolve on {best.pivot}, not on {entry.pivot}", sound=True
            )
        remarks = [f"the resolvent does not hold {listed(written - right)}"] * bool(written - right)
        remarks += [f"{written} lacks {listed(right - written)}"] * bool(right - written)
        if len(offers) > 1 and right - written:
            remarks.append("a step resolves on one atom only")
        nearest = f"The nearest legal step resolves {cited} on {best.pivot}, which gives {right}"
        slip = Slip(entry.line, "; ".join(remarks), (nearest,))
        return self._semantics.judge_clause(slip, parents, written, cited)
