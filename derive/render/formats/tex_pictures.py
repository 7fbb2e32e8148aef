"""Search trees in forest, proofs in ebproof, and graphs and plots in TikZ."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from attrs import evolve

from derive.render.document import Graph, Look, Node, Plot, Span, Tree
from derive.render.formats.layout import Point, layout
from derive.render.formats.pieces import pieces
from derive.render.formats.tex_text import length, phrase, prose

_BOXES = {
    Look.STRONG: ", fill=blue!10",
    Look.BAD: ", draw=red!65!black",
    Look.GOOD: ", draw=green!40!black, double",
    Look.QUIET: ", dashed",
}


def tree(whole: Tree) -> Iterator[str]:
    for root in pieces(whole):
        yield from _fitted(_proof(root) if whole.is_proof else _forest(root))


def graph(shown: Graph) -> Iterator[str]:
    placed = layout(shown)
    widest = max(length(vertex.label) for vertex in shown.vertices)
    across = max(2.6, 1.5 + widest / 5)
    lines = [
        rf"\begin{{tikzpicture}}[x={across:.1f}cm, y=-1.35cm, font=\small, rounded corners,",
        r"  vertex/.style={draw, align=center, inner sep=3pt},",
        r"  reason/.style={pos=.45, fill=white, inner sep=1pt, font=\scriptsize, text=black},",
        r"  cut/.style={red!65!black, dashed, thick}]",
    ]
    for index, (vertex, place) in enumerate(zip(shown.vertices, placed.places, strict=True)):
        style = _BOXES.get(vertex.look, "") + ", fill=red!8" * vertex.beyond_cut
        notes = (rf"\\[-3pt]{{\scriptsize {prose(note)}}}" for note in vertex.note.split(", "))
        label = phrase(vertex.label) + "".join(notes)
        lines.append(rf"\node[vertex{style}] (v{index}) at {_at(place)} {{{label}}};")
    for edge, route in zip(shown.edges, placed.routes, strict=True):
        start = " -- ".join([f"(v{edge.source})", *map(_at, route[1:-1])])
        label = f"node[reason] {{{phrase(edge.label)}}}"
        lines.append(rf"\draw[-latex{', cut' * edge.is_cut}] {start} -- {label} (v{edge.target});")
    return _fitted([*lines, r"\end{tikzpicture}"])


def plot(shown: Plot) -> Iterator[str]:
    top, count = max(*shown.values, 1), len(shown.values)
    lines = [rf"\begin{{tikzpicture}}[x={11 / count:.4f}cm, y=2.4cm, font=\small]"]
    lines.append(rf"\node[above right] at (0,1.05) {{{prose(shown.title)}}};")
    lines.append(r"\fill[blue!35] (0,0)")
    lines += [f"  |- ({k},{value / top:.3f})" for k, value in enumerate(shown.values, 1)]
    lines.append(r"  |- cycle;")
    lines.append(rf"\draw (0,1) node[left] {{{top:,}}} -- (0,0) node[left] {{0}}")
    lines.append(rf"  -- ({count},0) node[below left] {{step {shown.steps:,}}};")
    return _fitted([*lines, r"\end{tikzpicture}"])


def _at(point: Point) -> str:
    return f"({point[0]},{point[1]})"


def _fitted(lines: Iterable[str]) -> Iterator[str]:
    yield r"\begin{center}"
    yield r"\begin{adjustbox}{max width=\linewidth, max totalheight=.85\textheight}"
    yield from lines
    yield r"\end{adjustbox}"
    yield r"\end{center}"


def _forest(root: Node) -> Iterator[str]:
    yield r"\begin{forest}"
    yield r"for tree={draw, rounded corners, font=\footnotesize, anchor=north,"
    yield r"  l sep=11mm, s sep=3mm, parent anchor=south, child anchor=north}"
    yield from _branch(evolve(root, edge=()), "")
    yield r"\end{forest}"


def _branch(node: Node, indent: str) -> Iterator[str]:
    content = r"{}, circle, inner sep=1.5pt"
    if node.lines:
        lines = r"\endgraf ".join(map(phrase, node.lines))
        content = rf"{{\begin{{varwidth}}{{30mm}}\centering {lines}\end{{varwidth}}}}"
    label = r"node[pos=.5, fill=white, inner sep=1.5pt, font=\footnotesize]"
    edge = f", edge label={{{label} {{{phrase(node.edge)}}}}}" if node.edge else ""
    yield f"{indent}[{content}{_BOXES.get(node.look, '')}{edge}" + "]" * (not node.children)
    for child in node.children:
        yield from _branch(child, indent + "  ")
    if node.children:
        yield f"{indent}]"


def _proof(root: Node) -> Iterator[str]:
    yield r"\begin{prooftree}"
    yield from _inferences(root)
    yield r"\end{prooftree}"


def _inferences(node: Node) -> Iterator[str]:
    for child in node.children:
        yield from _inferences(child)
    note = rf"\,{{\scriptsize {phrase([Span(node.note, Look.QUIET)])}}}" if node.note else ""
    clause = rf"\mbox{{{phrase(node.lines[0])}{note}}}"
    if node.children:
        yield rf"\infer{len(node.children)}[{{\scriptsize {phrase(node.edge)}}}]{{{clause}}}"
    else:
        yield rf"\hypo{{{clause}}}"
