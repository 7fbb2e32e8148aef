"""The tests that need the built Lean package. They are for `make lean-proofs` alone."""

import gzip
import re
from pathlib import Path

import pytest

from derive.verified.checking import THEOREM
from tests import processes
from tests.support import pigeonhole
from tests.verified import audit, rules
from tests.verified.programs import CHECK_TRACE

ROOT = Path(__file__).parents[2]
STORED = [*ROOT.glob("traces/*/trace.jsonl"), *ROOT.glob("tests/trace/version-1/*.jsonl")]


@pytest.fixture(autouse=True)
def built(monkeypatch):
    monkeypatch.setattr("derive.verified.building.built_checker", lambda _: CHECK_TRACE)


@pytest.fixture
def text(cli):
    """Longer than a pipe holds."""
    formula = processes.write_dimacs("f.cnf", pigeonhole(6))
    cli("solve", formula, "--strategy", "cdcl", "--trace", "t.jsonl")
    assert Path("t.jsonl").stat().st_size > 1 << 18
    return Path("t.jsonl").read_text()


@pytest.mark.parametrize("path", STORED, ids=str)
def test_a_stored_trace_keeps_its_report_and_gains_a_line(cli, path):
    alone, both = cli("check", path), cli("check", path, "--lean")
    assert (alone.status, alone.out) == (both.status, re.sub("c lean: .*\n", "", both.out))
    assert re.search("c lean: the verified checker (finds|accepts)", both.out)
    assert (THEOREM in both.out) == (alone.status == 0)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace("\n", "\r\n\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").rstrip().encode("utf-16"),
        lambda text: text.replace('"cdcl"', '"é", "more": [{"x": -1.5e3}]').encode(),
    ],
)
def test_a_trace_as_users_save_it(cli, text, saved):
    Path("saved").write_bytes(saved(text))
    call = cli("check", "f.cnf", "saved", "--lean")
    assert call.status == 0 and f"clauses UNSAT, by the theorem {THEOREM}" in call.out


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('["assign",1,', '["assign",-1,', "step 1, move 2"),
        ('{"step":1,', '{"step":1', "line 135"),
        ('"atoms":42', '"atoms":2000000', "far more atoms than occur"),
        ('{"end"', '{"fin"', "the key 'moves' is missing"),
    ],
)
def test_both_reject_a_damaged_trace(cli, text, old, new, words):
    Path("damaged").write_text(text.replace(old, new, 1))
    call = cli("check", "damaged", "--lean")
    assert call.status == 1 and re.search(f"c lean: .* rejects it at .*{words}", call.out)


@pytest.mark.parametrize(
    ("preamble", "words"),
    [
        ("theorem Derive.claim : 1 = 1 := sorry", "sorryAx"),
        ("axiom ours : 1 = 1\ntheorem Derive.claim : 1 = 1 := ours", "rests on ours"),
        ("theorem Derive.claim : 1 = 1 := by native_decide", "rests on"),
        ("theorem Derive.claim : True := trivial", "mismatch"),
        ("", "does not list"),
    ],
)
def test_the_audit_can_fail(preamble, words):
    assert words in "".join(audit.faults({"claim": "1 = 1"}, [preamble]))


def test_the_audit_knows_a_rule_set_that_is_not_covered():
    assert audit.uncovered([["one-literal", "resolution"]])


def test_the_comparison_of_rules_can_fail():
    swapped = {"resolution": rules.RULES["binary-resolution"]}
    with pytest.raises(SystemExit, match="resolution differs"):
        rules.compare(map(rules.larger, range(20)), swapped)
