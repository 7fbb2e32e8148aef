"""LaTeX: a fragment that names the packages it needs, or a whole document."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from derive.render.document import (
    Aside,
    Graph,
    Legend,
    Paragraph,
    Part,
    Phrase,
    Plot,
    Span,
    Table,
    Tree,
    spaced,
)
from derive.render.formats import tex_boxes, tex_pictures
from derive.render.formats.overlays import Overlays
from derive.render.formats.pieces import pieces
from derive.render.formats.tex_text import length, phrase
from derive.render.options import Options

_PACKAGES = {  # each with a sign that it is used
    "amssymb": "",
    "xcolor": "",
    "array": r"\arraybackslash\hangindent1em}p",
    "cancel": r"\cancel{",
    "booktabs": r"\toprule",
    "tabularx": r"\begin{tabularx}",
    "xltabular": r"\begin{xltabular}",
    "adjustbox": r"\begin{adjustbox}",
    "tikz": r"\begin{tikzpicture}",
    "forest": r"\begin{forest}",
    "varwidth": r"\begin{varwidth}",
    "ebproof": r"\begin{prooftree}",
    "hyperref": r"\href{",
}
_ARTICLE = [r"\documentclass{article}", r"\usepackage[margin=2cm]{geometry}"]
_BEAMER = [r"\documentclass[aspectratio=169]{beamer}", r"\beamertemplatenavigationsymbolsempty"]
_CROPPED = [r"\documentclass[11pt, border=4pt, varwidth=14cm]{standalone}"]
_FLOW = r"\begingroup\setlength{\parindent}{0pt}\setlength{\parskip}{.6em}\raggedright"
_TITLES = {"tree": "Search tree", "table": "Trail and clauses", "graph": "Implication graph"}
_TITLES |= {"watches": "Watched literals", "scores": "Scores at each choice", "cnf": "CNF"}
_LINE = 72  # characters
_ROWS_ON_A_PAGE = 24


def lines(parts: Iterable[Part], options: Options) -> Iterator[str]:
    if options.on_slides:
        body, start = list(_frames(parts, options)), _BEAMER
    elif options.figure or options.format == "png":
        box = tex_boxes.box(parts, Overlays(), fitted=not options.standalone)
        body, start = [r"\noindent", *box], _CROPPED
    else:
        body, start = [_FLOW, *spaced(map(_part, parts)), r"\par\endgroup"], _ARTICLE
    used = [name for name, sign in _PACKAGES.items() if any(sign in line for line in body)]
    packages = rf"\usepackage{{{','.join(used)}}}"
    if options.standalone:
        yield from [*start, packages, r"\pagestyle{empty}", r"\begin{document}"]
    else:
        yield f"% Needs {packages}"
    yield from body
    if options.standalone:
        yield r"\end{document}"


def _frames(parts: Iterable[Part], options: Options) -> Iterator[str]:
    frames = tex_boxes.frames(parts)
    for number, frame in enumerate(frames, 1):
        title = _TITLES.get(options.view, options.view.capitalize())
        title += f" ({number}/{len(frames)})" * (len(frames) > 1)
        yield r"\begin{frame}" + f"{{{title}}}" * (not options.figure)
        yield from tex_boxes.box(frame, Overlays(options.overlays))
        yield r"\end{frame}"


def _fitted(picture: Iterable[str]) -> Iterator[str]:
    yield r"\begin{center}"
    yield r"\begin{adjustbox}{max width=\linewidth, max totalheight=.85\textheight}"
    yield from picture
    yield r"\end{adjustbox}"
    yield r"\end{center}"


def _part(part: Part) -> Iterable[str]:
    match part:
        case Paragraph():
            return "\\newline\n".join(map(phrase, part.lines)).split("\n")
        case Legend():
            return [rf"{phrase(item)}\hspace{{1.5em}}" for item in part.items]
        case Table():
            return _table(part)
        case Tree():
            drawn = (tex_pictures.tree(Tree(k, part.is_proof), Overlays()) for k in pieces(part))
            return [line for piece in drawn for line in _fitted(piece)]
        case Graph():
            return _fitted(tex_pictures.graph(part, Overlays()))
        case Plot():
            return _fitted(tex_pictures.plot(part))


def _table(table: Table) -> Iterator[str]:
    """A short table can go on a slide or in a float. A long one breaks across pages."""
    heads = [[Span(head)] for head in table.heads]
    rows = list(table.rows)
    cells = [heads, *(row for row in rows if not isinstance(row, Aside))]
    widths = [max(map(length, column)) for column in zip(*cells, strict=True)]
    columns = _columns(widths, table.right)
    is_long, wraps = len(rows) > _ROWS_ON_A_PAGE, "X" in columns
    name = "xltabular" if is_long else "tabularx" if wraps else "tabular"
    width = "" if name == "tabular" else r"{\linewidth}"
    yield r"{\linespread{1.2}\small\setlength{\tabcolsep}{4pt}%"
    yield rf"\begin{{{name}}}{'[l]' * is_long}{width}{{@{{}}{columns}@{{}}}}"
    yield rf"\toprule {_row(heads)} \midrule" + r" \endhead" * is_long
    for row in rows:
        if isinstance(row, Aside):
            span = rf"\multicolumn{{{len(heads)}}}{{@{{}}p{{.97\linewidth}}@{{}}}}"
            yield rf"{span}{{\leftskip2.5em\itshape {phrase(row.text)}}} \\"
        else:
            yield _row(row)
    yield from [r"\bottomrule", rf"\end{{{name}}}\par}}"]


def _columns(widths: list[int], right: frozenset[int]) -> str:
    """If the rows are too long for a line, the widest columns wrap."""
    kinds = ["r" if column in right else "l" for column in range(len(widths))]
    rigid = sum(widths) + len(widths)
    room = _LINE
    for column in sorted(range(len(widths)), key=lambda column: -widths[column]):
        if rigid > room and widths[column] > 10:
            kinds[column] = r">{\raggedright\arraybackslash\hangindent1em}X"
            rigid -= widths[column]
            room -= 14
    return "".join(kinds)


def _row(cells: Sequence[Phrase]) -> str:
    return " & ".join(map(phrase, cells)) + r" \\"
