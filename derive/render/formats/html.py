"""HTML that needs nothing but its own style sheet."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from html import escape
from importlib.resources import files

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
)
from derive.render.formats.layout import Point, layout
from derive.render.formats.pieces import pieces
from derive.render.formats.text import prose
from derive.render.options import Options

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'"
_ROW = 58  # pixels
_HALF_HEIGHT = 19
_UNBROKEN = 40  # characters of logic


def lines(parts: Iterable[Part], options: Options) -> Iterator[str]:
    return whole_page("derive", map(markup, parts), options)


def asset(name: str) -> str:
    return files("derive.render").joinpath(name).read_text(encoding="utf-8").rstrip()


def whole_page(title: str, body: Iterable[str], options: Options) -> Iterator[str]:
    yield from ["<!doctype html>", '<html lang="en">', '<meta charset="utf-8">']
    yield f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    styles = f"<style>\n{asset('view.css')}\n{asset('page.css')}\n</style>"
    for line in [f"<title>{text(title)}</title>", styles, '<body class="derive">', *body]:
        yield line.encode("ascii", "xmlcharrefreplace").decode() if options.ascii else line
    yield from ["</body>", "</html>"]


def text(words: str) -> str:
    return escape(prose(words, ascii=False))


def phrase(spans: Phrase) -> str:
    return "".join(map(_span, spans))


def markup(part: Part) -> str:
    match part:
        case Paragraph():
            return f"<p>{'<br>'.join(map(phrase, part.lines))}</p>"
        case Legend():
            items = " ".join(f"<span>{phrase(item)}</span>" for item in part.items)
            return f'<p class="legend">{items}</p>'
        case Table():
            return f'<div class="wide"><table>{"".join(_table(part))}</table></div>'
        case Tree(is_proof=True):
            return "".join(_drawn(Tree(root), "proof") for root in pieces(part))
        case Tree():
            return _drawn(part, "tree")
        case Graph():
            return f'<div class="wide">{"".join(_graph(part))}</div>'
        case Plot():
            return "".join(_plot(part))


def _span(span: Span) -> str:
    classes = [span.look.value] * (span.look is not Look.PLAIN)
    classes += ["logic"] * (span.logic and len(span.text) <= _UNBROKEN)
    attributes = (f' class="{" ".join(classes)}"' if classes else "") + _when(span.step)
    return f"<span{attributes}>{text(span.text)}</span>" if attributes else text(span.text)


def _when(step: int) -> str:
    return f' data-step="{step}"' if step else ""


def _table(table: Table) -> Iterator[str]:
    aligned = [' class="right"' * (k in table.right) for k in range(len(table.heads))]
    heads = zip(aligned, table.heads, strict=True)
    yield f"<tr>{''.join(f'<th{align}>{text(head)}</th>' for align, head in heads)}</tr>"
    for row in table.rows:
        if isinstance(row, Aside):
            yield f'<tr><td class="aside" colspan="{len(aligned)}">{phrase(row.text)}</td></tr>'
        else:
            cells = zip(aligned, row, strict=True)
            yield f"<tr>{''.join(f'<td{align}>{phrase(cell)}</td>' for align, cell in cells)}</tr>"


def _drawn(tree: Tree, kind: str) -> str:
    return f'<div class="wide"><ul class="{kind}">{"".join(_tree(tree))}</ul></div>'


def _tree(tree: Tree) -> Iterator[str]:
    open_lists = 0
    for node, depth, _ in tree.nodes():
        yield "</ul></li>" * (open_lists - depth)
        edge = f'<div class="edge">{phrase(node.edge)}</div>' if node.edge else ""
        note = f' <small class="quiet">{text(node.note)}</small>' if node.note else ""
        lines = "".join(f"<div>{phrase(line)}{note}</div>" for line in node.lines)
        yield f'<li{_when(node.step)}>{edge}<div class="node is-{node.look}">{lines}</div>'
        yield "<ul>" if node.children else "</li>"
        open_lists = depth + bool(node.children)
    yield "</ul></li>" * open_lists


def _graph(graph: Graph) -> Iterator[str]:
    placed = layout(graph)
    labels = ["".join(span.text for span in vertex.label) for vertex in graph.vertices]
    sized = zip(labels, graph.vertices, strict=True)
    halves = [max(4.5 * len(label), 2.7 * len(vertex.note)) + 6 for label, vertex in sized]
    margin = max(halves) + 2

    def at(point: Point, shift: float = 0) -> tuple[int, int]:
        x = margin + point[0] * (2 * margin + 36) + shift
        return round(x), round(_HALF_HEIGHT + 2 + point[1] * _ROW)

    every = [at(point) for route in [placed.places, *placed.routes] for point in route]
    width, height = max(x for x, _ in every) + margin, max(y for _, y in every) + _HALF_HEIGHT + 2
    yield f'<svg class="graph" role="img" aria-label="implication graph" width="{width:.0f}" '
    yield f'viewBox="0 0 {width:.0f} {height}" style="min-width:{width * 0.7:.0f}px">'
    for edge, route in zip(graph.edges, placed.routes, strict=True):
        bends = (at(point, side * margin) for point in route[1:-1] for side in (-1, 1))
        points = [at(route[0], halves[edge.source]), *bends, at(route[-1], -halves[edge.target])]
        yield _arrow(points, "".join(span.text for span in edge.label), edge.is_cut)
    for vertex, place, label, half in zip(
        graph.vertices, placed.places, labels, halves, strict=True
    ):
        x, y = at(place)
        yield f'<g class="is-{vertex.look}{" beyond" * vertex.beyond_cut}">'
        yield f'<rect x="{x - half:.0f}" y="{y - _HALF_HEIGHT}" width="{2 * half:.0f}" '
        yield f'height="{2 * _HALF_HEIGHT}" rx="7"/><text x="{x}" y="{y - 2}">{text(label)}</text>'
        yield f'<text class="note" x="{x}" y="{y + 12}">{text(vertex.note)}</text></g>'
    yield "</svg>"


def _arrow(points: list[tuple[int, int]], label: str, is_cut: bool) -> str:
    (x0, y0), (x, y) = points[-2:]
    along = complex(x - x0, y - y0) / abs(complex(x - x0, y - y0))
    corners = (complex(x, y) - along * offset for offset in (0, 8 + 3j, 8 - 3j))
    head = " ".join(f"{corner.real:.0f},{corner.imag:.0f}" for corner in corners)
    line = " ".join(f"{x},{y}" for x, y in points)
    where = f'x="{x0 + (x - x0) * 0.4:.0f}" y="{y0 + (y - y0) * 0.4 + 3:.0f}"'
    return (
        f'<g class="arrow{" cut" * is_cut}"><polyline points="{line}"/><polygon points="{head}"/>'
        f'<text class="note" {where}>{text(label)}</text></g>'
    )


def _plot(plot: Plot) -> Iterator[str]:
    top = max(*plot.values, 1)
    yield f'<figure><figcaption>{text(plot.title)}</figcaption><div class="plot">'
    for value in plot.values:
        yield f'<i title="{value:,}" style="height:{value / top:.1%}"></i>'
    yield f'</div><div class="axis quiet">step {plot.steps:,}</div></figure>'
