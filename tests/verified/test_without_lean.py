"""What can be said of the Lean package, and of `--lean`, where there is no Lean."""

import gzip
import json
import re
from pathlib import Path

import pytest

from derive.verified.building import PACKAGE, sources
from derive.verified.checking import THEOREM
from tests.verified.audit import THEOREMS

SPECIFICATION = (PACKAGE / "Derive" / "Spec.lean").read_text(encoding="utf-8")
UNSAT = "(p | q) & (~p | q) & ~q"


def test_the_specification_is_short_and_stands_alone():
    assert len(SPECIFICATION.splitlines()) <= 150
    assert not re.search(r"^(import|open)\b", SPECIFICATION, re.MULTILINE)
    assert all(f"\ndef {each.split()[0]} " in SPECIFICATION for each in THEOREMS.values())
    assert THEOREM.removeprefix("Derive.") in THEOREMS


def test_no_source_has_a_gap_or_runs_other_code_than_is_proved():
    """`#print axioms` would not show the last four."""
    words = "sorry|admit|axiom|native_decide|unsafe|implemented_by|extern|skipKernelTC"
    assert len(sources()) > 10
    for path in sources():
        text = (PACKAGE / path).read_text(encoding="utf-8")
        assert re.findall(rf"\b({words})\b", text) == [], path
        assert max(map(len, text.splitlines())) <= 100, path


@pytest.fixture
def trace(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    cli("solve", "-e", UNSAT, "--trace", "t.jsonl")
    return "t.jsonl"


@pytest.fixture
def install(monkeypatch, tmp_path):
    """A stand-in for Lean, whose `lake` runs a script."""

    def with_script(script):
        for name in "lean", "lake":
            (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / name).chmod(0o755)
        monkeypatch.setenv("LEAN", str(tmp_path / "lean"))

    return with_script


def building(checker):
    program = ".lake/build/bin/check-trace"
    text = f"#!/bin/sh\ncat >/dev/null; {checker}"
    return f"mkdir -p .lake/build/bin; echo '{text}' >{program}; chmod +x {program}"


@pytest.mark.parametrize(("name", "words"), [("", "not on PATH"), ("nowhere", "names nowhere")])
def test_it_says_how_to_get_lean(cli, trace, monkeypatch, name, words):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("LEAN", name)
    call = cli("check", trace, "--lean")
    assert (call.status, call.out) == (2, "")
    assert words in call.err and "conda-forge lean4" in call.err


def test_a_failed_build_gives_its_cause_and_leaves_nothing(cli, trace, install):
    install("echo 'error: no cc'; echo 'error: build failed'; exit 1")
    call = cli("check", trace, "--lean")
    assert (call.status, call.out) == (2, "") and "(error: no cc)" in call.err
    assert list(Path("cache/derive").iterdir()) == []


def test_a_cache_that_cannot_be_written(cli, trace, install):
    install(building("echo UNSAT"))
    Path("cache").touch()
    call = cli("check", trace, "--lean")
    assert call.status == 2 and "XDG_CACHE_HOME" in call.err


def test_it_is_built_once(cli, trace, install):
    install(building("echo UNSAT"))
    first, second = cli("check", trace, "--lean"), cli("check", trace, "--lean")
    assert "building" in first.err and second.err == ""
    assert first.status == second.status == 0 and THEOREM in second.out


@pytest.mark.parametrize("checker", ["echo SAT", "echo UNKNOWN; exit 1", "echo REJECTED x; exit 1"])
def test_a_verdict_needs_both_checkers(cli, trace, install, checker):
    install(building(checker))
    call = cli("check", trace, "--lean", "--json")
    report = json.loads(call.out)
    assert (call.status, report["result"]) == (1, "UNKNOWN") and "lean: " in report["reason"]


def test_lean_cannot_overrule_the_usual_check(cli, trace, install):
    install(building("echo UNSAT"))
    call = cli("check", "-e", "p", trace, "--lean")
    assert call.status == 1 and "another formula" in call.out and THEOREM not in call.out


def test_the_first_fault_is_reported_though_the_file_is_cut_short_later(cli, trace, install):
    install(building("echo REJECTED x; exit 1"))
    header = Path(trace).read_bytes().splitlines(keepends=True)[0]
    Path("cut.gz").write_bytes(gzip.compress(header + b"{}\n" * 1_000_000)[:-9])
    call = cli("check", "cut.gz", "--lean")
    assert call.status == 1 and "line 2: input clause 1 should be here" in call.out


@pytest.mark.parametrize("checker", ["true", "echo UNSAT; exit 3", "echo out of memory; exit 1"])
def test_a_checker_that_dies_gives_no_verdict(cli, trace, install, checker):
    install(building(checker))
    call = cli("check", trace, "--lean")
    assert (call.status, call.out) == (2, "") and "gave no answer" in call.err


@pytest.mark.parametrize(
    "arguments",
    [
        ["-e", UNSAT, "proof.lrat"],
        ["t.jsonl", "--kind", "handwritten"],
        ["t.jsonl", "--strategy", "dpll"],
        ["t.jsonl", "--to-lrat", "out.lrat"],
    ],
)
def test_it_is_for_traces_alone(cli, trace, arguments):
    Path("proof.lrat").write_text("4 0 3 1 2 0\n")
    call = cli("check", *arguments, "--lean")
    assert (call.status, call.out) == (2, "") and re.search("--lean (needs;|checks)", call.err)
