"""Views as Python values, which print as text and display themselves in Jupyter."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from attrs import evolve, frozen

from derive.logic.formula import Block
from derive.render.options import Options
from derive.render.output import document, image, lines
from derive.syntax.printing import Alphabet, block_text, formula_text
from derive.trace.derivation import Derivation

_MOST_LITERALS = 600


@frozen(repr=False)
class View:
    _derivation: Derivation
    _options: Options

    def __str__(self) -> str:
        options = self._as("text") if self._options.is_binary else self._options
        return "\n".join(lines(self._derivation, options, checked=False))

    __repr__ = __str__

    def __bytes__(self) -> bytes:
        """What a file in its format holds."""
        if self._options.is_binary:
            return image(self._derivation, self._options, checked=False)
        return f"{self}\n".encode()

    def _as(self, format: str) -> Options:
        return evolve(self._options, format=format, slides=False, overlays=False, standalone=False)

    def _repr_html_(self) -> str:
        """Whatever the format, which is for `str`."""
        from derive.render.formats.html import asset, markup

        options = evolve(self._as("html"), ascii=False)
        body = "\n".join(map(markup, document(self._derivation, options, checked=False)))
        return f'<style>{asset("view.css")}</style>\n<div class="derive">\n{body}\n</div>'


def latex(value: Collection[Any]) -> str | None:
    """A formula or a block. None if MathJax would not set it well: Jupyter then shows text."""
    formulas = value if isinstance(value, Block) else [value]
    if sum(len(clause) + 1 for formula in formulas for clause in formula) > _MOST_LITERALS:
        return None
    if isinstance(value, Block):
        written = block_text(value, Alphabet.LATEX)
    else:
        written = formula_text(value, Alphabet.LATEX)
    return None if r"\symbol" in written else f"${written}$"
