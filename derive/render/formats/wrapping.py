"""Breaks a phrase into lines, between clauses wherever a clause fits on a line."""

from __future__ import annotations

import re
from collections.abc import Iterator

from rich.cells import cell_len, chop_cells

from derive.render.document import Look, Phrase, Span


def width_of(phrase: Phrase) -> int:
    return sum(cell_len(span.text) for span in phrase)


def longest_word(phrase: Phrase) -> int:
    """Indentation counts as part of the word after it."""
    indent = width_of([span for span in phrase if span.look is Look.GUIDE])
    words = (
        word for span in phrase if span.look is not Look.GUIDE for word in span.text.split(" ")
    )
    return indent + max(map(cell_len, words), default=0)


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
