"""Each student's points, in the files that Moodle, Canvas and Gradescope take."""

from __future__ import annotations

import csv
import html
import io
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from attrs import frozen

from derive.base.errors import InputError
from derive.base.outputs import StrPath
from derive.coursework.findings import listed
from derive.coursework.grading import Mark
from derive.coursework.marks import feedback_files
from derive.coursework.rubric import as_number
from derive.coursework.students import IDS, NAMES, ClassList, Column, Student
from derive.coursework.text import read_file

_FORMULA = re.compile(r'(?:^|(?<=;))(?=[\s"]*[-+=@](?!$))')
_OF_CANVAS = {
    Column.CANVAS_ID: "ID",
    Column.NUMBER: "SIS User ID",
    Column.LOGIN: "SIS Login ID",
    Column.SECTION: "Section",
}


@frozen
class Grade:
    """The best of a student's files counts."""

    student: Student
    marks: Sequence[Mark]

    @property
    def points(self) -> Decimal | None:
        """None if a file that is left to the lecturer might be a better one."""
        known = [mark.points for mark in self.marks if mark.points is not None]
        is_settled = len(known) == len(self.marks) or self.marks[0].out_of in known
        return max(known) if is_settled else None

    @property
    def feedback(self) -> str:
        return "\n".join(feedback_files(self.marks).values())


def grades_of(marks: Iterable[Mark]) -> list[Grade]:
    own: dict[Student, list[Mark]] = {}
    for mark in marks:
        if mark.student:
            own.setdefault(mark.student, []).append(mark)
    return [Grade(*each) for each in own.items()]


def gradebook_text(table: ClassList, marks: Sequence[Mark], title: str) -> str:
    """A student whose points are open has no row, since an empty cell could erase a grade."""
    grades = [
        (each, str(as_number(each.points)))
        for each in grades_of(marks)
        if each.points is not None and table.has(each.student)
    ]
    if Column.CANVAS_ID in table.titles:
        return _csv(_for_canvas(grades, title, str(as_number(marks[0].out_of or Decimal(0)))))
    if Column.PARTICIPANT in table.titles:
        rows = (
            [_filled(each, points)[column] for column in table.titles] for each, points in grades
        )
        return _csv([table.titles.values(), *rows])
    columns = [column for column in table.titles if column in (*NAMES, *IDS)]
    rows = (
        [*(each.student.cells[column] for column in columns), points] for each, points in grades
    )
    return _csv([[*(table.titles[column] for column in columns), title], *rows])


def _for_canvas(grades: list[tuple[Grade, str]], title: str, most: str) -> Iterator[list[str]]:
    yield ["Student", *_OF_CANVAS.values(), title]
    yield ["    Points Possible", *[""] * len(_OF_CANVAS), most]
    for grade, points in grades:
        cells = (grade.student.cells.get(column, "") for column in _OF_CANVAS)
        yield [grade.student.full_name, *cells, points]


def _filled(grade: Grade, points: str) -> dict[Column, str]:
    """A row of Moodle's grading worksheet, whose comments are HTML."""
    text = html.escape(grade.feedback.strip()).replace("\n", "<br>")
    text = _FORMULA.sub("<wbr>", text)  # which shows nothing, where an apostrophe would
    return {**grade.student.cells, Column.GRADE: points, Column.FEEDBACK: f"<pre>{text}</pre>"}


def cautions(table: ClassList, marks: Sequence[Mark]) -> Iterator[str]:
    """What to see to before the gradebook is imported."""
    if strays := [mark.file for mark in marks if mark.student is None]:
        yield f"no student is credited with {listed(strays)}; so nobody gets 0 for a missing answer"
    grades = grades_of(marks)
    known = [each for each in grades if table.has(each.student)]
    if gone := [each.student.name for each in grades if not table.has(each.student)]:
        yield f"not on the class list, and so not in the gradebook: {listed(gone, 50)}"
    if names := [each.student.name for each in known if each.points is None]:
        yield f"left out of the gradebook, for you to mark: {listed(names, 50)}"
    most = table.students[0].cells.get(Column.MAXIMUM, "").replace(",", ".")
    if re.fullmatch(r"\d+(\.\d+)?", most) and Decimal(most) != marks[0].out_of:
        yield f"the worksheet's maximum grade is {most}, but the rubric gives {marks[0].out_of}"


def class_text(table: ClassList) -> str:
    """The list with its names and ids, and without anyone's grades."""
    blank = {Column.GRADE: "", Column.FEEDBACK: ""}
    rows = ([{**each.cells, **blank}[column] for column in table.titles] for each in table.students)
    return _csv([table.titles.values(), *rows])


def _csv(rows: Iterable[Iterable[str]]) -> str:
    """Only a formula gets an apostrophe: an id such as 007 has to reach the system as it is."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [_FORMULA.sub("'", cell) for cell in row] for row in rows
    )
    return "\ufeff" + text.getvalue()


def read_user(path: StrPath) -> Student:
    """From Gradescope's submission_metadata.json. Of a group, the first member stands for all."""
    keys = {Column.NAME: "name", Column.EMAIL: "email", Column.NUMBER: "sid"}
    try:
        user = json.loads(read_file(path, 1 << 26))["users"][0]
        cells = {column: str(user[key]) for column, key in keys.items() if user.get(key)}
        return Student(cells.get(Column.NAME) or cells[Column.EMAIL], cells)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{path} names no user, as submission_metadata.json does") from None


def results_text(marks: Sequence[Mark]) -> str:
    """Gradescope needs a score, so what would be left to the lecturer counts as 0."""
    (grade,) = grades_of(marks)
    score = as_number(max(mark.points or Decimal(0) for mark in marks))
    most = as_number(marks[0].out_of or Decimal(0))
    results: dict[str, object] = {
        "score": score,
        "tests": [
            {"name": "Derivation", "score": score, "max_score": most, "output": grade.feedback}
        ],
    }
    if grade.points is None:
        results["output"] = "A file could not be marked. Hand it in again, or ask your lecturer."
    return json.dumps(results, indent=1) + "\n"
