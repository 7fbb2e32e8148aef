"""How a run ends."""

from __future__ import annotations

from enum import StrEnum
from typing import Protocol

from attrs import frozen


class Result(StrEnum):
    SAT = "SAT"
    UNSAT = "UNSAT"
    UNKNOWN = "UNKNOWN"


class Reason(StrEnum):
    """Why a run stopped."""

    SUCCESSFUL = "successful"
    UNSUCCESSFUL = "unsuccessful"
    NO_RULE_APPLIES = "no-rule-applies"
    STEP_LIMIT = "step-limit"
    TIME_LIMIT = "time-limit"
    CLAUSE_LIMIT = "clause-limit"
    INTERRUPTED = "interrupted"
    UNFINISHED = "unfinished"

    @property
    def result(self) -> Result:
        if self is Reason.SUCCESSFUL:
            return Result.SAT
        return Result.UNSAT if self is Reason.UNSUCCESSFUL else Result.UNKNOWN

    @property
    def explanation(self) -> str:
        return _EXPLANATIONS[self]


_EXPLANATIONS = {
    Reason.SUCCESSFUL: "the last block holds the empty formula",
    Reason.UNSUCCESSFUL: "every formula of the last block holds the empty clause",
    Reason.NO_RULE_APPLIES: "no rule applies",
    Reason.STEP_LIMIT: "stopped at the step limit (--max-steps)",
    Reason.TIME_LIMIT: "stopped at the time limit (--timeout)",
    Reason.CLAUSE_LIMIT: "stopped, as the next step could pass the clause limit (--max-clauses)",
    Reason.INTERRUPTED: "interrupted",
    Reason.UNFINISHED: "its author stopped before the end",
}


@frozen
class End:
    """The last record of a derivation."""

    reason: Reason
    steps: int
    conflicts: int
    model: tuple[int, ...] | None = None
    """Signed atom numbers that make a literal of every input clause true."""


class Observer(Protocol):
    """Follows a derivation as it is made or read: a checker, a file, a recording."""

    def observe(self, chunk: bytes) -> None:
        """Takes the next chunk of the journal."""

    def finish(self, end: End) -> None:
        """Takes the end record, after the last chunk."""
