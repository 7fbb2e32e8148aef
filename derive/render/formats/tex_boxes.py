"""Parts as boxes that shrink to fit their place: a figure, or the body of a beamer frame.

Sizes are estimates in points, which only decide where to break. LaTeX does the shrinking.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from math import ceil

from attrs import evolve

from derive.render.document import (
    Aside,
    Graph,
    Legend,
    Paragraph,
    Part,
    Phrase,
    Plot,
    Span,
    Table,
    Tree,
)
from derive.render.formats import tex_pictures
from derive.render.formats.overlays import Overlays
from derive.render.formats.pieces import pieces
from derive.render.formats.tex_text import LINE, phrase, points, unbroken

WIDTH, HEIGHT = 398, 200
"""Of a 16:9 frame's body, below a title."""
_STRETCH = 1.12  # a little shrinking is better than another frame, or a wrapped row
_SQUEEZE = 27  # and a little more is better than a frame with nothing but a sentence
_TREE_STRETCH, _PROOF_STRETCH = 1.38, 1.22
_GAP = 5
_ROW = 1.15 * LINE
_RULES = 12
_COLUMN_GAP = 8
_LEGEND_GAP = 14
_PLOT = 105

Row = Sequence[Phrase] | Aside


def box(parts: Iterable[Part], overlays: Overlays, fitted: bool = True) -> Iterator[str]:
    """Unless it is `fitted`, it is as tall as it needs."""
    body: list[str] = []
    has_figure = False
    for part in parts:
        if isinstance(part, Paragraph) and has_figure:  # it may give away how the steps end
            overlays.next()
        has_figure |= not isinstance(part, Paragraph | Legend)
        body += _lines(part, overlays)
    page = "minipage" if fitted else "varwidth"
    yield from overlays.styles()
    if fitted:
        yield r"\begin{adjustbox}{max totalheight=.8\textheight, center}"
    yield rf"\begin{{{page}}}{{\linewidth}}"
    yield rf"\footnotesize\raggedright\setlength{{\parskip}}{{{_GAP}pt}}"
    yield from body
    yield rf"\end{{{page}}}"
    if fitted:
        yield r"\end{adjustbox}"


def frames(parts: Iterable[Part]) -> list[list[Part]]:
    """Tables and lists continue on the next frame, and trees are cut into pieces."""
    found: list[list[Part]] = [[]]
    room = HEIGHT * _STRETCH
    for whole in parts:
        for part in _divided(whole):
            rest: Part | None = part
            while rest is not None:
                frame = found[-1]
                is_wordy = isinstance(rest, Paragraph) or all(
                    isinstance(k, Paragraph) for k in frame
                )
                head, height, rest = _head(rest, room, _SQUEEZE * is_wordy, must=not frame)
                if head is not None:
                    frame.append(head)
                    room -= height + _GAP
                if rest is not None:
                    leads_in = head is None and len(frame) > 1 and _is_lead_in(frame[-1])
                    found.append([frame.pop()] if leads_in else [])
                    room = HEIGHT * _STRETCH - leads_in * (LINE + _GAP)
    return found


def _is_lead_in(part: Part) -> bool:
    return isinstance(part, Paragraph) and [*part.lines][-1][-1].text.endswith(":")


def _divided(part: Part) -> Iterable[Part]:
    if isinstance(part, Tree):
        stretch = _PROOF_STRETCH if part.is_proof else _TREE_STRETCH
        room = WIDTH * stretch, HEIGHT * stretch
        size = tex_pictures.inference_size if part.is_proof else tex_pictures.node_size
        return [evolve(part, root=root) for root in pieces(part, room, size)]
    if isinstance(part, Table):
        return [evolve(part, rows=list(part.rows))]
    return [evolve(part, lines=list(part.lines))] if isinstance(part, Paragraph) else [part]


def _head(
    part: Part, room: float, slack: float, must: bool
) -> tuple[Part | None, float, Part | None]:
    """What fits the room, its height, and the rest. On an empty frame something `must` fit."""
    if isinstance(part, Table):
        return _first_rows(part, room, slack, must)
    if isinstance(part, Legend):
        lines = _legend_lines(part)
        count = max(int(room // LINE), must)
        if count >= len(lines):
            return part, len(lines) * LINE, None
        head, rest = ([k for line in half for k in line] for half in (lines[:count], lines[count:]))
        return (Legend(head), count * LINE, Legend(rest)) if must else (None, 0, part)
    height = _height(part)
    return (part, height, None) if must or height <= room + slack else (None, 0, part)


def _height(part: Paragraph | Tree | Graph | Plot) -> float:
    if isinstance(part, Paragraph):
        return LINE * sum(_wrapped(line, WIDTH) for line in part.lines)
    if isinstance(part, Plot):
        return _PLOT
    width, height = tex_pictures.size(part)
    return height * min(1, WIDTH / width) + _GAP


def _first_rows(
    table: Table, room: float, slack: float, must: bool
) -> tuple[Part | None, float, Part | None]:
    """It breaks between steps, unless one step is more than a frame."""
    rows, widths = list(table.rows), _widths(table)[0]
    scale = min(1, WIDTH / (sum(widths) + _COLUMN_GAP * (len(widths) - 1)))
    heights = [scale * (_RULES + _ROW)]
    for row in rows:
        if isinstance(row, Aside):
            count = _wrapped(row.text, 0.9 * WIDTH)
        else:
            count = max(map(_wrapped, row, widths))
        heights.append(heights[-1] + scale * (_ROW + LINE * (count - 1)))
    if heights[-1] <= room + slack or (must and len(rows) <= 1):
        return table, heights[-1], None
    fitting = [k for k in range(1, len(rows)) if heights[k] <= room]
    between = [k for k in fitting if _starts_step(rows[k])]
    fits_next = heights[-1] <= HEIGHT * _STRETCH and not slack
    if not must and (not between or fits_next or room < HEIGHT / 3):
        return None, 0, table
    cut = max(between or fitting or [1])
    return evolve(table, rows=rows[:cut]), heights[cut], evolve(table, rows=rows[cut:])


def _starts_step(row: Row) -> bool:
    return not isinstance(row, Aside) and bool(row[0])


def _wrapped(text: Phrase, width: float) -> int:
    """Its number of lines. A ragged line is not full."""
    return 1 if points(text) <= width else ceil(points(text) / (0.9 * width))


def _widths(table: Table) -> tuple[list[float], list[bool]]:
    """Of the columns, and whether each wraps. The widest do, if the rows are too long."""
    rows = [_heads(table), *(row for row in table.rows if not isinstance(row, Aside))]
    columns = list(zip(*rows, strict=True))
    natural = [max(map(points, column)) for column in columns]
    room = WIDTH - _COLUMN_GAP * (len(columns) - 1)
    if sum(natural) <= room * _STRETCH:
        return natural, [False] * len(columns)
    cap = max(natural)
    while cap > WIDTH / 4 and sum(min(each, cap) for each in natural) > room:
        cap -= max(2, (cap - WIDTH) / 2)
    least = [max(map(unbroken, column)) for column in columns]
    widths = [min(each, max(cap, 1.25 * low)) for each, low in zip(natural, least, strict=True)]
    return widths, [width < each for width, each in zip(widths, natural, strict=True)]


def _heads(table: Table) -> list[Phrase]:
    return [[Span(head)] for head in table.heads]


def _legend_lines(legend: Legend) -> list[list[Phrase]]:
    lines: list[list[Phrase]] = []
    left = 0.0
    for item in legend.items:
        if points(item) > left:
            lines.append([])
            left = WIDTH
        lines[-1].append(item)
        left -= points(item) + _LEGEND_GAP
    return lines


def _lines(part: Part, overlays: Overlays) -> Iterator[str]:
    match part:
        case Paragraph():
            for line in part.lines:
                yield rf"\leavevmode {overlays.visible(overlays.same(), phrase(line))}\par"
        case Legend():
            number = overlays.same()
            yield r"\leavevmode"
            for item in part.items:
                text = rf"\mbox{{{phrase(item)}}}" if points(item) < WIDTH / 2 else phrase(item)
                yield overlays.visible(number, text) + rf"\hspace{{{_LEGEND_GAP - 3}pt}}"
            yield r"\par"
        case _:
            number = overlays.next() if isinstance(part, Plot) else 0
            yield r"{\centering" + rf"\visible<{number}->" * (number > 1) + "{%"
            yield r"\begin{adjustbox}{max width=\linewidth}"
            yield from _drawn(part, overlays)
            is_proof = isinstance(part, Tree) and part.is_proof  # which has no frame to set it off
            yield r"\end{adjustbox}}\par}" + r"\medskip" * is_proof


def _drawn(part: Table | Tree | Graph | Plot, overlays: Overlays) -> Iterable[str]:
    match part:
        case Table():
            return _table(evolve(part, rows=list(part.rows)), overlays)
        case Tree():
            return tex_pictures.tree(part, overlays, compact=True)
        case Graph():
            return tex_pictures.graph(part, overlays, compact=True)
        case Plot():
            return tex_pictures.plot(part)


def _table(table: Table, overlays: Overlays) -> Iterator[str]:
    columns = [
        rf">{{\raggedright\arraybackslash\hangindent1em}}p{{{width:.0f}pt}}"
        if wraps
        else "lr"[index in table.right]
        for index, (width, wraps) in enumerate(zip(*_widths(table), strict=True))
    ]
    yield rf"\setlength{{\tabcolsep}}{{{_COLUMN_GAP // 2}pt}}\def\arraystretch{{1.15}}%"
    yield rf"\begin{{tabular}}{{@{{}}{''.join(columns)}@{{}}}}"
    yield rf"\toprule {' & '.join(map(phrase, _heads(table)))} \\ \midrule"
    for index, row in enumerate(table.rows):
        is_new = _starts_step(row) if table.in_steps else index == 0
        number = overlays.next() if is_new else overlays.same()
        if isinstance(row, Aside):
            span = rf"\multicolumn{{{len(columns)}}}{{@{{}}p{{.97\linewidth}}@{{}}}}"
            text = overlays.visible(number, phrase(row.text))
            yield rf"{span}{{\raggedright\leftskip2.5em\itshape\leavevmode {text}}} \tabularnewline"
        else:
            cells = (overlays.visible(number, phrase(cell)) for cell in row)
            yield " & ".join(r"\leavevmode" * c.startswith(r"\visible") + c for c in cells) + r" \\"
    yield from [r"\bottomrule", r"\end{tabular}"]
