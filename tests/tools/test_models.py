"""`derive models`, against brute force."""

import math
import random
from pathlib import Path

import pytest

import derive
from derive.solve import enumeration, model_count
from derive.syntax.read import read_text
from tests.constraints import assignments, random_constraint
from tests.support import pigeonhole

ENUMERATED = "derive: note: it has been checked, part by part, that no model is missing\n"


def dimacs(variables, clauses):
    rows = "".join(" ".join(map(str, [*clause, 0])) + "\n" for clause in clauses)
    return f"p cnf {variables} {len(clauses)}\n{rows}"


def agrees(formula, names, holds, on, monkeypatch):
    shown = names if on is None else sorted(on)
    expected = {tuple(each[name] for name in shown) for each in assignments(names) if holds(each)}
    found = list(derive.models(formula, on))
    assert all([literal.atom for literal in model] == shown for model in found)
    assert sorted(tuple(x.positive for x in model) for model in found) == sorted(expected)
    for most in (1000, 0):
        monkeypatch.setattr(model_count, "MAX_CUBES", most)
        assert derive.count_models(formula, on) == len(expected)


def test_clauses(monkeypatch):
    rng, names = random.Random(1), list("1234567")
    for _ in range(40):
        clauses = [
            [rng.choice((1, -1)) * rng.randint(1, 6) for _ in range(rng.choice((1, 2, 2, 3, 3, 3)))]
            for _ in range(rng.randint(0, 9))
        ]

        def holds(values, clauses=clauses):
            return all(any(values[str(abs(x))] == (x > 0) for x in clause) for clause in clauses)

        on = rng.choice([None, rng.sample(names, rng.randint(0, 5))])
        agrees(dimacs(7, clauses), names, holds, on, monkeypatch)


def test_typed_formulas(monkeypatch):
    rng = random.Random(2)
    for _ in range(20):
        text, holds = random_constraint(rng, ["a", "b", "c", "d", "t1"], 3)
        names = list(read_text(text).atoms)
        agrees(text, names, holds, rng.choice([None, names[1::2]]), monkeypatch)


def test_counts_that_nothing_could_list(monkeypatch):
    monkeypatch.setattr(model_count, "MAX_CUBES", 5)
    assert derive.count_models([range(1, 101)]) == 2**100 - 1
    assert derive.count_models([[k, k + 1] for k in range(1, 2000, 2)]) == 3**1000
    assert derive.count_models([[k, k + 1] for k in range(1, 98)]) == 354224848179261915075
    atoms = ", ".join(f"x{k}" for k in range(24))
    assert derive.count_models(f"exactly(5, {atoms})") == math.comb(24, 5)
    assert derive.count_models([[1, 10**6]]) == 3 << 10**6 - 2


def test_a_count_is_printed_however_long(cli):
    call = cli("models", "--count", "-e", dimacs(20000, [[1, 2]]))
    assert (call.status, call.err, len(call.out)) == (10, ENUMERATED, 6022)
    assert int(call.out[-20:]) == (3 << 19998) % 10**19


@pytest.mark.parametrize("limit", [[], ["--limit", 10**30]])
def test_a_count_by_cases_says_that_it_is_not_checked(cli, limit, monkeypatch):
    monkeypatch.setattr(model_count, "MAX_CUBES", 5)
    chain_and_pair = [*([k, k + 1] for k in range(1, 60)), [61, 62]]
    call = cli("models", "--count", "-e", dimacs(62, chain_and_pair), *limit)
    assert call[:2] == (10, f"{4052739537881 * 3}\n")
    assert "is not checked" in call.err and "has been checked" not in call.err


def test_a_count_by_cases_keeps_to_its_limit(cli, monkeypatch):
    monkeypatch.setattr(model_count, "MAX_CUBES", 0)
    chain = dimacs(60, [[k, k + 1] for k in range(1, 60)])
    call = cli("models", "--count", "-e", chain, "--limit", 4 * 10**12)
    assert call.out == f"{4 * 10**12}\n" and "stopped at the limit" in call.err


def test_the_command(cli):
    call = cli("models", "-e", 'exactly_one(p, "q r") & (s | ~s)')
    assert sorted(call.out.splitlines()) == [
        *('v -p "q r" -s 0', 'v -p "q r" s 0', 'v p -"q r" -s 0', 'v p -"q r" s 0')
    ]
    assert call.status == 10 and "4 models; it has been checked" in call.err
    assert cli("models", "-e", "p & ~p")[:2] == (20, "")
    assert cli("models", "-e", "p & false", "--count")[:2] == (20, "0\n")
    assert cli("models", "-e", "true")[:2] == (10, "v 0\n")


def test_a_limit_claims_no_completeness(cli):
    call = cli("models", "-e", dimacs(200, [[1, 2]]), "--limit", 3)
    assert call.status == 10 and len({*call.out.splitlines()}) == 3 and "checked" not in call.err
    assert cli("models", "-e", dimacs(200, [[1, 2]]), "--limit", 5, "--count").out == "5\n"
    assert cli("models", "-e", "p | q", "--limit", 5, "--count")[1:] == ("3\n", ENUMERATED)
    assert [len([*derive.models("p | q", limit=n)]) for n in (0, 2, 10**30)] == [0, 2, 3]


@pytest.mark.parametrize("count", [[], ["--count"]])
def test_a_timeout_gives_no_answer(cli, count):
    call = cli("models", "-e", dimacs(156, pigeonhole(12)), "--timeout", 0.05, *count)
    assert call[:2] == (0, "") and "time limit" in call.err


def test_ways_to_name_atoms(cli):
    Path("f.cnf").write_text("c 1 rain\nc 2 wet\np cnf 9 1\n-1 2 0\n")
    assert cli("models", "f.cnf", "--count", "--on", "rain, 2", "--on", "7-9,2").out == "24\n"
    p, q = derive.atoms("p q")
    assert [*derive.models(p & q, on=[q])] == [(derive.Literal("q"),)]
    assert derive.count_models(r"x_{1,2} \lor y", on="x_{1,2}") == 2
    assert cli("models", "f.cnf", "--on", "")[:2] == (2, "")
    for on, cause in ("rian", "did you mean rain"), ("10", "no atom '10'"), ("-1", "has a sign"):
        call = cli("models", "f.cnf", f"--on={on}")
        assert call[:2] == (2, "") and cause in call.err


def test_a_new_atom_is_not_the_users():
    text = " | ".join(f"(a{k} & b{k})" for k in range(7))
    assert "t1" in read_text(text).auxiliary_atoms
    assert derive.count_models(text) == 4**7 - 3**7
    with pytest.raises(derive.DeriveError, match="no atom 't1'"):
        derive.models(text, on=["t1"])


@pytest.mark.parametrize("models", [[[-1, -2]], [[1, 2], [1, 2]]])
def test_a_false_or_repeated_model_is_caught(models, monkeypatch):
    class Liar(derive.Solver):
        def get_model(self):
            return models.pop(0)

    monkeypatch.setattr(enumeration, "Solver", Liar)
    with pytest.raises(derive.DeriveError, match="overlaps an earlier one, or leaves a clause"):
        list(derive.models([[1, 2]]))
