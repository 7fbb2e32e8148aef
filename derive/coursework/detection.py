"""Tells a hand-written derivation from a solver's proof or model. It imports nothing heavy."""

from __future__ import annotations

import re
from io import BufferedReader

from derive.errors import DeriveError, InputError
from derive.files.inputs import input_name
from derive.files.outputs import StrPath
from derive.syntax.decoding import wide_encoding
from derive.syntax.options import ReadOptions
from derive.trace.derivation import Derivation
from derive.trace.reader import is_trace, open_certificate, read_trace

DERIVATIONS = ("trace", "handwritten")
_SAMPLE = 1 << 14
_BINARY = re.compile("[\x00-\x08\x0e-\x19]")
_BINARY_STEP = re.compile(rb"[ad](?:[^\0]|\0[ad])")  # its zeros can fall as those of UTF-16 do
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_SOLVER_LINE = re.compile(r"[-+\d\sd]+(?:c .*)?|v\s+[-\d].*|(?:s\s+)?(?:UN)?(?:SAT|KNOWN).*")
_COMMENT = re.compile(r"[#%].*|c(?:\s+(?![&|∧∨]).*)?|")
_LOGIC = re.compile(r"[{\[(|&∧∨¬□⊥⊤∅\\]|\b(?:and|or|true|false|decide|propagate)\b", re.IGNORECASE)


def kind_of(stream: BufferedReader, given: str | None, has_course: bool) -> str | None:
    """Which check the file is for. None leaves it to the checkers of proofs and models."""
    if has_course and given not in (None, *DERIVATIONS):
        raise DeriveError("a course is for derivations, not for a solver's proof or model")
    if has_course:  # a trace then counts as the lines that it stands for
        return "handwritten"
    if given is None and is_trace(stream):
        return "trace"
    return "handwritten" if given is None and is_handwritten(stream) else given


def load_derivation(path: StrPath, limits: ReadOptions) -> Derivation:
    """A trace, or a hand-written derivation without a slip."""
    with open_certificate(path, limits) as stream:
        if is_trace(stream) or not is_handwritten(stream):
            return read_trace(stream, input_name(path), limits)
        from derive.coursework.assessment import read_derivation

        try:
            return read_derivation(stream, input_name(path))
        except InputError as error:
            raise InputError(
                f"{error}\nIt is not a trace, so it is read as written by hand."
            ) from None


def is_handwritten(stream: BufferedReader) -> bool:
    """Whether it is text that does not begin as a solver's output and has signs of logic."""
    head = stream.peek(_SAMPLE)[:_SAMPLE]
    encoding = None if _BINARY_STEP.match(head) else wide_encoding(head[:256])
    text = head.decode(encoding or "utf-8-sig", "replace")
    text = _COLOUR_CODE.sub("", text)
    if _BINARY.search(text):
        return False
    lines = [line for line in map(str.strip, text.splitlines()) if not _COMMENT.fullmatch(line)]
    if not lines or _SOLVER_LINE.fullmatch(lines[0]):
        return False
    return any(_LOGIC.search(line) for line in lines)
