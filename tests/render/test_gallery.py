"""The gallery in traces/ is what derive makes today, and each of its traces is valid."""

import pytest

import derive
from traces.build import EXHIBITS, FOLDER, build


def contents(folder):
    """Of a picture, its last line: the stamp of its DOT source."""
    paths = [folder / "README.md", *folder.glob("[!_]*/[!.]*")]
    texts = {path.relative_to(folder): path.read_text(encoding="utf-8") for path in paths}
    return {p: text.splitlines()[-1] if p.suffix == ".svg" else text for p, text in texts.items()}


def test_the_gallery_is_not_stale(tmp_path, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    build(tmp_path, draw=False)
    fresh, stored = contents(tmp_path), contents(FOLDER)
    stale = sorted(str(path) for path in fresh | stored if fresh.get(path) != stored.get(path))
    assert not stale, "run `make gallery`"


@pytest.mark.parametrize("name", [exhibit.name for exhibit in EXHIBITS])
def test_the_trace_replays_from_its_formula(name):
    report = derive.check(FOLDER / name / "trace.jsonl", FOLDER / name / "formula.txt")
    assert report, report.reason


def test_the_exhibits_show_what_their_pages_say():
    block, cdcl, horn, pigeons, blow_up = (
        derive.load(FOLDER / name / "trace.jsonl")
        for name in ("block", "cdcl", "horn", "pigeonhole", "blow-up")
    )
    assert {step.rule for step in block.steps} == set(block.header.rules)
    assert "UIP\n" in str(derive.view(cdcl, "graph")).replace("first UIP", "")
    assert horn.formula.is_horn and horn.result == "UNSAT"
    assert pigeons.end.conflicts == 6
    sizes = [len(formula) for block in blow_up.blocks() for formula in block]
    assert max(sizes) > 10 * sizes[0]
