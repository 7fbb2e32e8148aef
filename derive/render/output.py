"""Puts a view into a format. This is the way in for the rest of derive."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from importlib import import_module
from itertools import chain

from derive.render.document import Legend, Paragraph, Part
from derive.render.frame import title, verdict
from derive.render.options import Options
from derive.render.pen import Pen
from derive.render.walk import check_rule_names, step_range
from derive.trace.derivation import Derivation

_DEFAULTS = Options()


def lines(
    derivation: Derivation, options: Options = _DEFAULTS, checked: bool = True
) -> Iterator[str]:
    """A view of a derivation. `checked` says that the checker has accepted its moves."""
    refuse_misfits(derivation, options)
    if options.format == "handwritten":
        from derive.render import handwritten

        return handwritten.lines(derivation, options.alphabet, options.dialect)
    if options.format == "html" and not options.figure and not options.no_cut:
        from derive.render.player import page

        return page(derivation, options, document(derivation, options, checked))
    return written(document(derivation, options, checked), options)


def image(derivation: Derivation, options: Options, checked: bool = True) -> bytes:
    """The same, in a format that `is_binary`."""
    from derive.render.formats.binary import content

    refuse_misfits(derivation, options)
    return content(document(derivation, options, checked), options)


def refuse_misfits(derivation: Derivation, options: Options) -> None:
    options.validate()
    step_range(derivation, options)
    check_rule_names(derivation, options)


def document(derivation: Derivation, options: Options, checked: bool) -> Iterator[Part]:
    pen = Pen(derivation.problem, options)
    body = import_module(f"derive.render.views.{options.view}").parts(derivation, pen)
    first = next(body)  # a view refuses its options before anything is printed
    if options.figure:
        yield from figure(chain([first], body))
        return
    yield from title(derivation.problem, derivation.header.strategy, pen)
    yield first
    yield from body
    if not options.no_cut:
        yield verdict(derivation, pen, checked)


def figure(parts: Iterable[Part]) -> Iterator[Part]:
    """Without the words around it. If there is nothing to draw, they say why."""
    words: list[Part] | None = []
    for part in parts:
        if not isinstance(part, Paragraph | Legend) or getattr(part, "is_omission", False):
            words = None
            yield part
        elif words is not None and isinstance(part, Paragraph):
            words.append(part)
    yield from words or ()


def written(parts: Iterable[Part], options: Options) -> Iterator[str]:
    found: Iterator[str] = import_module(f"derive.render.formats.{options.format}").lines(
        parts, options
    )
    return found
