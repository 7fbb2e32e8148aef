"""`derive exercise`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import click

from derive.cli.help import Command
from derive.cli.messages import StatusLine, inert, warn
from derive.cli.options import Values, course_options, plugin_option, take
from derive.coursework import folders
from derive.coursework.conventions import Conventions, load_conventions
from derive.coursework.exercises import Exercise, make_exercises
from derive.coursework.gradebook import class_text
from derive.coursework.orders import MAX_ATOMS, MAX_STEPS, Order, Range
from derive.coursework.sheets import Sheets
from derive.coursework.students import MAX_STUDENTS, ClassList, numbered_students, read_students
from derive.engine.registry import Registry
from derive.lemmas.expansion import MAX_CLAUSES
from derive.playground.links import exercise_link, site_address
from derive.render.output import written
from derive.render.pen import counted
from derive.trace.ending import Result

_ENDINGS = {"markdown": "md", "latex": "tex"}


def _range(_context: click.Context, option: click.Parameter, text: str | None) -> Range | None:
    if text is None:
        return None
    least = int(option.name == "literals")
    if found := re.fullmatch(r"([0-9]{1,9})(?:(-|\.\.)([0-9]{1,9})?)?", text.strip()):
        low = int(found[1])
        high = int(found[3]) if found[3] else max(low, MAX_STEPS) if found[2] else low
        if least <= low <= high:
            return Range(low, high)
    raise click.BadParameter(f"give a number from {least} on, or a range: 2, 2-4 or 2-")


@click.command(cls=Command)
@click.option("--output", "-o", metavar="FOLDER", help="A new folder. By default, print.")
@click.option(
    "--students",
    type=click.IntRange(1, MAX_STUDENTS),
    metavar="N",
    help="For N students: s01, s02, ... [1]",
)
@click.option("--names", metavar="FILE", help="Or a class list: a CSV export, or a name a line.")
@course_options
@click.option(
    "--verdict",
    type=click.Choice(["sat", "unsat"], case_sensitive=False),
    help="The answer. [either]",
)
@click.option(
    "--atoms",
    type=click.IntRange(1, MAX_ATOMS),
    default=4,
    metavar="N",
    help=f"Atoms in a formula, up to {MAX_ATOMS}. [4]",
)
@click.option(
    "--clauses",
    type=click.IntRange(1, MAX_CLAUSES),
    metavar="N",
    help=f"Clauses in a formula, up to {MAX_CLAUSES}. [twice the atoms]",
)
@click.option(
    "--literals", default="2-3", callback=_range, metavar="A-B", help="Literals in a clause. [2-3]"
)
@click.option("--steps", callback=_range, metavar="A-B", help="The solution's steps.")
@click.option("--splits", callback=_range, metavar="A-B", help="Its splits or decisions.")
@click.option("--conflicts", callback=_range, metavar="A-B", help="Its conflicts.")
@click.option("--rule", "rules", multiple=True, metavar="RULE", help="A rule that must occur.")
@click.option("--skip-level", is_flag=True, help="A backjump must skip a level.")
@click.option("--seed", type=int, default=0, metavar="N", help="Another seed, other formulas.")
@click.option(
    "--tries",
    type=click.IntRange(min=1),
    default=4000,
    metavar="N",
    help="Random formulas to try for each student. [4,000]",
)
@click.option(
    "--format",
    type=click.Choice(list(_ENDINGS)),
    default="markdown",
    help="Of the sheets and solutions. [markdown]",
)
@click.option("--title", default="Exercise", metavar="TEXT", help="The heading of the sheets.")
@click.option("--playground", metavar="URL", help="Link each sheet to its exercise on that site.")
@plugin_option
def exercise(**values: Any) -> None:
    """Make exercises to order, a different one for each student.

    The strategy is dpll unless a course or another is given. For example:

    \b
      derive exercise --students 30 --verdict unsat --splits 2 -o week1
    """
    strategy = values["strategy"] or (None if values["course"] else "dpll")
    conventions = load_conventions(values["course"], Registry(values["plugins"]), (), strategy)
    sheets = Sheets(values["title"], conventions, values["format"])
    address = "" if values["playground"] is None else site_address(values["playground"])

    def link(made: Exercise) -> str:
        return address and exercise_link(address, made.solution.lines()[0], conventions.toml())

    students = _students(values)
    made = _made(values, conventions, [each.name for each in students.students])
    if values["output"] is None:
        parts = (
            chain(sheets.sheet(each, link(each)), sheets.solution(each)) for each in list(made)
        )
        print(_text(written(chain.from_iterable(parts), sheets.options)), end="")
        return
    with folders.new_folder(values["output"]) as texts:
        exercises = list(made)
        texts[folders.COURSE] = conventions.toml()
        if students.titles:
            texts[folders.CLASS] = class_text(students)
        for each in exercises:
            texts.update(_files(each, sheets, link(each)))
    print(inert(f"wrote {counted(len(exercises), 'exercise')} to {values['output']}"))


def _students(values: Values) -> ClassList:
    if values["names"] and values["students"]:
        raise click.UsageError("give --students or --names, not both")
    if values["names"]:
        return read_students(values["names"], warn)
    return numbered_students(values["students"] or 1)


def _made(values: Values, conventions: Conventions, students: list[str]) -> Iterator[Exercise]:
    settled = {
        "clauses": values["clauses"] or 2 * values["atoms"],
        "verdict": values["verdict"] and Result(values["verdict"].upper()),
        "rules": tuple(name.strip() for each in values["rules"] for name in each.split(",")),
    }
    order = take(Order, values | settled)
    with StatusLine() as status:
        for each in make_exercises(order, conventions, students, values["seed"], values["tries"]):
            status.show(f"made the exercise for {each.student}")
            yield each


def _files(made: Exercise, sheets: Sheets, link: str) -> Iterator[tuple[str, str]]:
    lines, page = made.solution.lines(), f"{made.student}.{_ENDINGS[sheets.options.format]}"
    yield f"{folders.FORMULAS}/{made.student}.txt", _text(lines[:1])
    yield f"{folders.KEY}/{made.student}.txt", _text(lines)
    yield f"sheets/{page}", _text(written(sheets.sheet(made, link), sheets.options))
    yield f"solutions/{page}", _text(written(sheets.solution(made), sheets.options))


def _text(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)
