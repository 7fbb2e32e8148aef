"""The strategy as a whole, and when `solve` takes it."""

import json
from collections import Counter
from itertools import product
from pathlib import Path

import pytest

import derive
from derive_rules.strategies import standard, tuned
from derive_rules.strong import strong
from tests.beyond import at_most_one
from tests.differential import TUNED
from tests.planted.agreement import outcome
from tests.support import circuit, hasten, pigeonhole, random_3sat


def test_verdicts_are_cadicals():
    counts = Counter(word for seed in range(120) for word in outcome(seed))
    assert counts["SAT"] == counts["UNSAT"] == 60
    assert min(counts[name] for name in ("symmetry", "parity", "counting")) > 5


@pytest.mark.parametrize("seed", range(4))
def test_where_it_finds_nothing_it_is_tuned(seed, monkeypatch):
    hasten(monkeypatch)
    clauses = random_3sat(seed, 60) + circuit(seed, 60, 10)[:30]
    assert derive.run(clauses, "strong").steps == derive.run(clauses, "tuned").steps


@pytest.fixture
def header(cli):
    def of(*options, holes=4):
        Path("f.txt").write_text(str(pigeonhole(holes)))
        assert cli("solve", "f.txt", "--trace", "t", *options).status == 20
        return json.loads(Path("t").read_text().partition("\n")[0])

    return of


@pytest.mark.parametrize("option", ["", "--proof p.lsr", "--proof p.dsr --trim", "--jobs 2"])
def test_it_is_the_default_of_solve(header, option):
    found = header(*option.split(), holes=12)
    assert (found["strategy"], found["version"]) == ("strong", 2)


def test_the_trace_of_an_easy_formula_gives_a_core_and_lrat(header, cli):
    assert header()["version"] == 1
    assert cli("show", "t", "--core", "c", "--proof", "p.lrat").status == 0


@pytest.mark.parametrize(
    "option",
    [
        "--proof p.lrat",
        "--proof p.drat.gz",
        "--proof p",
        "--core c",
        "--proof p.lsr --proof-format drat",
    ],
)
def test_what_needs_resolution_gets_tuned(header, option):
    found = header(*option.split())
    assert (found["strategy"], found["version"]) == ("tuned", 1)


def test_a_proof_without_substitutions_gets_the_rules_that_need_none(cli):
    Path("f.txt").write_text(str([[*row] for row in product((1, -1), (2, -2), (3, -3))]))
    done = cli("solve", "f.txt", "--proof", "p.lpr", "--json")
    assert json.loads(done.out)["counts"] == {"parity": 1}
    assert cli("check", "f.txt", "p.lpr").status == 0
    assert cli("solve", "f.txt", "--proof", "p.lpr", "--strategy", "strong").status == 2


def test_no_cube_decides_what_was_settled_before_the_split(cli):
    Path("f.txt").write_text(str([*random_3sat(3, 40, 3), *at_most_one(40, 50), [99], [-99, 98]]))
    options = ["--without", "symmetry", "--jobs", 2, "--cube-steps", 30, "--json"]
    done = cli("solve", "f.txt", *options)
    assert done.status == 10 and {"bva", "splitting"} <= json.loads(done.out)["counts"].keys()


def test_variables_are_added_before_the_split(cli):
    Path("f.txt").write_text(str([*random_3sat(1, 20, 6), *at_most_one(30, 30)]))
    options = ["--without", "symmetry", "--jobs", 2, "--cube-steps", 20, "--json"]
    assert "bva" in json.loads(cli("solve", "f.txt", *options).out)["counts"]


def test_a_checkpoint_keeps_its_strategy(header):
    for folder, first, strategy in ("a", [], "tuned"), ("b", ["--proof", "p.lsr"], "strong"):
        assert header("--checkpoint", folder, *first)["strategy"] == strategy
        for then in [], ["--proof", "p.lsr"]:
            assert header("--checkpoint", folder, *then)["strategy"] == strategy


@pytest.mark.parametrize("name", TUNED.strategy.rule_names)
def test_what_can_be_left_out_of_tuned_can_be_left_out_by_default(name, cli):
    Path("f.txt").write_text(str(pigeonhole(3)[1:]))
    run = ["solve", "f.txt", "--without", name, "--max-steps", 5000]
    assert cli(*run).status in (cli(*run, "--strategy", "tuned").status, 10)


def test_a_plug_in_s_strategy_of_that_name_is_not_the_default(header):
    Path("own.py").write_text(
        "from derive import Strategy\n"
        "from derive_rules.strategies import dpll\n"
        "own = Strategy('strong', dpll.parts)\n"
    )
    assert "vivify" in header("--plugin", "own.py")["rules"]
    assert "backtrack" in header("--plugin", "own.py", "--strategy", "strong")["rules"]


def test_its_names_all_yield_to_a_plug_in_s():
    assert {strong.name, *strong.rule_names} - {*tuned.rule_names} <= standard.yielding
