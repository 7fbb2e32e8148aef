"""Marks the answers of a class. Whatever is amiss with one file costs that answer alone."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from pathlib import Path

from attrs import evolve, frozen

from derive.base.errors import DeriveError, InputError
from derive.base.inputs import expanded
from derive.coursework.assessment import Allowance, assess, assess_stream
from derive.coursework.conventions import Conventions
from derive.coursework.documents import is_document, read_transcript
from derive.coursework.findings import Assessment, Standing, listed
from derive.coursework.folders import CLASS, FORMULAS, entries, folded, stem
from derive.coursework.roster import Attribution, Roster
from derive.coursework.students import ACCOUNTS, Student
from derive.coursework.uploads import Upload, sender_of
from derive.logic.literal import natural_key
from derive.logic.problem import Problem
from derive.syntax.read import read_path
from derive.trace.ending import Result

MAX_BYTES = 1 << 18
_OPERATIONS_PER_BYTE = 40

Exercises = Problem | Mapping[Student, Problem | None]
"""One formula for whoever hands something in, or each student's."""


@frozen
class Submission:
    name: str
    """The student's, or else the file's."""
    file: Upload | None
    """None if nothing was handed in."""
    problem: Problem | None
    doubt: str = ""
    """Why there is no problem."""
    student: Student | None = None
    note: str = ""
    contested: bool = False
    """Whether a file that is nobody's may be this student's."""


@frozen
class Mark:
    name: str
    file: str
    assessment: Assessment
    files: int = 1
    """How many the student has handed in. Each has a mark of its own."""
    student: Student | None = None
    notes: tuple[str, ...] = ()
    points: Decimal | None = None
    """None if they are left to the lecturer."""
    out_of: Decimal | None = None
    """None without a rubric."""


def read_exercises(path: Path, made_for: Sequence[Student] = ()) -> Exercises:
    if not path.is_dir():
        return read_path(path)
    folder = path / FORMULAS if (path / FORMULAS).is_dir() else path
    files: dict[str, Path] = {}
    for file in entries(folder):
        is_formula = file.suffix != ".toml" and file.name != CLASS
        if is_formula and files.setdefault(folded(stem(file)), file) != file:
            raise InputError(f"{folder} has two formulas for {stem(file)}")
    if not files:
        raise InputError(f"{folder} holds no formula")
    known = {folded(each.name): each for each in made_for}
    formulas = {known.get(key) or Student(stem(f)): read_path(f) for key, f in files.items()}
    return {**dict.fromkeys(made_for), **formulas}


def enrolled(exercises: Exercises, students: Sequence[Student]) -> Exercises:
    """For the students of a newer list, who keep the names that their sheets have."""
    if isinstance(exercises, Problem):
        return dict.fromkeys(students, exercises)
    roster, taken = Roster(exercises), {folded(each.name) for each in exercises}
    earlier = {each: roster.same(each) for each in students}
    claims = Counter(earlier.values())
    found: dict[Student, Problem | None] = {}
    for student, old in earlier.items():
        if old and claims[old] == 1:
            found[Student(old.name, {**_lasting(old).cells, **student.cells})] = exercises[old]
        else:
            name = f"{student.name} (new)" if folded(student.name) in taken else student.name
            found[evolve(student, name=name)] = None
    return found | {_lasting(old): each for old, each in exercises.items() if claims[old] != 1}


def _lasting(student: Student) -> Student:
    """The numbers of an older list may belong to another assignment."""
    return evolve(student, cells={k: v for k, v in student.cells.items() if k not in ACCOUNTS})


def collect(exercises: Exercises, files: Sequence[Upload]) -> list[Submission]:
    """Every file with its exercise, and every student without a file, by name."""
    if isinstance(exercises, Problem):
        answers = [Submission(_own_name(file), file, exercises) for file in files]
    else:
        owners = Roster(exercises).attribute([file.path for file in files])
        answers = list(_matched(exercises, list(zip(files, owners, strict=True))))
    return sorted(answers, key=lambda answer: natural_key(answer.name))


def collect_from(user: Student, exercises: Exercises, files: Sequence[Upload]) -> list[Submission]:
    """All the files are that user's, whatever they are called."""
    if isinstance(exercises, Problem):
        problem: Problem | None = exercises
    else:
        student = Roster(exercises).same(user)
        problem = exercises[student] if student else None
    doubt = f"no exercise is known to be for {user.name}"
    return [Submission(user.name, file, problem, doubt, user) for file in files or (None,)]


def _own_name(file: Upload) -> str:
    return (file.path.parent / stem(file.path)).as_posix()


def _matched(
    exercises: Mapping[Student, Problem | None], files: list[tuple[Upload, Attribution]]
) -> Iterator[Submission]:
    strays = [(file, owner) for file, owner in files if owner.student is None]
    suspected: dict[Student, list[str]] = {}
    for file, owner in strays:
        yield Submission(_own_name(file), file, None, owner.doubt)
        for each in owner.candidates:
            suspected.setdefault(each, []).append(file.path.as_posix())
    hints = {each: f"may have handed in {listed(paths, 2)}" for each, paths in suspected.items()}
    missing = dict(exercises)
    for file, owner in files:
        if student := owner.student:
            missing.pop(student, None)
            doubt, note = f"there is no formula for {student.name}", hints.get(student, owner.note)
            yield Submission(
                student.name, file, exercises[student], doubt, student, note, student in hints
            )
    for student, problem in missing.items():
        note = hints.get(student, "")
        yield Submission(student.name, None, problem, "", student, note, bool(strays))


def mark_all(
    answers: list[Submission], conventions: Conventions, max_bytes: int = MAX_BYTES
) -> Iterator[Mark]:
    allowance = Allowance(max_bytes, _OPERATIONS_PER_BYTE * max(max_bytes, MAX_BYTES))
    files, rubric = Counter(answer.name for answer in answers), conventions.rubric
    for answer in answers:
        found = evolve(_assessed(answer, conventions, allowance), derivation=None)
        file = answer.file.path.as_posix() if answer.file else ""
        late = bool(answer.file and (sender := sender_of(answer.file.path)) and sender.late)
        notes = tuple(filter(None, ["late" * late, answer.note]))
        mark = Mark(answer.name, file, found, files[answer.name], answer.student, notes)
        if rubric:
            points = rubric.score(found, late)
            is_open = answer.problem is None or (answer.contested and points != rubric.points)
            mark = evolve(mark, points=None if is_open else points, out_of=rubric.points)
        yield mark


def _assessed(answer: Submission, conventions: Conventions, allowance: Allowance) -> Assessment:
    if answer.file is None:
        return _unmarked(Standing.MISSING, "no answer was handed in")
    if answer.problem is None:
        return _unmarked(Standing.NO_EXERCISE, answer.doubt)
    source = answer.file.path.as_posix()
    try:
        with answer.file.open() as file:
            if not is_document(source):
                with expanded(file, source) as stream:
                    return assess_stream(stream, source, conventions, answer.problem, allowance)
            page = read_transcript(file, source, allowance.bytes)
        try:
            found = assess(page.text, source, conventions, answer.problem, allowance)
        except DeriveError as error:
            found = _unmarked(Standing.UNREADABLE, str(error))
        return page.annotated(found)
    except DeriveError as error:
        return _unmarked(Standing.UNREADABLE, str(error))
    except (MemoryError, RecursionError):
        return _unmarked(Standing.UNREADABLE, f"{source} is too large to check")


def _unmarked(status: Standing, reason: str) -> Assessment:
    return Assessment(Result.UNKNOWN, reason, status=status)
