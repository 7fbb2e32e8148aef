"""Shows a trace to the kernel and to the verified checker, which each parse it for themselves."""

from __future__ import annotations

import codecs
import io
import subprocess
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from attrs import evolve

from derive.base.errors import DeriveError, InputError, LimitError, is_closed_pipe
from derive.solve.verification import Report
from derive.trace.ending import Result

THEOREM = "Derive.checker_sound"
_CHUNK = 1 << 16


def check_twice(
    stream: io.BufferedReader, verify: Callable[[io.BufferedReader], Report], program: Path
) -> Report:
    """`verify` is the usual check. A verdict needs both."""
    pipe = subprocess.PIPE
    try:
        process = subprocess.Popen([program], 0, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT)
    except OSError as error:
        raise _no_answer(program, error.strerror) from None
    with process:
        assert process.stdin is not None
        try:
            copying = _Tee(stream, process.stdin)
            report = verify(io.BufferedReader(copying, _CHUNK))
            with suppress(InputError, LimitError):  # our reader stopped at a fault, which stands
                while copying.read_on():
                    pass
            answer = process.communicate()[0].decode(errors="replace").strip()
        finally:
            process.kill()
    return _combined(report, answer, program, process.returncode)


def _combined(report: Report, answer: str, program: Path, status: int) -> Report:
    word, _, reason = answer.partition(" ")
    if word == "REJECTED":
        opinion = f"rejects it at {reason}"
    elif (answer, status) == (Result.UNKNOWN, 1):
        opinion = "accepts the moves, which reach no verdict"
    elif answer in (Result.SAT, Result.UNSAT) and status == 0:
        # The fault may be that they are not the user's clauses.
        ground = f"by the theorem {THEOREM}" if report else "but the usual check fails"
        opinion = f"finds the trace's clauses {answer}, {ground}"
    elif report:
        raise _no_answer(program, answer[:300] or f"status {status}")
    else:
        opinion = "gave no answer"
    note = f"lean: the verified checker {opinion}"
    if report and answer != report.result:
        return evolve(report, result=Result.UNKNOWN, reason=note)
    return evolve(report, notes=(*report.notes, note))


def _no_answer(program: Path, cause: str | None) -> DeriveError:
    return DeriveError(
        f"the verified checker gave no answer ({cause}); delete {program} to have it built again"
    )


class _Tee(io.RawIOBase):
    """Copies what is read as plain UTF-8, so that a pipe serves both checkers, and at once."""

    def __init__(self, source: io.BufferedReader, copy: IO[bytes]) -> None:
        wide = source.peek(2).startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        decoder = codecs.getincrementaldecoder("utf-16" if wide else "utf-8-sig")("replace")
        self._decoder = io.IncrementalNewlineDecoder(decoder, translate=True)
        self._source, self._copy = source, copy

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self.read_on(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def read_on(self, size: int = _CHUNK) -> bytes:
        data = self._source.read(size)
        text = self._decoder.decode(data, final=not data).encode()
        try:
            while text:
                text = text[self._copy.write(text) :]
        except OSError as error:
            if not is_closed_pipe(error):  # or else the checker has stopped at a fault
                raise
        return data
