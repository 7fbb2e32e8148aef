"""`derive grade`."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import Any

import click

from derive.base.errors import InputError, OutputError
from derive.base.outputs import refuse_overlap, writing
from derive.cli.help import Command
from derive.cli.messages import StatusLine, warn
from derive.cli.options import Values, course_options, plugin_option
from derive.cli.viewing import Viewer
from derive.coursework import gradebook
from derive.coursework import marks as forms
from derive.coursework.conventions import Conventions, load_conventions
from derive.coursework.folders import CLASS, COURSE, stem
from derive.coursework.grading import (
    MAX_BYTES,
    Exercises,
    Mark,
    collect,
    collect_from,
    enrolled,
    mark_all,
    read_exercises,
)
from derive.coursework.students import ClassList, read_students
from derive.coursework.uploads import uploads_in
from derive.engine.registry import Registry
from derive.render.output import written

_PATH = click.Path(path_type=Path, readable=False)
_GRADEBOOK = "gradebook.csv"


@click.command(cls=Command)
@click.argument("exercises", type=_PATH)
@click.argument("answers", type=_PATH)
@click.option(
    "--output", "-o", type=_PATH, metavar="FOLDER", help="For marks.csv, marks.json and feedback."
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the table.")
@course_options
@click.option(
    "--max-bytes",
    type=click.IntRange(min=1),
    default=MAX_BYTES,
    metavar="N",
    help=f"Limit on an answer's size, and with it on the work of checking it. [{MAX_BYTES:,}]",
)
@click.option("--names", metavar="FILE", help="The class list, as Moodle or Canvas exports it.")
@click.option(
    "--assignment", metavar="TITLE", help="The gradebook's column. [the name of EXERCISES]"
)
@click.option(
    "--gradescope",
    metavar="FILE",
    help="Mark for the user in this submission_metadata.json, and write results.json.",
)
@plugin_option
def grade(exercises: Path, answers: Path, output: Path | None, **values: Any) -> None:
    """Mark a folder or a ZIP file of answers.

    EXERCISES is a folder from `derive exercise`, a folder with a formula for each student, or one
    formula for everyone. The name of an answer's file or folder says whose it is. With a class
    list and a rubric, -o also writes gradebook.csv, for Moodle or Canvas to import.
    """
    conventions = _conventions(exercises, values)
    if values["gradescope"] and not (output and conventions.rubric):
        raise click.UsageError("--gradescope needs -o FOLDER, and a [rubric] in the course file")
    tasks, table = _class(exercises, values["names"])
    with uploads_in(answers) as files:
        if values["gradescope"]:
            collected = collect_from(gradebook.read_user(values["gradescope"]), tasks, files)
        else:
            collected = collect(tasks, files)
        if not collected:
            raise InputError(f"{answers} holds no answer")
        if output is not None:
            _prepare(output, answers, values["names"])
        marks = []
        with StatusLine() as status:
            for mark in mark_all(collected, conventions, values["max_bytes"]):
                marks.append(mark)
                status.show(f"marked {len(marks):,} of {len(collected):,}")
    if output is not None:
        title = values["assignment"] or _title(exercises)
        _write(output, marks, _for_import(marks, table, title, values))
    if values["as_json"]:
        print(forms.json_text(marks), end="")
    else:
        viewer = Viewer({})
        viewer.write(written(forms.table(marks), viewer.options))


def _conventions(exercises: Path, values: Values) -> Conventions:
    course = values["course"]
    if course is None and values["strategy"] is None and os.path.lexists(exercises / COURSE):
        course = exercises / COURSE
    return load_conventions(course, Registry(values["plugins"]), (), values["strategy"])


def _title(exercises: Path) -> str:
    return Path(os.path.realpath(exercises)).name if exercises.is_dir() else stem(exercises)


def _class(exercises: Path, names: str | None) -> tuple[Exercises, ClassList]:
    table = ClassList([])
    if os.path.lexists(exercises / CLASS):
        table = read_students(exercises / CLASS, warn)
    tasks = read_exercises(exercises, table.students)
    if names is None:
        return tasks, table
    table = read_students(names, warn)
    return enrolled(tasks, table.students), table


def _for_import(marks: list[Mark], table: ClassList, title: str, values: Values) -> dict[str, str]:
    if values["gradescope"]:
        return {"results.json": gradebook.results_text(marks)}
    if table.titles and marks[0].out_of:
        warn(gradebook.cautions(table, marks))
        return {_GRADEBOOK: gradebook.gradebook_text(table, marks, title)}
    if table.titles:
        warn([f"{_GRADEBOOK} is not written: the course file has no [rubric]"])
    elif values["names"] or values["assignment"]:
        warn([f"{_GRADEBOOK} is not written: give the class list as a CSV export, with --names"])
    return {}


def _prepare(output: Path, answers: Path, names: str | None) -> None:
    refuse_overlap([output / name for name in (_GRADEBOOK, "marks.csv")], [names, answers])
    if Path(os.path.realpath(output / "feedback")).is_relative_to(os.path.realpath(answers)):
        raise OutputError(f"cannot write to {output}: the feedback would be among the answers")
    try:
        output.mkdir(exist_ok=True)
        (output / "feedback").mkdir(exist_ok=True)
    except OSError as error:
        raise OutputError(f"cannot write {error.filename}: {error.strerror}") from None


def _write(output: Path, marks: list[Mark], imports: dict[str, str]) -> None:
    texts = {f"feedback/{name}": text for name, text in forms.feedback_files(marks).items()}
    texts |= {"marks.json": forms.json_text(marks), "marks.csv": forms.csv_text(marks)}
    for name, text in (texts | imports).items():
        encoding = sys.getfilesystemencoding()  # a name from a ZIP file or a list may be beyond it
        with writing(output / name.encode(encoding, "xmlcharrefreplace").decode(encoding)) as file:
            file.write(text.encode(errors="backslashreplace"))
