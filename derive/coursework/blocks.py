"""Judges one step from a block to the next."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from attrs import evolve, frozen

from derive.coursework import feedback
from derive.coursework.budget import Budget
from derive.coursework.conventions import Conventions
from derive.coursework.findings import Slip, brief, listed
from derive.coursework.matching import Matcher, Reading
from derive.coursework.semantics import Semantics
from derive.coursework.steps import Application, applications, objection
from derive.engine.registry import rule_name, unknown
from derive.engine.rule import RuleKind
from derive.logic.formula import Block, Formula
from derive.logic.literal import Literal
from derive.render.pen import counted
from derive.trace.ending import Result

_CLOSED = Formula.of([])
_EMPTY_MIX_UP = "{} is the empty formula, which is true; {{}} or {□} holds the empty clause"


@frozen
class Label:
    """What a line says about its step."""

    rule: str | None = None
    literals: tuple[Literal, ...] = ()

    def fits(self, reading: Reading) -> bool:
        if self.rule not in (None, reading[0].rule):
            return False
        return all(any(step.is_on(literal) for step in reading) for literal in self.literals)

    def __str__(self) -> str:
        return f"{self.rule} {listed(self.literals)}".strip()


def result_of(block: Block) -> Result:
    if block.is_successful:
        return Result.SAT
    return Result.UNSAT if block.is_unsuccessful else Result.UNKNOWN


class BlockJudge:
    def __init__(self, conventions: Conventions, budget: Budget) -> None:
        self._conventions = conventions
        self._budget = budget
        self._semantics = Semantics(conventions, budget)
        self._all_rules = conventions.known_rules

    def reading(
        self, before: list[Formula], written: list[Formula], label: Label
    ) -> Reading | None:
        """Copies of a formula may be rewritten together or one at a time, or merged by no step."""
        old, new = Block(before), Block(written)
        if found := self._legal(Matcher(old, new, self._budget), label):
            return found
        for copied in Counter(before) - Counter(written):
            if copied in new:
                others = Block(formula for formula in new if formula != copied)
                if reading := self._legal(Matcher(old, others, self._budget), label):
                    return tuple(evolve(s, leaves_copy=s.before == copied) for s in reading)
        return () if old == new and len(written) < len(before) and label == Label() else None

    def slip(self, before: list[Formula], written: list[Formula], label: Label, line: int) -> Slip:
        """Why the line has no reading."""
        matcher = Matcher(Block(before), Block(written), self._budget)
        if cause := self._unknown(label):
            return Slip(line, cause)
        for reading in self._readings(matcher, label):
            if found := self._objection(reading):
                return Slip(
                    line, f"{reading[0]} is a step of the calculus, but {found}", sound=True
                )
        if cause := self._formality(matcher, label):
            return Slip(line, cause, sound=True)
        if matcher.written == matcher.before:
            return Slip(line, "it repeats the line before, and every step changes it", sound=True)
        slip = self._diagnosis(matcher, label, line)
        return self._semantics.judge_step(slip, matcher.before, matcher.written)

    def steps(self, label: Label, formula: Formula) -> list[Application]:
        """Those that the label may mean, whether or not the course allows them."""
        rules = [rule for rule in self._all_rules if rule.name == label.rule]
        return [each for each in applications(rules, formula, self._budget) if label.fits((each,))]

    def inapplicable(self, label: Label, formula: Formula) -> str:
        if cause := self._unknown(label):
            return cause
        rule = next(rule for rule in self._all_rules if rule.name == label.rule)
        literal = label.literals[0] if label.literals else None
        return f"{label} does not apply: {feedback.why_not(rule, formula, literal)}"

    def against(self, step: Application, line: int) -> Slip | None:
        found = self._objection((step,))
        cause = f"{step} is a step of the calculus, but {found}"
        return Slip(line, cause, sound=True) if found else None

    def against_idle_split(self, formula: Formula, line: int) -> Slip | None:
        """A decision on an atom that is forced, or that occurs in satisfied clauses only."""
        conventions, split = self._conventions, rule_name(RuleKind.SPLIT)
        if split not in conventions.rule_names:
            return Slip(line, f"this course does not allow {split}", sound=True)
        earlier = conventions.rules[: conventions.rule_names.index(split) * conventions.priority]
        for step in applications(earlier, formula, self._budget):
            cause = f"{step} applies, and in this course it goes before {split}"
            return Slip(line, cause, sound=True)
        return None

    def _readings(self, matcher: Matcher, label: Label) -> Iterator[Reading]:
        conventions = self._conventions
        rules = [rule for rule in conventions.rules if label.rule in (None, rule.name)]
        liberties = conventions.split_assigns, conventions.several_propagations
        return filter(label.fits, matcher.readings(rules, *liberties))

    def _legal(self, matcher: Matcher, label: Label) -> Reading | None:
        readings = self._readings(matcher, label)
        return next((each for each in readings if not self._objection(each)), None)

    def remaining(self, block: Block) -> str:
        still_open = [formula for formula in block if not formula.has_empty_clause]
        state = f"the last block has {counted(len(still_open), 'formula')} without □, none empty"
        for formula in still_open:
            for step in applications(self._conventions.rules, formula, self._budget):
                return f"{state}; {step.rule} applies to {brief(formula)}"
        return f"{state}, and no rule of this course applies"

    def _unknown(self, label: Label) -> str | None:
        names = [each.name for each in self._all_rules]
        return (
            None if label.rule in (None, *names) else str(unknown("rule", label.rule or "", names))
        )

    def _objection(self, reading: Reading) -> str | None:
        firsts = (step for step in reading if not step.continues)
        found = (objection(step, self._conventions, self._budget) for step in firsts)
        return next(filter(None, found), None)

    def _formality(self, matcher: Matcher, label: Label) -> str | None:
        """What is amiss with a block that the calculus does lead to."""
        conventions = self._conventions
        readings = matcher.readings(self._all_rules, at_once=True, several=True)
        reading = min(readings, key=lambda each: (not label.fits(each), len(each)), default=None)
        if reading is None:
            return None
        first, several = reading[0], len(reading) > 1
        if not label.fits(reading):
            return f"the block is right for {brief(first)}, but the line says {label}"
        if several and first.rewrite.split and not conventions.split_assigns:
            return (
                f"{first} assigns its literal at once, but here a split only adds its unit "
                f"clauses, and {rule_name(RuleKind.PROPAGATE)} is a step of its own "
                "(a --course file allows it with split_assigns = true)"
            )
        if several and first.kind is RuleKind.PROPAGATE and not conventions.several_propagations:
            return (
                f"it propagates {listed(step.on for step in reading)} at once, but here each "
                f"{first.rule} step takes a line of its own "
                "(a --course file allows it with several_propagations = true)"
            )
        return f"{brief(first)} is a step of the calculus, but {self._objection(reading)}"

    def _diagnosis(self, matcher: Matcher, label: Label, line: int) -> Slip:
        steps = feedback.candidates(matcher, self._conventions.rules)
        allowed = [step.turned(self._conventions) for step in steps]
        allowed = [step for step in allowed if not self._objection((step,))]
        meant = [step for step in steps if label.rule and label.fits((step,))]
        cause = None if meant else self._inapplicable(matcher, label)
        if not meant and (misapplied := feedback.misapplied(matcher, label.rule)):
            literal, cause = misapplied  # only a split can make that literal true
            meant = [step for step in allowed if step.rewrite.split and step.is_on(literal)]
        if not matcher.new and not label.rule:
            cause = "; ".join(map(feedback.lost_branch, matcher.gone[:3]))
        found = feedback.nearest(matcher, meant or allowed, self._conventions.split_assigns)
        if found is None:
            return Slip(line, cause or "no rule applies to the formula that this line rewrites")
        if not cause and Formula() in matcher.new and _CLOSED in found[1]:
            cause = _EMPTY_MIX_UP
        remarks = [cause] if cause else feedback.differences(*found, matcher)
        first, *others = remarks or [f"the line says {label}"]
        return Slip(line, first, (*(f"Also, {r}." for r in others), feedback.suggestion(*found)))

    def _inapplicable(self, matcher: Matcher, label: Label) -> str | None:
        if label.rule not in self._conventions.rule_names or not matcher.before:
            return None
        formula = (matcher.gone or list(matcher.before))[0]
        label = evolve(label, literals=label.literals[:1])
        return None if self.steps(label, formula) else self.inapplicable(label, formula)
