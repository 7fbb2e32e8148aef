"""What a reader asks to see."""

from __future__ import annotations

import sys

from attrs import frozen

from derive.base.errors import DeriveError
from derive.render.dialect import USUAL, Dialect
from derive.syntax.printing import Alphabet

VIEWS = ("steps", "blocks", "tree", "table", "graph", "proof", "summary", "watches", "scores")
FORMATS = ("text", "markdown", "latex", "dot", "svg", "html", "handwritten", "pdf", "png")
VIEWS_OF = {
    "explain": ("steps", "blocks"),
    "steps": ("steps", "blocks", "tree", "table", "watches", "scores"),
    "rule": ("steps", "blocks"),
    "depth": ("steps", "blocks", "tree"),
    "conflict": ("graph", "table"),
    "as_tree": ("proof",),
    "no_cut": ("graph",),
}
"""The views that heed each option."""
_PICTURES = ("tree", "graph", "proof")
NO_LIMIT = sys.maxsize >> 3  # an index on any machine, with room to add to it
NARROWEST, WIDEST = 40, 10_000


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
    no_cut: bool = False
    figure: bool = False
    slides: bool = False
    overlays: bool = False
    standalone: bool = False
    width: int = 80
    colour: bool = False
    dialect: Dialect = USUAL

    @property
    def alphabet(self) -> Alphabet:
        if self.format in ("latex", "pdf", "png") and not self.is_picture:
            return Alphabet.LATEX
        return Alphabet.ASCII if self.ascii else Alphabet.UNICODE

    def most(self, usual: int) -> int:
        """A limit on what is shown, which `all` lifts."""
        return NO_LIMIT if self.all else usual

    @property
    def deepest(self) -> int:
        return NO_LIMIT if self.depth is None else min(self.depth, NO_LIMIT)

    @property
    def is_picture(self) -> bool:
        """Whether Graphviz draws it."""
        return self.format in ("dot", "svg") or (self.format == "png" and self.view in _PICTURES)

    @property
    def is_binary(self) -> bool:
        return self.format in ("pdf", "png")

    @property
    def on_slides(self) -> bool:
        return self.slides or self.overlays

    def validate(self) -> None:
        """Refuses options that would otherwise be ignored."""
        for kind, name, known in ("view", self.view, VIEWS), ("format", self.format, FORMATS):
            if name not in known:
                raise DeriveError(f"there is no {kind} {name}; try {', '.join(known)}")
        self._validate_numbers()
        for name, views in VIEWS_OF.items():
            given = getattr(self, name) is not getattr(Options(), name)
            if given and (self.view not in views or self.format == "handwritten"):
                flag = "--" + name.replace("_", "-")
                if self.view in views:
                    raise DeriveError(f"{flag} does not go with --format handwritten")
                raise DeriveError(f"{flag} goes with --view {' or '.join(views)}, not {self.view}")
        if self.steps and self.conflict:
            raise DeriveError("give --steps or --conflict, not both")
        if self.standalone and self.format not in ("latex", "html", "pdf"):
            raise DeriveError("--standalone goes with --format latex or html")
        if self.on_slides and self.format not in ("latex", "pdf"):
            flag = "--slides" if self.slides else "--overlays"
            raise DeriveError(f"{flag} goes with --format latex or pdf")
        if self.figure and self.format == "handwritten":
            raise DeriveError("--figure does not go with --format handwritten")
        if self.is_picture and self.view not in _PICTURES:
            raise DeriveError(f"--format {self.format} draws --view tree, graph or proof only")
        if self.format == "handwritten" and self.view != "blocks":
            raise DeriveError("--format handwritten goes with --view blocks")

    def _validate_numbers(self) -> None:
        if self.steps is not None and not _is_range(self.steps):
            raise DeriveError("steps is a step or a pair (first, last), counted from 1")
        for name, least in ("depth", 0), ("conflict", 1):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, int) and value >= least):
                raise DeriveError(f"{name} is a whole number from {least}")
        if self.width not in range(NARROWEST, WIDEST + 1):
            raise DeriveError(f"width is from {NARROWEST} to {WIDEST:,}")


def _is_range(steps: object) -> bool:
    match steps:
        case (int(first), None):
            return first >= 1
        case (int(first), int(last)):
            return 1 <= first <= last
    return False
