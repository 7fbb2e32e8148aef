"""Text for a terminal or a pipe. Colour only repeats what the characters say."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, zip_longest

from rich.color import ColorSystem
from rich.style import Style

from derive.render.document import (
    Aside,
    Graph,
    Legend,
    Look,
    Paragraph,
    Part,
    Phrase,
    Plot,
    Span,
    Table,
    Tree,
    inert,
    spaced,
)
from derive.render.formats.wrapping import fit_columns, width_of, wrapped
from derive.render.options import Options

# Of the terminal's own colours, those that read on light and dark backgrounds alike.
_STYLES = {
    Look.QUIET: Style(dim=True),
    Look.GUIDE: Style(dim=True),
    Look.STRONG: Style(bold=True),
    Look.RULE: Style(color="cyan"),
    Look.GOOD: Style(color="green", bold=True),
    Look.BAD: Style(color="red", bold=True),
    Look.NEW: Style(color="green"),
    Look.GONE: Style(color="red", strike=True),
}
_MARKS = {Look.NEW: "+{}", Look.GONE: "[{}]"}
ASCII = str.maketrans(
    {"→": "->", "…": "...", "□": "{}", "∧": "&", "∨": "|", "⊤": "true", "✓": "+", "✗": "x"}
    | {"·": ".", "│": "|", "├": "|", "└": "`", "─": "-", "┤": "|", "×": "x", "–": "-"}
    | dict(zip("▁▂▃▄▅▆▇█", "___===##", strict=True))
)
_MEASURED_ROWS = 500
_PLOT_ROWS = 5

Row = Sequence[Phrase] | Aside


def lines(parts: Iterable[Part], options: Options) -> Iterator[str]:
    return spaced(map(_Typesetter(options).part, parts))


def prose(text: str, ascii: bool) -> str:
    """Printable text. A no-break space stays, for the wrapping to see."""
    pieces = [inert(piece) for piece in (text.translate(ASCII) if ascii else text).split("\u00a0")]
    return "\u00a0".join(
        p.encode("ascii", "backslashreplace").decode() if ascii else p for p in pieces
    )


class _Typesetter:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._width = options.width

    def part(self, part: Part) -> Iterator[str]:
        set_lines: Iterator[Phrase]
        match part:
            case Paragraph():
                set_lines = (line for each in part.lines for line in self._hung((), (), each))
            case Legend():
                set_lines = self._legend(part)
            case Table():
                set_lines = self._table(part)
            case Tree():
                set_lines = self._tree(part)
            case Graph():
                set_lines = self._table(part.listing or Table([], []))
            case Plot():
                set_lines = self._plot(part)
        return map(self._painted, set_lines)

    def _spelled(self, phrase: Phrase) -> Phrase:
        return [
            Span(
                _MARKS.get(s.look, "{}").format(prose(s.text, self._options.ascii)), s.look, s.logic
            )
            for s in phrase
        ]

    def _painted(self, line: Phrase) -> str:
        def paint(span: Span) -> str:
            if self._options.colour and span.look in _STYLES and span.text.strip():
                return _STYLES[span.look].render(span.text, color_system=ColorSystem.STANDARD)
            return span.text

        return "".join(map(paint, line)).replace("\u00a0", " ").rstrip()

    def _hung(self, first: Phrase, rest: Phrase, text: Phrase) -> Iterator[Phrase]:
        first, rest = self._spelled(first), self._spelled(rest)
        for line in wrapped(self._spelled(text), self._width - width_of(rest)):
            yield [*first, *line]
            first = rest

    def _legend(self, legend: Legend) -> Iterator[Phrase]:
        items = list(legend.items)
        widest = max(width_of(self._spelled(item)) for item in items)
        rows = -(-len(items) // max(1, (self._width + 4) // (widest + 4)))
        across = -(-len(items) // rows)
        items += [()] * (-len(items) % across)
        grid = [items[start : start + across] for start in range(0, len(items), across)]
        spacer = [Span("\u00a0" * 2)]
        return self._table(Table([], [[*([*c, *spacer] for c in r[:-1]), r[-1]] for r in grid]))

    def _table(self, table: Table) -> Iterator[Phrase]:
        rest = iter(table.rows)
        first = list(islice(rest, _MEASURED_ROWS))
        heads = [[[Span(head, Look.QUIET)] for head in table.heads]] if any(table.heads) else []
        measured = [self._spelled_row(row) for row in chain(heads, first)]
        cells = [row for row in measured if not isinstance(row, Aside)]
        columns = fit_columns(cells, table.right, self._width)
        if columns.split_words and heads:
            yield from self._records(table.heads, chain(first, rest))
            return
        widths, gap = columns.widths, columns.gap
        for row in chain(measured, map(self._spelled_row, rest)):
            if isinstance(row, Aside):
                margin = [Span(" " * min(widths[0] + gap, 8))]
                yield from self._hung(margin, margin, row.text)
                continue
            # A number that streams in may be longer than those that were measured.
            if 0 in table.right and len(row) - 1 not in table.right:
                grown = max(0, min(width_of(row[0]) - widths[0], widths[-1] - 1))
                widths[0], widths[-1] = widths[0] + grown, widths[-1] - grown
            yield from _row(row, widths, gap, table.right)

    def _spelled_row(self, row: Row) -> Row:
        return row if isinstance(row, Aside) else [self._spelled(cell) for cell in row]

    def _records(self, heads: Sequence[str], rows: Iterable[Row]) -> Iterator[Phrase]:
        """A table with more columns than fit: a paragraph for each row, with each cell named."""
        for row in rows:
            if isinstance(row, Aside):
                yield from self._hung((), (), row.text)
                continue
            text: list[Span] = []
            for head, cell in zip(heads, row, strict=True):
                if words := [span for span in cell if span.text and span.look is not Look.GUIDE]:
                    name = [Span(f"{head}:\u00a0", Look.QUIET)] if head else []
                    text += [*([Span("; ")] if text else []), *name, *words]
            yield from self._hung((), [Span("  ")], text)

    def _tree(self, tree: Tree) -> Iterator[Phrase]:
        bars: list[str] = []
        deepest = self._width // 7
        for node, depth, is_last in tree.nodes():
            bars[max(depth - 1, 0) :] = ["   " if is_last else "│  "] if depth else []
            above = "".join(bars[:-1])
            if depth > deepest:  # the indentation starts anew, and the depth is given instead
                above = f"{depth:<5}" + "".join(bars[(depth - 1) // deepest * deepest : -1])
            first = above + ("" if not depth else "└─ " if is_last else "├─ ")
            rest = above + "".join(bars[-1:])
            lines = list(node.lines)
            if tree.is_proof:
                note = [Span(f"  {node.note}", Look.QUIET)] if node.note else []
                pivot = [Span("  resolving on ", Look.QUIET), *node.edge] if node.edge else []
                lines[0] = [*lines[0], *note, *pivot]
            elif node.edge:
                lines[:1] = [[*node.edge, Span(": "), *lines[0]] if lines else node.edge]
            rest += "│ " if node.children else "  "
            for line in lines:
                yield from self._hung([Span(first, Look.GUIDE)], [Span(rest, Look.GUIDE)], line)
                first = rest

    def _plot(self, plot: Plot) -> Iterator[Phrase]:
        top = max(*plot.values, 1)
        margin = max(len(f"{top:,}"), 5)
        repeat = max(1, min(4, (self._width - margin - 2) // len(plot.values)))
        yield from self._hung((), (), [Span(plot.title)])
        for row in reversed(range(_PLOT_ROWS)):
            eighths = (-(-8 * _PLOT_ROWS * value // top) - 8 * row for value in plot.values)
            bars = "".join(" ▁▂▃▄▅▆▇█"[max(0, min(8, each))] * repeat for each in eighths)
            axis = f"{top:>{margin},} ┤" if row == _PLOT_ROWS - 1 else " " * margin + " │"
            yield self._spelled([Span(axis, Look.QUIET), Span(bars.rstrip(), Look.RULE)])
        length = repeat * len(plot.values)
        yield self._spelled([Span(f"{0:>{margin}} └" + "─" * length, Look.QUIET)])
        last = f" step {plot.steps:,}".rjust(length - 1)
        yield [Span(" " * (margin + 2) + "0" + last, Look.QUIET)]


def _row(
    cells: Sequence[Phrase], widths: list[int], gap: int, right: frozenset[int]
) -> Iterator[Phrase]:
    columns = [wrapped(cell, max(width, 1)) for cell, width in zip(cells, widths, strict=True)]
    for cell, column in zip(cells, columns, strict=True):  # indentation goes on beside a long cell
        if cell and cell[0].look is Look.GUIDE and len(column) == 1:
            bars = Span("".join(" " if c.isdigit() else c for c in cell[0].text), Look.GUIDE)
            column += [[bars]] * (max(map(len, columns)) - 1)
    for pieces in zip_longest(*columns, fillvalue=()):
        line: list[Span] = []
        for index, (piece, width) in enumerate(zip(pieces, widths, strict=True)):
            padding = Span(" " * (width - width_of(piece)))
            line += [padding, *piece] if index in right else [*piece, padding]
            line.append(Span(" " * gap if width else ""))
        yield line
