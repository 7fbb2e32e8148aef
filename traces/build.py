"""Rebuilds the gallery from its formulas: python traces/build.py. It needs Graphviz.

Each folder's formula is run, and the trace is then shown, by the commands that its page prints.
"""

import hashlib
import os
import shlex
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import chdir, redirect_stdout
from io import StringIO
from pathlib import Path

from attrs import frozen

from derive.cli.main import invoke

FOLDER = Path(__file__).parent


@frozen
class Exhibit:
    name: str
    title: str
    point: str
    run: str
    """The options of `derive run`."""
    shown: Sequence[str]
    """Each the options of `derive show`, or a whole command."""


EXHIBITS = [
    Exhibit(
        "block",
        "The block calculus",
        "All five rules, one at a time. A split makes two formulas of one.",
        "--strategy block",
        ["--view blocks --explain", "--format handwritten", "--view blocks -o blocks.tex"],
    ),
    Exhibit(
        "dp",
        "Davis-Putnam",
        "Resolution eliminates one atom after another, until the empty clause is left.",
        "--strategy dp --without one-literal",
        ["--view blocks", "--view proof", "--view proof -o proof.svg", "--as-tree -o proof.tex"],
    ),
    Exhibit(
        "dpll",
        "DPLL",
        "The first choice ends in a conflict, and the other branch has a model.",
        "--strategy dpll --without pure-literal",
        ["--explain", "--view table", "--view tree -o tree.svg", "--view tree -o tree.tex"],
    ),
    Exhibit(
        "cdcl",
        "Clause learning",
        "The first UIP is not the decision, and the backjump goes from level 3 to level 1.",
        "--strategy cdcl --order g,a,b",
        ["", "--view graph", "--view graph -o graph.svg", "--view tree", "-o player.html"],
    ),
    Exhibit(
        "choices",
        "Scores and watches",
        "Jeroslow-Wang prefers the literals of short clauses. A step visits few clauses.",
        "--strategy cdcl --heuristic jeroslow-wang",
        ["--view scores", "--view watches", "--view tree --overlays --standalone -o slides.tex"],
    ),
    Exhibit(
        "tuned",
        "The tuned solver",
        "The fast strategy is made of rules too, and its steps are checked like any others.",
        "--strategy tuned",
        ["--explain", "--as-tree"],
    ),
    Exhibit(
        "horn",
        "A Horn formula",
        "Unit propagation alone refutes it, as forward chaining would.",
        "--rules one-literal",
        ["", "--view graph -o graph.svg", "--view proof"],
    ),
    Exhibit(
        "pigeonhole",
        "The pigeonhole principle",
        "Four pigeons do not fit three holes. DPLL tries all 3! ways to seat the first three.",
        "--strategy dpll",
        ["--view tree", "--view tree -o tree.svg", "--view summary"],
    ),
    Exhibit(
        "blow-up",
        "The blow-up of Davis-Putnam",
        "Eliminating atoms multiplies the clauses, where DPLL never holds more than the input.",
        "--strategy dp",
        ["--view summary", "compare formula.txt --strategy dp,dpll,cdcl"],
    ),
]


def derive(command: str) -> str:
    arguments = shlex.split(command)
    with redirect_stdout(StringIO()) as printed:
        status = invoke([*arguments, "--width", "80"])
    if status:
        raise SystemExit(f"derive {command} has failed")
    return printed.getvalue()


def stamp(dot: str) -> str:
    """Graphviz's versions differ in their layout, so a picture names the DOT it was made from."""
    return f"<!-- DOT source: sha256 {hashlib.sha256(dot.encode()).hexdigest()} -->\n"


def picture(command: str, name: str, draw: bool) -> None:
    derive(f"{command} --format dot")
    dot = Path(name).read_text(encoding="utf-8")
    drawn = subprocess.check_output(["dot", "-Tsvg", name]).decode() if draw else ""
    Path(name).write_text(drawn + stamp(dot), encoding="utf-8")


def page(exhibit: Exhibit, draw: bool) -> Iterator[str]:
    """It writes the exhibit's other files into the current folder on the way."""
    run = f"run formula.txt {exhibit.run} --trace trace.jsonl"
    derive(run)
    yield f"# {exhibit.title}\n\n{exhibit.point}\n"
    yield "From [the formula](formula.txt) to [the trace](trace.jsonl):\n"
    yield f"```sh\nderive {run}\n```\n"
    for options in exhibit.shown:
        command = options if options[:1].isalpha() else f"show trace.jsonl {options}".strip()
        name = f" {options}".partition(" -o ")[2]
        if name.endswith(".svg"):
            picture(command, name, draw)
            yield f"```sh\nderive {command}\n```\n\n![The {Path(name).stem}]({name})\n"
        elif name:
            derive(command)
            yield f"`derive {command}` writes [{name}]({name}).\n"
        else:
            yield f"```console\n$ derive {command}\n{derive(command)}```\n"


def index() -> str:
    rows = (f"| [{each.title}]({each.name}/README.md) | {each.point} |\n" for each in EXHIBITS)
    return (
        "# A gallery of traces\n\n"
        "Each folder has a formula, its recorded trace, and some [views](../docs/views.md) of it.\n"
        "`make gallery` rebuilds everything from the formulas and [build.py](build.py).\n\n"
        f"| example | what to see |\n|---|---|\n{''.join(rows)}"
    )


def build(target: Path, draw: bool = True) -> None:
    """Without `draw`, a picture holds its stamp alone."""
    for exhibit in EXHIBITS:
        folder = target / exhibit.name
        folder.mkdir(exist_ok=True)
        if target != FOLDER:
            shutil.copy(FOLDER / exhibit.name / "formula.txt", folder)
        with chdir(folder):
            Path("README.md").write_text("\n".join(page(exhibit, draw)), encoding="utf-8")
    (target / "README.md").write_text(index(), encoding="utf-8")


if __name__ == "__main__":
    if not shutil.which("dot"):
        raise SystemExit("The gallery's pictures need Graphviz, whose dot is not on the PATH.")
    os.environ["NO_COLOR"] = "1"
    build(FOLDER)
