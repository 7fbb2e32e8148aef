"""Search trees in forest, proofs in ebproof, and graphs and plots in TikZ."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from attrs import evolve

from derive.render.document import Graph, Look, Node, Plot, Span, Tree
from derive.render.formats.layout import Point, layout
from derive.render.formats.tex_text import length, phrase, prose

_MOST_LEAVES = 7
_MOST_DEPTH = 9
_BOXES = {
    Look.STRONG: ", fill=blue!10",
    Look.BAD: ", draw=red!65!black",
    Look.GOOD: ", draw=green!40!black, double",
    Look.QUIET: ", dashed",
}


def tree(whole: Tree) -> Iterator[str]:
    for root in _pieces(whole):
        yield from _fitted(_proof(root) if whole.is_proof else _forest(root))


def graph(shown: Graph) -> Iterator[str]:
    placed = layout(shown)
    widest = max(length(vertex.label) for vertex in shown.vertices)
    across = max(2.3, 1.2 + widest / 5)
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


def _pieces(whole: Tree) -> list[Node]:
    """Cuts subtrees off until each piece is legible on a page. They are cited as (1), (2), …"""
    cut: list[tuple[Node, Node]] = []
    leaves: dict[Node, int] = {}
    depths: dict[Node, int] = {}
    order = [node for node, _, _ in whole.nodes()]
    for node in reversed(order):
        while True:
            leaves[node] = sum(leaves[child] for child in node.children) or 1
            depths[node] = max((depths[child] for child in node.children), default=0) + 1
            measure = leaves if leaves[node] > _MOST_LEAVES else depths
            if measure is depths and depths[node] <= _MOST_DEPTH:
                break
            child = max(node.children, key=measure.__getitem__)
            stub = evolve(child, children=[])
            node.children[node.children.index(child)] = stub
            leaves[stub] = depths[stub] = 1
            cut.append((child, stub))
    cut.sort(key=lambda pair: order.index(pair[0]), reverse=whole.is_proof)
    for number, (root, stub) in enumerate(cut, 1):
        if whole.is_proof:
            root.note = stub.note = root.note or f"({number})"
        else:
            stub.lines, stub.look = [[Span(f"see ({number})")]], Look.QUIET
            root.lines = [[Span(f"({number}) ", Look.STRONG), *root.edge], *root.lines]
    roots = [root for root, _ in cut]
    return [*roots, whole.root] if whole.is_proof else [whole.root, *roots]


def _forest(root: Node) -> Iterator[str]:
    yield r"\begin{forest}"
    yield r"for tree={draw, rounded corners, font=\footnotesize, anchor=north,"
    yield r"  l sep=8mm, s sep=3mm, parent anchor=south, child anchor=north}"
    yield from _branch(evolve(root, edge=()), "")
    yield r"\end{forest}"


def _branch(node: Node, indent: str) -> Iterator[str]:
    content = r"{}, circle, inner sep=1.5pt"
    if node.lines:
        lines = r"\endgraf ".join(map(phrase, node.lines))
        content = rf"{{\begin{{varwidth}}{{27mm}}\centering {lines}\end{{varwidth}}}}"
    label = r"node[pos=.55, fill=white, inner sep=1.5pt, font=\footnotesize]"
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
