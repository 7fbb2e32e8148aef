"""PDF and PNG, which other programs make of the LaTeX or the DOT source."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from attrs import evolve

from derive.base.errors import DeriveError
from derive.render.document import Part
from derive.render.formats import dot, latex
from derive.render.formats.programs import output_of
from derive.render.options import Options

_DOTS_PER_INCH = "200"
_UNDATED = r"\pdfinfoomitdate1\pdftrailerid{}\input view"  # so that equal views give equal bytes


def content(parts: Iterable[Part], options: Options) -> bytes:
    if options.is_picture:
        source = "\n".join(dot.lines(parts, options)).encode()
        return output_of("dot", ["-Tpng", f"-Gdpi={_DOTS_PER_INCH}"], source)
    pdf = _typeset("\n".join(latex.lines(parts, evolve(options, standalone=True))))
    if options.format == "pdf":
        return pdf
    return output_of("pdftoppm", ["-png", "-singlefile", "-r", _DOTS_PER_INCH, "-"], pdf)


def _typeset(source: str) -> bytes:
    arguments = ["-no-shell-escape", "-halt-on-error", "-jobname=view", _UNDATED]
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "view.tex").write_text(source, encoding="utf-8")
        if b"Rerun LaTeX" in output_of("pdflatex", arguments, b"", folder):  # for a long table
            output_of("pdflatex", arguments, b"", folder)
        try:
            return (folder / "view.pdf").read_bytes()
        except OSError:
            raise DeriveError("pdflatex wrote no page") from None
