"""Phrases in LaTeX, in ASCII alone, so that any engine and any font encoding sets them."""

from __future__ import annotations

import re
from itertools import groupby
from string import ascii_letters
from unicodedata import normalize

from attrs import evolve

from derive.render.document import Look, Phrase, Span, inert

_MATH = {"→": r"\to", "∧": r"\land", "∨": r"\lor", "⊤": r"\top", "□": r"\Box", "…": r"\dots"}
_MATH |= {"✓": r"\surd", "✗": r"\times", "·": r"\cdot", "│": "|", "|": "|", "<": "<", ">": ">"}
_MATH |= {"\\": r"\backslash", "{": r"\{", "}": r"\}", "~": r"\sim", "*": r"\ast"}
_ESCAPES = {sign: f"${command}$" for sign, command in _MATH.items()}
_ESCAPES |= {sign: "\\" + sign for sign in "#%&_"} | {"[": "{[}", "]": "{]}", "\u00a0": "~"}
_ESCAPES |= {sign: rf"\texttt{{\symbol{{{ord(sign)}}}}}" for sign in '$^"`'}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~.\"rHvc", strict=True)
)
_ESCAPES |= {
    letter: rf"\{accent}{{{base}}}"
    for base in ascii_letters
    for mark, accent in _ACCENTS.items()
    if len(letter := normalize("NFC", base + mark)) == 1
}
_ESCAPES |= {"ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "ł": r"\l{}", "Ł": r"\L{}"}
_COLOURS = {
    Look.QUIET: "black!65",
    Look.GUIDE: "black!35",
    Look.RULE: "blue!50!black",
    Look.GOOD: "green!40!black",
    Look.BAD: "red!65!black",
    Look.NEW: "green!40!black",
    Look.GONE: "red!65!black",
}
# A level stroke would hide the sign of negation. A macro could not be defined on a slide.
_MARKS = {Look.GONE: r"\cancel", Look.NEW: r"\underline"}
_WIDTHS = {r"\neg": 6.2, r"\mathit": 0, r"\mathrm": 0, r"\mathbin": 0, "=": 12, "@": 11, ",": 4.2}
LINE = 11
"""The height of a line on a slide, in points."""


def prose(text: str) -> str:
    spelled = "".join(
        c if c in _ESCAPES else inert(c).encode("ascii", "backslashreplace").decode() for c in text
    )
    escaped = "".join(_ESCAPES.get(c, c) for c in spelled).replace("--", "-{}-")
    return re.sub(r"\bC([0-9]+)\b", r"$C_{\1}$", escaped).replace("$$", "")


def phrase(spans: Phrase) -> str:
    written = []
    for is_logic, group in groupby(spans, lambda span: span.logic):
        if is_logic:
            written.append(f"${''.join(map(_math, group))}$")
        else:
            written += map(_words, group)
    return "".join(written).replace("$$", "${}$")


def length(spans: Phrase) -> int:
    """About how many characters wide it is set."""
    return sum(len(re.sub(r"\\[a-zA-Z]+ ?|[\\_{}]", _glyph, span.text)) for span in spans)


def points(spans: Phrase) -> float:
    """About how wide it is set on a slide."""
    return sum(map(_points, spans))


def unbroken(spans: Phrase) -> float:
    """The same, of its widest piece that stays on one line."""
    words = (
        [span] if span.look in _MARKS else [evolve(span, text=w) for w in span.text.split(" ")]
        for span in spans
    )
    return max((_points(word) for each in words for word in each), default=0)


def _points(span: Span) -> float:
    if not span.logic:
        return 4.3 * len(span.text) + 6 * sum(c in _MATH for c in span.text)
    signs = re.findall(r"\\[a-zA-Z]+|[^\\_{} ]|\\[{}]", span.text)
    return sum(_WIDTHS.get(sign, 10 if len(sign) > 2 else 4.6) for sign in signs)


def _glyph(found: re.Match[str]) -> str:
    return "x" if found[0].startswith("\\") else ""


def _math(span: Span) -> str:
    if span.look in _MARKS:
        return rf"{{\color{{{_COLOURS[span.look]}}}{_MARKS[span.look]}{{{span.text}}}}}"
    breakable = span.text.replace(", ", r",\penalty300 ") if length([span]) > 24 else span.text
    if span.look in _COLOURS:
        return rf"\begingroup\color{{{_COLOURS[span.look]}}}{breakable}\endgroup "
    return breakable


def _words(span: Span) -> str:
    text = prose(span.text)
    if span.link:
        address = re.sub("[#%&]", r"\\\g<0>", span.link)
        return rf"\href{{{address}}}{{{text}}}"
    if span.look is Look.GUIDE:
        text = text.replace(" ", r"\enspace{}")
    if not span.text.strip():
        return text
    if span.look in _MARKS:
        text = f"{_MARKS[span.look]}{{{text}}}"
    if span.look in _COLOURS:
        guard = "{}" * text.startswith(" ")  # or \textcolor would swallow the space
        return rf"\textcolor{{{_COLOURS[span.look]}}}{{{guard}{text}}}"
    return rf"\textbf{{{text}}}" if span.look is Look.STRONG else text
