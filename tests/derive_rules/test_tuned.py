"""The techniques of `tuned`, with their intervals shortened so that small formulas meet them."""

from collections import Counter

import pytest
from attrs import evolve

import derive
from derive.solve.deliverables import Deliverables, Wanted
from derive.solve.execution import execute
from derive.solve.plan import make_plan
from derive.syntax.read import as_problem
from tests.differential import TECHNIQUES, compare
from tests.support import GATES, REGISTRY, circuit, failing_chain, miter, pigeonhole, random_3sat

POLICIES = {"bump-reasons", "phase-saving", "target-phase"}


def hurried(clauses, record=True, pace=500, **options):
    plan = make_plan(default="tuned", **options)
    plan = evolve(plan, choices=evolve(plan.choices, pace=pace))
    with Deliverables(Wanted()) as files:
        return execute(as_problem(clauses), plan, files, record=record)


def test_every_step_passes_both_checks_and_every_technique_takes_some():
    counts = Counter()
    small = [circuit(seed) + random_3sat(seed + 1, 20, 1) for seed in range(12)] + [pigeonhole(4)]
    for clauses in small + [miter(seed, 4, 6, faulty=seed % 2) for seed in range(6)]:
        derivation = hurried(clauses, pace=1000).derivation()
        report = derive.check(derivation)
        assert "rules: checked;" in report.notes[-1], report
        counts.update(step.rule for step in derivation.steps)
    for clauses in (random_3sat(1, 75), pigeonhole(6), circuit(1, 40, 100)):
        counts.update(step.rule for step in hurried(clauses, pace=50).derivation().steps)
    for clauses in failing_chain(), miter(1, 12, 200):
        counts.update(step.rule for step in hurried(clauses, pace=1).derivation().steps)
    assert set(counts) == set(REGISTRY.strategies["tuned"].rule_names) - POLICIES


@pytest.mark.parametrize("technique", TECHNIQUES)
def test_a_technique_can_be_switched_off(technique):
    derivation = hurried(pigeonhole(4), without=[technique]).derivation()
    assert derivation.result == "UNSAT"
    assert technique not in {*derivation.header.rules, *(step.rule for step in derivation.steps)}


@pytest.mark.parametrize("seed", range(4))
def test_the_search_is_the_same_whether_or_not_it_is_recorded(seed):
    ends = [hurried(circuit(seed, 20, 60), record, 100).end for record in (True, False)]
    assert ends[0] == ends[1]


@pytest.mark.parametrize("kinds", [("xor",), ("xor", "and"), ("xor", "ite"), tuple(GATES)])
def test_congruence_refutes_a_miter_of_like_circuits_with_little_search(kinds):
    clauses = miter(1, 16, 400, kinds)
    choices = ["sweep"], ["sweep", "congruence"]
    merged, plain = (hurried(clauses, False, 1, without=off).end for off in choices)
    assert merged.reason.result == plain.reason.result == "UNSAT"
    assert 5 * merged.conflicts < plain.conflicts


def test_an_equivalence_that_cannot_be_merged_is_added_once():
    _, xor = GATES["xor"]
    long = [[sign * output, *range(200, 320)] for output in (101, 102) for sign in (1, -1)]
    long = [[*clause, 400 + number] for number, clause in enumerate(long)]
    clauses = [*pigeonhole(5), *xor(101, 1, 7), *xor(102, 1, 7), *long]
    steps = hurried(clauses, without=["subsumption", "pure-literal"]).derivation().steps
    assert sum(step.rule == "congruence" and step.on.atom in ("101", "102") for step in steps) == 1


def test_restart_and_forget_work_under_cdcl():
    options = {"strategy": "cdcl", "with_rules": "restart,forget", "heuristic": "vsids"}
    runs = [hurried(random_3sat(seed, 80, 4.6), **options).derivation() for seed in range(3)]
    assert {"restart", "forget"} <= {step.rule for run in runs for step in run.steps}


def test_verdicts_are_cadicals_with_techniques_left_out_at_random(tmp_path):
    verdicts = Counter(compare(tmp_path, seed)[0] for seed in range(300))
    assert min(verdicts["SAT"], verdicts["UNSAT"]) > 60
