"""A hand-written file as lines: their comments, numbers and labels, and the formulas on them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from io import BufferedReader

from attrs import evolve, frozen

from derive.base.errors import InputError, LimitError
from derive.base.inputs import input_name, open_input
from derive.base.outputs import StrPath
from derive.logic.clause import EMPTY_CLAUSE, Clause
from derive.logic.formula import Formula
from derive.logic.literal import Literal
from derive.syntax.decoding import decode, read_chunks
from derive.syntax.messages import Place
from derive.syntax.read import read_formula, read_literals

QUOTED = r'"(?:[^"\\]|\\.)*+"'
_BEFORE_COMMENT = re.compile(rf"(?:{QUOTED}|[^#])*+")
_HEADS = r"begin|end|(?:sub)*section\*?|title|author|date|documentclass|usepackage"
_LAYOUT = re.compile(
    rf"(?:```|~~~|%|//).*|\$\$|\\[\[\]]|\\(?:{_HEADS})[\[{{].*\}}|\\maketitle|[-=_*─━|↓⇓\s]*"
)
_MARKUP = re.compile(rf"({QUOTED})|[“‘]([-~¬]?\w+)[”’]|\*\*|[`$\xa0]|\\item\b")
_TURNSTILE = re.compile(r"(?<=\} )\|-(?= [{□])")
_GOES_ON = re.compile(r"\|\s*+[{….]|∧")
_NO_CONNECTIVE = r"(?!(?:not|and|or|v)\b)"
# A dash is a bullet only before what cannot be a formula with connectives, which it would negate.
_BULLET = re.compile(
    r"(?:[•◦▪+*>│├└─]++\s++|-\s++(?=[{\d]|[a-zA-Z]{8,}$|.{0,80}?"
    rf"(?:[=:@{{>]|<-|\b{_NO_CONNECTIVE}\w\w++\s++{_NO_CONNECTIVE}[-~¬(]*+\w))){{1,9}}+"
)
_OUTLINE = re.compile(
    r"(?:\d{1,3}(?:(?:\.(?:\d{1,3}|[a-z]))++[.):]?|[a-z][.):])|\(?(?:[a-z]|[ivx]+)\))"
    rf"\s++(?![&|∧∨/\\]){_NO_CONNECTIVE}"
)
_NUMBER = re.compile(
    r"[(\[]C?(\d{1,9})[)\]]:?(?=\s++[^\s&|∧∨])|[Cc]?(\d{1,9})(?:[.)](?!$)|:(?!=))|C(\d{1,9})\s*+:?="
    r"|(?i:step|line)\s*+(\d{1,9})\s*+[-–.:)]?(?=\s*+(?!(?:is|was|has|shows|gives|and)\b)\S)"
    r"|C?(\d{1,9})(?=\s++(?:[{□]|[a-zA-Z]{4}.{0,36}?(?:[{□]|\s[-~¬]?[a-z]\d*\b)))"
    rf"|(\d{{1,9}})(?=(?:\t|  )\s*+[-~¬(]?{_NO_CONNECTIVE}[a-z])"
)
_ARROW = re.compile(r"&?\s*+(?:[⇒⟹→⟶⊢↝⇝]|[=-]{1,2}>|\\(?:Rightarrow|implies|to|vdash|leadsto)\b)")
_SIGN = re.compile(rf"{QUOTED}|[(\[{{｛（]|[)\]}}｝）]|\|\||[|∣∨∪+]|\\(?:mid|cup)\b|:(?!=)|\\[:|]")


@frozen
class Passage:
    """A piece of a line that knows where it stands."""

    text: str
    source: str
    line: int
    column: int = 1

    def cut(self, start: int, end: int | None = None) -> Passage:
        """A part of it, without the space around that."""
        part = self.text[start:end]
        indent = len(part) - len(part.lstrip())
        return evolve(self, text=part.strip(), column=self.column + start + indent)

    def split(self, *separators: str) -> list[Passage]:
        """Its parts between the separators that stand outside brackets and quotes."""
        parts, depth, start = [], 0, 0
        for sign in _SIGN.finditer(self.text):
            depth += (sign[0] in "([{｛（") - (sign[0] in ")]}｝）")
            if depth == 0 and sign[0] in separators:
                parts.append(self.cut(start, sign.start()))
                start = sign.end()
        return [*parts, self.cut(start)]

    def error(self, cause: str, mend: str = "") -> InputError:
        return Place(self.source, self.text, 0, self.line, self.column).error(cause, mend)

    def formula(self) -> Formula:
        try:
            return read_formula(self.text, self.source, self.line, self.column)
        except InputError as error:
            place, _, mend = str(error).rpartition("\n")
            if place and "--syntax" in mend:  # that option is for a file with a formula alone
                raise InputError(f"{place}\nPut one before it. A remark goes after #.") from None
            raise

    def clause(self) -> Clause:
        if re.fullmatch(r"\{\s*\}|\[\s*\]|∅|\\\{\s*\\\}|\\emptyset", self.text):
            return EMPTY_CLAUSE
        clauses = list(self.formula())
        if len(clauses) != 1:
            raise self.error("expected one clause", "Write it as in {p, ~q}.")
        return clauses[0]

    def literals(self) -> tuple[Literal, ...]:
        try:
            return tuple(read_literals(self.text)) if self.text else ()
        except InputError:
            raise self.error("expected literals", "Write them as in p, ~q.") from None


@frozen
class Line:
    number: int | None
    """The number that its author gave it."""
    body: Passage


def read_file(path: StrPath, max_bytes: int) -> str:
    with open_input(path) as stream:
        return read_stream(stream, input_name(path), max_bytes)


def read_stream(stream: BufferedReader, source: str, max_bytes: int) -> str:
    data = bytearray()
    for chunk in read_chunks(stream, source):
        data += chunk
        if len(data) > max_bytes:
            raise LimitError(f"{source}: more than the limit of {max_bytes:,} bytes")
    if b"\0" in data or data.startswith((b"%PDF", b"{\\rtf")):
        raise InputError(f"{source} is not plain text")
    return decode(bytes(data)).removeprefix("\ufeff")


def lines_of(rows: Iterable[tuple[int, str]], source: str) -> Iterator[Line]:
    """The lines that say something, without comments, markup, numbers and leading arrows."""
    for body in _joined(filter(None, (_content(Passage(raw, source, n)) for n, raw in rows))):
        if bullet := _BULLET.match(body.text):
            body = body.cut(bullet.end())
        if outline := _OUTLINE.match(body.text):
            body = body.cut(outline.end())
        number = None if outline else _NUMBER.match(body.text)
        if number:
            body = body.cut(number.end())
        if arrow := _ARROW.match(body.text):
            body = body.cut(arrow.end())
        yield Line(int(number[number.lastindex or 0]) if number else None, body)


def _content(raw: Passage) -> Passage | None:
    content = _BEFORE_COMMENT.match(raw.text)
    assert content is not None
    body = evolve(raw, text=content[0].rstrip().removesuffix("\\\\")).cut(0)
    if _LAYOUT.fullmatch(body.text):
        return None
    if len(body.text) > 2 and body.text[0] == body.text[-1] == "$" and "$" not in body.text[1:-1]:
        body = body.cut(1, -1)
    text = _MARKUP.sub(lambda found: found[1] or found[2] or " " * len(found[0]), body.text)
    return evolve(body, text=_TURNSTILE.sub("⊢ ", text)).cut(0)


def _joined(bodies: Iterable[Passage]) -> Iterator[Passage]:
    """A formula or a block may go on in the next line."""
    parts: list[Passage] = []
    depth = 0
    for body in bodies:
        last = parts[-1].text if parts else ""
        in_braces = depth > 0 and (last.endswith((",", "{")) or body.text.startswith((",", "}")))
        if parts and not (in_braces or last.endswith(("|", "∧")) or _GOES_ON.match(body.text)):
            yield evolve(parts[0], text=" ".join(part.text for part in parts))
            parts, depth = [], 0
        parts.append(body)
        depth += body.text.count("{") - body.text.count("}")
    if parts:
        yield evolve(parts[0], text=" ".join(part.text for part in parts))
