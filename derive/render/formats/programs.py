"""The outside programs that draw pictures and set pages."""

from __future__ import annotations

import re
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from derive.base.errors import DeriveError, LimitError
from derive.render.options import Options

_PATIENCE_SECONDS = 120
_SOURCES = {
    "dot": (
        "Graphviz",
        "Install it with `apt install graphviz` or `brew install graphviz`, or from graphviz.org. "
        "--format dot and --format html work without it.",
    ),
    "pdflatex": (
        "LaTeX",
        "Install TeX Live, as with `apt install texlive-latex-extra texlive-science`. "
        "--format latex works without it.",
    ),
    "pdftoppm": (
        "Poppler",
        "Install it with `apt install poppler-utils` or `brew install poppler`. "
        "--format pdf works without it.",
    ),
}


def require_programs(options: Options) -> None:
    """Raises if the format needs one that is missing."""
    needed = {"svg": ["dot"], "pdf": ["pdflatex"]}
    needed["png"] = ["dot"] if options.is_picture else ["pdflatex", "pdftoppm"]
    for name in needed.get(options.format, []):
        _found(name, options.format.upper())


def output_of(
    name: str, arguments: Sequence[str], source: bytes, folder: Path | None = None
) -> bytes:
    call, maker = [_found(name, "This format"), *arguments], _SOURCES[name][0]
    try:
        done = subprocess.run(
            call, input=source, cwd=folder, capture_output=True, timeout=_PATIENCE_SECONDS
        )
    except subprocess.TimeoutExpired:
        raise LimitError(
            f"{maker} took more than {_PATIENCE_SECONDS} seconds; ask for a smaller picture"
        ) from None
    if done.returncode:
        said = (done.stderr + done.stdout).decode(errors="replace").strip()
        error = re.search(r"^! (.*)", said, re.MULTILINE)  # as TeX marks one
        if error and re.search("too large|capacity exceeded", error[1]):
            raise LimitError("the figure is too large for LaTeX; try --slides, or fewer --steps")
        raise DeriveError(f"{maker} failed: {error[1] if error else said[:300]}")
    return done.stdout


def _found(name: str, user: str) -> str:
    program, (maker, advice) = shutil.which(name), _SOURCES[name]
    if program is None:
        raise DeriveError(
            f"{user} needs {maker}, whose program {name} is not on the PATH. {advice}"
        )
    return program
