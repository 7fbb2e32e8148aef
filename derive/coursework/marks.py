"""Marks as a table, CSV and JSON, and the feedback that goes back to each student."""

from __future__ import annotations

import csv
import io
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from derive.coursework.findings import Standing, brief, unchecked
from derive.coursework.folders import folded
from derive.coursework.grading import Mark
from derive.coursework.rubric import as_number
from derive.render.document import Look, Part, Span, Table, inert
from derive.render.pen import counted, say, sentence

COLUMNS = ("name", "status", "passed", "finished", "steps", "slips", "file", "remark")
_LOOKS = {Standing.VERIFIED: Look.GOOD, Standing.WRONG: Look.BAD, Standing.OTHER_FORMULA: Look.BAD}
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_NOT_TEXT = re.compile(rf"[\W\d_]|(?:true|false)$|(?:{_MONTHS})[a-z]*\W*\d", re.I)
_INNER_FORMULA = re.compile(r'(?<=;)(?=[\s"]*[-+=@])')  # where semicolons separate the cells


def _remark(mark: Mark) -> str:
    found = mark.assessment
    text = str(found.slips[0]) if found.slips else found.reason or found.result
    several = f"one of {mark.files} files; " if mark.files > 1 else ""
    return several + "".join(f"{note}; " for note in mark.notes) + brief(text.partition("\n")[0])


def _row(mark: Mark) -> tuple[str | int, ...]:
    found = mark.assessment
    counts = found.verified, found.finished, found.steps, len(found.slips)
    return mark.name, found.status.value, *counts, mark.file, _remark(mark)


def _points(mark: Mark) -> dict[str, float | None]:
    """The column that a rubric adds."""
    points = None if mark.points is None else as_number(mark.points)
    return {"points": points} if mark.out_of else {}


def table(marks: Sequence[Mark]) -> Iterator[Part]:
    numbers = ["steps", "slips", *_points(marks[0])]
    right = frozenset(range(2, 2 + len(numbers)))
    yield Table(["name", "status", *numbers, "remark"], map(_cells, marks), right)
    counts = Counter(mark.assessment.status for mark in marks)
    yield sentence(", ".join(f"{counts[each]:,} {each}" for each in Standing if counts[each]))


def _cells(mark: Mark) -> list[list[Span]]:
    found = mark.assessment
    counts = [str(n) if found.steps else "" for n in (found.steps, len(found.slips))]
    counts += ["" if each is None else str(each) for each in _points(mark).values()]
    status = say(found.status.replace(" ", "\u00a0"), look=_LOOKS.get(found.status, Look.PLAIN))
    return [say(brief(mark.name, 40)), status, *map(say, counts), say(brief(_remark(mark), 100))]


def csv_text(marks: Sequence[Mark]) -> str:
    """It starts with a byte-order mark, without which Excel does not read UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow([*COLUMNS, *_points(marks[0])])
    for mark in marks:
        cells = (_as_text(c) if isinstance(c, str) else int(c) for c in _row(mark))
        writer.writerow([*cells, *_points(mark).values()])
    return "\ufeff" + text.getvalue()


def _as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from taking it for a formula, a number or a date."""
    cell = _INNER_FORMULA.sub("'", inert(cell))
    return f"'{cell}" if _NOT_TEXT.match(cell) else cell


def json_text(marks: Iterable[Mark]) -> str:
    rows = [
        dict(zip(COLUMNS, _row(mark), strict=True))
        | _points(mark)
        | {"result": mark.assessment.result}
        | {"feedback": [slip.to_json() for slip in mark.assessment.slips]}
        | {"passed_over": mark.assessment.to_json()["passed_over"]}
        for mark in marks
    ]
    return json.dumps({"answers": rows}, indent=1) + "\n"


def feedback_files(marks: Iterable[Mark]) -> dict[str, str]:
    """By file name. A student's several answers share a file, but two names never do."""
    stems: dict[str, str] = {}
    uses: Counter[str] = Counter()
    texts: dict[str, list[str]] = {}
    for mark in marks:
        if mark.name not in stems:
            stem = re.sub(r"[/\\~]", "_", inert(mark.name)).encode()[:200].decode(errors="ignore")
            uses[folded(stem)] += 1
            stems[mark.name] = stem + (f"~{n}" if (n := uses[folded(stem)]) > 1 else "")
        texts.setdefault(f"{stems[mark.name]}.txt", []).append(_feedback(mark))
    return {name: "\n".join(each) for name, each in texts.items()}


def _feedback(mark: Mark) -> str:
    found = mark.assessment
    heading = inert(f"{mark.file or mark.name}: {found.status}")
    if mark.points is not None:
        heading += f", {as_number(mark.points)} of {mark.out_of} points"
    right = f"The derivation is legal and complete. In {counted(found.steps, 'step')} it shows"
    body = "\n".join([found.reason or f"{right} {found.result}.", *unchecked(found)])
    return "".join(f"{inert(line)}\n" for line in (heading, "", *found.warnings, *body.split("\n")))
