"""The views as `run`, `show`, `compare`, a terminal and a notebook present them."""

import json
import os
import pty
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

import derive
from derive.render.options import VIEWS
from tests.render.samples import BACKTRACKING, LEARNING, REFUTABLE, drawn
from tests.support import STRATEGIES, pigeonhole

PLUGIN = Path(__file__).parents[2] / "examples" / "self_subsumption.py"
COMMAND = [sys.executable, "-m", "derive"]
STYLE = re.compile(r"\x1b\[[\d;]*m")
PRESENTATIONS = [["--view", view] for view in VIEWS] + [
    ["--explain", "--ascii"],
    ["--format", "latex"],
    ["--format", "markdown"],
    ["--format", "dot"],
    ["--format", "html"],
    ["--json", "--view", "blocks"],
]


@pytest.mark.parametrize(
    "run",
    [
        *(["-e", REFUTABLE, "--strategy", strategy] for strategy in STRATEGIES),
        ["-e", BACKTRACKING, "--without", "pure-literal"],
        ["-e", "(p -> q) & ~(q <-> r)"],
        ["-e", "a <-> (b <-> (c <-> (d <-> (e <-> (f <-> (g <-> h))))))"],
        ["-e", "p cnf 9 2\n1 -7 0\n7 9 0\n"],
        ["-e", LEARNING, "--strategy", "cdcl", "--max-steps", "3"],
    ],
    ids=" ".join,
)
def test_run_and_show_print_the_same_bytes(cli, run):
    for presentation in PRESENTATIONS:
        ran = cli("run", *run, "--trace", "t.jsonl", *presentation)
        assert (ran.status, bool(ran.out)) == (0, True)
        assert cli("show", "t.jsonl", *presentation).out == ran.out


def test_a_plug_in_rule_is_drawn_from_its_moves_alone(cli):
    run = ["run", "-e", REFUTABLE, "--plugin", PLUGIN, "--with", "self-subsumption"]
    ran = cli(*run, "--trace", "t.jsonl", "--explain").out
    assert re.search(r"self-subsumption +shortens C\d to C5 = \{p\}", ran)
    assert "The rule self-subsumption adds 1 clause and removes 1" in ran
    assert cli("show", "t.jsonl", "--explain").out == ran
    assert "+{p}" in cli("show", "t.jsonl", "--view", "blocks").out


def test_the_hand_written_form_reads_back_into_every_view(cli):
    run = ["run", "-e", REFUTABLE, "--strategy", "block"]
    cli(*run, "--format", "handwritten", "-o", "by-hand.txt")
    for view in VIEWS:
        shown = cli("show", "by-hand.txt", "--view", view).out
        assert shown.splitlines()[1:] == cli(*run, "--view", view).out.splitlines()[1:]


def test_a_parallel_run_has_every_view(cli):
    formula = str(derive.Formula.of(*pigeonhole(4)))
    assert cli("run", "-e", formula, "--jobs", "2", "--trace", "t.jsonl").status == 0
    for view in VIEWS:
        assert "\nUNSAT" in cli("show", "t.jsonl", "--view", view).out


@pytest.mark.parametrize(
    ("ending", "start"),
    [("md", "**dpll**"), ("tex", "% Needs"), ("dot", "digraph"), ("html", "<!")],
)
def test_the_ending_of_the_output_picks_the_format(cli, ending, start):
    assert cli("run", "-e", REFUTABLE, "-o", f"out.{ending}") == (0, "", "")
    assert Path(f"out.{ending}").read_text(encoding="utf-8").startswith(start)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--steps 9", "there is no step 9: the derivation has 4"),
        ("--steps 3-2", "give a step or a range"),
        ("--rule spliting", "no rule spliting; try splitting"),
        ("--conflict 3", "there is no conflict 3"),
        ("--view tree --explain", "--explain goes with --view steps or blocks"),
        ("--view table --format dot", "draws --view tree, graph or proof only"),
        ("--json --format latex", "--json is a format of its own"),
        ("--standalone", "--standalone goes with --format latex"),
    ],
)
def test_a_misfit_is_refused_before_anything_is_written(cli, options, message):
    for output in [], ["-o", "out"]:
        done = cli("run", "-e", REFUTABLE, *options.split(), *output)
        assert (done.status, done.out, list(Path().iterdir())) == (2, "", [])
        assert message in done.err


def test_svg_without_graphviz_says_how_to_get_it(cli, monkeypatch):
    monkeypatch.setenv("PATH", "")
    done = cli("run", "-e", REFUTABLE, "--format", "svg")
    assert done.status == 2
    assert "apt install graphviz" in done.err


def test_compare_agrees_with_the_single_runs(cli):
    runs = json.loads(cli("compare", "-e", LEARNING, "--json").out)["runs"]
    assert [run["name"] for run in runs] == STRATEGIES
    for run in runs:
        alone = json.loads(cli("run", "-e", LEARNING, "--strategy", run["name"], "--json").out)
        assert (run["result"], run["conflicts"]) == (alone["result"], alone["conflicts"])
        assert run["steps"] == sum(alone["counts"].values())


def test_compare_heuristics_under_a_limit(cli):
    out = cli("compare", "-e", REFUTABLE, "--heuristic", "moms,dlis", "--max-steps", "1").out
    assert "dpll, moms: stopped at the step limit" in out
    assert re.search(r"dpll, dlis +UNKNOWN +1 ", out)


@pytest.mark.parametrize("format", ["dot", "svg", "handwritten"])
def test_compare_refuses_formats_without_tables(cli, format):
    done = cli("compare", "-e", REFUTABLE, "--format", format)
    assert done.status == 2
    assert "'text', 'markdown', 'latex', 'html'" in done.err


def on_a_terminal(*arguments, **variables):
    inherited = {name: value for name, value in os.environ.items() if "COLOR" not in name}
    environment = inherited | {"TERM": "xterm", "COLUMNS": "80", "PYTHONUTF8": "1"} | variables
    screen, device = pty.openpty()
    with subprocess.Popen([*COMMAND, *arguments], stdout=device, env=environment):
        os.close(device)
        printed = b""
        with suppress(OSError):  # which is how Linux reports the end
            while chunk := os.read(screen, 4096):
                printed += chunk
    os.close(screen)
    return printed.decode().replace("\r\n", "\n")


def test_colour_only_repeats_what_the_text_says():
    call = ["run", "-e", REFUTABLE, "--view", "blocks"]
    coloured, plain = on_a_terminal(*call), on_a_terminal(*call, NO_COLOR="1")
    assert plain == drawn(derive.run(REFUTABLE), view="blocks")
    assert coloured != plain == STYLE.sub("", coloured)


def test_a_terminal_without_unicode_gets_ascii():
    printed = on_a_terminal("run", "-e", REFUTABLE, PYTHONIOENCODING="ascii", TERM="dumb")
    assert printed == drawn(derive.run(REFUTABLE), ascii=True)


def test_a_closed_pipe_ends_quietly(tmp_path):
    derive.run(pigeonhole(5), trace=tmp_path / "t.jsonl")
    call = [*COMMAND, "show", tmp_path / "t.jsonl", "--all", "--explain"]
    with subprocess.Popen(call, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"dpll")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_values_display_themselves_in_a_notebook():
    derivation = derive.run("(p | ~q) & q")
    assert derivation.formula._repr_latex_() == r"$\{\{p, \neg q\}, \{q\}\}$"
    assert list(derivation.blocks())[-1]._repr_latex_() == r"$\{\{\}\}$"
    assert '<span class="rule">one-literal</span>' in derivation._repr_html_()
    assert derive.Formula.of(*pigeonhole(12))._repr_latex_() is None


def test_a_view_is_a_value():
    derivation = derive.run(REFUTABLE, "cdcl")
    assert "<svg" in derive.view(derivation, "graph")._repr_html_()
    assert r"\begin{forest}" in str(derive.view(derivation, "tree", format="latex"))
    assert "backjump" not in str(derive.view(derivation, rule="learn", steps=3))
    assert "checked" not in str(derive.view(derivation))


@pytest.mark.parametrize(
    "options",
    [
        {"view": "trees"},
        {"steps": 0},
        {"steps": (3, 2)},
        {"steps": 99},
        {"steps": "1-2"},
        {"depth": -1},
        {"view": "graph", "conflict": 0},
        {"width": 3},
        {"rule": "none"},
    ],
    ids=str,
)
def test_a_view_refuses_bad_options_at_once(options):
    with pytest.raises(derive.DeriveError):
        derive.view(derive.run(REFUTABLE), **options)
