"""What a view consists of, whatever the format. Views make these, and writers write them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum

from attrs import Factory, define, frozen


class Look(StrEnum):
    PLAIN = "plain"
    QUIET = "quiet"
    GUIDE = "guide"  # indentation
    STRONG = "strong"
    RULE = "rule"
    GOOD = "good"
    BAD = "bad"
    NEW = "new"
    GONE = "gone"


@frozen
class Span:
    """Prose, which a writer escapes, or logic that is spelled in the format's alphabet already."""

    text: str
    look: Look = Look.PLAIN
    logic: bool = False
    step: int = 0
    """The step that brought it about, for the page that plays a derivation."""
    link: str = ""
    """In Markdown and LaTeX, the address that it leads to, percent-encoded."""


Phrase = Sequence[Span]


@frozen
class Paragraph:
    """Lines that belong together."""

    lines: Iterable[Phrase]
    is_omission: bool = False
    """It says what a figure leaves out, so it stays with the figure."""


@frozen
class Legend:
    """Short items, such as the numbered clauses, set in as many columns as fit."""

    items: Sequence[Phrase]


@frozen
class Aside:
    """A row across all the columns of a table."""

    text: Phrase


@frozen
class Table:
    """Its rows may stream. `right` holds the columns of numbers."""

    heads: Sequence[str]
    rows: Iterable[Sequence[Phrase] | Aside]
    right: frozenset[int] = frozenset()
    verbatim: bool = False
    """Whether its rows are lines to be typed as they stand."""
    in_steps: bool = False
    """Whether each row with a first cell begins a step, which an overlay may reveal."""


@define(eq=False)
class Node:
    lines: list[Phrase]
    children: list[Node] = Factory(list)
    edge: Phrase = ()
    """The label of the edge from its parent. In a proof, the label of its inference."""
    look: Look = Look.PLAIN
    note: str = ""
    """In a proof, the name of its clause."""
    step: int = 0


@frozen
class Tree:
    root: Node
    is_proof: bool = False

    def nodes(self) -> Iterator[tuple[Node, int, bool]]:
        """In preorder, each with its depth and whether it is the last child."""
        stack = [(self.root, 0, True)]
        while stack:
            node, depth, _ = top = stack.pop()
            yield top
            stack += [(c, depth + 1, k == 0) for k, c in enumerate(reversed(node.children))]


@frozen
class DrawnVertex:
    """`look` is STRONG for a decision or an input clause, and BAD for the empty clause."""

    label: Phrase
    note: str = ""
    look: Look = Look.PLAIN
    beyond_cut: bool = False


@frozen
class Edge:
    source: int
    target: int
    label: Phrase = ()
    is_cut: bool = False


@frozen
class Graph:
    """Edges lead to later vertices. `listing` says the same, for formats without pictures."""

    vertices: Sequence[DrawnVertex]
    edges: Sequence[Edge]
    listing: Table | None = None
    sideways: bool = True


@frozen
class Plot:
    title: str
    values: Sequence[int]
    steps: int


Part = Paragraph | Legend | Table | Tree | Graph | Plot


def spaced(parts: Iterable[Iterable[str]]) -> Iterator[str]:
    """The lines of the parts, with an empty line between them."""
    for index, lines in enumerate(parts):
        if index:
            yield ""
        yield from lines


def inert(text: str) -> str:
    """The text with what cannot be printed spelled out, so that nothing obeys it."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
