"""The options that choose a view of a derivation, and the printing of it."""

from __future__ import annotations

import os
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from typing import Self

import attrs
import click

from derive.base.errors import DeriveError
from derive.base.outputs import Output, plain_suffix, refuse_ending
from derive.cli.options import COUNT, F, Values, group, is_utf8, take
from derive.render.document import Part
from derive.render.options import FORMATS, NARROWEST, VIEWS, WIDEST, Options
from derive.trace.derivation import Derivation

_ENDINGS = {".md": "markdown", ".tex": "latex", ".dot": "dot", ".gv": "dot", ".svg": "svg"}
_ENDINGS |= {".html": "html", ".htm": "html", ".pdf": "pdf", ".png": "png"}


def _range(
    _context: click.Context, _option: click.Parameter, text: str | None
) -> tuple[int, int | None] | None:
    if text is None:
        return None
    found = re.fullmatch(r"([0-9]{1,15})?(-|\.\.|:)?([0-9]{1,15})?", text.strip())
    if found and (found[1] or found[3]):
        first = int(found[1] or 1)
        last = int(found[3]) if found[3] else None if found[2] else first
        if first >= 1 and (last is None or last >= first):
            return first, last
    raise click.BadParameter("give a step or a range, counted from 1: 7, 10-20, 10- or -20")


def format_option(formats: Sequence[str]) -> Callable[[F], F]:
    text = "By default text, or by --output's ending."
    return group(click.option("--format", type=click.Choice(formats), help=text), heading="Output")


output_options = group(
    click.option("--output", "-o", metavar="FILE", help="Write to a file."),
    click.option("--standalone", is_flag=True, help="Write LaTeX as a whole document."),
    click.option("--ascii", is_flag=True, help="Use ASCII characters only."),
    click.option(
        "--width",
        type=click.IntRange(NARROWEST, WIDEST),
        metavar="N",
        help=f"Columns of text, from {NARROWEST}.",
    ),
    click.option("--all", is_flag=True, help="Leave nothing out."),
    click.option("--json", "as_json", is_flag=True, help="Print one JSON object."),
    heading="Output",
)

_content_options = group(
    click.option("--view", type=click.Choice(VIEWS), help="What to show; by default the steps."),
    click.option("--explain", is_flag=True, help="Add a plain sentence to each step."),
    click.option("--steps", metavar="A-B", callback=_range, help="Show only these steps."),
    click.option("--rule", multiple=True, metavar="RULE", help="Show only this rule's steps."),
    click.option("--depth", type=COUNT, metavar="N", help="Show only levels up to N."),
    click.option("--conflict", type=click.IntRange(min=1), metavar="N", help="Show conflict N."),
    click.option("--as-tree", is_flag=True, help="Show the proof as a tree."),
    click.option("--no-cut", is_flag=True, help="Show the graph without its cut, as a question."),
    click.option("--course", metavar="FILE.toml", help="Follow a course's words and conventions."),
    heading="Views",
)

slide_options = group(
    click.option("--figure", is_flag=True, help="Only the figure, without the words around it."),
    click.option("--slides", is_flag=True, help="Write LaTeX or PDF as beamer frames."),
    click.option("--overlays", is_flag=True, help="The same, revealing one step at a time."),
    heading="Slides",
)

view_options = group(_content_options, format_option(FORMATS), output_options, slide_options)


class Viewer(ExitStack):
    """It is entered before the run, so that it can refuse its options early."""

    def __init__(self, values: Values) -> None:
        super().__init__()
        self._path = values.get("output")
        self._as_json = values.get("as_json")
        self._output: Output | None = None
        self.options = _options(values)
        _refuse_misfits(self.options, values)

    def __enter__(self) -> Self:
        if self._path is not None:
            self._output = self.enter_context(Output(self._path))
        return self

    def show(self, derivation: Derivation) -> None:
        if self._as_json:
            from derive.render.facts import json_text

            self.write([json_text(derivation, self.options.view == "blocks")])
        elif self.options.is_binary:
            from derive.render.output import image

            self._put([image(derivation, self.options)])
        else:
            from derive.render.output import lines

            self.write(lines(derivation, self.options))

    def show_parts(self, parts: Iterable[Part]) -> None:
        if self.options.is_binary:
            from derive.render.formats.binary import content

            self._put([content(parts, self.options)])
        else:
            from derive.render.output import written

            self.write(written(parts, self.options))

    def write(self, lines: Iterable[str]) -> None:
        """Prints the lines, or makes them the whole of the output file."""
        if self._output is None:
            for line in lines:
                print(line)
        else:
            self._put(f"{line}\n".encode(errors="backslashreplace") for line in lines)

    def _put(self, chunks: Iterable[bytes]) -> None:
        assert self._output is not None
        for chunk in chunks:
            self._output.write(chunk)
        self._output.finish()
        self._output.commit()


def format_of(values: Values) -> str:
    if not values.get("format") and not values.get("as_json"):
        advice = (
            "end it in .txt, .md, .tex, .html, .dot, .svg, .pdf or .png, or give --format or --json"
        )
        refuse_ending(values.get("output"), _ENDINGS, advice)
    usual = "latex" if values.get("slides") or values.get("overlays") else "text"
    return values.get("format") or _ENDINGS.get(plain_suffix(values.get("output") or ""), usual)


def _options(values: Values) -> Options:
    path = values.get("output")
    options = take(Options, {name: value for name, value in values.items() if value is not None})
    format = format_of(values)
    usual = {"dot": "tree", "svg": "tree", "png": "tree", "handwritten": "blocks"}.get(
        format, "steps"
    )
    view = values.get("view") or (
        "graph" if options.conflict or options.no_cut else "proof" if options.as_tree else usual
    )
    named = (name.strip() for names in options.rule for name in names.split(","))
    rules = tuple(map(options.dialect.rule, named))
    options = attrs.evolve(options, format=format, view=view, rule=rules)
    if path is not None:
        return options
    has_signs = _can_print("¬□│") if format == "text" else is_utf8(sys.stdout)
    options = attrs.evolve(options, ascii=options.ascii or not has_signs)
    if format != "text":
        return options
    width = values.get("width") or min(max(NARROWEST, shutil.get_terminal_size().columns), WIDEST)
    return attrs.evolve(options, width=width, colour=_wants_colour())


def _can_print(text: str) -> bool:
    encoding = sys.stdout.encoding or "utf-8"  # a stream of str has none
    return text.encode(encoding, "replace").decode(encoding) == text


def _wants_colour() -> bool:
    from rich.console import Console

    console = Console(file=sys.stdout)
    capable = console.color_system is not None and not console.legacy_windows
    return capable and not os.environ.get("NO_COLOR")


def _refuse_misfits(options: Options, values: Values) -> None:
    if values.get("as_json") and values.get("format") not in (None, "text"):
        raise DeriveError("--json is a format of its own: leave out --json or --format")
    options.validate()
    if values.get("as_json"):
        return
    if options.is_binary and values.get("output") is None:
        raise DeriveError(f"--format {options.format} is not text: give --output FILE")
    if options.is_binary or options.format == "svg":
        from derive.render.formats.programs import require_programs

        require_programs(options)
