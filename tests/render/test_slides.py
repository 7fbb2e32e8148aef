"""Figures and frames, as LaTeX sets them and as Poppler reads the pages back."""

import re
import subprocess
from xml.etree import ElementTree

import pytest

import derive
from derive.render.options import VIEWS
from tests.programs import program
from tests.render.samples import (
    AWKWARD_NAMES,
    BACKTRACKING,
    LEARNING,
    REFUTABLE,
    drawn,
    with_awkward_names,
)
from tests.render.test_exports import document, pdflatex
from traces.build import EXHIBITS, FOLDER

SMALLEST = 6.0  # points on beamer's small page, where this is \tiny
ZOOM = 3
SHOWN = [{"view": view} for view in VIEWS] + [{"view": "proof", "as_tree": True}]


def pages(fragments, folder):
    """Of 16:9 slides without an overfull box: for each page, its visible texts with their sizes."""
    source = document(fragments, "beamer").replace("{beamer}", "[aspectratio=169]{beamer}", 1)
    assert re.findall(r"Overfull.*", pdflatex(source, folder)) == []
    call = [program("pdftohtml"), "-xml", "-stdout", "-i", "-zoom", str(ZOOM), "out.pdf"]
    read = subprocess.check_output(call, cwd=folder).decode(errors="replace")
    root = ElementTree.fromstring(re.sub(r"[\x00-\x08\x0b-\x1f]", "", read))
    sizes = {each.get("id"): int(each.get("size")) / ZOOM for each in root.iter("fontspec")}
    return [
        [
            ("".join(each.itertext()), sizes[each.get("font")])
            for each in page.iter("text")
            if 0 <= int(each.get("left")) < int(page.get("width"))
        ]
        for page in root.iter("page")
    ]


def words(page):
    return " ".join(" ".join(text for text, _ in page).split())


def smallest(page):
    """Subscripts, which are digits, go with their letters."""
    return min(size for text, size in page if re.search("[a-zA-Z]", text))


def frames(fragment):
    return fragment.count(r"\begin{frame}")


def test_each_view_of_each_gallery_example_fits_its_frames_and_can_be_read(tmp_path):
    fragments, names = [], []
    for exhibit in EXHIBITS:
        derivation = derive.load(FOLDER / exhibit.name / "trace.jsonl")
        for view in SHOWN:
            fragments.append(drawn(derivation, format="latex", slides=True, **view))
            names += [f"{exhibit.name} {view}"] * frames(fragments[-1])
    found = zip(names, map(smallest, pages(fragments, tmp_path)), strict=True)
    assert [(name, size) for name, size in found if size < SMALLEST] == []


def test_a_long_table_continues_and_a_figure_of_it_shrinks(tmp_path):
    derivation = derive.load(FOLDER / "pigeonhole" / "trace.jsonl")
    slides = drawn(derivation, format="latex", slides=True, figure=True)
    figure = drawn(derivation, format="latex", figure=True)
    framed = figure.replace("\n", "\n\\begin{frame}{A title}\n", 1) + "\\end{frame}"
    *continued, shrunk = pages([slides, framed], tmp_path)
    assert len(continued) > 2 and all(words(page).startswith("step rule") for page in continued)
    steps = re.findall(r"^\\textcolor\{black!65\}\{(\d+)\} &", slides, re.MULTILINE)
    assert steps == [str(k) for k in range(1, len(derivation.steps) + 1)]
    assert smallest(shrunk) < SMALLEST <= min(map(smallest, continued))


def test_overlays_reveal_a_step_at_a_time_and_the_verdict_last(tmp_path):
    run = derive.run(BACKTRACKING, without=["pure-literal"])
    steps = [words(page) for page in pages([drawn(run, format="latex", overlays=True)], tmp_path)]
    counts = [len(re.findall("splitting|one-literal|backtrack", page)) for page in steps]
    assert counts == [0, 1, 2, 3, 4, 5, 6, 6]
    assert ["SAT" in page for page in steps] == [False] * 7 + [True]


def test_overlays_of_pictures_only_add_ink(tmp_path):
    """Text that is transparent is still in the file, so the pages are compared as images."""
    runs = derive.run(BACKTRACKING, without=["pure-literal"]), derive.run(REFUTABLE, "cdcl")
    views = [(runs[0], "tree"), (runs[1], "graph")]
    fragments = [drawn(r, view=v, format="latex", overlays=True, figure=True) for r, v in views]
    assert len(pages(fragments, tmp_path)) == (1 + 6) + (3 + 1)
    subprocess.run([program("pdftoppm"), "-gray", "-r", "50", "out.pdf", "p"], cwd=tmp_path)
    ink = [sum(255 - k for k in each.read_bytes()) for each in sorted(tmp_path.glob("p-*.pgm"))]
    assert ink[:7] == sorted(set(ink[:7])) and ink[7:10] == sorted(set(ink[7:10]))


def test_names_stay_text_on_slides(tmp_path):
    runs = [with_awkward_names(name) for name in AWKWARD_NAMES[2:5]]
    fragments = [drawn(run, format="latex", slides=True, **view) for run in runs for view in SHOWN]
    assert not any(r"\undefinedcommand" in each for each in fragments)
    pdflatex(document(fragments, "beamer"), tmp_path)


@pytest.mark.parametrize("format", ["text", "markdown", "latex", "dot", "html"])
def test_a_figure_has_no_words_around_it_and_a_question_no_answer(format):
    run = derive.run(LEARNING, "cdcl", order="g,a,b")
    whole, figure, question = (
        drawn(run, view="graph", format=format, **options).rpartition("</style>")[2]
        for options in ({}, {"figure": True}, {"no_cut": True})
    )
    around, answer = ["clauses over", "Conflict 1", "SAT"], ["UIP", "learned", "SAT"]
    assert all(each in whole for each in around + answer)
    assert "UIP" in figure and not any(each in figure for each in around)
    assert "Conflict 1" in question
    assert not re.search("|".join([*answer, "conflict side", r"\bcut\b(?!/)", "red!8"]), question)


def test_a_figure_says_what_it_leaves_out_or_why_there_is_none():
    assert "no conflict" in drawn(derive.run("p"), view="graph", figure=True)
    long = derive.run(" & ".join(f"(a{k} | b{k}) & (~a{k} | ~b{k})" for k in range(80)))
    assert "steps left out" in drawn(long, view="tree", figure=True)


@pytest.mark.parametrize(
    ("call", "start"),
    [
        ("run --view tree -o x.png", b"\x89PNG"),
        ("run --view table --figure -o x.png", b"\x89PNG"),
        ("run --overlays -o x.pdf", b"%PDF"),
        ("cnf -o x.pdf", b"%PDF"),
    ],
)
def test_pdf_and_png(cli, tmp_path, monkeypatch, call, start):
    for name in "dot", "pdflatex", "pdftoppm":
        program(name)
    monkeypatch.chdir(tmp_path)
    assert cli(*call.split(), "-e", "p xor q").status == 0
    assert [each.read_bytes()[:4] for each in tmp_path.iterdir()] == [start]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("run -o x.pdf", "PDF needs LaTeX"),
        ("run -o x.png", "PNG needs Graphviz"),
        ("run --format pdf", "give --output"),
        ("run --slides -o x.png", "--slides goes with"),
        ("run --overlays --format text", "--overlays goes with"),
        ("run --no-cut --view tree", "--no-cut goes with --view graph"),
        ("cnf --slides --format dimacs", "--slides goes with"),
    ],
)
def test_what_cannot_be_made_is_refused(cli, tmp_path, monkeypatch, call, message):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    done = cli(*call.split(), "-e", "p")
    assert done.status == 2 and message in done.err and not list(tmp_path.iterdir())


def test_a_conversion_to_cnf_goes_on_slides(cli, tmp_path):
    calls = [["cnf", "-e", "(p -> q) xor r", "--slides", *more] for more in ([], ["--tseitin"])]
    text = " ".join(map(words, pages([cli(*call).out for call in calls], tmp_path)))
    assert all(each in text for each in ["given", "Morgan", "Tseitin", "new atom", "clause"])
