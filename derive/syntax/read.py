"""Reads a formula in any notation, from a file, a text or a Python value.

The typed notations are imported only when they are met, so that DIMACS starts quickly.
"""

from __future__ import annotations

import io
import os
import re
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING

from derive.base.errors import InputError
from derive.base.inputs import input_name, open_input
from derive.logic.cnf import Cnf
from derive.logic.formula import Block, Formula
from derive.logic.literal import Literal
from derive.logic.problem import Problem
from derive.syntax.decoding import CHUNK, decode, read_chunks, whole_lines, with_feeds
from derive.syntax.detection import is_dimacs
from derive.syntax.dimacs import read_dimacs
from derive.syntax.options import DEFAULTS, ReadOptions, past_limit

if TYPE_CHECKING:
    pass

_TRACE = re.compile(rb'\s*\{\s*"format"\s*:\s*"derive-trace"')


def read_path(path: str | os.PathLike[str], options: ReadOptions = DEFAULTS) -> Problem:
    """Reads a file, or standard input for `-`."""
    with open_input(path, options.max_bytes) as stream:
        return read_stream(stream, input_name(path), options)


def read_stream(stream: io.BufferedReader, source: str, options: ReadOptions = DEFAULTS) -> Problem:
    return read_lines(read_chunks(stream, source, keep_returns=True), source, options)


def read_text(text: str, options: ReadOptions = DEFAULTS) -> Problem:
    return read_lines(text_chunks(text, options), "", options)


def text_chunks(text: str, options: ReadOptions) -> Iterator[bytes]:
    try:
        data = text.encode(errors="surrogateescape")
    except UnicodeEncodeError:
        data = text.encode(errors="backslashreplace")
    if len(data) > options.max_bytes:
        raise past_limit("", options.max_bytes, "bytes", "--max-bytes")
    blocks = (data[start : start + CHUNK] for start in range(0, len(data), CHUNK))
    return whole_lines(blocks, keep_returns=True)


def as_problem(source: object, options: ReadOptions = DEFAULTS) -> Problem:
    """The problem that a Python value stands for. A str is a formula's text, never a path."""
    if isinstance(source, Problem):
        return source
    if isinstance(source, Cnf):
        return Problem(source)
    if isinstance(source, str):
        return read_text(source, options)
    if isinstance(source, os.PathLike):
        return read_path(source, options)
    from derive.syntax.objects import read_object

    return within_limits(read_object(source, options), "", options)


def read_literals(text: str) -> list[Literal]:
    """Literals between commas or spaces, such as `-p,q`."""
    from derive.syntax import typed

    return typed.read_literals(text)


def read_formula(text: str, source: str = "", line: int = 1, column: int = 1) -> Formula:
    """A formula in CNF, in any typed notation. The other arguments say where the text starts."""
    from derive.syntax import typed

    return typed.read_formula(text, source, line, column)


def read_block(text: str, source: str = "", line: int = 1, column: int = 1) -> Block:
    """A block in three levels of braces. The other arguments say where the text starts."""
    from derive.syntax import typed

    return Block(typed.read_branches(text, source, line, column))


def read_lines(chunks: Iterator[bytes], source: str, options: ReadOptions) -> Problem:
    head: list[bytes] = []
    syntax = options.syntax
    dimacs = syntax == "dimacs" if syntax else _detect(chunks, head, source, options)
    if dimacs:
        return within_limits(read_dimacs(chain(head, chunks), source, options), source, options)
    if head and _TRACE.match(head[0]):
        raise InputError(
            f"{source or 'this'} is a trace, not a formula; it is for `derive show` or `check`"
        )
    data = bytearray()
    for chunk in chain(head, chunks):
        data += chunk
        if len(data) > options.max_typed_bytes:
            raise past_limit(source, options.max_typed_bytes, "bytes of text", "--max-symbols")
    from derive.syntax.typed import read_typed

    text = decode(with_feeds(bytes(data)))
    return within_limits(read_typed(text, source, options), source, options)


def within_limits(problem: Problem, source: str, options: ReadOptions) -> Problem:
    if problem.cnf.atom_count > options.max_atoms:
        raise past_limit(source, options.max_atoms, "atoms", "--max-atoms")
    return problem


def _detect(chunks: Iterator[bytes], head: list[bytes], source: str, options: ReadOptions) -> bool:
    """Whether the input is DIMACS. The chunks that it takes to tell are moved to `head`."""
    size = 0
    for chunk in chunks:
        in_line = bool(head) and not head[-1].endswith(b"\n")
        head.append(chunk)
        verdict = is_dimacs(chunk.partition(b"\n")[2] if in_line else chunk)
        if verdict is not None:
            return verdict
        size += len(chunk)
        if size > options.max_typed_bytes:
            raise past_limit(source, options.max_typed_bytes, "bytes of text", "--max-symbols")
    return False
