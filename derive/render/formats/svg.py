"""Pictures, laid out by Graphviz."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from derive.render.document import Part
from derive.render.formats import dot
from derive.render.formats.programs import output_of
from derive.render.options import Options


def lines(parts: Iterable[Part], options: Options) -> Iterator[str]:
    drawn = output_of("dot", ["-Tsvg"], "\n".join(dot.lines(parts, options)).encode())
    return iter(drawn.decode(errors="replace").rstrip("\n").split("\n"))
