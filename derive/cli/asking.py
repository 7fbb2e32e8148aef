"""What `derive entails` and `derive equivalent` share."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Sequence

import click

from derive.base.outputs import writing
from derive.cli import running
from derive.cli.help import Command
from derive.cli.messages import inert
from derive.cli.options import (
    Values,
    group,
    is_utf8,
    read_file,
    reading_options,
    rule_options,
    take,
)
from derive.cli.viewing import Viewer, view_options
from derive.logic.literal import Literal
from derive.logic.problem import Problem
from derive.render.dialect import Dialect
from derive.render.facts import facts
from derive.solve.answer import Answer
from derive.syntax.options import ReadOptions
from derive.syntax.printing import Alphabet
from derive.trace.derivation import Derivation

_STATUSES = {True: 0, False: 1, None: 3}

question_options = group(
    click.argument("paths", nargs=-1, metavar="[FORMULA]..."),
    click.option(
        "-e", "texts", multiple=True, metavar="TEXT", help="A formula itself, in place of a file."
    ),
    click.option("-q", "--quiet", is_flag=True, help="Print the answer without the derivation."),
    rule_options,
    running.choice_options,
    running.limit_options,
    view_options,
    running.trace_option,
    running.certificate_options,
    reading_options,
)


class Question(Command):
    """Adds the value `places`: for each file, the number of -e texts that stand before it."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        left = super().parse_args(ctx, list(args))
        parser = self.make_parser(ctx)
        parser.allow_interspersed_args = False  # so it stops at each file
        places, seen = [], 0
        for _ in ctx.params.get("paths") or ():
            if seen < len(ctx.params["texts"]):
                found = parser.parse_args(args)[0]
                seen += len(found.get("texts", ()))
                args = list(found["paths"][1:])
            places.append(seen)
        ctx.params["places"] = places
        return left


def count_formulas(values: Values) -> int:
    return len(values["paths"]) + len(values["texts"])


def ask(
    values: Values,
    pose: Callable[[Sequence[object], ReadOptions], Problem],
    yes: str,
    no: str,
) -> int:
    """Runs the problem that `pose` makes of the formulas, and gives the exit status."""
    if values["paths"].count("-") > 1:
        raise click.UsageError("only one formula can come from standard input")
    values = running.under_course(values)
    plan, options = running.plan_of(values, "dpll", question=True), take(ReadOptions, values)
    running.note_unused(plan)
    with running.deliverables_of(values, values["paths"]) as files, Viewer(values) as viewer:

        def read() -> Problem:
            return running.with_warnings(pose(_formulas(values, options), options))

        shown = bool(values["as_json"] or values.get("output") or not values["quiet"])
        outcome = running.run_plan(read, plan, files, record=shown)
        answer = Answer(
            outcome.derivation() if shown else Derivation(outcome.header, (), outcome.end)
        )
        running.commit(files, answer.derivation.result)
        if values["as_json"]:
            _put(_json_text(answer, values["view"] == "blocks"), values.get("output"))
            return _STATUSES[answer.holds]
        if shown:
            viewer.show(answer.derivation)
    is_document = values.get("format") not in (None, "text") and not values.get("output")
    stream = sys.stderr if is_document and not values["quiet"] else sys.stdout
    alphabet = Alphabet.ASCII if values.get("ascii") or not is_utf8(stream) else Alphabet.UNICODE
    print(inert(_conclusion(answer, yes, no, viewer.options.dialect, alphabet)), file=stream)
    return _STATUSES[answer.holds]


def _formulas(values: Values, options: ReadOptions) -> list[object]:
    """In the order of the command line."""
    formulas: list[object] = list(values["texts"])
    for earlier, (path, place) in enumerate(zip(values["paths"], values["places"], strict=True)):
        formulas.insert(earlier + place, read_file(path, options))
    return formulas


def _literals(countermodel: dict[str, bool]) -> list[Literal]:
    return [Literal(atom, value) for atom, value in countermodel.items()]


def _conclusion(answer: Answer, yes: str, no: str, dialect: Dialect, alphabet: Alphabet) -> str:
    if answer.holds is None:
        return f"unknown: {answer.derivation.reason.explanation}"
    countermodel = answer.countermodel
    if countermodel is None:
        return f"yes: {yes}"
    listed = ", ".join(dialect.assignment(each, None, alphabet) for each in _literals(countermodel))
    return f"no: {no}\ncountermodel: {listed or 'any assignment'}"


def _put(text: str, path: str | None) -> None:
    if path is None:
        sys.stdout.write(text)
    else:
        with writing(path) as output:
            output.write(text.encode())


def _json_text(answer: Answer, blocks: bool) -> str:
    countermodel = answer.countermodel
    signed = None if countermodel is None else [each.signed for each in _literals(countermodel)]
    found = {"holds": answer.holds, "countermodel": signed}
    return json.dumps(found | facts(answer.derivation, blocks)) + "\n"
