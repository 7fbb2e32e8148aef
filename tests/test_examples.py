"""The worked examples, and the inputs on which other solvers went wrong."""

import json
from pathlib import Path

import pytest

from tests.support import STRATEGIES

HERE = Path(__file__).parent
EXAMPLES = json.loads((HERE / "examples.json").read_text(encoding="utf-8"))
CASES = json.loads((HERE / "cases" / "index.json").read_text(encoding="utf-8"))


def as_sets(formula):
    return {frozenset(clause) for clause in formula}


COMPARED_AS = {
    "model": set,
    "final": as_sets,
    "learned": lambda clauses: [set(clause) for clause in clauses],
    "after_resolution": lambda formulas: [as_sets(formula) for formula in formulas],
}


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example["name"])
def test_example(cli, example):
    call = cli("run", "-e", example["formula"], *example["args"], "--json", "--view", "blocks")
    found = json.loads(call.out)
    found["final"] = found["steps"][-1]["block"][-1]
    found["after_resolution"] = [s["block"][0] for s in found["steps"] if s["rule"] == "resolution"]
    for key, expected in example["expect"].items():
        view = COMPARED_AS.get(key, lambda value: value)
        assert view(found[key]) == view(expected), key


def cases(kind):
    return [pytest.param(case, id=case["name"]) for case in CASES if case["kind"] == kind]


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("case", cases("solve"))
def test_solve_case(cli, case, strategy):
    formula = HERE / "cases" / case["cnf"]
    call = cli("solve", formula, "--strategy", strategy)
    assert call.status == {"SAT": 10, "UNSAT": 20}[case["expect"]]
    if case["expect"] == "SAT":
        Path("model").write_text(call.out)
        assert cli("check", formula, "model").status == 0


@pytest.mark.parametrize("case", cases("check"))
def test_check_case(cli, case):
    call = cli("check", HERE / "cases" / case["cnf"], HERE / "cases" / case["proof"])
    expected = {"VERIFIED": (0, "s VERIFIED"), "REJECTED": (1, "s NOT VERIFIED")}[case["expect"]]
    assert (call.status, call.out.splitlines()[-1]) == expected
