"""Breaks a phrase into lines, between clauses if it can, and fits columns to a width."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rich.cells import cell_len, chop_cells

from derive.render.document import Look, Phrase, Span

_UNBROKEN = 20  # a longer word may be chopped before other columns wrap


class Columns(NamedTuple):
    widths: list[int]
    gap: int
    split_words: bool


def width_of(phrase: Phrase) -> int:
    return sum(cell_len(span.text) for span in phrase)


def fit_columns(rows: Sequence[Sequence[Phrase]], right: frozenset[int], width: int) -> Columns:
    """The widest column that can wrap gives way first, and the gaps narrow before a word splits.

    The last column gets what is to spare, unless it is among those set to the right.
    """
    columns = list(zip(*rows, strict=True))
    widths = [min(max(map(width_of, cells)), width) for cells in columns]
    words = [max(map(_longest_word, cells)) for cells in columns]
    indented = [max(_indent(cell) + _longest_word(cell) for cell in cells) for cells in columns]
    gaps = sum(map(bool, widths)) - 1
    gap = 2 if sum(words) + 2 * gaps <= width else 1
    room = width - gap * gaps
    while sum(widths) > room and max(widths) > 1:
        *_, column = max((w > indented[k], w > words[k], w, k) for k, w in enumerate(widths))
        widths[column] -= 1
    if widths and len(widths) - 1 not in right:
        widths[-1] = max(1, room - sum(widths[:-1]))
    return Columns(widths, gap, sum(words) > room)


def _indent(phrase: Phrase) -> int:
    return width_of([span for span in phrase if span.look is Look.GUIDE])


def _longest_word(phrase: Phrase) -> int:
    text = "".join(span.text for span in phrase if span.look is not Look.GUIDE)
    return min(max(map(cell_len, text.split(" "))), _UNBROKEN)


def wrapped(phrase: Phrase, width: int) -> list[list[Span]]:
    if width_of(phrase) <= width:
        return [list(phrase)]
    lines: list[list[Span]] = [[]]
    used = 0
    for word in _fitting_words(phrase, width):
        if used and used + width_of(_trimmed(word)) > width:
            lines.append([])
            used = 0
        lines[-1] += word
        used += width_of(word)
    return [_trimmed(line) for line in lines]


def _fitting_words(phrase: Phrase, width: int) -> Iterator[list[Span]]:
    for clause in _words(phrase, within_logic=False):
        if width_of(_trimmed(clause)) <= width:
            yield clause
            continue
        for word in _words(clause, within_logic=True):
            if width_of(_trimmed(word)) <= width:
                yield word
            else:
                yield from ([Span(t, s.look)] for s in word for t in chop_cells(s.text, width))


def _words(phrase: Phrase, within_logic: bool) -> Iterator[list[Span]]:
    """Each word comes with the spaces after it. A conjunction's sign stays with its clause."""
    word: list[Span] = []
    for span in phrase:
        if (span.logic or span.look is Look.GUIDE) and not within_logic:
            word.append(span)
            continue
        for text in re.findall(r" [∧&] |[^ ]+ *| +", span.text):
            word.append(Span(text, span.look, span.logic))
            if text.endswith(" "):
                yield word
                word = []
    if word:
        yield word


def _trimmed(spans: list[Span]) -> list[Span]:
    spans = list(spans)
    while spans and spans[-1].text.endswith(" "):
        last = spans.pop()
        if text := last.text.rstrip(" "):
            spans.append(Span(text, last.look, last.logic))
    return spans
