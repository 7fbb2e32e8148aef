"""Reads a formula as its author sees it: a list of constraints, each with its line and comment."""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Iterator
from itertools import pairwise

from attrs import frozen

from derive.logic.cnf import Cnf
from derive.logic.conversion import problem_of
from derive.logic.literal import Literal
from derive.logic.problem import Notation, Problem
from derive.logic.proposition import Proposition, conjunction, unflatten
from derive.syntax import spellings as kind
from derive.syntax.connectives import formula_span, parse_connectives
from derive.syntax.decoding import decode, with_feeds
from derive.syntax.dimacs import plain
from derive.syntax.messages import Place
from derive.syntax.options import ReadOptions
from derive.syntax.read import read_lines
from derive.syntax.table import is_table_line, table_of
from derive.syntax.tokens import Tokens
from derive.syntax.typed import clause_spans, settled_tokens

_DIMACS_LINE = re.compile(rb"([^cC#]*)(.*)", re.DOTALL)
_DIMACS_HEADER = re.compile(rb"\s*p\s+cnf\s+\S+\s+\S+", re.IGNORECASE)
_TYPED_LINE = re.compile(r"""((?:"(?:[^"\\]|\\.)*+"|'[^'"\\]++'|\\.|[^#%])*+)(.*)""", re.DOTALL)
_MARK = re.compile(r"[cC](?=\s|\Z)|[#%]++")


@frozen
class Constraint:
    meaning: Proposition | tuple[Literal, ...]
    """A formula with connectives, or a clause."""
    lines: range
    text: str
    """As it was written, on one line and without comments."""
    comment: str
    """What stands after it, or else above the lines that it is among."""


def read_constraints(
    chunks: Iterator[bytes], source: str, options: ReadOptions
) -> tuple[Problem, list[Constraint]]:
    """The chunks are those of `decoding.read_chunks`."""
    kept: list[bytes] = []
    problem = read_lines(_keeping(chunks, kept), source, options)
    data = b"".join(kept)
    if problem.notation is Notation.DIMACS:
        return problem, list(_of_dimacs(data, problem))
    tokens = settled_tokens(Place(source, decode(with_feeds(data)), 0), options)
    return problem, list(_of_typed(tokens, problem))


def joined(constraints: list[Constraint], notation: Notation) -> Problem:
    """The problem that has these constraints alone."""
    meanings = [each.meaning for each in constraints]
    if notation is Notation.CONNECTIVES:
        return problem_of(conjunction(each for each in meanings if isinstance(each, Proposition)))
    return Problem(Cnf.of(each for each in meanings if isinstance(each, tuple)), notation)


def _keeping(chunks: Iterator[bytes], kept: list[bytes]) -> Iterator[bytes]:
    for chunk in chunks:
        kept.append(chunk)
        yield chunk


class _Commentary:
    """Comment lines are a heading for the lines below, as far as a blank line or the next one."""

    def __init__(self) -> None:
        self._own, self._headings = [""], [""]  # by line, from 1
        self._block: list[str] = []
        self._heading = ""

    def add_line(self, has_content: bool, comment: str) -> None:
        mark = _MARK.match(comment)
        words = comment[mark.end() if mark else 0 :].strip()
        if has_content:
            self._heading, self._block = " ".join(self._block) or self._heading, []
        elif not comment:
            self._heading, self._block = "", []
        elif any(map(str.isalnum, words)):
            self._block.append(words)
        self._own.append(words)
        self._headings.append(self._heading)

    def on(self, lines: range) -> str:
        own = filter(None, self._own[lines.start : lines.stop])
        return " ".join(own) or self._headings[lines.start]


def _of_dimacs(data: bytes, problem: Problem) -> Iterator[Constraint]:
    commentary, has_table = _Commentary(), table_of(problem) is not None
    spans: list[range] = []
    first = 0
    for number, line in enumerate(data.split(b"\n"), 1):
        header = _DIMACS_HEADER.match(plain(line))
        found = _DIMACS_LINE.match(plain(line)[header.end() :] if header else line)
        assert found is not None
        words, comment = plain(found[1]).split(), "" if header else decode(found[2])
        commentary.add_line(bool(words), "" if has_table and is_table_line(comment) else comment)
        for word in words:
            first = first or number
            if not word.strip(b"+-0"):
                spans.append(range(first, number + 1))
                first = 0
    spans.append(range(first, first + 1))  # for a last clause without its 0
    for row, lines in zip(problem.cnf.rows(), spans, strict=False):
        clause = tuple(map(problem.cnf.literal, row))
        text = " ".join([*(literal.signed for literal in clause), "0"])
        yield Constraint(clause, lines, text, commentary.on(lines))


def _of_typed(tokens: Tokens, problem: Problem) -> Iterator[Constraint]:
    text, commentary = tokens.text, _Commentary()
    starts = [0, *(each.end() for each in re.finditer("\n", text))]
    contents = []
    for line in text.split("\n"):
        found = _TYPED_LINE.match(line)
        assert found is not None
        commentary.add_line(bool(found[1].strip().strip("\ufeff")), found[2])
        contents.append(found[1].ljust(len(line)))
    bare = "\n".join(contents)

    def constraint(meaning: Proposition | tuple[Literal, ...], span: range) -> Constraint:
        start = tokens.offsets[span[0]]
        end = tokens.offsets[span[-1]] + len(tokens.typed(span[-1]))
        lines = range(bisect(starts, start), bisect(starts, end - 1) + 1)
        written = re.sub(r"\s*\n\s*", " ", bare[start:end])
        return Constraint(meaning, lines, written, commentary.on(lines))

    if problem.notation is Notation.CONNECTIVES:
        for span in _formulas(tokens):
            yield constraint(unflatten(parse_connectives(tokens, span)), span)
    else:
        for row, span in zip(problem.cnf.rows(), clause_spans(tokens), strict=True):
            yield constraint(tuple(map(problem.cnf.literal, row)), span)


def _formulas(tokens: Tokens) -> list[range]:
    """Those between commas and line breaks. A conjunction is cut up where it goes to a new line.

    One that is the whole text, and has no such place, is cut up into all its conjuncts.
    """
    kinds, whole = tokens.kinds, formula_span(tokens.kinds)
    formulas = _cut(whole, _outermost(kinds, whole, kind.COMMA + kind.BREAK))
    if len(formulas) == 1:
        formulas = [_unbracketed(kinds, formulas[0])]
    parts = []
    for formula in formulas:
        is_conjunction = not _outermost(
            kinds, formula, kind.OR + kind.XOR + kind.IMPLIES + kind.IFF
        )
        ands = _outermost(kinds, formula, kind.AND) if is_conjunction else []
        wraps = [at for at in ands if "\n" in tokens.text[_around(tokens, at)]]
        parts += _cut(formula, ands if len(formulas) == 1 and not wraps else wraps)
    return parts


def _around(tokens: Tokens, at: int) -> slice:
    return slice(tokens.offsets[at - 1], tokens.offsets[at + 1])


def _outermost(kinds: str, span: range, wanted: str) -> list[int]:
    """Where those kinds of token stand outside all brackets."""
    places, depth = [], 0
    for at in span:
        depth += (kinds[at] in kind.CLOSERS) - (kinds[at] in ")]}>")
        if depth == 0 and kinds[at] in wanted:
            places.append(at)
    return places


def _unbracketed(kinds: str, span: range) -> range:
    is_bracketed = kinds[span[0]] in kind.CLOSERS and _outermost(kinds, span, ")]}>")[0] == span[-1]
    return span[1:-1] if is_bracketed else span


def _cut(span: range, places: list[int]) -> list[range]:
    pieces = pairwise([span.start - 1, *places, span.stop])
    return [range(before + 1, after) for before, after in pieces if before + 1 < after]
