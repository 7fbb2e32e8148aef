"""What the check of a hand-written derivation finds."""

from __future__ import annotations

from collections.abc import Iterable
from enum import StrEnum

from attrs import evolve, frozen

from derive.logic.literal import Literal
from derive.solve.verification import Report
from derive.trace.derivation import Derivation
from derive.trace.ending import Result


class Standing(StrEnum):
    VERIFIED = "verified"
    UNFINISHED = "unfinished"
    WRONG = "wrong"
    OTHER_FORMULA = "other formula"
    UNREADABLE = "unreadable"
    MISSING = "missing"
    NO_EXERCISE = "no exercise"


@frozen
class Slip:
    """A wrong line. It is judged against the student's own line before, right or wrong."""

    line: int
    cause: str
    details: tuple[str, ...] = ()
    sound: bool | None = None
    """Whether it keeps satisfiability all the same. None if that is unknown or beside the point."""
    assignment: tuple[Literal, ...] | None = None
    """What shows that it is unsound."""

    def adding(self, *details: str) -> Slip:
        return evolve(self, details=(*self.details, *details))

    def __str__(self) -> str:
        return "\n  ".join([f"line {self.line}: {self.cause}", *self.details])

    def to_json(self) -> dict[str, object]:
        shown = None if self.assignment is None else [each.signed for each in self.assignment]
        found = {"line": self.line, "cause": self.cause, "details": self.details}
        return {**found, "sound": self.sound, "assignment": shown}


@frozen
class Work:
    """The outcome of following a derivation's lines."""

    steps: int
    """The number of lines that claim a step."""
    slips: tuple[Slip, ...]
    reached: Result
    """What the last line shows, if it is taken on trust."""
    remaining: str
    """What is left to do if it shows nothing."""
    derivation: Derivation | None
    """There is one if there is no slip."""


@frozen
class Assessment(Report):
    """A Report with what a tutor would write in the margin."""

    status: Standing = Standing.WRONG
    slips: tuple[Slip, ...] = ()
    steps: int = 0
    finished: bool = False
    derivation: Derivation | None = None
    passed_over: tuple[tuple[int, str], ...] = ()
    """The lines, and the remarks on lines, that were not checked, each with its number."""

    def to_json(self) -> dict[str, object]:
        slips = [slip.to_json() for slip in self.slips]
        passed = [{"line": line, "text": text} for line, text in self.passed_over]
        return {**super().to_json(), "status": self.status, "slips": slips, "passed_over": passed}


def unchecked(found: Assessment) -> list[str]:
    """What was passed over, as lines of feedback."""
    lines = [f"line {n} passed over: {brief(text, 70)}" for n, text in found.passed_over[:100]]
    more = len(found.passed_over) - len(lines)
    return lines + [f"{more:,} more passed over"] * bool(more)


def listed(items: Iterable[object], limit: int = 8) -> str:
    texts = [brief(item) for item in items]
    return ", ".join(texts[:limit]) + (", ..." if len(texts) > limit else "")


def brief(value: object, limit: int = 300) -> str:
    text = str(value)
    return text if len(text) <= limit else text[:limit] + "..."
