"""Says what is wrong with a block that no rule leads to: the nearest step, and the difference."""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
from typing import TypeVar

from derive.coursework.budget import Budget, size
from derive.coursework.findings import brief, listed
from derive.coursework.matching import Matcher, variants
from derive.coursework.steps import Application, applications
from derive.engine.rule import Rule
from derive.logic.clause import Clause
from derive.logic.formula import Block, Formula
from derive.logic.literal import Literal
from derive.render.handwritten import bar_separated

_MAX_REMARKS = 6
S = TypeVar("S", Clause, Formula)


def why_not(rule: str, formula: Formula, literal: Literal | None) -> str:
    """Why a rule that does not apply to the formula, or not on that literal, does not."""
    if literal is not None and literal.atom not in formula.atoms:
        return f"{literal.atom} does not occur in the formula"
    if rule == "splitting" and formula.has_empty_clause:
        return "the formula holds □, so there is nothing left to split"
    if literal is not None and (reason := _why_not_on(rule, formula, literal)):
        return reason
    if rule == "pure-literal" and formula.atoms:
        example = _why_not_on(rule, formula, Literal(formula.atoms[0]))
        return f"every atom occurs with both signs; for one, {example}"
    return {
        "one-literal": "no clause has exactly one literal",
        "subsumption": "no clause is a strict subset of another",
        "clean-up": "no clause holds both a literal and its negation",
        "splitting": "every atom that occurs has a unit clause already",
        "resolution": "no atom occurs with both signs",
        "binary-resolution": "every resolvent is a tautology, or contains a clause of the formula",
    }.get(rule, "its definition offers no step here")


def _why_not_on(rule: str, formula: Formula, literal: Literal) -> str | None:
    same, opposite = formula.containing(literal), formula.containing(-literal)
    if rule == "one-literal":
        shortest = f"; the shortest clause with {literal} is {min(same, key=len)}" if same else ""
        return f"there is no unit clause {{{literal}}}{shortest}"
    if rule == "pure-literal" and opposite:
        return f"{literal} is not pure: {-literal} occurs in {opposite[0]}"
    if rule == "splitting":
        return (
            f"{min(same + opposite, key=len)} is a unit clause already, so one-literal settles it"
        )
    if rule.endswith("resolution") and not (same and opposite):
        return f"{-literal if same else literal} does not occur, so there is nothing to resolve"
    if rule in ("subsumption", "clean-up"):
        return f"it removes no clause that mentions {literal.atom}"
    return None


def misapplied(matcher: Matcher, rule: str | None) -> tuple[Literal, str] | None:
    """The literal and the cause, if the line is what a rule would give if its condition held."""
    if len(matcher.gone) != 1 or len(matcher.new) != 1:
        return None
    (formula,), (written,) = matcher.gone, matcher.new
    for literal in sorted(formula.literals - written.literals):
        matcher.budget.spend(3 * size(formula))
        if Clause([literal]) in formula or -literal not in formula.literals:
            continue
        if rule in (None, "pure-literal") and written == formula - {*formula.containing(literal)}:
            return literal, why_not("pure-literal", formula, literal)
        if rule in (None, "one-literal", "splitting") and written == formula | literal:
            return literal, (
                f"{literal} is made true without a unit clause {{{literal}}}, "
                f"so the branch {-literal} is lost"
            )
    return None


def nearest(
    matcher: Matcher, steps: Sequence[Application], at_once: bool
) -> tuple[Application, Block] | None:
    """The step whose block differs least from the written one, and that block."""
    found = [
        (step, matcher.before.replace(step.before, results))
        for step in steps
        for _, results in variants(step, at_once, matcher.budget)
    ]
    return min(found, key=lambda each: _distance(each[1], matcher), default=None)


def candidates(matcher: Matcher, rules: Sequence[Rule]) -> list[Application]:
    """The steps on the formulas that the line has touched."""
    formulas = matcher.gone or list(matcher.before)
    return [step for each in formulas for step in applications(rules, each, matcher.budget)]


def differences(step: Application, expected: Block, matcher: Matcher) -> list[str]:
    remarks: list[str] = []
    for right, written in _paired(expected, matcher.written, matcher.budget):
        if right is not None and written is not None:
            if right in matcher.before and right != step.before:
                remarks.append(f"{brief(right)} changes too, but a step rewrites one formula")
            else:
                remarks += _clause_remarks(step, right, written, matcher.budget)
        elif right is not None:
            remarks.append(lost_branch(right))
        elif written == step.before:
            remarks.append(f"{brief(written)} is kept, but the step replaces it")
        else:
            remarks.append(f"the formula {brief(written)} comes from nowhere")
    return remarks[:_MAX_REMARKS]


def lost_branch(formula: Formula) -> str:
    closed = "; it stays in the block although it holds □" if formula.has_empty_clause else ""
    return f"the branch {brief(formula)} is lost{closed}"


def suggestion(step: Application, expected: Block) -> str:
    return f"The nearest legal step is {brief(step)}, which gives {brief(bar_separated(expected))}"


def _clause_remarks(
    step: Application, right: Formula, written: Formula, budget: Budget
) -> Iterator[str]:
    assigned = step.on if step.rule == "one-literal" else None
    kept = [c for c in written if c not in right and c in step.before]
    kept = [c for c in kept if assigned is None or assigned in c]
    why = f"{assigned} satisfies it" if assigned else f"{step.rule} removes it"
    yield from (f"the clause {clause} is kept, but {why}" for clause in kept)
    for wanted, clause in _paired(right, Formula(c for c in written if c not in kept), budget):
        if wanted is not None and clause is not None and wanted < clause:
            yield f"{listed(clause - wanted)} is left behind in {clause}, which should be {wanted}"
        elif wanted is not None and clause is not None and clause < wanted:
            yield f"{listed(wanted - clause)} is lost from {wanted}, which is written as {clause}"
        elif wanted is not None and clause is not None:
            yield f"{clause} should be {wanted}"
        elif wanted is not None:
            yield f"the clause {wanted} is {'lost' if wanted in step.before else 'missing'}"
        elif clause is not None and assigned is not None and -assigned in clause:
            yield f"{-assigned} is left behind in {clause}"
        else:
            yield f"the clause {clause} does not belong"


def _paired(right: Set[S], written: Set[S], budget: Budget) -> list[tuple[S | None, S | None]]:
    """Each member that only one side has, with the other side's closest such member."""
    missing = [each for each in right if each not in written]
    extra = [each for each in written if each not in right]
    budget.spend(len(right) + 3 * sum(len(a) + 1 for a in missing) * len(extra))
    budget.spend(len(written) + 3 * sum(len(b) + 1 for b in extra) * len(missing))
    gaps = [(_gap(a, b), i, j) for i, a in enumerate(missing) for j, b in enumerate(extra)]
    left, other = dict(enumerate(missing)), dict(enumerate(extra))
    pairs: list[tuple[S | None, S | None]] = []
    for _, i, j in sorted(gaps):
        if i in left and j in other and _related(left[i], other[j]):
            pairs.append((left.pop(i), other.pop(j)))
    return pairs + [(a, None) for a in left.values()] + [(None, b) for b in other.values()]


def _related(first: S, second: S) -> bool:
    if isinstance(first, Formula):
        return True
    return not first or not first.atoms.isdisjoint(second.atoms)


def _gap(first: S, second: S) -> int:
    return len(set(first).symmetric_difference(second))


def _distance(expected: Block, matcher: Matcher) -> int:
    """The number of slips between them: a clause that is nearly right counts once."""
    total = 0
    for right, written in _paired(expected, matcher.written, matcher.budget):
        if right is None or written is None:
            total += 3
        else:
            pairs = _paired(right, written, matcher.budget)
            total += sum(2 if a is None or b is None else min(1 + _gap(a, b), 4) for a, b in pairs)
    return total
