"""GitHub's Markdown. Trees and plots are text in a fence, which every renderer shows."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from derive.render.document import (
    Aside,
    Graph,
    Legend,
    Look,
    Paragraph,
    Part,
    Phrase,
    Table,
    spaced,
)
from derive.render.formats import text
from derive.render.options import Options

_MARKS = {Look.GONE: "~~", Look.NEW: "**", Look.STRONG: "**", Look.GOOD: "**", Look.BAD: "**"}
_SPECIAL = re.compile(r"[\\`*_\[\]<>|~$&#@]|:(?=//)|(?<=www)\.")
_LIST_MARKER = re.compile(r"^(\d*)([-+=.)])")


def lines(parts: Iterable[Part], options: Options) -> Iterator[str]:
    return spaced(_part(part, options) for part in parts)


def _part(part: Part, options: Options) -> Iterator[str]:
    match part:
        case Paragraph():
            for index, line in enumerate(part.lines):
                yield from [""] * bool(index)
                yield _LIST_MARKER.sub(r"\1\\\2", _phrase(line, options))
        case Legend():
            yield "; ".join(_phrase(item, options) for item in part.items)
        case Table(verbatim=True):
            rows = [row for row in part.rows if not isinstance(row, Aside)]
            yield from _fenced(["".join(span.text for span in row[0]) for row in rows])
        case Table():
            yield from _table(part, options)
        case Graph(listing=Table() as listing):
            yield from _table(listing, options)
        case _:
            yield from _fenced(list(text.lines([part], options)))


def _fenced(drawn: list[str]) -> list[str]:
    fence = "`" * max([2, *map(len, re.findall("`+", "\n".join(drawn)))]) + "`"
    return [f"{fence}text", *drawn, fence]


def _table(table: Table, options: Options) -> Iterator[str]:
    count = len(table.heads)
    yield _row(_escaped(head, options) for head in table.heads)
    yield _row("--:" if column in table.right else "---" for column in range(count))
    for row in table.rows:
        cells = [*[()] * (count - 1), row.text] if isinstance(row, Aside) else row
        yield _row(_phrase(cell, options) for cell in cells)


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _phrase(phrase: Phrase, options: Options) -> str:
    written = []
    for (mark, link), spans in groupby(phrase, lambda span: (_MARKS.get(span.look, ""), span.link)):
        run = _escaped("".join(span.text for span in spans), options)
        run = f"[{run}]({link})" if link else run
        written.append(run.replace(run.strip(), mark + run.strip() + mark) if run.strip() else run)
    return "".join(written)


def _escaped(words: str, options: Options) -> str:
    return _SPECIAL.sub(r"\\\g<0>", text.prose(words, options.ascii).replace("\u00a0", " "))
