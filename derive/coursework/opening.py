"""Finds the formula that an answer starts from, below any title, and the numbers of its clauses."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import takewhile

from attrs import evolve

from derive.base.errors import InputError
from derive.coursework.conventions import Conventions, Form
from derive.coursework.entries import is_derived
from derive.coursework.mentions import Scan
from derive.coursework.reading import StatementReader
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
ON_A_TRAIL = re.compile(
    r"(?i)(?:decide|propagate|learn|backjump|backtrack|split|case)\w*\s++(?!\(\d+,)[^\s&|∧∨]"
)
_NO_CLAUSE = re.compile(r"\{\s*\{|[@‖=]|\s\|\|?\s|[a-z]{4}\s[-~¬]?\w\d*\b")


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
    if all(re.fullmatch(r"[a-z]|x\d+", atom) for atom in atoms):
        return True
    texts = [line.body.text for line in later]
    words = set(re.findall(r"\w+", " ".join(texts)))
    has_rival = any(re.search(r"\{\s*\{\s*[-~¬\\\w]|[|∨].*[&∧]", text[:1000]) for text in texts[:5])
    return not is_given and (not has_rival or set(atoms) <= words)


def is_step(line: Line, later: Sequence[Line], scan: Scan, conventions: Conventions) -> bool:
    """Whether a line at the top is a step or a numbered clause, so that no formula comes first."""
    if line.number is not None and not re.search("[FU∧&]", scan.shape):
        is_clause = listed_clause(line) is not None or bool(_DIMACS_LINE.fullmatch(scan.text))
        if is_clause and (line.body.text.startswith("{") or any(map(listed_clause, later[:1]))):
            return not later or not re.fullmatch(r"(?:.*: *)?\{\s*\}", later[0].body.text)
        if (is_clause or scan.has_logic) and is_refutation(
            [line, *later], scan.atoms, conventions.form
        ):
            return True
    if re.search("[FU]", scan.shape) or not (scan.has_logic or ON_A_TRAIL.match(scan.text)):
        return False
    if not scan.word_count and not re.search("[=@:]", scan.text):
        return False
    reader = StatementReader(conventions.lexicon, scan.atoms)
    try:
        found = [plain] if (plain := reader.plain(scan.passage)) else reader.read(scan)
    except InputError:
        return bool(ON_A_TRAIL.match(scan.text)) and scan.word_count < 4
    is_plan = any(each.is_aside for each in found) and any(map(_has_formula, later[:3]))
    has_block = any(each.block for each in found)
    return not (is_plan or has_block) and any(each.literals or each.clauses for each in found)


def is_refutation(lines: Sequence[Line], atoms: Collection[str], expected: Form | None) -> bool:
    texts = [line.body.text for line in lines]
    numbered = [line for line in lines if line.number is not None][:2]
    if any(ON_A_TRAIL.match(text) and len(text.split()) < 8 for text in texts):
        return False
    if any(_has_formula(line) or "@" in line.body.text for line in (*lines[:1], *numbered)):
        return False
    if any(is_derived(line, atoms) for line in lines if not _has_formula(line)):
        return True
    if expected is Form.RESOLUTION:
        return bool(numbered)
    clauses = [line for line in numbered if re.match(r"\\?\{[^{}□]*\w", line.body.text)]
    return len(clauses) == 2 and not any(map(_NO_CLAUSE.search, texts))


def _has_formula(line: Line) -> bool:
    return bool(re.search(r"\{\s*\\?\{", line.body.text))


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
