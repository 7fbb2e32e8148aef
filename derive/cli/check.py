"""`derive check`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click

from derive.base.errors import InputError
from derive.base.inputs import input_name
from derive.base.outputs import refuse_overlap
from derive.cli.help import Command
from derive.cli.messages import StatusLine, complain, inert, warn
from derive.cli.options import (
    Values,
    certificate_size_option,
    course_options,
    plugin_option,
    read_problem,
    reading_options,
    take,
)
from derive.coursework.dispatch import DERIVATIONS, check_file
from derive.logic.problem import Problem
from derive.proof.checking.certificate import KINDS
from derive.proof.checking.detection import Kind, kind_of
from derive.solve.verification import Report, verify_trace
from derive.syntax.options import ReadOptions
from derive.trace.reader import open_certificate

_KINDS = (*DERIVATIONS, *KINDS)


@click.command(cls=Command, short_help="Check a derivation, or any solver's proof or model.")
@click.argument("paths", nargs=-1, required=True, metavar="[FORMULA] CERTIFICATE")
@click.option("-e", "texts", multiple=True, metavar="TEXT", help="The formula itself.")
@click.option(
    "--kind",
    type=click.Choice(_KINDS),
    metavar="KIND",
    help="The certificate's kind, if not by content: trace, handwritten, model, or a proof format "
    "such as lrat, text-dsr or binary-frat.",
)
@course_options
@click.option("--honour-deletions", is_flag=True, help="In DRAT, delete units and reasons too.")
@click.option(
    "--to-lrat", metavar="FILE", help="Write a verified proof with hints: LRAT, LPR or LSR."
)
@click.option("--lean", is_flag=True, help="Give a trace to the checker verified in Lean as well.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@plugin_option
@certificate_size_option
@reading_options
def check(paths: tuple[str, ...], **values: Any) -> int:
    """Check a trace, a hand-written derivation, or any solver's proof or model.

    A derivation holds its formula, and can be checked alone. A model needs the FORMULA, and so
    does a proof in LRAT, LPR, LSR, DRAT, DPR, DSR or FRAT. The exit status is 0 for VERIFIED and 1
    for NOT VERIFIED.
    """
    *formulas, path = paths
    if len(formulas) > 1:
        raise click.UsageError("give a trace, or a formula and a certificate")
    if paths == ("-", "-"):
        raise click.UsageError("only one of the two can be standard input")
    refuse_overlap([values["to_lrat"]], paths)
    source = values | {"path": formulas[0] if formulas else None}

    def problem() -> Problem | None:
        return read_problem(source) if formulas or values["texts"] else None

    with StatusLine() as status:
        report = (_with_lean if values["lean"] else _alone)(path, problem, values, status)
    print_report(report, values["as_json"])
    return 0 if report else 1


def _alone(
    path: str, problem: Callable[[], Problem | None], values: Values, status: StatusLine
) -> Report:
    return check_file(
        path,
        problem,
        take(ReadOptions, values),
        kind=values["kind"],
        honour_deletions=values["honour_deletions"],
        to_lrat=values["to_lrat"] or None,
        plugins=values["plugins"],
        course=values["course"],
        strategy=values["strategy"],
        show=status.show,
    )


def _with_lean(
    path: str, problem: Callable[[], Problem | None], values: Values, status: StatusLine
) -> Report:
    from derive.engine.registry import Registry
    from derive.verified.building import built_checker
    from derive.verified.checking import check_twice

    others = [values["course"], values["strategy"], values["to_lrat"]]
    if any(others) or values["kind"] not in (None, "trace"):
        raise click.UsageError(
            "--lean checks a trace, so it takes no --course, --strategy, --to-lrat or other --kind"
        )
    name, limits = input_name(path), take(ReadOptions, values)

    def progress(steps: int) -> None:
        status.show(f"{steps:,} steps checked")

    with open_certificate(path, limits) as stream:
        if kind_of(stream.peek()) is not Kind.TRACE:
            raise InputError(
                f"{name} is not a trace, which --lean needs; `derive run --trace FILE` writes one"
            )
        registry, given = Registry(values["plugins"]), problem()
        return check_twice(
            stream,
            lambda copy: verify_trace(copy, name, registry, given, (), progress, limits),
            built_checker(lambda text: complain("note", text)),
        )


def print_report(report: Report, as_json: bool) -> None:
    warn(report.warnings)
    if as_json:
        import json

        print(json.dumps(report.to_json()))
        return
    conclusion = (
        report.reason or f"the formula is {'' if report.result == 'SAT' else 'un'}satisfiable"
    )
    for note in (*report.notes, conclusion):
        for line in inert(note).splitlines():
            print(f"c {line}")
    print("s VERIFIED" if report else "s NOT VERIFIED")
