"""Graphviz's language. The picture's caption holds the view's sentences."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from html import escape

from derive.render.document import Graph, Legend, Look, Paragraph, Part, Phrase, Span, Tree
from derive.render.formats.text import prose
from derive.render.formats.wrapping import wrapped
from derive.render.options import Options
from derive.render.pen import joined

_FONT = 'fontname="DejaVu Sans,Helvetica,Arial,sans-serif"'
_RED, _GREEN, _GREY = "#b3261e", "#1a7f37", "#57606a"
_COLOURS = {Look.BAD: _RED, Look.GOOD: _GREEN, Look.QUIET: _GREY}
_NODES = {
    Look.STRONG: ', style="filled", fillcolor="#e4edfb"',
    Look.BAD: f', color="{_RED}", penwidth=1.6',
    Look.GOOD: f', color="{_GREEN}", peripheries=2',
    Look.QUIET: ', style="rounded,dashed"',
}
_NODE_COLUMNS = 28
_CAPTION_COLUMNS = 72


def lines(parts: Iterable[Part], options: Options) -> Iterator[str]:
    parts = list(parts)
    writer = _DotWriter(options.ascii)
    yield "digraph derivation {"
    yield f'  graph [{_FONT}, fontsize=11, bgcolor="white", pad=0.2, nodesep=0.3, ranksep=0.35];'
    yield f"  node [{_FONT}, fontsize=12, shape=box, style=rounded, margin=0.07, height=0.3];"
    yield f'  edge [{_FONT}, fontsize=10, color="{_GREY}", arrowsize=0.7];'
    for part in parts:
        if isinstance(part, Tree):
            yield from writer.tree(part)
        elif isinstance(part, Graph):
            yield from writer.graph(part)
    caption = [line for part in parts for line in _caption(part)]
    if caption:
        yield f"  label={writer.label([[], *caption], _CAPTION_COLUMNS)};"
    yield "}"


def _caption(part: Part) -> Iterable[Phrase]:
    if isinstance(part, Legend):
        return [joined(part.items, "    ")]
    return part.lines if isinstance(part, Paragraph) else ()


class _DotWriter:
    def __init__(self, ascii: bool) -> None:
        self._ascii = ascii
        self._trees = 0

    def label(self, phrases: Iterable[Phrase], columns: int = _NODE_COLUMNS) -> str:
        set_lines = (line for phrase in phrases for line in wrapped(phrase, columns))
        return "<" + "<br/>".join(self._line(line) or " " for line in set_lines) + ">"

    def _line(self, line: Phrase) -> str:
        """One run of text, since Graphviz misjudges the spaces between several."""
        text = prose("".join(span.text for span in line), self._ascii).replace("\u00a0", " ")
        text = escape(text).replace("\\", "\\\\")  # \N and its kin would be substituted
        looks = {span.look for span in line if span.text.strip()}
        colour = _COLOURS.get(looks.pop()) if len(looks) == 1 else None
        return f'<font color="{colour}">{text}</font>' if colour else text

    def tree(self, tree: Tree) -> Iterator[str]:
        self._trees += 1
        names = {node: f"t{self._trees}n{k}" for k, (node, _, _) in enumerate(tree.nodes())}
        yield "  rankdir=BT; ordering=out;" if tree.is_proof else "  ordering=out;"
        for node, name in names.items():
            pivot = [Span("on "), *node.edge] if tree.is_proof and node.edge else []
            note = "".join(span.text for span in joined(filter(None, [node.note, pivot])))
            shown = [*node.lines, *([[Span(note, Look.QUIET)]] if note else [])]
            if shown:
                yield f"  {name} [label={self.label(shown)}{_NODES.get(node.look, '')}];"
            else:
                yield f'  {name} [shape=circle, label="", width=0.12, height=0.12];'
            for child in node.children:
                if tree.is_proof:
                    yield f"  {name} -> {names[child]} [dir=back];"
                else:
                    label = self.label([[Span(" "), *child.edge]], 24)
                    yield f"  {name} -> {names[child]} [label={label}, arrowhead=none];"

    def graph(self, graph: Graph) -> Iterator[str]:
        yield f"  rankdir={'LR' if graph.sideways else 'TB'};"
        for index, vertex in enumerate(graph.vertices):
            note = [[Span(vertex.note, Look.QUIET)]] if vertex.note else []
            label = self.label([vertex.label, *note])
            yield f"  v{index} [label={label}{_NODES.get(vertex.look, '')}];"
        beyond = "; ".join(f"v{k}" for k, vertex in enumerate(graph.vertices) if vertex.beyond_cut)
        if beyond:
            style = f'style="rounded,dashed,filled"; color="{_RED}"; fillcolor="#fdf3f2"'
            yield f'  subgraph cluster_conflict {{ label="conflict side"; {style}; {beyond}; }}'
        for edge in graph.edges:
            label = f"label={self.label([edge.label])}" if edge.label else 'label=""'
            cut = f', color="{_RED}", style=dashed' if edge.is_cut else ""
            yield f"  v{edge.source} -> v{edge.target} [{label}{cut}];"
