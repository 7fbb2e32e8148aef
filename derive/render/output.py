"""Puts a view into a format. This is the way in for the rest of derive."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from importlib import import_module

from derive.render.document import Part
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

        return handwritten.lines(derivation, options.alphabet)
    if options.format == "html":
        from derive.render.player import page

        return page(derivation, options, document(derivation, options, checked))
    return written(document(derivation, options, checked), options)


def refuse_misfits(derivation: Derivation, options: Options) -> None:
    options.validate()
    step_range(derivation, options)
    check_rule_names(derivation, options)


def document(derivation: Derivation, options: Options, checked: bool) -> Iterator[Part]:
    pen = Pen(derivation.problem, options)
    body = import_module(f"derive.render.views.{options.view}").parts(derivation, pen)
    first = next(body)  # a view refuses its options before anything is printed
    yield from title(derivation.problem, derivation.header.strategy, pen)
    yield first
    yield from body
    yield verdict(derivation, pen, checked)


def written(parts: Iterable[Part], options: Options) -> Iterator[str]:
    found: Iterator[str] = import_module(f"derive.render.formats.{options.format}").lines(
        parts, options
    )
    return found
