"""exactly, at_most and at_least, against counting by hand."""

import json
import random
from itertools import product

import pytest

import derive
from derive.kernel.encoding import check_encoding
from derive.logic import cardinality
from derive.logic.conversion import problem_of
from derive.logic.encoding import Method
from derive.syntax.printing import Alphabet, proposition_text
from derive.syntax.read import read_text
from tests.constraints import assignments, random_constraint
from tests.support import as_proposition


@pytest.mark.parametrize(
    "text",
    [
        "exactly_one(p, q, ~r)",
        "exactly-one(p, q, ~r,)",
        "ExactlyOne[p, q, ~r]",
        "exactly one of {p, q, ~r}",
        "exactly(1; p,\n  q,  # a remark\n  ~r\n)",
        "exactly(\n  1, p, q, ~r)",
        "F := exactly 1 of (p, q, ¬r).",
        r"$\operatorname{exactly}\left(1, p, q, \bar{r}\right)$",
        r"\text{exactly one of }(p, q, \neg r)",
    ],
)
def test_spellings(text):
    assert str(as_proposition(text)) == "exactly(1, p, q, ¬r)"


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("at-most-2(u, v, w)", "at_most(2, u, v, w)"),
        ("atmost(0, 1, 2)", "at_most(0, 1, 2)"),
        ("at_least_1(2, 3)", "at_least(1, 2, 3)"),
        ("~at least two of (a | b, c) & d", "¬at_least(2, a ∨ b, c) ∧ d"),
        ("{at_most(1, a, b), c}", "at_most(1, a, b) ∧ c"),
        # The words are atoms wherever no bracket follows on their line.
        ("exactly_one\n(at_most | exactly)", "exactly_one ∧ (at_most ∨ exactly)"),
        ("exactly one\nat most 2", "(exactly ∨ one) ∧ (at ∨ most ∨ 2)"),
        ('"at_most(1," | p  # at_most(', "at_most(1, ∨ p"),
        (r"exactly {\lor} p", "exactly ∨ p"),
        ("exactly v (p)", "exactly ∨ p"),
    ],
)
def test_readings(text, printed):
    assert str(as_proposition(text)) == printed


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("at_most(p, q)", "column 1: this constraint does not say how many"),
        ("at_most(-1, p)", "does not say how many"),
        ("at_most(1, p q)", "column 14: expected a comma"),
        ("at_most(1, p\nq)", "expected a comma"),
        ("at_most(1, p,, q)", "expected a formula"),
        ("at_most(1, (p, q))", "expected a connective"),
        ("exactly_one()", "expected a formula"),
        ("exactly_one(p, q", "never closed"),
        ("exactly_one(p, q]", "expected the match"),
        (f"at_most(5000, {', '.join(f'x{k}' for k in range(10000))})", "--max-symbols raises it"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(text, cause):
    with pytest.raises(derive.DeriveError, match=cause):
        read_text(text)


@pytest.mark.parametrize("counter", [False, True])
def test_every_bound_means_what_it_says(counter, monkeypatch):
    if counter:
        monkeypatch.setattr(cardinality, "_LITERALS_PER_OPERAND", 0)
    for size, word in product(range(1, 7), ("at_most", "at_least", "exactly")):
        names = [f"x{k}" for k in range(size)]
        for bound in range(size + 2):
            formula = as_proposition(f"{word}({bound}, {', '.join(names)})")
            plain = cardinality.spelled_out(formula)
            for values in assignments(names):
                true = sum(values.values())
                holds = {"at_most": true <= bound, "at_least": true >= bound}.get(
                    word, true == bound
                )
                assert formula.evaluate(values) == plain.evaluate(values) == holds


def test_random_formulas_convert_solve_and_read_back():
    rng, names = random.Random(1), ["a", "b", "t1", "d"]
    for _ in range(80):
        text, holds = random_constraint(rng, names, 2)
        formula = as_proposition(text)
        for method in (None, Method.TSEITIN):
            problem = problem_of(formula, method)
            if problem.encoding is not None:
                check_encoding(problem.encoding, problem.cnf)
            assert problem.atoms == formula.atoms
            assert derive.run(problem).result == (
                "SAT" if any(map(holds, assignments(names))) else "UNSAT"
            )
        for alphabet in Alphabet:
            assert as_proposition(proposition_text(formula, alphabet)) == formula


def test_a_large_one_goes_through_every_command(cli, tmp_path):
    atoms = ", ".join(f"x{k}" for k in range(30))
    (tmp_path / "f.txt").write_text(f"exactly(7, {atoms})\n")
    solved = cli("solve", "f.txt", "--trace", "t.jsonl")
    assert (solved.out.count(" x"), solved.out.count(" -x")) == (7, 23)
    for model, status in (solved.out, 0), (solved.out.replace(" -x", " x", 1), 1):
        (tmp_path / "model").write_text(model)
        assert cli("check", "f.txt", "model").status == status
    assert cli("check", "f.txt", "t.jsonl").status == 0
    assert "exactly(7, x0, x1" in cli("show", "t.jsonl").out
    assert cli("cnf", "f.txt", "-o", "f.cnf").status == 0
    for bound, status in (7, 0), (6, 1):
        assert cli("entails", "-q", "f.cnf", "-e", f"at_most({bound}, {atoms})").status == status


def test_a_bound_is_no_atom(recwarn):
    assert derive.entails("c 1 p\nc 2 q\np cnf 2 1\n-1 0\n", "at_most(1, 1, 2)")
    assert not recwarn


@pytest.mark.parametrize("forged", [["at_most", 2, 0, 1], ["at_most", 1], ["at_most", 1, 0, 2], 7])
def test_a_trace_cannot_show_one_formula_and_check_another(cli, tmp_path, forged):
    cli("solve", "-e", "at_most(1, p, q)", "--trace", "t.jsonl")
    first, *rest = (tmp_path / "t.jsonl").read_text().splitlines()
    header = json.loads(first)
    assert header["encoding"]["written"] == ["p", "q", ["at_most", 1, 0, 1]]
    header["encoding"]["written"][-1] = forged
    (tmp_path / "t.jsonl").write_text("\n".join([json.dumps(header), *rest]))
    assert cli("check", "t.jsonl").status == 1
