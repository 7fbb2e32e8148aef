"""Finds the formula that an answer starts from, below any title, and the numbers of its clauses."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import takewhile

from attrs import evolve

from derive.base.errors import InputError
from derive.coursework.mentions import Scan
from derive.coursework.text import Line, Passage
from derive.logic.clause import Clause
from derive.logic.problem import Problem
from derive.syntax.read import read_text

_DIMACS_HEADER = re.compile(r"p\s+cnf\s+\d+\s+\d+")
_DIMACS_LINE = re.compile(r"[-\d\s]+|c(?:\s.*)?")
_NEXT_ENTRY = re.compile(r"(?:[;,]\s*+|\s++)(?:C(\d{1,9})\s*+[:=]|(\d{1,9})[.:)](?=\s*+\{))\s*+")
_INTRODUCTION = re.compile(
    r".*?(?::?=|:|\b(?:formula|is|with|from|given)\b)\s*+(?=[-~!¬(\w].*[∧&])", re.I
)
_SIGNS = re.compile(r"[{∧∨¬□⊥⊤∅]|\\[a-z]|\[\s*[\[\]]|\)\s*[&|]|[&|]\s*[(~!]")
_LOOK_AHEAD = 50  # lines


def dimacs_start(lines: list[Line], at: int, text: str) -> tuple[Problem, int] | None:
    """The formula, and the index of the line after it."""

    def end_of(start: int) -> int:
        rest = (lines[each].body.text for each in range(start, len(lines)))
        return start + sum(1 for _ in takewhile(_DIMACS_LINE.fullmatch, rest))

    if at and _DIMACS_LINE.fullmatch(lines[at - 1].body.text):
        return None  # that line has been tried
    header = end_of(at)
    if header == len(lines) or not _DIMACS_HEADER.fullmatch(lines[header].body.text):
        return None
    end = end_of(header + 1)
    first, last = lines[at].body.line, lines[end - 1].body.line
    try:
        return read_text("\n" * (first - 1) + "\n".join(text.split("\n")[first - 1 : last])), end
    except InputError as error:
        raise InputError(f"{lines[0].body.source}: {error}") from None


def formula_in(line: Passage, later: Sequence[Line], atoms: Sequence[str]) -> Passage | None:
    """The formula on a line at the top. `Logic & Proof` could be one, but its atoms never recur."""
    shape = Scan.of(line, atoms).shape
    if group := re.search(r"[FU]_*+(?:\s*+\|.*)?|K_*+(?:\s*+[,∧]\s*+[KEB]_*+)++", shape):
        return line.cut(*group.span())
    introduction = _INTRODUCTION.match(line.text[:200])
    for span in (line.split(":")[-1], line.cut(introduction.end() if introduction else 0)):
        with suppress(InputError):
            own = span.formula().atoms
            if _SIGNS.search(span.text) or set(own) & set(atoms) or _recur(own, later, bool(atoms)):
                return span
    is_meant = _SIGNS.search(line.text) and not re.search(r"w_*+\s++w", shape)
    return line.split(":")[-1] if is_meant else None


def _recur(atoms: Sequence[str], later: Sequence[Line], is_given: bool) -> bool:
    """Or nothing else could be the formula."""
    texts = [line.body.text for line in later[:_LOOK_AHEAD]]
    if not atoms or all(re.fullmatch(r"[a-z]|x\d+", atom) for atom in atoms):
        return True
    words = set(re.findall(r"\w+", " ".join(texts)))
    rivals = any(
        re.search(r"\{\s*\{\s*[-~¬\\\w]", text)
        or set(atoms).isdisjoint(re.findall(r"\w+", text))
        and re.search(r"[&∧].*[|∨]|[|∨].*[&∧]", text)
        for text in texts[:3]
    )
    return not is_given and (not rivals or set(atoms) <= words)


def entries(line: Line) -> Iterator[Line]:
    """Several numbered clauses may share a line, as on a sheet."""
    number, body, start = line.number, line.body, 0
    for found in _NEXT_ENTRY.finditer(body.text) if number is not None else ():
        if re.search(r"[a-zA-Z]{4}", body.text[start : found.start()]) and "{" in body.text:
            break
        yield Line(number, body.cut(start, found.start()))
        number, start = int(found[1] or found[2]), found.end()
    yield evolve(line, number=number, body=body.cut(start))


def listed_clause(line: Line) -> Clause | None:
    """The clause, if the line gives one a number and says no more."""
    text = line.body.text.rstrip(",;")
    if line.number is None or re.search(r"\{\s*\\?[{□]|[∧&]|^\{\s*\}|\}\s*\S", text):
        return None
    with suppress(InputError):
        if not re.search(r"\w\s+(?!or\b|v\b)[-~¬]?\w", re.sub(r"\b(?:or|v|not)\b", "|", text)):
            return evolve(line.body, text=text).clause()
    return None
