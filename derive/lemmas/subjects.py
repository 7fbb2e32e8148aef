"""Reads what a lemma is tried on: a formula, a recorded trace, or blocks written by hand."""

from __future__ import annotations

import io
from contextlib import suppress

from derive.base.errors import InputError
from derive.base.inputs import input_name, open_input
from derive.coursework.conventions import Form, conventions_of
from derive.coursework.script import Script, read_script
from derive.coursework.text import read_stream as read_plain_text
from derive.engine.registry import Registry
from derive.logic.problem import Problem
from derive.proof.checking.detection import Kind, kind_of
from derive.syntax.options import ReadOptions
from derive.syntax.read import read_stream
from derive.trace.derivation import Derivation, read_trace

_MAX_TEXT_BYTES = 1 << 24


def read_subject(path: str, options: ReadOptions) -> Problem | Derivation | Script:
    """Text that reads both as a formula and as a derivation is a formula."""
    name = input_name(path)
    with open_input(path, options.max_bytes) as stream:
        kind = kind_of(stream.peek())
        if kind is Kind.TRACE:
            return read_trace(stream, name, options)
        if options.syntax or kind is not Kind.HANDWRITTEN:
            return read_stream(stream, name, options)
        text = read_plain_text(stream, name, _MAX_TEXT_BYTES)
    try:
        return read_stream(io.BufferedReader(io.BytesIO(text.encode())), name, options)
    except InputError:
        if script := _as_blocks(text, name):
            return script
        raise


def _as_blocks(text: str, name: str) -> Script | None:
    """Only a later line in braces, or with a label, shows that it is no formula with a typo."""
    with suppress(InputError):
        script = read_script(text, name, conventions_of({}, Registry()))
        shows = (
            each.block.text[0] == "{" or each.label for each in script.statements if each.block
        )
        if script.form is Form.BLOCKS and script.start and any(shows):
            return script
    return None
