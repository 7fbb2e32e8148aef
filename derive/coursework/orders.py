"""What a lecturer asks of an exercise, and how far a solution is from that."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from math import comb

from attrs import frozen

from derive.base.errors import DeriveError
from derive.coursework.conventions import Conventions, Form
from derive.engine.registry import rule_name, standard, unknown
from derive.engine.rule import RuleKind
from derive.proof.refutation import resolution_proof
from derive.render import handwritten
from derive.render.dialect import USUAL, Dialect
from derive.render.pen import counted
from derive.trace.derivation import Derivation
from derive.trace.ending import Result
from derive.trace.moves import Assume, Undo

MAX_ATOMS, MAX_CLAUSES, MAX_STEPS = 26, 200, 500
# How far off a solution is: for no verdict or a wrong one, a lacking feature, and a step.
_VERDICT, _FEATURE, _STEP = 12, 3, 1
_COUNTS = ("steps", "splits", "conflicts")


class UnmetOrder(DeriveError):
    def __init__(self, cause: str) -> None:
        super().__init__(f"the order cannot be met: {cause}")


@frozen
class Range:
    """Both ends belong to it."""

    low: int
    high: int

    def __iter__(self) -> Iterator[int]:
        return iter(range(self.low, self.high + 1))

    def distance(self, number: int) -> int:
        return max(self.low - number, number - self.high, 0)


@frozen
class Solution:
    """The derivation that takes the course's first rule and first atom each time."""

    derivation: Derivation
    steps: int
    splits: int
    conflicts: int
    rules: frozenset[str]
    longest_jump: int
    """The most levels that one backjump takes back."""
    form: Form

    @staticmethod
    def of(derivation: Derivation, form: Form) -> Solution:
        rules = Counter(step.rule for step in derivation.steps)
        steps = rules.total()
        if form is Form.RESOLUTION and derivation.result is Result.UNSAT:
            steps = sum(bool(line.parents) for line in resolution_proof(derivation).lines)
        splits, conflicts = rules[rule_name(RuleKind.SPLIT)], derivation.end.conflicts
        jump = max(_jumps(derivation), default=0) if form is Form.CDCL else 0
        return Solution(derivation, steps, splits, conflicts, frozenset(rules), jump, form)

    def lines(self, dialect: Dialect = USUAL) -> list[str]:
        """In the hand-written form."""
        if self.form is not Form.RESOLUTION:
            return list(handwritten.lines(self.derivation, dialect=dialect))
        resolvents = [each.clause for each in resolution_proof(self.derivation).lines]
        return list(handwritten.numbered_lines(self.derivation.formula, resolvents))


def _jumps(derivation: Derivation) -> Iterator[int]:
    level = 0
    for step in derivation.steps:
        for move in step.moves:
            level += isinstance(move, Assume)
            if isinstance(move, Undo):
                yield level - move.level
                level = move.level


@frozen(kw_only=True)
class Order:
    """Each field is the option of `derive exercise` with the same name. None is for any."""

    atoms: int
    clauses: int
    literals: Range
    verdict: Result | None = None
    steps: Range | None = None
    splits: Range | None = None
    conflicts: Range | None = None
    rules: tuple[str, ...] = ()
    skip_level: bool = False

    @property
    def widths(self) -> Range:
        return Range(self.literals.low, min(self.literals.high, self.atoms))

    def misses(self, solution: Solution) -> Iterator[tuple[int, str]]:
        """Each way in which the solution is not as ordered, with a weight for how far off it is."""
        result = solution.derivation.result
        if result is Result.UNKNOWN:
            yield _VERDICT, f"is not decided by the course's rules within {MAX_STEPS} steps"
        elif self.verdict not in (None, result):
            yield _VERDICT, f"is {result}"
        for name in _COUNTS:
            wanted, found = getattr(self, name), getattr(solution, name)
            if wanted is not None and (distance := wanted.distance(found)):
                weight = _STEP if name == "steps" else _FEATURE
                yield weight * distance, f"takes {counted(found, name.removesuffix('s'))}"
        for rule in self.rules:
            if rule not in solution.rules:
                yield _FEATURE, f"takes no {rule}"
        if self.skip_level and solution.longest_jump < 2:
            yield _FEATURE * (2 - solution.longest_jump), "has no backjump that skips a level"

    def refuse_if_impossible(self, conventions: Conventions, students: int) -> None:
        """Where a short argument shows it. Any other order has to be searched for."""
        for cause in (*self._against_size(students), *self._against_course(conventions)):
            raise UnmetOrder(cause)

    def _against_size(self, students: int) -> Iterator[str]:
        atoms, shortest = counted(self.atoms, "atom"), self.literals.low
        there_are = sum(comb(self.atoms, width) << width for width in self.widths)
        if shortest > self.atoms:
            yield f"a clause of {shortest} literals takes more than {atoms}"
        if self.clauses > there_are:
            yield f"there are only {there_are} such clauses over {atoms}"
        if self.clauses * self.widths.high < self.atoms:
            yield f"{counted(self.clauses, 'clause')} of that length cannot hold {atoms}"
        if self.verdict is Result.UNSAT and self.clauses < 1 << min(shortest, MAX_ATOMS):
            yield f"with {shortest} or more literals in each, so few clauses are always satisfiable"
        formulas = comb(there_are, self.clauses)
        if formulas < students and standard().clean_up.name not in self.rules:
            yield f"that size allows {counted(formulas, 'formula')}, and there are more students"

    def _against_course(self, conventions: Conventions) -> Iterator[str]:
        names = (standard().cdcl if conventions.form is Form.CDCL else conventions).rule_names
        for rule in self.rules:
            if rule not in names and rule not in conventions.registry.rules:
                raise unknown("rule", rule, names)
            if rule not in names:
                yield f"{rule} is not among the course's rules, {', '.join(names)}"
        if self.skip_level and conventions.form is not Form.CDCL:
            yield "only cdcl has backjumps; add --strategy cdcl"
        if conventions.form is Form.RESOLUTION:
            if self.verdict is Result.SAT:
                yield "a satisfiable formula has no refutation"
            if self.splits or self.conflicts or self.rules:
                yield "a refutation has resolution steps alone; --steps sets their number"
        if self.splits and self.splits.low and rule_name(RuleKind.SPLIT) not in names:
            yield f"{rule_name(RuleKind.SPLIT)} is not among the course's rules"
        if self.verdict is Result.UNSAT and self.conflicts and not self.conflicts.high:
            yield "an unsatisfiable formula takes at least one conflict"
        for name in _COUNTS:
            if (wanted := getattr(self, name)) and wanted.low > MAX_STEPS:
                yield f"a solution has at most {MAX_STEPS} steps"
