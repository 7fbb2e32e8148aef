"""What the readers of Word documents and of online text share: both give an answer's lines."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence

from attrs import evolve, frozen

from derive.base.errors import InputError
from derive.coursework.findings import Assessment, brief, listed

MAX_INDENT = 80  # columns
_GAP = re.compile("\0([^\0]*)\0")  # neither XML nor text has this character
_FORMULA = re.compile(r"[{\[□∅⊥∧∨&]")
_TYPESET = str.maketrans("▫⬜", "□□", "\u00ad\u200b\u2060\u2061\ufeff")
_ROMAN = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")


@frozen
class Transcript:
    text: str
    notes: tuple[str, ...] = ()

    def annotated(self, found: Assessment) -> Assessment:
        shown = () if found else self._shown()
        return evolve(found, warnings=(*found.warnings, *self.notes, *shown))

    def _shown(self) -> Iterator[str]:
        """The feedback counts lines, which the student's editor does not."""
        yield "It was read as:"
        lines = [(n, line) for n, line in enumerate(self.text.split("\n"), 1) if line.strip()]
        yield from (f"{number:4}  {brief(line)}" for number, line in lines[:200])
        yield from ["  ..."] * (len(lines) > 200)


def gap(what: str) -> str:
    """Stands in a line for something that cannot be read."""
    return f"\0{what}\0"


def transcript(lines: Sequence[str], source: str, notes: Sequence[str] = ()) -> Transcript:
    """A gap may hide a step, right or wrong, so an answer that has one is not marked."""
    text = re.sub(r"[^\S\n]", " ", "\n".join(lines).translate(_TYPESET))
    numbered = enumerate(text.split("\n"), 1)
    gaps = dict.fromkeys(
        f"{what} on line {n}" for n, line in numbered for what in _GAP.findall(line)
    )
    if gaps:
        raise InputError(f"{source} has what cannot be read as text: {listed(gaps)}")
    # An equation's italic letters are characters of their own.
    text = re.sub("[ℎ\U0001d400-\U0001d7ff]", lambda c: unicodedata.normalize("NFKC", c[0]), text)
    return Transcript(text, tuple(notes))


def raised(text: str) -> str:
    return text if text.strip() in ("", "st", "nd", "rd", "th") else f"^{text}"


def numeral(number: int, style: str) -> str:
    """In the style 1, a, A, i or I."""
    if style in ("a", "A") and 0 < number <= 26:
        return chr(ord(style) + number - 1)
    if style in ("i", "I") and 0 < number < 40:
        roman = "x" * (number // 10) + _ROMAN[number % 10]
        return roman.upper() if style == "I" else roman
    return str(number)


def row_lines(cells: Sequence[Sequence[str]]) -> list[str]:
    """A table's row as it would be typed: a number, and a formula with its label beside it."""
    filled = [lines for cell in cells if (lines := [line for line in cell if line.strip()])]
    if len(filled) == 1 or any(len(lines) > 1 for lines in filled):
        return [line for lines in filled for line in lines]
    texts, number = [line.strip() for (line,) in filled], ""
    if texts and (found := re.fullmatch(r"\(?C?(\d+)[.):]?", texts[0])):
        number, texts = f"{found[1]}. ", texts[1:]
    match [bool(_FORMULA.search(text)) for text in texts]:
        case [False, True]:
            return [f"{number}{texts[0].removesuffix(':')}: {texts[1]}"]
        case [True, False] if not texts[1].startswith(("(", "#")):
            return [f"{number}{texts[0]} ({texts[1]})"]
    return [number + "  ".join(texts)]
