"""The search on sound rules, and its report."""

import os
import pty
import re
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from derive import Formula, testing
from derive.engine.registry import Registry
from derive.lemmas.bounds import Bound, Exhaustive, described
from derive.lemmas.coding import Coding
from derive.lemmas.expansion import Bounds, Expander
from derive.lemmas.judge import find_model
from derive.lemmas.search import LemmaSearch
from tests import processes
from tests.lemmas import oracle
from tests.lemmas.support import BROKEN, EXAMPLES, TEXTBOOK, report_of, verdicts
from tests.support import REGISTRY, SIX_RULES, pigeonhole

SMALL = ["--exhaustive", "2:2", "--random", "1", "--dense", "20", "--runs", "12"]
SIX = [REGISTRY.rules[name] for name in SIX_RULES]


def test_the_default_bound():
    assert described(Bound().stages()) == (
        "all 65,536 formulas over 2 atoms, all 43,745 formulas over 3 atoms with up to 3 clauses, "
        "32 random formulas over up to 6 atoms (seed 0)"
    )
    layers = [stage for stage in Bound().stages() if isinstance(stage, Exhaustive)]
    assert len({key for stage in layers if stage.atoms == 2 for key in stage.keys()}) == 65_536  # noqa: SIM118
    assert [stage.clauses for stage in layers[:4]] == [0, 0, 1, 1]


def test_the_six_rules(cli):
    report = report_of(cli, *SMALL)
    assert report["holds"]
    assert list(report["lemmas"]) == ["preservation", "termination", "success", "failure"]
    assert {name: rule["keeps"] for name, rule in report["rules"].items()} == {
        "one-literal": "equivalence-with-literal",
        "pure-literal": "satisfiability",
        "subsumption": "equivalence",
        "clean-up": "equivalence",
        "splitting": "equivalence",
        "resolution": "satisfiability",
    }
    assert all(rule["measure_falls"] for rule in report["rules"].values())
    assert report["normal_forms"] == [[], [[]]]
    assert len(report["properties"]) == 7
    assert not any(": 0 " in finding["detail"] for finding in report["properties"].values())


def test_the_text_says_what_the_json_says_and_claims_no_proof(cli):
    report, text = report_of(cli, *SMALL), cli("lemmas", *SMALL).out
    for name, finding in (report["lemmas"] | report["properties"]).items():
        assert re.search(rf"^{name} +holds  {re.escape(finding['detail'])}$", text, re.MULTILINE)
    assert f"{report['bound']}: {report['formulas']:,} formulas, {report['steps']:,} steps" in text
    assert "from 20 dense formulas over up to 6 atoms (seed 0)" in text
    assert not re.search("prove|proof", text)


def test_the_counts_are_those_of_a_plain_search(cli):
    literals = ["p", "-p", "q", "-q"]
    clauses = [c for size in range(5) for c in combinations(literals, size)]
    queue = [Formula.of(*f) for size in range(3) for f in combinations(clauses, size)]
    seen, steps = set(queue), 0
    for formula in queue:
        for rewrite in (each for rule in SIX for each in rule.rewrites(formula)):
            steps += 1
            queue += set(rewrite.apply(formula)) - seen
            seen.update(rewrite.apply(formula))
    report = report_of(cli, "--exhaustive", "2:2", "--random", 0, "--dense", 0, "--runs", 0)
    assert (report["formulas"], report["steps"]) == (len(seen), steps)


@given(formula=testing.formulas(atoms=4, max_clauses=6))
def test_steps_on_codes_and_truth_tables(formula):
    coding = Coding(("p", "q", "r"))  # s is spelled out, as a new atom is
    expander, key = Expander(SIX, coding, Bounds()), coding.key(formula)
    for _, rewrite, after in expander.steps(key, formula):
        assert tuple(map(coding.formula, after)) == rewrite.apply(formula)
    expansion, splits = expander.expand(key), list(REGISTRY.rules["splitting"].rewrites(formula))
    assert expansion.measure == (len(formula.atoms) + len(splits), len(formula))
    assert expansion.satisfiable == oracle.satisfiable([formula])
    if (model := find_model(formula)) is None:
        assert not oracle.satisfiable([formula])
    else:
        assert oracle.satisfies([literal.signed for literal in model], formula)


POOL = [*SIX_RULES, "splits-on-both-signs", "shy-one-literal", "keeps-the-unit", "blocked-by-one"]
WITH_BROKEN = Registry([BROKEN]).rules


@settings(max_examples=150)
@given(
    names=st.lists(st.sampled_from(POOL), min_size=1, max_size=3, unique=True),
    formula=testing.formulas(atoms=2, max_clauses=3, max_literals=2),
)
def test_the_graph_of_formulas_agrees_with_derivations_of_blocks(names, formula):
    rules = [WITH_BROKEN[name] for name in names]
    findings = LemmaSearch.around(formula, rules).starting_from(formula)
    broken = {finding.name for finding in findings.lemmas if finding.verdict == "fails"}
    assert broken & {"success", "failure"} == oracle.dead_ends(formula, rules)


@pytest.mark.parametrize("strategy", ["block", "dp", "dpll", "cdcl"])
def test_the_rules_of_a_strategy(cli, strategy):
    report = report_of(cli, "--strategy", strategy, *SMALL)
    assert report["holds"]
    assert ("learning" in report["properties"]) == (strategy == "cdcl")
    assert any("learn, backjump" in note for note in report["notes"]) == (strategy == "cdcl")


def test_the_simplification_rules_alone_get_stuck(cli):
    report = report_of(cli, "--without", "splitting,resolution", "--exhaustive", "2:4")
    assert verdicts(report) == ["holds", "holds", "fails", "fails"]
    assert report["normal_form_count"] > 2


def test_a_rule_that_ends_although_the_measure_stays(cli):
    report = report_of(cli, "--plugin", EXAMPLES / "self_subsumption.py", *SMALL)
    assert report["holds"] and not report["rules"]["self-subsumption"]["measure_falls"]


def test_a_loaded_rule_that_is_left_out_is_pointed_out(cli):
    call = cli(
        "lemmas", "--plugin", EXAMPLES / "self_subsumption.py", "--strategy", "dp", "-e", "p"
    )
    assert "not in the rule set (see --with): self-subsumption" in call.out


def test_too_many_formulas_are_undecided(cli):
    report = report_of(cli, "-e", "(p | q | r) & (~p | ~q)", "--max-formulas", 5)
    assert {finding["verdict"] for finding in report["lemmas"].values()} == {"undecided"}


def test_keep_going_covers_the_bound(cli):
    options = ["--plugin", BROKEN, "--with", "keeps-the-unit", *SMALL, "--exhaustive", "3:1"]
    options += ["--exhaustive", "2:4"]
    assert "random" not in report_of(cli, *options)["bound"]
    assert "1 random formula" in report_of(cli, *options, "--keep-going")["bound"]


def test_jobs_change_nothing():
    options = ["lemmas", "--plugin", TEXTBOOK / "lax_resolution.py"]
    alone, shared = processes.call(*options), processes.call(*options, "--jobs", 2)
    assert (shared.returncode, shared.stdout) == (1, alone.stdout)


def test_jobs_change_nothing_where_the_lemmas_hold(cli):
    assert report_of(cli, *SMALL, "--jobs", 2) == report_of(cli, *SMALL)


@pytest.mark.parametrize(
    ("fault", "words"),
    [("1 / 0", b"rule frail raised ZeroDivisionError"), ("os._exit(1)", b"died while it ran")],
)
def test_a_rule_that_fails_in_a_worker(tmp_path, fault, words):
    (tmp_path / "frail.py").write_text(
        "import multiprocessing, os, derive\n"
        "class Frail(derive.Rule):\n"
        "    name = 'frail'\n"
        "    def rewrites(self, formula):\n"
        f"        return {fault} if multiprocessing.parent_process() else []\n"
    )
    done = processes.call("lemmas", "--plugin", tmp_path / "frail.py", *SMALL, "--jobs", 2)
    assert (done.returncode, done.stdout) == (2, b"")
    assert words in done.stderr and b"frail" in done.stderr


def test_progress_on_a_terminal():
    ours, theirs = pty.openpty()
    with processes.start("lemmas", "--search", stderr=theirs) as process:
        os.close(theirs)
        shown = os.read(ours, 1000)
        process.terminate()
        assert process.communicate()[0] == b""
    os.close(ours)
    assert b"formulas explored; stage" in shown and process.returncode == 130


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--exhaustive", "3"], "is not ATOMS:CLAUSES"),
        (["--exhaustive", "3:9"], "past the limit"),
        (["--exhaustive", "999999999:999999999"], "past the limit"),
        (["--random", "2000000"], "1,000,000 formulas at most"),
        (["--rules", "spliting"], "splitting"),
        (["-e", "p", "--random", "5"], "takes the place of the bound"),
        (["-e", "p", "f.cnf"], "give one formula"),
        (["f.cnf"], "20 atoms and 45 clauses"),
        (["missing.cnf"], "missing.cnf"),
    ],
)
def test_a_wrong_call(cli, options, words):
    processes.write_dimacs("f.cnf", pigeonhole(4))
    call = cli("lemmas", *options)
    assert (call.status, call.out) == (2, "") and words in call.err
