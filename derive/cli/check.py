"""`derive check`."""

from __future__ import annotations

import io
import re
from contextlib import ExitStack
from typing import Any

import click

from derive.check.certificate import KINDS
from derive.cli.help import Command
from derive.cli.messages import StatusLine, inert, warn
from derive.cli.options import (
    Values,
    certificate_size_option,
    course_options,
    plugin_option,
    read_problem,
    reading_options,
    take,
)
from derive.coursework.detection import DERIVATIONS, kind_of
from derive.errors import DeriveError, InputError
from derive.files.inputs import input_name
from derive.files.outputs import Output, refuse_overlap
from derive.logic.problem import Problem
from derive.session.verification import Report, verify_certificate, verify_trace
from derive.syntax.options import ReadOptions
from derive.trace.reader import open_certificate

_KINDS = (*DERIVATIONS, *KINDS)
_DIMACS_HEADER = re.compile(rb"(?:\s|c[^\r\n]*+)*+p[ \t]+cnf[ \t]+\d")


@click.command(cls=Command, short_help="Check a derivation, or any solver's proof or model.")
@click.argument("paths", nargs=-1, required=True, metavar="[FORMULA] CERTIFICATE")
@click.option("-e", "texts", multiple=True, metavar="TEXT", help="The formula itself.")
@click.option(
    "--kind", type=click.Choice(_KINDS), help="The certificate's kind, if not by content."
)
@course_options
@click.option("--honour-deletions", is_flag=True, help="In DRAT, delete units and reasons too.")
@click.option("--to-lrat", metavar="FILE", help="Write a verified DRAT proof as trimmed LRAT.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@plugin_option
@certificate_size_option
@reading_options
def check(paths: tuple[str, ...], **values: Any) -> int:
    """Check a trace, a hand-written derivation, or any solver's proof or model.

    A derivation holds its formula, and can be checked alone. An LRAT or DRAT proof or a model needs
    the FORMULA. The exit status is 0 for VERIFIED and 1 for NOT VERIFIED.
    """
    *formulas, path = paths
    if len(formulas) > 1:
        raise click.UsageError("give a trace, or a formula and a certificate")
    if paths == ("-", "-"):
        raise click.UsageError("only one of the two can be standard input")
    refuse_overlap([values["to_lrat"]], paths)
    with ExitStack() as stack:
        lrat = stack.enter_context(Output(values["to_lrat"])) if values["to_lrat"] else None
        stream = stack.enter_context(open_certificate(path, take(ReadOptions, values)))
        _refuse_formula(stream, input_name(path))
        problem = None
        if formulas or values["texts"]:
            problem = read_problem(values | {"path": formulas[0] if formulas else None})
        report = _check(stream, input_name(path), problem, lrat, values)
    print_report(report, values["as_json"])
    return 0 if report else 1


def _refuse_formula(stream: io.BufferedReader, name: str) -> None:
    if _DIMACS_HEADER.match(stream.peek()):
        raise InputError(f"{name} is a formula; the call is `derive check FORMULA CERTIFICATE`")


def _check(
    stream: io.BufferedReader,
    name: str,
    problem: Problem | None,
    lrat: Output | None,
    values: Values,
) -> Report:
    has_course = values["course"] is not None or values["strategy"] is not None
    kind = kind_of(stream, values["kind"], has_course)
    if lrat is not None and kind in DERIVATIONS:
        raise DeriveError("--to-lrat is for DRAT; `derive show --proof` converts a derivation")
    if kind == "handwritten":
        return _check_by_hand(stream, name, problem, values)
    with StatusLine() as status:
        if kind == "trace":
            from derive.engine.registry import Registry

            registry = Registry(values["plugins"])
            return verify_trace(
                stream,
                name,
                registry,
                problem,
                (),
                lambda steps: status.show(f"{steps:,} steps checked"),
                take(ReadOptions, values),
            )
        if problem is None:
            raise InputError(
                f"{name} is not a trace; a proof or a model is checked against its formula, "
                "as in `derive check FORMULA CERTIFICATE`"
            )
        return verify_certificate(
            stream,
            name,
            problem,
            values["kind"],
            values["honour_deletions"],
            lrat,
            lambda count: status.show(f"checking; {count:,} bytes read"),
        )


def _check_by_hand(
    stream: io.BufferedReader, name: str, problem: Problem | None, values: Values
) -> Report:
    from derive.coursework.assessment import assess_stream
    from derive.coursework.conventions import load_conventions
    from derive.engine.registry import Registry

    conventions = load_conventions(
        values["course"], Registry(values["plugins"]), (), values["strategy"]
    )
    return assess_stream(stream, name, conventions, problem)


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
