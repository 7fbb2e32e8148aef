"""`derive.view`. It stands here, above the views, since it reads a course file."""

from __future__ import annotations

from collections.abc import Iterable

from derive.base.errors import DeriveError
from derive.base.outputs import StrPath
from derive.engine.registry import Registry
from derive.render.dialect import USUAL
from derive.render.notebook import View
from derive.render.options import Options
from derive.render.output import refuse_misfits
from derive.syntax.options import plain_number
from derive.trace.derivation import Derivation


def view(
    derivation: Derivation,
    view: str = "steps",
    *,
    format: str = "text",
    explain: bool = False,
    steps: int | tuple[int, int | None] | None = None,
    rule: str | Iterable[str] = (),
    depth: int | None = None,
    conflict: int | None = None,
    as_tree: bool = False,
    all: bool = False,
    standalone: bool = False,
    ascii: bool = False,
    width: int = 80,
    no_cut: bool = False,
    figure: bool = False,
    slides: bool = False,
    overlays: bool = False,
    course: StrPath | None = None,
    plugins: Iterable[StrPath] = (),
) -> View:
    """A view of a derivation. The keywords are the options of `derive show`."""
    if not isinstance(derivation, Derivation):
        raise DeriveError("`view` takes a derivation, which `derive.run` or `derive.load` gives")
    steps = plain_number(steps)
    dialect = USUAL
    if course is not None:
        from derive.coursework.conventions import load_conventions

        dialect = load_conventions(course, Registry(plugins)).dialect
    chosen = Options(
        view=view,
        format=format,
        explain=explain,
        steps=(steps, steps) if isinstance(steps, int) else steps,
        rule=tuple(map(dialect.rule, [rule] if isinstance(rule, str) else rule)),
        depth=depth,
        conflict=conflict,
        as_tree=as_tree,
        all=all,
        standalone=standalone,
        ascii=ascii,
        width=width,
        no_cut=no_cut,
        figure=figure,
        slides=slides,
        overlays=overlays,
        dialect=dialect,
    )
    refuse_misfits(derivation, chosen)
    return View(derivation, chosen)
