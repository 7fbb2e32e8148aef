"""Checks a hand-written derivation of any form."""

from __future__ import annotations

import io
from collections.abc import Iterator
from itertools import chain

from attrs import evolve, frozen

from derive.base.errors import CheckError, InputError, LimitError
from derive.coursework.budget import AMPLE_OPERATIONS, Budget
from derive.coursework.cases import follow_blocks
from derive.coursework.conventions import Conventions, Form, conventions_of
from derive.coursework.findings import Assessment, Slip, Standing, Work, unchecked
from derive.coursework.refutations import follow_refutation, premises_of
from derive.coursework.script import Script, read_script
from derive.coursework.text import read_stream
from derive.coursework.trail import follow_trail
from derive.engine.registry import Registry, rule_kind
from derive.engine.rule import RuleKind
from derive.logic.problem import Problem
from derive.proof.checking.detection import Kind, kind_of
from derive.render import handwritten
from derive.render.dialect import USUAL, Dialect
from derive.render.pen import counted
from derive.render.retelling import Retelling
from derive.solve.verification import UNFINISHED, difference, verify_derivation
from derive.syntax.options import DEFAULTS
from derive.trace.derivation import Derivation, read_trace
from derive.trace.ending import Result
from derive.trace.reader import DamagedTrace

_FOLLOWERS = {
    Form.BLOCKS: follow_blocks,
    Form.CDCL: follow_trail,
    Form.RESOLUTION: follow_refutation,
}


@frozen
class Allowance:
    """How much one file may ask for."""

    bytes: int = 1 << 24
    operations: int = AMPLE_OPERATIONS


_AMPLE = Allowance()


def assess_stream(
    stream: io.BufferedReader,
    source: str,
    conventions: Conventions,
    given: Problem | None = None,
    allowance: Allowance = _AMPLE,
) -> Assessment:
    """A trace is judged as the lines that it stands for."""
    traced = kind_of(stream.peek()) is Kind.TRACE
    text = read_stream(stream, source, allowance.bytes)
    if not traced:
        return assess(text, source, conventions, given, allowance)
    limits = evolve(DEFAULTS, max_atoms=allowance.bytes)
    try:
        derivation = read_trace(io.BufferedReader(io.BytesIO(text.encode())), source, limits)
    except DamagedTrace as error:
        return Assessment(Result.UNKNOWN, str(error))
    return assess_derivation(derivation, conventions, given, source, allowance)


def assess_derivation(
    derivation: Derivation,
    conventions: Conventions,
    given: Problem | None = None,
    source: str = "the derivation",
    allowance: Allowance = _AMPLE,
) -> Assessment:
    report = verify_derivation(derivation, conventions.registry, None, conventions.rules)
    if not report and not _is_only_unfinished(report.reason):
        return Assessment(Result.UNKNOWN, report.reason, report.notes)
    lines, room = [], allowance.bytes
    for line in _written_out(derivation, conventions.form):
        lines.append(line)
        if (room := room - len(line)) < 0:
            raise LimitError(f"{source}: written out, it passes {allowance.bytes:,} characters")
    return assess("\n".join(lines), source, conventions, given, allowance)


def _written_out(derivation: Derivation, form: Form | None) -> Iterator[str]:
    kinds = (rule_kind(step.rule) for step in derivation.steps)
    if form is not Form.RESOLUTION or any(kind is not RuleKind.RESOLVE for kind in kinds):
        return handwritten.lines(derivation)
    changes = (change for _, _, change in handwritten.calculus_steps(derivation))
    resolvents = (clause for each in changes for clause in each.after[0] - each.before)
    return handwritten.numbered_lines(derivation.formula, resolvents)


def read_derivation(
    stream: io.BufferedReader, source: str, registry: Registry, dialect: Dialect = USUAL
) -> Derivation:
    """For views and proofs. Only a course's words count, so lines may hold several steps."""
    lenient = conventions_of({"split_assigns": True, "several_propagations": True}, registry)
    found = assess_stream(stream, source, evolve(lenient, dialect=dialect))
    if found.derivation is None:
        raise CheckError(f"{source}: {found.slips[0] if found.slips else found.reason}")
    return found.derivation


def assess(
    text: str,
    source: str,
    conventions: Conventions,
    given: Problem | None = None,
    allowance: Allowance = _AMPLE,
) -> Assessment:
    """With a `given` formula, the derivation must start from it."""
    budget = Budget(allowance.operations)
    try:
        script = read_script(text, source, conventions, given, budget)
        return _assessed(script, source, conventions, given, budget)
    except LimitError as error:
        raise LimitError(f"{source}: {error}") from None


def _assessed(
    script: Script, source: str, conventions: Conventions, given: Problem | None, budget: Budget
) -> Assessment:
    if given and script.start and (other := difference(given, script.start)):
        slip = Slip(script.first_line, f"the derivation starts from another formula: {other}")
        return Assessment(Result.UNKNOWN, str(slip), status=Standing.OTHER_FORMULA, slips=(slip,))
    has_steps = script.statements or script.entries
    if has_steps and conventions.form and conventions.form is not script.form:
        cause = f"this course asks for {conventions.form.meaning}, not {script.meaning}"
        slip = Slip(script.first_line, cause)
        return Assessment(Result.UNKNOWN, str(slip), slips=(slip,))
    problem = script.start or given or _implied_problem(script, source)
    conventions = conventions.fitted(problem)
    try:
        work = _FOLLOWERS[script.form](script, problem, conventions, budget)
    except CheckError as error:  # a plug-in's definition offers an unsound step
        return Assessment(Result.UNKNOWN, str(error))
    work = evolve(work, slips=tuple(_all_slips(script, work, problem, conventions)))
    work = _retold(work, Retelling(conventions.dialect, problem.cnf))
    clauses = counted(problem.cnf.clause_count, "clause")
    note = f"by hand: {script.meaning}, {counted(work.steps, 'line')} after {clauses}"
    passed_over = sorted(script.margin.passed_over, key=lambda each: (each.line, each.column))
    passed = tuple(dict.fromkeys((each.line, each.text) for each in passed_over))
    found = evolve(_concluded(work, conventions), passed_over=passed)
    return evolve(
        found,
        notes=(note, *unchecked(found), *found.notes),
        warnings=script.start.warnings if script.start else (),
        steps=work.steps,
        finished=work.reached is not Result.UNKNOWN,
    )


def _implied_problem(script: Script, source: str) -> Problem:
    if script.form is Form.RESOLUTION:
        return premises_of(script)
    raise InputError(f"{source}: the first line must be the formula, or give the FORMULA too")


def _all_slips(script: Script, work: Work, problem: Problem, course: Conventions) -> list[Slip]:
    claims = (claim.slips(work.reached, problem.cnf.formula()) for claim in script.claims)
    liberties = [
        Slip(line, f"this course does not allow {liberty.meaning}", sound=True)
        for liberty, line in script.margin.liberties.items()
        if liberty in course.forbid
    ]
    slips = dict.fromkeys([*work.slips, *script.margin.slips, *chain(*claims), *liberties])
    return sorted(slips, key=lambda slip: slip.line)


def _retold(work: Work, retell: Retelling) -> Work:
    slips = (
        evolve(s, cause=retell(s.cause), details=(*map(retell, s.details),)) for s in work.slips
    )
    return evolve(work, slips=tuple(slips), remaining=retell(work.remaining))


def _concluded(work: Work, conventions: Conventions) -> Assessment:
    if work.slips or work.derivation is None:
        lines = [str(slip) for slip in work.slips]
        lines += [f"it also stops early: {work.remaining}"] * (work.reached is Result.UNKNOWN)
        slips, first = counted(len(work.slips), "slip"), work.slips[0].line
        lines.append(f"the derivation is wrong: {slips}, the first on line {first}")
        return Assessment(Result.UNKNOWN, "\n".join(lines), slips=work.slips)
    # The verdict is the trusted checker's, not that of the search for each line's rule.
    report = verify_derivation(work.derivation, conventions.registry, None, conventions.rules)
    found = Assessment(report.result, report.reason, report.notes)
    if report:
        return evolve(found, status=Standing.VERIFIED, derivation=work.derivation)
    if not _is_only_unfinished(report.reason):
        return found
    reason = f"every step is legal, but the derivation is unfinished: {work.remaining}"
    return evolve(found, reason=reason, status=Standing.UNFINISHED, derivation=work.derivation)


def _is_only_unfinished(reason: str | None) -> bool:
    return (reason or "").startswith(UNFINISHED)
