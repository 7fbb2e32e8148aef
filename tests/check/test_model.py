import pytest

from tests.check.proofs import check

ROWS = [[1, 2], [-1, 3], [-2, -3]]


@pytest.mark.parametrize(
    "model",
    [
        "s SATISFIABLE\nv 1 -2 3 0\n",
        "c log\ns SATISFIABLE\r\nv 1\r\nc more\r\nv -2 3 3\r\nv 0\r\nc time 0\r\n",
        "v 1 -2 3 0\ns SATISFIABLE\n",
        "v -1 2 -3 0",
        "SAT\n1 -2 3 0\n",
        pytest.param("c a long log\n" * 12_000 + "s SATISFIABLE\nv 1 -2 3 0\n", id="long log"),
    ],
)
def test_accepts(model):
    report = check(ROWS, model)
    assert (report.verdict, report.form, report.warnings) == ("SAT", "model", ())


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        ("v 1 2 3 0", "proof: the model makes no literal of clause 3 (-2 -3) true"),
        ("v 1 -2 0", "proof: the model makes no literal of clause 2 (-1 3) true"),
        ("SAT\n1 -2 3 -1 0", "proof, line 2: the model holds both 1 and -1"),
        ("v 1 -2 3", "proof, line 1: the file ends before the 0 that closes a model"),
        ("s SATISFIABLE\n", "proof, line 2: the file ends before the 0 that closes a model"),
        ("v 1 0\nv -2 3 0", "proof, line 2: -2 follows the 0 that closes the model"),
        ("v 1 -2 3x 0", "proof, line 1: expected a digit, found 'x'"),
        ("v 1 \x1b[2J", "proof, line 1: expected a literal, an 's' line or a 'v' line, found byte"),
        ("v 4294967297 -2 3 0", "proof, line 1: variable 4294967297 is above the limit"),
        ("s UNSATISFIABLE\n", "proof, line 1: the solver answered UNSATISFIABLE, and left no"),
        ("s UNKNOWN\nv 1 -2 3 0\n", "proof, line 1: the solver answered UNKNOWN"),
        ("UNSAT\n", "proof, line 1: the solver answered UNSAT"),
        ("INDET\n", "proof, line 1: the solver answered INDET"),
    ],
)
def test_rejects(model, reason):
    report = check(ROWS, model)
    assert (report.verified, report.kind) == (False, "model")
    assert report.reason.startswith(reason)


def test_a_partial_model_and_a_foreign_variable():
    report = check([[1, 2], [1, 3]], "v 1 2000000000 0")
    assert report.verified
    assert report.warnings == ("assigned variables that the formula lacks: 1",)


def test_bare_literals_are_a_model_only_on_request():
    assert not check(ROWS, "1 -2 3 0\n").verified
    assert check(ROWS, "1 -2 3 0\n", kind="model").verdict == "SAT"


def test_no_clauses_and_the_empty_clause():
    assert check([], "s SATISFIABLE\nv 0\n").verified
    assert "clause 2 ()" in check([[1], []], "v 1 0").reason
