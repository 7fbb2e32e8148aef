"""`derive explain`."""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import click
from attrs import evolve, frozen

from derive.base.errors import CheckError, Halted
from derive.base.inputs import input_name, open_input
from derive.cli import running
from derive.cli.help import Command
from derive.cli.messages import StatusLine, inert, warn
from derive.cli.options import (
    Values,
    advising_e,
    formula_options,
    is_utf8,
    one_formula,
    reading_options,
    rule_options,
    take,
)
from derive.cli.viewing import Viewer, view_options
from derive.logic.literal import Literal
from derive.logic.problem import Notation, Problem
from derive.render.facts import facts
from derive.render.pen import counted
from derive.solve.deliverables import Deliverables
from derive.solve.mus import shrinking_cores
from derive.solve.plan import Plan
from derive.solve.supervisor import Leave, Supervisor
from derive.syntax.constraints import Constraint, joined, read_constraints
from derive.syntax.decoding import read_chunks
from derive.syntax.options import ReadOptions
from derive.syntax.printing import Alphabet, clause_text
from derive.syntax.read import text_chunks
from derive.syntax.table import table_of
from derive.trace.derivation import Derivation
from derive.trace.ending import Reason, Result

_STATUSES = {Result.SAT: 10, Result.UNSAT: 20, Result.UNKNOWN: 0}
_COMMENT_COLUMN = 48


@frozen
class Explanation:
    problem: Problem | None
    total: int
    core: list[Constraint] | None
    """Constraints that have no model together."""
    stop: Reason | None
    """Why the core may be missing, or not minimal."""

    @property
    def result(self) -> Result:
        if self.core is not None:
            return Result.UNSAT
        return Result.UNKNOWN if self.stop else Result.SAT


@click.command(cls=Command)
@formula_options
@click.option("-q", "--quiet", is_flag=True, help="Print the constraints without the derivation.")
@rule_options
@running.choice_options
@running.limit_options
@view_options
@running.trace_option
@running.certificate_options
@reading_options
def explain(**values: Any) -> int:
    """Say why a formula is unsatisfiable.

    It prints a minimal set of your constraints that contradict each other, with their lines and
    comments, and the derivation from those alone. The exit status is 20, or 10 if the formula is
    satisfiable, or 0 if that is unknown.
    """
    plan, started = running.plan_of(values, "dpll", question=True), time.monotonic()
    running.note_unused(plan)
    with running.deliverables_of(values, [values["path"]]) as files, Viewer(values) as viewer:
        found = _search(values, plan)
        if plan.limits.timeout is not None:
            left = max(plan.limits.timeout - (time.monotonic() - started), 0)
            plan = evolve(plan, limits=evolve(plan.limits, timeout=left))
        derivation = _refutation(found, plan, files, values)
        if values["as_json"]:
            viewer.write([json.dumps(_facts(found, derivation, values["view"] == "blocks"))])
            return _STATUSES[found.result]
        shown = derivation if values["output"] or not values["quiet"] else None
        follows = shown is not None and not values["output"]
        stream = sys.stderr if follows and viewer.options.format != "text" else sys.stdout
        alphabet = Alphabet.ASCII if values["ascii"] or not is_utf8(stream) else Alphabet.UNICODE
        print(inert("\n".join(_lines(found, alphabet))), end="\n" * (1 + follows), file=stream)
        if shown is not None:
            viewer.show(shown)
    return _STATUSES[found.result]


def _read(values: Values) -> tuple[Problem, list[Constraint]]:
    (path, text), options = one_formula(values), take(ReadOptions, values)
    if path is None:
        return read_constraints(text_chunks(text, options), "", options)
    with advising_e(path), open_input(path, options.max_bytes) as stream:
        name = input_name(path)
        return read_constraints(read_chunks(stream, name, keep_returns=True), name, options)


def _search(values: Values, plan: Plan) -> Explanation:
    found = Explanation(None, 0, None, None)

    def shrink() -> None:
        nonlocal found
        problem, constraints = _read(values)
        warn(problem.warnings)
        plan.fitted(problem)  # a mistyped --order is refused before the work
        found = Explanation(problem, len(constraints), None, None)
        for core in shrinking_cores([each.meaning for each in constraints]):
            found = evolve(found, core=[constraints[index] for index in core])
            status.show(f"at most {counted(len(core), 'constraint')}")

    with StatusLine() as status, Supervisor(plan.limits.timeout) as supervisor:
        with suppress(Halted):
            supervisor.allow(Leave.ANYWHERE, shrink)
            return found
        return evolve(found, stop=supervisor.reason)


def _refutation(
    found: Explanation, plan: Plan, files: Deliverables, values: Values
) -> Derivation | None:
    """A run on the core alone. It confirms the verdict even if nothing shows it."""
    if found.problem is None or found.core is None or found.stop:
        unwritten = [*(each.name for each in files.outputs.values()), values["output"]]
        for name in filter(None, unwritten[: -1 if values["as_json"] else None]):
            warn([f"nothing was written to {name}, since there is no derivation"])
        return None
    problem = joined(found.core, found.problem.notation)
    order = plan.fitted(found.problem).choices.order
    plan = evolve(
        plan, choices=evolve(plan.choices, order=tuple(filter(problem.cnf.number, order)))
    )
    is_shown = bool(values["as_json"] or values["output"] or not values["quiet"])
    outcome = running.run_plan(problem, plan, files, record=is_shown)
    if outcome.end.reason.result is Result.SAT:
        raise CheckError("the constraints that were to contradict each other have a model")
    running.commit(files, outcome.end.reason.result)
    return outcome.derivation() if is_shown else None


def _lines(found: Explanation, alphabet: Alphabet) -> Iterator[str]:
    if found.problem is None or found.core is None:
        is_sat = "satisfiable: the constraints have a model, which `derive solve` prints"
        yield f"unknown: {found.stop.explanation}" if found.stop else is_sat
        return
    if len(found.core) == 1:
        yield "unsatisfiable: this constraint can never hold"
    else:
        share = f"{len(found.core):,} of the {found.total:,}"
        yield f"unsatisfiable: these {share} constraints contradict each other"
    places = [_place(each.lines) for each in found.core]
    texts = [*_texts(found.core, found.problem, alphabet)]
    left, middle = max(map(len, places)), min(max(map(len, texts)), _COMMENT_COLUMN)
    for place, text, each in zip(places, texts, found.core, strict=True):
        comment = f"  # {' '.join(each.comment.split())}" if each.comment else ""
        yield f"  {place:{left}}  {text:{middle}}{comment}".rstrip()
    if found.stop:
        yield f"Some of them may be needless: {found.stop.explanation}."
    elif len(found.core) > 1:
        yield "It has been checked that without any one of them, the others have a model."


def _place(lines: range) -> str:
    return f"line {lines[0]}:" if len(lines) == 1 else f"lines {lines[0]}-{lines[-1]}:"


def _texts(core: list[Constraint], problem: Problem, alphabet: Alphabet) -> Iterator[str]:
    """Where a DIMACS file names its variables, a clause is given in those names as well."""
    table = table_of(problem)
    for each in core:
        if table is None or not isinstance(each.meaning, tuple):
            yield each.text.replace("\t", " ")
        else:
            named = [Literal(table.names[x.atom], x.positive) for x in each.meaning]
            yield f"{each.text}  ({clause_text(named, alphabet, Notation.CONNECTIVES)})"


def _facts(found: Explanation, derivation: Derivation | None, blocks: bool) -> dict[str, object]:
    core = found.core or []
    return {
        "result": found.result,
        "minimal": found.core is not None and found.stop is None,
        "lines": sorted({each.lines[0] for each in core}),
        "constraints": [
            {
                "line": x.lines[0],
                "last_line": x.lines[-1],
                "text": x.text,
                "comment": x.comment or None,
            }
            for x in core
        ],
        "derivation": derivation and facts(derivation, blocks),
    }
