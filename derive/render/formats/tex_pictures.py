"""Search trees in forest, proofs in ebproof, and graphs and plots in TikZ.

A `compact` picture is for a slide. Sizes are estimates for one, in points.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from math import ceil

from attrs import evolve

from derive.render.document import Graph, Look, Node, Phrase, Plot, Span, Tree
from derive.render.formats.layout import Point, layout
from derive.render.formats.overlays import Overlays
from derive.render.formats.pieces import Size, extent
from derive.render.formats.tex_text import LINE, length, phrase, points, prose

_BOXES = {
    Look.STRONG: ", fill=blue!10",
    Look.BAD: ", draw=red!65!black",
    Look.GOOD: ", draw=green!40!black, double",
    Look.QUIET: ", dashed",
}
_MM = 2.845
_NODE_MM, _LEVEL_MM = 42, 8


def size(picture: Tree | Graph) -> Size:
    if isinstance(picture, Tree):
        return extent(picture, inference_size if picture.is_proof else node_size)
    placed, (across, down) = layout(picture), _grid(picture, compact=True)
    every = [point for route in [placed.places, *placed.routes] for point in route]
    columns, rows = (max(each) + 1 for each in zip(*every, strict=True))
    return 10 * _MM * across * columns, 10 * _MM * down * rows


def node_size(node: Node) -> Size:
    """With the gaps to its neighbours."""
    widths, most = [points(line) for line in node.lines], _NODE_MM * _MM
    lines = sum(1 if each <= most else ceil(each / (0.85 * most)) for each in widths)
    return min(max(widths, default=0), most) + 16, LINE * lines + 6 + _LEVEL_MM * _MM * bool(
        node.edge
    )


def inference_size(node: Node) -> Size:
    return points([*node.lines[0], Span(node.note), *node.edge]) + 22, 17


def tree(shown: Tree, overlays: Overlays, compact: bool = False) -> Iterator[str]:
    if shown.is_proof:
        yield r"\begin{prooftree}"
        yield from _inferences(shown.root, overlays)
        yield r"\end{prooftree}"
        return
    nodes = [node for node, _, _ in shown.nodes()]
    steps = {node.step for node in nodes} | {span.step for node in nodes for span in _spans(node)}
    first = overlays.next() if not shown.root.step else 0
    numbers = {0: first} | {step: overlays.next() for step in sorted(steps - {0})}
    yield r"\begin{forest}"
    yield r"for tree={draw, rounded corners, font=\footnotesize, anchor=north,"
    level = f"l=0, l sep={_LEVEL_MM}" if compact else "l sep=11"
    yield rf"  {level}mm, s sep=3mm, parent anchor=south, child anchor=north}}"
    width = _NODE_MM if compact else 30

    def branch(node: Node, indent: str) -> Iterator[str]:
        content = r"{}, circle, inner sep=1.5pt"
        if node.lines:
            lines = r"\endgraf ".join(map(revealed, node.lines))
            content = rf"{{\begin{{varwidth}}{{{width}mm}}\centering {lines}\end{{varwidth}}}}"
        label = r"node[pos=.5, fill=white, inner sep=1.5pt, font=\footnotesize]"
        edge = f", edge label={{{label} {{{phrase(node.edge)}}}}}" if node.edge else ""
        marked = max((span.step for span in _spans(node) if span.look is node.look), default=0)
        style = overlays.style(numbers[marked], _BOXES.get(node.look, ""))
        if hidden := overlays.appearing(numbers[node.step]):
            style += f"{hidden}, edge+={{{hidden[2:]}}}"
        yield f"{indent}[{content}{style}{edge}" + "]" * (not node.children)
        for child in node.children:
            yield from branch(child, indent + "  ")
        if node.children:
            yield f"{indent}]"

    def revealed(line: Phrase) -> str:
        runs = groupby(line, lambda span: numbers[span.step])
        text = "".join(overlays.visible(number, phrase(list(run))) for number, run in runs)
        return r"\leavevmode " * overlays.on + text

    yield from branch(evolve(shown.root, edge=()), "")
    yield r"\end{forest}"


def graph(shown: Graph, overlays: Overlays, compact: bool = False) -> Iterator[str]:
    """With overlays the vertices come in turn, and then the cut."""
    placed, (across, down) = layout(shown), _grid(shown, compact)
    numbers = [overlays.next() for _ in shown.vertices]
    last = overlays.next() if any(each.beyond_cut for each in shown.vertices) else 0
    yield rf"\begin{{tikzpicture}}[x={across:.1f}cm, y=-{down}cm, font=\small, rounded corners,"
    yield r"  vertex/.style={draw, align=center, inner sep=3pt},"
    yield r"  reason/.style={pos=.45, fill=white, inner sep=1pt, font=\scriptsize, text=black},"
    yield r"  cut/.style={red!65!black, dashed, thick}]"
    for index, (vertex, place) in enumerate(zip(shown.vertices, placed.places, strict=True)):
        style = _BOXES.get(vertex.look, "") + overlays.style(
            last, ", fill=red!8" * vertex.beyond_cut
        )
        style += overlays.appearing(numbers[index])
        label = phrase(vertex.label)
        for note in filter(None, vertex.note.split(", ")):
            text = overlays.visible(last if note.endswith("UIP") else 0, prose(note))
            label += rf"\\[-3pt]{{\scriptsize {text}}}"
        yield rf"\node[vertex{style}] (v{index}) at {_at(place)} {{{label}}};"
    for edge, route in zip(shown.edges, placed.routes, strict=True):
        start = " -- ".join([f"(v{edge.source})", *map(_at, route[1:-1])])
        style = overlays.style(last, ", cut" * edge.is_cut) + overlays.appearing(
            numbers[edge.target]
        )
        label = f"node[reason] {{{phrase(edge.label)}}}"
        yield rf"\draw[-latex{style}] {start} -- {label} (v{edge.target});"
    yield r"\end{tikzpicture}"


def plot(shown: Plot) -> Iterator[str]:
    top, count = max(*shown.values, 1), len(shown.values)
    yield rf"\begin{{tikzpicture}}[x={11 / count:.4f}cm, y=2.4cm, font=\small]"
    yield rf"\node[above right] at (0,1.05) {{{prose(shown.title)}}};"
    yield r"\fill[blue!35] (0,0)"
    yield from (f"  |- ({k},{value / top:.3f})" for k, value in enumerate(shown.values, 1))
    yield r"  |- cycle;"
    yield rf"\draw (0,1) node[left] {{{top:,}}} -- (0,0) node[left] {{0}}"
    yield rf"  -- ({count},0) node[below left] {{step {shown.steps:,}}};"
    yield r"\end{tikzpicture}"


def _grid(shown: Graph, compact: bool) -> Size:
    """The distances of its columns and its rows, in centimetres."""
    widest = max(length(vertex.label) for vertex in shown.vertices)
    if compact:
        return max(2.2, 1.2 + max(points(each.label) for each in shown.vertices) / 10 / _MM), 1.25
    return max(2.6, 1.5 + widest / 5), 1.35


def _at(point: Point) -> str:
    return f"({point[0]},{point[1]})"


def _spans(node: Node) -> Iterator[Span]:
    return (span for line in node.lines for span in line)


def _inferences(node: Node, overlays: Overlays) -> Iterator[str]:
    for child in node.children:
        yield from _inferences(child, overlays)
    note = rf"\,{{\scriptsize {phrase([Span(node.note, Look.QUIET)])}}}" if node.note else ""
    number = overlays.next() if node.children else 0
    clause = rf"\mbox{{{overlays.visible(number, phrase(node.lines[0]) + note)}}}"
    if node.children:
        pivot = overlays.visible(number, phrase(node.edge))
        yield rf"\infer{len(node.children)}[{{\scriptsize {pivot}}}]{{{clause}}}"
    else:
        yield rf"\hypo{{{clause}}}"
