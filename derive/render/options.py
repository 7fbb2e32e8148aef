"""What a reader asks to see."""

from __future__ import annotations

from attrs import frozen

from derive.syntax.printing import Alphabet

VIEWS = ("steps", "blocks", "tree", "table", "graph", "proof", "summary")
FORMATS = ("text", "markdown", "latex", "dot", "svg", "html", "handwritten")


@frozen(kw_only=True)
class Options:
    """docs/views.md describes each field, under the command-line option of the same name."""

    view: str = "steps"
    format: str = "text"
    ascii: bool = False
    explain: bool = False
    all: bool = False
    steps: tuple[int, int | None] | None = None
    """The first and the last step to show. None for the last stands for the end."""
    rule: tuple[str, ...] = ()
    depth: int | None = None
    conflict: int | None = None
    as_tree: bool = False
    standalone: bool = False
    width: int = 80
    colour: bool = False

    @property
    def alphabet(self) -> Alphabet:
        if self.format == "latex":
            return Alphabet.LATEX
        return Alphabet.ASCII if self.ascii else Alphabet.UNICODE

    def most(self, usual: int) -> int:
        """A limit on what is shown, which `all` lifts."""
        return 1 << 60 if self.all else usual
