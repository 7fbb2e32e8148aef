"""The students of a class: a name on each line, or the table that a course system exports."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import Enum
from functools import cached_property
from itertools import islice

from attrs import Factory, evolve, frozen

from derive.base.errors import InputError
from derive.base.inputs import input_name
from derive.base.outputs import StrPath
from derive.coursework.findings import listed
from derive.coursework.folders import folded
from derive.coursework.text import read_file
from derive.render.pen import counted

MAX_STUDENTS = 10_000
_MAX_BYTES = 1 << 24  # a gradebook has a column for each assignment
_MAX_NAME = 100  # bytes
_NOT_IN_A_NAME = re.compile(r'^\.|[/\\:*?"<>|]')
_CANVAS_ROWS = "", "Points Possible"  # these are about the assignments
_TITLE = re.compile(
    r"(?:(?:first|last|full|given|family|sur|user|student|login|vor|nach)[ _-]?)?"
    r"(?:names?|id|number)|students?|login|e-?mail(?:[ _-]?address)?",
    re.IGNORECASE,
)


class Column(Enum):
    """Each with its titles, in lower case and without spaces or punctuation."""

    NAME = "(?:full|student|sortable)?names?|students?|vollständigername"
    FIRST = "(?:first|given|fore)(?:names?)?|vorname"
    LAST = "(?:last|family)(?:names?)?|surname|nachname"
    NUMBER = "(?:student|sisuser|user)?id|(?:id|student)?number|sid|idnummer|matrikelnummer"
    LOGIN = "(?:sis)?login(?:id|name)?|username|anmeldename"
    EMAIL = "email(?:address|adresse)?"
    CANVAS_ID = "canvas(?:user)?id"
    PARTICIPANT = "identifier"
    SECTION = "section"
    GRADE = "grade|bewertung"
    MAXIMUM = "maximumgrade|bestwertung"
    MODIFIED = "lastmodifiedgrade|zuletztgeändertbewertung"
    FEEDBACK = "feedbackcomments|feedbackalskommentar"


NAMES = (Column.NAME, Column.FIRST, Column.LAST)
IDS = (Column.NUMBER, Column.LOGIN, Column.EMAIL)
ACCOUNTS = (Column.CANVAS_ID, Column.PARTICIPANT)
"""The numbers that Canvas and Moodle put in the names of files."""
_OF_A_WORKSHEET = (
    Column.PARTICIPANT,
    Column.GRADE,
    Column.MAXIMUM,
    Column.MODIFIED,
    Column.FEEDBACK,
)


@frozen(eq=False)
class Student:
    name: str
    """What files and marks are called. No two students of a class share it."""
    cells: Mapping[Column, str] = Factory(dict)

    @property
    def full_name(self) -> str:
        given = " ".join(filter(None, map(self.cells.get, (Column.FIRST, Column.LAST))))
        if Column.FIRST in self.cells and Column.LAST in self.cells:
            return given
        return self.cells.get(Column.NAME, given) if self.cells else self.name

    def id(self, column: Column) -> str:
        """Moodle writes a participant's number after a word of the user's language."""
        cell = folded(self.cells.get(column, "")).strip("-")
        return re.sub(r"^\D*", "", cell) if column is Column.PARTICIPANT else cell


@frozen
class ClassList:
    students: Sequence[Student]
    titles: Mapping[Column, str] = Factory(dict)
    """Of the columns that are known. A list of names has none."""

    def has(self, student: Student) -> bool:
        return tuple(map(student.cells.get, self.titles)) in self._rows

    @cached_property
    def _rows(self) -> set[tuple[str | None, ...]]:
        return {tuple(map(each.cells.get, self.titles)) for each in self.students}


def numbered_students(count: int) -> ClassList:
    width = max(len(str(count)), 2)
    return ClassList([Student(f"s{number:0{width}}") for number in range(1, count + 1)])


def read_students(path: StrPath, warn: Callable[[list[str]], None]) -> ClassList:
    """`warn` hears of the lines that are not taken for a student."""
    source, text, skipped = input_name(path), read_file(path, _MAX_BYTES), list[str]()
    try:
        found = _table(text, skipped) or ClassList(list(_names(text, skipped)))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    if not 0 < len(found.students) <= MAX_STUDENTS:
        raise InputError(f"{source}: expected 1 to {MAX_STUDENTS:,} names, one on each line")
    if skipped:
        warn([f"{source}: taken for a heading or a comment, not a student: {listed(skipped)}"])
    return found


def _names(text: str, skipped: list[str]) -> Iterator[Student]:
    seen: set[str] = set()
    for number, line in enumerate(text.split("\n"), 1):
        # A spreadsheet pads a row with separators, and quotes a name that has a comma.
        name = re.sub(r'^"([^"]*)"$', r"\1", " ".join(line.split()).strip(",; ")).strip()
        if not name:
            continue
        if re.match(r"#(?!\d)", name) or (_TITLE.fullmatch(name) and not seen):
            skipped.append(f"line {number} ({name[:40]})")
        elif fault := _fault(name, line):
            raise InputError(f"line {number}: {name[:_MAX_NAME]!r} {fault}")
        elif folded(name) in seen:
            raise InputError(f"line {number}: {name} is on the list twice")
        else:
            seen.add(folded(name))
            yield Student(name)


def _fault(name: str, line: str) -> str | None:
    cells = [cell for each in re.split("[,;\t]", line) if (cell := each.strip().strip('"'))]
    if name.startswith("#"):
        return "may be a student or a comment; remove the #, or put a space after it"
    if any(map(_TITLE.fullmatch, cells)):
        return "is the header of a table; put it on the first line"
    if len(cells) > 1 and "@" in name:
        return "is a row of a table; put a header such as Name,ID,Email on the first line"
    if not name.isprintable() or _NOT_IN_A_NAME.search(name) or len(name.encode()) > _MAX_NAME:
        return "cannot be the name of a file"
    return None


def _table(text: str, skipped: list[str]) -> ClassList | None:
    """None unless one of the first lines is a header of several columns."""
    for start, line in enumerate(islice(io.StringIO(text), 10)):
        splits = {each: next(csv.reader([line[:50_000]], delimiter=each), []) for each in ",;\t"}
        delimiter = max(splits, key=lambda each: len(_columns(splits[each])))
        header = [title.strip() for title in splits[delimiter]]
        columns = _columns(header)
        is_titled = len(columns) > 1 or any(map(_TITLE.fullmatch, header))  # not "Meier, Sid"
        if is_titled and sum(map(bool, header)) > 1 and columns.keys() & {*NAMES, *IDS, *ACCOUNTS}:
            lines = text.split("\n")
            skipped += [
                f"line {n} ({each[:40]})" for n, each in enumerate(lines[:start], 1) if each
            ]
            rows = _rows(lines, start, delimiter, header, skipped)
            cells = {n: {column: row[i] for column, i in columns.items()} for n, row in rows}
            return ClassList(_told_apart(cells), {key: header[i] for key, i in columns.items()})
    return None


def _columns(header: list[str]) -> dict[Column, int]:
    keys = [re.sub(r"[\W_]", "", folded(title)) for title in header]
    if "id" in keys and {"sisloginid", "section"} & {*keys} and {"student", "lastname"} & {*keys}:
        keys[keys.index("id")] = "canvasid"
    elif "id" in keys and "zuletztgeändertbewertung" in keys:
        keys[keys.index("id")] = "identifier"
    found: dict[Column, int] = {}
    for place, key in enumerate(keys):
        if column := next((each for each in Column if re.fullmatch(each.value, key)), None):
            found.setdefault(column, place)
    if Column.FIRST in found and Column.NAME in found and Column.LAST not in found:
        found[Column.LAST] = found.pop(Column.NAME)  # as in Name;Vorname
    if {Column.PARTICIPANT, Column.GRADE, Column.MODIFIED} <= found.keys():
        return found
    if Column.PARTICIPANT in found:
        found.setdefault(Column.NUMBER, found[Column.PARTICIPANT])
    return {column: place for column, place in found.items() if column not in _OF_A_WORKSHEET}


def _rows(
    lines: list[str], start: int, delimiter: str, header: list[str], skipped: list[str]
) -> Iterator[tuple[int, list[str]]]:
    width = max(place for place, title in enumerate(header, 1) if title)
    reader = csv.reader(
        (f"{line}\n" for line in lines[start + 1 :]), delimiter=delimiter, strict=True
    )
    columns, number = _columns(header), start + 2
    canvas = columns.get(Column.CANVAS_ID)
    try:
        for raw in reader:
            row = [re.sub(r"^'(?=[-+=@])", "", " ".join(cell.split())) for cell in raw]
            row += [""] * (width - len(row))
            name = ", ".join(row[columns[each]] for each in NAMES[::-1] if each in columns)
            if canvas is not None and not row[canvas] and name.strip(", ") in _CANVAS_ROWS:
                pass
            elif canvas is not None and name == "Student, Test":
                skipped.append(f"line {number} (Canvas's test student)")
            elif row[:width] == header[:width] or row[0].startswith("# "):
                skipped.append(f"line {number} ({row[0][:40]})")
            elif any(row[width:]) or (any(row) and len(raw) <= max(columns.values())):
                cells = f"{counted(len(raw), 'cell')}, but the header has {width}"
                advice = f"; a cell with a {delimiter!r} needs quotes" * (len(raw) > width)
                raise InputError(f"line {number} has {cells}{advice}")
            elif any(row):
                yield number, row
            number = start + 2 + reader.line_num
    except csv.Error as error:
        raise InputError(
            f"line {number}: a quote is not closed, or a cell is too long ({error})"
        ) from None


def _told_apart(rows: Mapping[int, Mapping[Column, str]]) -> list[Student]:
    """Where names are equal, each gets an id in brackets."""
    students = {line: Student("", cells) for line, cells in rows.items()}
    lines: dict[tuple[Column, str], int] = {}
    namesakes = defaultdict[str, list[int]](list)
    for line, student in students.items():
        for column in (*IDS, *ACCOUNTS):
            if (id := student.id(column)) and (
                first := lines.setdefault((column, id), line)
            ) != line:
                raise InputError(f"line {line}: {id} is on the list twice, first on line {first}")
            if column in ACCOUNTS and column in student.cells and not id.isdecimal():
                raise InputError(f"line {line}: {student.cells[column]!r} is not a student's id")
        choices = student.full_name, *(student.cells.get(each, "") for each in (*IDS, *ACCOUNTS))
        if not (name := next(filter(None, map(_file_name, choices)), "")):
            raise InputError(f"line {line} has neither a name nor an id")
        students[line] = evolve(student, name=name)
        namesakes[folded(name)].append(line)
    for group in [each for each in namesakes.values() if len(each) > 1]:
        for line in group:
            student = students[line]
            id = next(filter(None, map(student.id, (*IDS, *ACCOUNTS))), "")
            name = f"{student.name} ({_file_name(id)})"
            if not id or namesakes.setdefault(folded(name), [line]) != [line]:
                twice = f"{student.name} is on lines {listed(group)}"
                raise InputError(f"line {line}: {twice}, and no id tells them apart")
            students[line] = evolve(student, name=name)
    return list(students.values())


def _file_name(name: str) -> str:
    text = "".join(filter(str.isprintable, unicodedata.normalize("NFC", name)))
    text = " ".join(_NOT_IN_A_NAME.sub(" ", text).split()).lstrip(".#~ ").rstrip("~")
    return text.encode()[:_MAX_NAME].decode(errors="ignore").strip()
