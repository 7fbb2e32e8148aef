"""`derive solve`."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import click
from attrs import evolve

from derive.cli import running
from derive.cli.help import Command
from derive.cli.options import (
    Values,
    formula_options,
    is_utf8,
    read_problem,
    reading_options,
    rule_options,
    take,
)
from derive.engine.rule import is_built_in
from derive.logic.literal import Literal
from derive.logic.problem import Problem
from derive.solve.deliverables import Wanted
from derive.solve.execution import Outcome
from derive.solve.plan import Plan
from derive.syntax.values import value_lines, value_text, variable_count
from derive.trace.ending import Result

_ANSWERS = {
    Result.SAT: ("SATISFIABLE", 10),
    Result.UNSAT: ("UNSATISFIABLE", 20),
    Result.UNKNOWN: ("UNKNOWN", 0),
}


@click.command(cls=Command)
@formula_options
@rule_options
@running.choice_options
@running.limit_options
@running.parallel_options
@click.option(
    "--check/--no-check", default=True, help="Check the derivation as it is made. [check]"
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@running.trace_option
@running.certificate_options
@reading_options
def solve(check: bool, as_json: bool, **values: Any) -> int:
    """Answer in SAT Competition form, checked.

    FORMULA is a file, or - for standard input. The default strategy is strong, or tuned for an
    LRAT or DRAT proof or a core. The exit status is 10 for SAT, 20 for UNSAT and 0 for unknown.
    """
    plan = _plan(values)
    running.note_unused(plan)
    with running.deliverables_of(values, [values["path"]]) as files:
        read = partial(read_problem, values)
        outcome = running.run_as_asked(values, read, plan, files, record=as_json, check=check)
        result = outcome.end.reason.result
        running.commit(files, result)
    if as_json:
        from derive.render.facts import json_text

        print(json_text(outcome.derivation()))
    else:
        print("\n".join(_answer(outcome, check)))
    return _ANSWERS[result][1]


def _plan(values: Values) -> Plan:
    """The default goes as far beyond resolution as the files that are asked for allow."""
    wanted = take(Wanted, values)
    needs_resolution = wanted.core is not None or wanted.format() in ("lrat", "drat")
    if values["checkpoint"] is not None:  # which may be asked for LRAT later
        from derive.solve.cubes.checkpoint import noted

        made_by = noted(values["checkpoint"], "strategy")
        needs_resolution |= made_by != "strong" if made_by else wanted.proof is None
    if needs_resolution:
        return running.plan_of(values, "tuned")
    plan = running.plan_of(values, "strong")
    if values["strategy"] is not None or values["rules"] is not None:
        return plan
    too_strong = [
        rule.name for rule in filter(is_built_in, plan.strategy.rules) if wanted.refusal([rule])
    ]
    values["without"] = (*values["without"], *too_strong)  # workers make their own plans
    return evolve(plan.without(too_strong), prefers_resolution=wanted.trace is not None)


def _answer(outcome: Outcome, checked: bool) -> Iterator[str]:
    end = outcome.end
    figures = {"steps": end.steps, "conflicts": end.conflicts, **outcome.figures}
    yield "c " + ", ".join(f"{name} {count}" for name, count in figures.items())
    if end.reason.result is Result.UNKNOWN:
        yield f"c {end.reason.explanation}"
    else:
        yield "c the derivation has been checked" if checked else "c not checked"
    yield f"s {_ANSWERS[end.reason.result][0]}"
    if end.model is not None:
        yield from value_lines(_values(outcome.header.problem, end.model))


def _values(problem: Problem, model: tuple[int, ...]) -> list[str]:
    """A value for each of the user's atoms, as other solvers give. Those left open are false."""
    cnf, true = problem.cnf, set(model)
    if cnf.names is None:
        return [str(n if n in true else -n) for n in range(1, variable_count(problem) + 1)]
    is_ascii = not is_utf8(sys.stdout)
    held = {name for number, name in enumerate(cnf.names, 1) if number in true}
    return [value_text(Literal(name, name in held), is_ascii) for name in problem.atoms]
