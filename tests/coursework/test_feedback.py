"""What `derive check` says about a derivation with a block on each line."""

import json
from pathlib import Path

import pytest

import derive
from tests.coursework.marking import marked, only_slip

UNITS = "{{p}, {~p, q}, {p, r}, {~q, ~r}}"
OPEN = "{{p, q}, {~p, q}, {~p, ~q}}"
RIGHT = ["{{p, q}, {¬p, q}, {¬q}}", "{{p}, {¬p}}  # no name", "one-literal p: {{}}"]


@pytest.mark.parametrize(
    ("before", "line", "cause", "nearest", "sound"),
    [
        (UNITS, "{{~p, q}, {~q, ~r}}", "¬p is left behind in {¬p, q}", "one-literal p", True),
        (UNITS, "{{q}, {p, r}, {~q, ~r}}", "the clause {p, r} is kept", "one-literal p", True),
        (UNITS, "one-literal: {{q}}", "the clause {¬q, ¬r} is lost", "one-literal p", True),
        (UNITS, "unit p: {{q}, {~q}}", "¬r is lost from {¬q, ¬r}", "one-literal p", False),
        (OPEN, "pure p: {{~p, q}, {~p, ~q}}", "not pure: ¬p occurs in {¬p, q}", "splitting", True),
        (OPEN, "{{q}, {~q}}", "so the branch ¬p is lost", "splitting p", False),
        (OPEN, f"split p: {OPEN[:-1]}, {{p}}}}", "{¬p}} is lost", "splitting p", False),
    ],
)
def test_a_slip_has_its_cause_the_nearest_step_and_its_soundness(
    before, line, cause, nearest, sound
):
    slip = only_slip("# a comment counts as a line", before, line)
    assert (slip.line, slip.sound) == (3, sound)
    assert cause in slip.cause
    assert f"The nearest legal step is {nearest}" in str(slip)
    assert ("but no rule" if sound else "unsound: the assignment") in str(slip)


def test_the_assignment_is_the_model_that_was_lost():
    assert list(map(str, only_slip(OPEN, "{{q}, {~q}}", "{{}}").assignment)) == ["¬p", "q"]


def test_each_slip_counts_once():
    lines = ["{{p}, {~p, q}, {~q, r}, {~r, s}}", "{{q}, {~q, r}, {~r, ~s}}", "{{r}, {~r, ~s}}"]
    assert [slip.line for slip in marked(*lines, "{{~s}}", "{}").slips] == [2]
    assert [slip.line for slip in marked(*lines, "{{s}}", "{}").slips] == [2, 4]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("subsumption: {{q}}", "right for one-literal p, but the line says subsumption"),
        ("one-literal q: {{q}}", "but the line says one-literal q"),
        ("one-litteral: {{q}}", "did you mean one-literal?"),
        ("{{~p, q}, {p}}", "it repeats the line before"),
        ("{{q}}   by splitting", "but the line says splitting"),
    ],
)
def test_a_wrong_name_is_a_slip(line, cause):
    assert cause in only_slip("{{p}, {~p, q}}", line).cause


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        ("UNSAT", "it says UNSAT"),
        ("SAT: p, ~q", "no literal of {¬p, q}"),
        ("SAT: p, q, ~q", "both"),
    ],
)
def test_a_last_line_may_claim_only_what_is_true(claim, cause):
    lines = ["{{p}, {~p, q}}", "{{q}}", "{}"]
    assert cause in only_slip(*lines, claim).cause
    assert marked(*lines, "SAT: p = 1, q = true")


@pytest.mark.parametrize(
    "lines",
    [
        RIGHT,
        ["{{{p, q}, {~p, q}, {~q}}}", "{{{p}, {~p}}}", "{{{}}}"],
        ["(p ∨ q) ∧ (¬p ∨ q) ∧ ¬q", "p ∧ ¬p", "⊥"],
        ["(p | q) & (~p | q) & ~q", "p & ~p", "false"],
        ["p cnf 2 3", "1 2 0", "-1 2 0", "-2 0", "{{1}, {-1}}", "{□}"],
        ["[[1, 2], [-1, 2], [-2]]", "[[1], [-1]]", "[[]]"],
        [r"$\{\{p\}, \{\neg p\}\}$ \\", r"$\Rightarrow \{\Box\}$"],
        ["```", "1. {{p}, {~p}}", "2. => Unit propagation on p: {□}", "UNSAT", "```"],
        ["Name: s01", "Student ID: 0012", "", "{{p}, {~p}}", "{□}   (one-literal ~p)"],
    ],
)
def test_ways_to_write_it(lines):
    assert marked(*lines).result == "UNSAT"


def checked(cli, lines, *options, encoding="utf-8"):
    Path("answer.txt").write_text("\n".join(lines), encoding=encoding)
    return cli("check", *options, "answer.txt")


@pytest.mark.parametrize(
    ("lines", "status", "words"),
    [
        (RIGHT, "verified", "the formula is unsatisfiable"),
        (RIGHT[:2], "unfinished", "every step is legal, but the derivation is unfinished"),
        ([RIGHT[0], RIGHT[2]], "wrong", "the derivation is wrong: 1 slip, the first on line 2"),
    ],
)
def test_unfinished_is_told_apart_from_wrong(cli, lines, status, words):
    done = checked(cli, lines)
    last = "s VERIFIED" if status == "verified" else "s NOT VERIFIED"
    assert (done.status, done.out.splitlines()[-1]) == (int(status != "verified"), last)
    assert words in done.out
    assert json.loads(checked(cli, lines, "--json").out)["status"] == status


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_as_windows_saves_it(cli, encoding):
    assert checked(cli, [f"{line}\r" for line in RIGHT], encoding=encoding).status == 0


def test_it_must_start_from_the_given_formula(cli):
    assert checked(cli, RIGHT, "-e", "~q & (q | p) & (q | ~p)").status == 0
    done = checked(cli, RIGHT, "-e", "~q & (q | p)")
    assert done.status == 1 and "another formula: it has the clause {¬p, q}" in done.out


@pytest.mark.parametrize(
    ("line", "words"),
    [("{{p}, {~p}", "line 2"), ("propogate q", "A remark goes after #"), ("p | q", "(p | q)")],
)
def test_an_unreadable_line_gets_its_place(cli, line, words):
    done = checked(cli, [RIGHT[0], line])
    assert (done.status, done.out) == (2, "")
    assert "answer.txt: line 2" in done.err and words in done.err


def test_views_and_proofs_apply(cli):
    checked(cli, RIGHT)
    assert "UNSAT" in cli("show", "answer.txt", "--view", "tree", "--proof", "p.lrat").out
    assert derive.check("p.lrat", RIGHT[0]).result == "UNSAT"
    printed = cli("show", "answer.txt", "--format", "handwritten").out
    assert printed.splitlines()[1:] == ["one-literal ¬q: {{p}, {¬p}}", "one-literal p: {□}"]
