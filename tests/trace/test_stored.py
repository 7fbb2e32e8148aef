"""Traces that users have stored must open in every later release.

The files in version-1/ are never made again. If a test here fails, mend the reader or the rule.
"""

import hashlib
import json
from pathlib import Path

import pytest

import derive
from tests.support import STRATEGIES

FOLDER = Path(__file__).with_name("version-1")
NAMES = [*STRATEGIES, "positions", "unfinished"]


def test_the_stored_traces_are_unchanged():
    sums = [f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.name}" for path in stored()]
    assert sums == (FOLDER / "SHA256SUMS").read_text().splitlines()


def stored():
    return sorted(FOLDER / f"{name}.jsonl" for name in NAMES)


@pytest.mark.parametrize("path", stored(), ids=lambda path: path.stem)
def test_a_stored_trace_opens_whole_and_checks(cli, path):
    header, *records, end = map(json.loads, path.read_text(encoding="utf-8").splitlines())
    derivation = derive.load(path)
    assert (header["version"], derivation.result) == (1, end["result"])
    assert list(map(list, derivation.problem.cnf.rows())) == [
        record["input"] for record in records if "input" in record
    ]
    assert [(step.rule, step.position) for step in derivation.steps] == [
        (record["rule"], record.get("position")) for record in records if "step" in record
    ]
    moves = [*(move for step in derivation.steps for move in step.moves), *derivation.closing]
    assert [type(move).__name__.lower() for move in moves] == [
        move[0] for record in records for move in record.get("moves", ())
    ]
    report = derive.check(path)
    assert report.result == end["result"]
    assert report.notes[-1] == "rules: checked; each step is the rule that it names"
    assert cli("show", path, "--view", "blocks").status == 0
