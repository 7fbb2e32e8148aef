"""Pins each view and export. DERIVE_UPDATE_SNAPSHOTS=1 rewrites the files, to be read in a diff."""

import os
from pathlib import Path

import pytest

from derive.render.options import VIEWS
from tests.render.samples import BACKTRACKING, LEARNING, REFUTABLE

FOLDER = Path(__file__).with_name("snapshots")
RUNS = {
    "block": ["-e", REFUTABLE, "--strategy", "block"],
    "dp": ["-e", REFUTABLE, "--strategy", "dp"],
    "dpll": ["-e", BACKTRACKING, "--without", "pure-literal"],
    "cdcl": ["-e", LEARNING, "--strategy", "cdcl", "--order", "g,a,b"],
}
EXPORTS = [("dpll", "blocks"), ("dpll", "table"), ("cdcl", "tree"), ("cdcl", "graph")]
CALLS = {
    **{f"{view}.txt": [["run", *run, "--view", view] for run in RUNS.values()] for view in VIEWS},
    "explain.txt": [["run", *run, "--explain"] for run in RUNS.values()],
    "ascii.txt": [["run", *RUNS["dpll"], "--view", view, "--ascii"] for view in VIEWS],
    "narrow.txt": [["run", *RUNS["block"], "--view", view, "--width", "40"] for view in VIEWS],
    "proof-tree.txt": [["run", *RUNS["dp"], "--as-tree"]],
    "conversion.txt": [["entails", "-e", "p -> q", "-e", "q -> r", "-e", "p -> r"]],
    "compare.txt": [["compare", "-e", REFUTABLE, "--strategy", "block,dp,dpll,cdcl"]],
    **{
        f"{format}.txt": [
            *(["run", *RUNS[run], "--view", view, "--format", format] for run, view in chosen),
            ["run", *RUNS["block"], "--as-tree", "--format", format],
        ]
        for format, chosen in [("markdown", EXPORTS), ("latex", EXPORTS), ("dot", EXPORTS[2:])]
    },
}


@pytest.mark.parametrize("name", CALLS)
def test_snapshot(name, cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    printed = ""
    for call in CALLS[name]:
        done = cli(*call)
        assert (done.status, done.err) == (0, "")
        printed += f"==== {' '.join(call)}\n{done.out}"
    if os.environ.get("DERIVE_UPDATE_SNAPSHOTS"):
        (FOLDER / name).write_text(printed, encoding="utf-8")
    assert printed == (FOLDER / name).read_text(encoding="utf-8")
