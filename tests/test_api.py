import io
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import sympy
from pysat.formula import CNF

import derive
from tests.processes import listing, write_dimacs

pytestmark = pytest.mark.usefixtures("cli")


def test_a_derivation():
    derivation = derive.run("(p | q) & (~p | q) & ~q", strategy="dp")
    assert (derivation.result, derivation.model) == ("UNSAT", None)
    blocks = list(derivation.blocks())
    assert len(blocks) == len(derivation.steps) + 1 and blocks[-1].is_unsuccessful
    assert derive.check(derivation).result == "UNSAT"
    assert not derive.check(derivation, "p")


def test_every_public_name_exists():
    assert all(getattr(derive, name).__name__ == name for name in derive.__all__)


def test_each_kind_of_input():
    clauses = [[1, 2], [-1]]
    for formula in (clauses, CNF(from_clauses=clauses), Path(write_dimacs("f", clauses))):
        assert [int(literal) for literal in derive.run(formula).model] == [-1, 2]
    for p, q in (derive.atoms("p q"), sympy.symbols("p q")):
        assert [literal.signed for literal in derive.run(~(q >> p)).model] == ["-p", "q"]


def test_options_for_reading():
    with pytest.warns(UserWarning, match="one clause"):
        derive.run("{p, q}")
    with pytest.raises(derive.DeriveError, match="strict"):
        derive.run("{p, q}", reading=derive.ReadOptions(strict=True))
    derive.run("p & q", trace="t")
    tight = derive.ReadOptions(max_atoms=1)
    for attempt in (
        lambda: derive.run("p & q", reading=tight),
        lambda: derive.entails("p & q", "p", reading=tight),
        lambda: derive.entails("p", "q", reading=tight),
        lambda: derive.equivalent("p", "p & q", reading=tight),
        lambda: derive.load("t", reading=tight),
        lambda: derive.check("t", reading=tight),
    ):
        with pytest.raises(derive.DeriveError, match="limit of 1 atoms"):
            attempt()


def test_files():
    derive.run("p & ~p", trace="t", proof="p.drat")
    assert derive.check("t") and derive.check("p.drat", "p & ~p")
    with warnings.catch_warnings(record=True) as notes:
        derive.save(derive.run("p"), proof="none.lrat")
    assert "no proof" in str(notes[0].message) and listing() == ["p.drat", "t"]


def test_the_options_for_another_solvers_proof():
    square = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
    Path("p").write_text("1 0\n0\n")
    assert not derive.check("p", square[1:], to_lrat="out") and listing() == ["p"]
    assert derive.check("p", square, to_lrat="out")
    assert derive.check("out", square, kind="lrat") and not derive.check("p", square, kind="lrat")
    with pytest.raises(derive.DeriveError, match="also an input"):
        derive.check("p", square, to_lrat="p")
    Path("p").write_text("1 0\nd 1 0\nd 1 2 0\n3 0\n0\n")
    cube = [[1, 2], [1, -2], *([-1, a, b] for a in (3, -3) for b in (4, -4))]
    assert derive.check("p", cube) and not derive.check("p", cube, honour_deletions=True)


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: derive.run(None), "not a formula"),
        (lambda: derive.run("p", "dppl"), "dpll"),
        (lambda: derive.run("p", max_steps=-1), "0 or more"),
        (lambda: derive.run("p", max_steps=1.5), "whole number"),
        (lambda: derive.run("p", max_clauses=None), "whole number"),
        (lambda: derive.run("p", plugins="absent.py"), "absent.py"),
        (lambda: derive.run(Path("f"), trace="f"), "also an input"),
        (lambda: derive.entails([Path("f")], "p", trace="f"), "also an input"),
        (lambda: derive.run(str(write_dimacs("f.cnf", [[1]]))), "pathlib.Path"),
        (lambda: derive.check(derive.run("p"), to_lrat="out"), "for DRAT"),
        (lambda: derive.check(None), "a derivation or a file"),
        (lambda: derive.view("p & q"), "takes a derivation"),
        (lambda: derive.save("p & q", trace="t"), "takes a derivation"),
    ],
)
def test_a_wrong_call(attempt, cause):
    with pytest.raises(derive.DeriveError, match=cause):
        attempt()


def test_a_run_in_another_thread():
    with ThreadPoolExecutor() as pool:
        assert pool.submit(derive.run, "p xor q", timeout=60).result().result == "SAT"


@pytest.mark.parametrize("formula", ["(p xor q) & (q <-> p)", "(a & b) | ~c", [[1, 2], [-7]]])
def test_a_derivation_pickles(formula):
    derivation = derive.run(formula, "cdcl")
    copy = pickle.loads(pickle.dumps(derivation))
    assert (copy.result, copy.model) == (derivation.result, derivation.model)
    assert list(copy.blocks()) == list(derivation.blocks()) and derive.check(copy, formula)


def test_clauses_may_stand_for_the_premises():
    assert derive.entails([[1, 2], [-1]], [[2]])
    assert derive.entails([[[1, 2]], [[-1]]], [[2]])
    assert derive.entails([["p", "q"]], "q").countermodel == {"p": True, "q": False}


def test_a_file_is_given_as_a_path():
    write_dimacs("instance", [[1], [-1]])
    with pytest.warns(UserWarning, match="pathlib.Path"):
        derive.run("instance")
    with pytest.raises(derive.DeriveError, match="give text, a path"):
        derive.run(io.StringIO("p & q"))


def test_check_advises_on_swapped_arguments_and_on_a_bare_model(tmp_path):
    (tmp_path / "model").write_text("1 2 0\n")
    with pytest.raises(derive.DeriveError, match="the formula comes second"):
        derive.check([[1, 2]], tmp_path / "model")
    assert "--kind model" in derive.check(tmp_path / "model", [[1, 2]]).reason


def test_a_limit_may_be_a_whole_float():
    derivation = derive.run("p & (~p | q)", max_steps=1.0, max_clauses=1e6)
    assert (len(derivation.steps), derivation.reason) == (1, derive.Reason.STEP_LIMIT)
