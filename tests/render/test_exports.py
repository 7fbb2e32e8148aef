"""The exports before the programs that read them, with names that must stay text."""

import re
import subprocess
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt
from rich.cells import cell_len

import derive
from tests.programs import program
from tests.render.samples import (
    AWKWARD_NAMES,
    BACKTRACKING,
    EVERY_VIEW,
    LEARNING,
    PICTURES,
    REFUTABLE,
    drawn,
    with_awkward_names,
)
from tests.support import STRATEGIES, pigeonhole

SVG = "{http://www.w3.org/2000/svg}"
awkward = pytest.mark.parametrize("name", AWKWARD_NAMES, ids=range(len(AWKWARD_NAMES)))


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.text += data


def spelled(name):
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in name)


def markdown(derivation, **view):
    reader = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    return Page(reader.render(drawn(derivation, format="markdown", **view)))


@awkward
def test_names_stay_text_in_a_terminal(name):
    derivation = with_awkward_names(name)
    assert drawn(derivation, colour=True, width=200).count(spelled(name)) >= 2
    for view in EVERY_VIEW:
        plain = drawn(derivation, **view)
        assert plain.replace("\n", "").isprintable()
        assert max(map(cell_len, plain.splitlines())) <= 80
        assert re.sub(r"\x1b\[[\d;]+m", "", drawn(derivation, colour=True, **view)) == plain
        assert drawn(derivation, ascii=True, **view).isascii()


@awkward
def test_names_stay_text_in_markdown(name):
    derivation, ordinary = with_awkward_names(name), with_awkward_names("p")
    for view in EVERY_VIEW:
        page = markdown(derivation, **view)
        assert page.tags == markdown(ordinary, **view).tags
        assert spelled(name) in page.text


def test_markdown_marks_what_goes_and_what_comes():
    page = markdown(derive.run(REFUTABLE, "dp", max_steps=1), view="blocks")
    assert page.tags.count("s") == 1 + 4  # the key, and the four clauses that are resolved
    assert not re.search(r"\*|~", page.text)


@awkward
def test_names_stay_text_in_a_page_and_a_notebook(name):
    derivation, ordinary = with_awkward_names(name), with_awkward_names("p")
    for view in EVERY_VIEW:
        for source in (
            lambda each, view=view: drawn(each, format="html", **view),
            lambda each, view=view: derive.view(each, **view)._repr_html_(),
        ):
            page, expected = Page(source(derivation)), Page(source(ordinary))
            assert (set(page.tags), page.attributes) == (set(expected.tags), expected.attributes)
            assert spelled(name) in page.text


def test_the_page_refers_to_nothing_outside():
    source = drawn(derive.run(LEARNING, "cdcl"), format="html")
    assert Page(source).attributes.isdisjoint({"src", "href"})
    assert not re.search(r"url\(|@import|https?:", source)


def graphviz(derivation, **view):
    """The picture's number of nodes, and its text."""
    source = drawn(derivation, format="dot", **view).encode()
    done = subprocess.run([program("dot"), "-Tsvg"], input=source, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    picture = ElementTree.fromstring(done.stdout)
    text = " ".join(each.text or "" for each in picture.iter(f"{SVG}text"))
    return len(picture.findall(f".//{SVG}g[@class='node']")), " ".join(text.split())


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_graphviz_draws_each_picture(strategy):
    derivation = derive.run(pigeonhole(3), strategy)
    for view in PICTURES:
        nodes, text = graphviz(derivation, **view)
        assert nodes > 0
        assert "UNSAT" in text
    proof = derive.resolution_proof(derivation)
    assert graphviz(derivation, view="proof", all=True)[0] == len(proof.lines)


@awkward
def test_names_stay_text_in_graphviz(name):
    derivation, ordinary = with_awkward_names(name), with_awkward_names("p")
    for view in PICTURES:
        nodes, text = graphviz(derivation, **view)
        assert nodes == graphviz(ordinary, **view)[0]
        assert spelled(name) in text


def test_svg_holds_the_graph_and_the_chain():
    program("dot")
    source = drawn(derive.run(LEARNING, "cdcl", order="g,a,b"), view="graph", format="svg")
    text = "".join(ElementTree.fromstring(source).itertext())
    assert all(words in text for words in ["first UIP", "conflict side", "Resolving with C5"])


def pdflatex(source, folder):
    """The log of a run that has succeeded."""
    (folder / "out.tex").write_text(source, encoding="ascii")
    call = [program("pdflatex"), "-halt-on-error", "-no-shell-escape", "out.tex"]
    done = subprocess.run(call, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-1500:]
    assert (folder / "out.pdf").stat().st_size
    return log


def document(fragments, kind="article", around="{}"):
    """Fragments pasted unedited, under the packages that their first lines ask for."""
    needed = (re.match(r"% Needs \\usepackage\{(.*)\}", each)[1] for each in fragments)
    packages = ",".join(dict.fromkeys(",".join(needed).split(",")))
    body = "\n".join(map(around.format, fragments))
    preamble = rf"\documentclass{{{kind}}}\usepackage{{{packages}}}"
    return f"{preamble}\\begin{{document}}\n{body}\\end{{document}}\n"


def test_pdflatex_sets_every_view_within_the_margins(tmp_path):
    runs = [derive.run(REFUTABLE, strategy) for strategy in STRATEGIES]
    runs += [derive.run(BACKTRACKING, without=["pure-literal"]), derive.run("(p -> q) xor r")]
    runs += [derive.run(pigeonhole(3), "cdcl"), derive.run([]), derive.run([[]])]
    fragments = [drawn(run, format="latex", **view) for run in runs for view in EVERY_VIEW]
    log = pdflatex(document(fragments), tmp_path)
    assert max(map(float, re.findall(r"Overfull \\hbox \(([\d.]+)pt", log)), default=0) < 10


def test_names_stay_text_in_latex(tmp_path):
    runs = map(with_awkward_names, AWKWARD_NAMES)
    fragments = [drawn(run, format="latex", **view) for run in runs for view in EVERY_VIEW]
    assert not any(r"\undefinedcommand" in each for each in fragments)
    pdflatex(document(fragments), tmp_path)


def test_fragments_go_on_slides(tmp_path):
    run = derive.run(REFUTABLE, "cdcl")
    fragments = [drawn(run, format="latex", **view) for view in EVERY_VIEW]
    pdflatex(document(fragments, "beamer", "\\begin{{frame}}\n{}\\end{{frame}}"), tmp_path)


@pytest.mark.parametrize("call", ["run --view blocks", "run --view tree", "compare"])
def test_a_standalone_document_compiles(cli, tmp_path, call):
    pdflatex(cli(*call.split(), "-e", REFUTABLE, "--format", "latex", "--standalone").out, tmp_path)
