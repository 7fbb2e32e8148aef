"""A newcomer's mistakes get a message that says what to do."""

from pathlib import Path

import pytest

import derive
from derive import Clause, Formula, Literal
from derive.base.errors import DeriveError
from derive.coursework.worksheet import Worksheet


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["run", "-e", "p", "-o", "x.jpg"], "would not be a .jpg file"),
        (["run", "-e", "p", "-o", "x.json"], "--json"),
        (["cnf", "-e", "p", "-o", "x.html"], "would not be a .html file"),
        (["solve", "-e", "{{p, q}}\n{{~p}}"], "a second formula begins"),
        (["entails", "-e", "p, q |- p"], "-e p -e q -e p"),
        (["run", "-e", "p", "--without", "unit"], "did you mean one-literal?"),
        (["help"], "did you mean --help?"),
    ],
)
def test_refusals(cli, arguments, advice):
    status, _, err = cli(*arguments)
    assert status == 2 and advice in err
    assert not list(Path().iterdir())


def test_a_worksheet_is_not_saved_as_a_proof(tmp_path):
    with pytest.raises(DeriveError, match="derive show"):
        Worksheet("p").save(tmp_path / "x.lrat")


def test_a_removed_proof_is_mentioned(cli):
    Path("x.lrat").touch()
    assert "was removed" in cli("solve", "-e", "p", "--proof", "x.lrat").err
    assert "was removed" not in cli("solve", "-e", "p", "--proof", "x.lrat").err


def test_an_unused_rule_is_mentioned(cli):
    Path("f.py").write_text(
        "import derive\nclass Idle(derive.Rule):\n name = 'idle'\n def rewrites(s, f): return ()"
    )
    assert "--with idle" in cli("run", "-e", "p", "--plugin", "f.py").err
    assert not cli("run", "-e", "p", "--plugin", "f.py", "--with", "idle").err


def test_check_takes_a_strategy(cli):
    Path("a.txt").write_text("{{p,q},{~p,~q}}\nsplit p: {{~q}} | {{q}}\n{} | {{q}}\n")
    assert "--course file" in cli("check", "a.txt").out
    assert cli("check", "a.txt", "--strategy", "dpll").status == 0


def test_a_sheet_fences_its_example(cli):
    assert "could read:\n\n```text\n{{a, b}" in cli("exercise").out


@pytest.mark.parametrize(
    "make", [Formula.of, Formula, Clause, Clause().union, Formula.of(["p"]).__or__]
)
def test_text_is_not_taken_apart(make):
    with pytest.raises(TypeError, match="is text"):
        make("rain")


def test_an_atom_has_no_sign():
    with pytest.raises(ValueError, match=r"Literal\.of"):
        Literal("-p")


@pytest.mark.parametrize("name", ["strategy", "timeout", "seed", "heuristic", "cut"])
def test_options_of_the_wrong_type(name):
    with pytest.raises(DeriveError, match=name):
        derive.run("p", **{name: ["1"]})


def test_a_missing_file_given_as_text():
    with pytest.raises(DeriveError, match=r"pathlib\.Path"):
        derive.run("x.cnf")
