"""Whose answer a file is. Where that is in doubt, it is nobody's."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from attrs import frozen

from derive.coursework.findings import listed
from derive.coursework.folders import folded, stem
from derive.coursework.students import ACCOUNTS, IDS, Column, Student
from derive.coursework.uploads import Sender, sender_of

_WORD = re.compile(r"[^\W_]+")
_ACCENT = re.compile("[\u0300-\u036f]")
_SHORTEST_ID = 5  # a shorter one may be a year, or the number of a week or a copy

Words = tuple[str, ...]


@frozen
class Attribution:
    candidates: Sequence[Student]
    doubt: str = ""
    """Why the file is nobody's. Without it, there is one candidate."""
    note: str = ""

    @property
    def student(self) -> Student | None:
        return None if self.doubt else self.candidates[0]


class Roster:
    def __init__(self, students: Iterable[Student]) -> None:
        self._exact = {folded(each.name): each for each in students}
        self._by_words = defaultdict[Words, list[Student]](list)
        self._by_letters = defaultdict[str, list[Student]](list)
        self._by_id = defaultdict[str, list[Student]](list)
        self._by_account: dict[tuple[Column, str], Student] = {}
        for student in self._exact.values():
            ids = {id for column in IDS if (id := student.id(column))}
            names = {_words(_bare(student.name)), *_orders(_bare(student.full_name))}
            for words in names | {_words(_bare(id)) for id in ids if len(id) >= _SHORTEST_ID}:
                self._by_words[words].append(student)
            for letters in set(map("".join, names)):
                self._by_letters[letters].append(student)
            for id in ids:
                self._by_id[id].append(student)
            self._by_account |= {(c, student.id(c)): student for c in ACCOUNTS if student.id(c)}
        self._systems = {system for system, _ in self._by_account}
        self._is_exported = any(each.cells for each in self._exact.values())

    def attribute(self, paths: Sequence[Path]) -> list[Attribution]:
        """All at once: two accounts that fit one student are two people."""
        pairs = [(self._owner(path, sender := sender_of(path)), sender) for path in paths]
        accounts = defaultdict[Student | None, dict[str, Sender]](dict)
        for found, sender in pairs:
            if sender and found.student:
                accounts[found.student][sender.account] = sender
        return [
            Attribution(found.candidates, f"{listed(rivals.values())} all fit {found.student.name}")
            if sender and found.student and len(rivals := accounts[found.student]) > 1
            else found
            for found, sender in pairs
        ]

    def same(self, other: Student) -> Student | None:
        """The student that another list means: by an id, or by a name that no id speaks against."""
        ids = [other.id(column) for column in IDS]
        found = {each for id in ids for each in self._by_id.get(id, ())}
        accounts = (self._by_account.get((each, other.id(each))) for each in ACCOUNTS)
        found.update(filter(None, accounts))
        if not found:
            # Moodle numbers the participants anew for each assignment.
            lasting = [column for column in (*IDS, Column.CANVAS_ID) if other.id(column)]
            named = [self._exact[key] for key in (folded(other.name), *ids) if key in self._exact]
            found = {
                each
                for each in named or self._called(other.full_name)
                if not any(map(each.id, lasting))
            }
        return found.pop() if len(found) == 1 else None

    def _owner(self, path: Path, sender: Sender | None) -> Attribution:
        parts = *path.parts[:-1], stem(path)
        if sender is None:
            return _sole(self._named_in(parts))
        called = self._called(sender.name)
        if sender.system in self._systems:
            return self._by_number(sender, called)
        if found := list(dict.fromkeys(self._named_in((*parts[: sender.depth], "")) + called)):
            return _sole(found)
        if self._is_exported:
            return Attribution([], f"{sender} is not on the class list")
        # Names such as s01 are unknown to the system, so the student's own word has to do.
        return _sole(self._named_in(parts), f"handed in by {sender}")

    def _by_number(self, sender: Sender, called: list[Student]) -> Attribution:
        student = self._by_account.get((sender.system, sender.account))
        is_moodle = sender.system is Column.PARTICIPANT
        if student is None:
            advice = "; give this assignment's grading worksheet with --names" * is_moodle
            return Attribution(called, f"{sender} is not on the class list{advice}")
        # Moodle numbers groups as it does participants, so there the name has to agree too.
        letters = "".join(_words(_bare(sender.name)))
        agrees = any("".join(each) in letters for each in _orders(_bare(student.full_name)))
        if student.full_name and not agrees and (called or is_moodle):
            return Attribution([student, *called], f"{sender} has the number of {student.name}")
        return Attribution([student])

    def _called(self, name: str) -> list[Student]:
        """Those whose whole name it is. Canvas runs the words together."""
        return _by_accents(self._by_letters.get("".join(_words(_bare(name))), []), name)

    def _named_in(self, parts: Sequence[str]) -> list[Student]:
        """The outermost part that names anyone decides, since a student names only the file."""
        for depth, part in enumerate(map(folded, parts), 1):
            if part in self._exact:
                return [self._exact[part]]
            numbered = self._by_id.get(part) if depth == len(parts) else None
            if found := numbered or list(self._longest(part)):
                return list(dict.fromkeys(found))
        return []

    def _longest(self, part: str) -> Iterator[Student]:
        """The names among its words, except those that are only a part of another."""
        words = _words(_bare(part))
        ends = range(len(words) + 1)
        spans = [(a, b) for b in ends for a in range(b) if words[a:b] in self._by_words]
        for a, b in spans:
            if not any(c <= a and b <= d and (a, b) != (c, d) for c, d in spans):
                yield from _by_accents(self._by_words[words[a:b]], part)


def _sole(students: list[Student], note: str = "") -> Attribution:
    if len(students) == 1:
        return Attribution(students, note=note)
    fits = f"several students: {listed(s.name for s in students)}" if students else "no student"
    return Attribution(students, f"the file's name fits {fits}")


def _by_accents(students: list[Student], text: str) -> list[Student]:
    """Accents may be left out, unless they are all that tells two students apart."""
    letters = "".join(_words(text))
    return [
        each for each in students if any("".join(w) in letters for w in _orders(each.full_name))
    ] or students


def _bare(name: str) -> str:
    return _ACCENT.sub("", unicodedata.normalize("NFD", folded(name)))


def _words(name: str) -> Words:
    return tuple(_WORD.findall(folded(name)))


def _orders(name: str) -> list[Words]:
    """With the family name first or last, however many words it has."""
    words = _words(name)[:12]
    return [words[cut:] + words[:cut] for cut in range(len(words))]
