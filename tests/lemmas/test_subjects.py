"""`derive lemmas` on one formula, one trace, or blocks written by hand."""

import gzip
import shlex
import subprocess
from pathlib import Path

import pytest

import derive
from derive import Formula
from tests import processes
from tests.lemmas.support import BROKEN, TEXTBOOK, report_of, verdicts
from tests.support import REGISTRY, SIX_RULES, STRATEGIES, pigeonhole, random_3sat

ALL_HOLD = ["holds"] * 4


def record(cli, clauses, *options):
    cli("solve", processes.write_dimacs("f.cnf", clauses), "--trace", "t.jsonl", *options)
    return "t.jsonl"


def test_every_derivation_from_a_formula(cli):
    queue, steps = [Formula.of(["p", "q"], ["-p", "r"], ["-q", "-r"])], 0
    for formula in queue:
        for name in SIX_RULES:
            for rewrite in REGISTRY.rules[name].rewrites(formula):
                steps += 1
                queue += [each for each in rewrite.apply(formula) if each not in queue]
    report = report_of(cli, "-e", "(p | q) & (~p | r) & (~q | ~r)")
    assert verdicts(report) == ALL_HOLD
    assert (report["formulas"], report["steps"]) == (len(queue), steps)


@pytest.mark.parametrize(
    "text", ["p cnf 2 2\n1 2 0\n-1 0\n", "{{p, q},\n {¬p}}", "p | q\n~p\n", "(p or q) and not p"]
)
def test_a_formula_in_a_file(cli, text):
    Path("f").write_bytes(gzip.compress(text.encode()))
    assert report_of(cli, "f")["steps"] == report_of(cli, "-e", "(p | q) & ~p")["steps"]


def test_the_horn_property_is_for_horn_formulas(cli):
    assert "horn" in report_of(cli, "-e", "(p | ~q) & (~p | q)")["properties"]
    assert "horn" not in report_of(cli, "-e", "p | q")["properties"]


def test_a_fault_counts_only_where_the_formula_leads_to_it(cli):
    options = ["--plugin", TEXTBOOK / "lax_resolution.py", "-e"]
    assert report_of(cli, *options, "p & (~p | q)")["holds"]
    report = report_of(cli, *options, "(p | q) & (~p | ~q)")
    assert len(report["lemmas"]["preservation"]["counterexample"]["derivation"]) == 3


@pytest.mark.parametrize("formula", ["[[1, -1]]", '"it\'s $HOME" | ~"it\'s $HOME"', "{{é, ¬é}}"])
def test_a_shell_reproduces_the_counterexample(cli, formula):
    Path("my rule's.py").write_bytes((TEXTBOOK / "lax_resolution.py").read_bytes())
    first = cli("lemmas", "--plugin", "my rule's.py", "-e", formula)
    command = first.out.rpartition("To reproduce: derive ")[2]
    again = subprocess.run(
        f"{shlex.join(processes.DERIVE)} {command}", shell=True, capture_output=True, text=True
    )
    assert (again.returncode, again.stdout) == (1, first.out)


def test_the_command_keeps_the_options_that_matter(cli):
    options = ["--plugin", str(BROKEN), "--strategy", "dp", "--with", "keeps-the-unit"]
    options += ["--without", "clean-up", "--keep-going", "--max-formulas", "77", "-e", "{{p}}"]
    command = report_of(cli, *options)["lemmas"]["termination"]["counterexample"]["command"]
    assert shlex.split(command) == ["derive", "lemmas", *options]


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("clauses", [pigeonhole(2), random_3sat(1, 6, 3)], ids=["unsat", "sat"])
def test_the_trace_of_a_strategy(cli, strategy, clauses):
    report = report_of(cli, record(cli, clauses, "--strategy", strategy))
    assert verdicts(report) == ALL_HOLD
    assert report["steps"] == len(derive.load("t.jsonl").steps) > 0
    assert "by truth tables:" in report["lemmas"]["preservation"]["detail"]


def test_a_trace_too_wide_for_truth_tables(cli):
    report = report_of(cli, record(cli, random_3sat(2, 22), "--strategy", "dpll"))
    assert verdicts(report) == ALL_HOLD
    assert "fresh solve" in report["lemmas"]["preservation"]["detail"]


def test_a_trace_that_was_cut_short_is_undecided(cli):
    report = report_of(cli, record(cli, pigeonhole(3), "--strategy", "dpll", "--max-steps", 3))
    assert verdicts(report) == ["holds", "undecided", "holds", "undecided"]


def test_a_trace_that_is_stuck_fails(cli):
    report = report_of(cli, record(cli, [[1, 2], [-1, -2]], "--rules", "one-literal"))
    assert verdicts(report) == ["holds", "holds", "fails", "holds"]


@pytest.mark.parametrize("padding", [0, 10], ids=["truth-tables", "solves"])
def test_a_trace_that_drops_a_needed_clause(cli, padding):
    wide = [[2 * k + 3, 2 * k + 4] for k in range(padding)]
    trace = Path(record(cli, [[1], [1, 2], [-1], *wide], "--rules", "subsumption"))
    needless, needed = '["drop",2,[1]]', '["drop",3,[1]]'
    trace.write_text(trace.read_text().replace(needless, needed))
    finding = report_of(cli, trace)["lemmas"]["preservation"]
    assert (finding["verdict"], finding["detail"]) == ("fails", "at step 1")
    assert "1" in finding["counterexample"]["assignment"]
    assert finding["counterexample"]["command"] == "derive lemmas t.jsonl"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{{p, q}, {¬p, q}, {¬q}}\n{{p}, {¬p}}  # a comment\none-literal p: {{}}", ALL_HOLD),
        ("{{{p, q}}}\n{{{p, q}, {p}}, {{p, q}, {~p}}}\n{{}, {{p, q}, {~p}}}", ALL_HOLD),
        ("{{p, q}, {~p, q}, {~q}}\n{{p}, {~p}} by unit ~q\n{{}} (unit p)", ALL_HOLD),
        ("{{p, q}, {~q}}\n{{p}}", ["holds", "undecided", "undecided", "holds"]),
        ("{{p, q}, {~q}}\n{{}}", ["fails", "holds", "fails", "holds"]),
        ("{{p}, {~p}}\n{{p}}\n{{}}", ["fails", "holds", "holds", "holds"]),
        ("{{p}}\n{}\nUNSAT", ["holds", "holds", "fails", "holds"]),
    ],
)
def test_blocks_written_by_hand(cli, text, expected):
    Path("mine.txt").write_text(text, encoding="utf-8")
    assert verdicts(report_of(cli, "mine.txt")) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("p | q\n~p & & q\n", "line 2"),
        ("{{p}}\n{{p}\n", "line 2"),
        ('{"format": "derive-trace"', "line 1"),
    ],
)
def test_unreadable_input_gets_its_place(cli, text, words):
    Path("bad").write_text(text)
    call = cli("lemmas", "bad")
    assert (call.status, call.out) == (2, "") and "bad" in call.err and words in call.err


def test_a_trace_takes_no_rules(cli):
    call = cli("lemmas", record(cli, [[1]]), "--strategy", "dp")
    assert (call.status, call.out) == (2, "") and "takes no rules" in call.err


def test_standard_input(cli):
    trace = Path(record(cli, pigeonhole(2))).read_bytes()
    assert b"neighbouring blocks" in processes.call("lemmas", "-", input=trace).stdout
    assert b"all derivations" in processes.call("lemmas", "-", input=b"p | q").stdout
