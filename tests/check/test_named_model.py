from itertools import product
from pathlib import Path

import pytest

import derive

FORMULAS = {
    "(p | q) & (~p | ~r)": lambda p, q, r: (p or q) and not (p and r),
    "(p xor q) -> r": lambda p, q, r: p == q or r,
    "(p & q & r) | (q & ~q)": lambda p, q, r: p and q and r,
}


@pytest.mark.parametrize(
    "formula",
    [
        *FORMULAS,
        '{{"a b", "0x"}, {-"a b"}, {v}, {c}, {s}, {3}, {-下}}',
        " xor ".join(f"atom{number}" for number in range(40)),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_our_own_answer_is_a_certificate(cli, formula, encoding):
    answer = cli("solve", "-e", formula)
    assert answer.status == 10
    Path("answer").write_text(answer.out, encoding, newline="\r\n")
    assert cli("check", "-e", formula, "answer").out.endswith("s VERIFIED\n")


@pytest.mark.parametrize("formula", FORMULAS)
def test_exactly_the_models_are_verified(tmp_path, formula):
    for values in product([False, True], repeat=3):
        literals = ["-" * (not value) + atom for atom, value in zip("pqr", values, strict=True)]
        (tmp_path / "answer").write_text(f"v {' '.join(literals)} 0\n")
        assert derive.check(tmp_path / "answer", formula).verified == FORMULAS[formula](*values)


@pytest.mark.parametrize(
    ("formula", "answer", "reason"),
    [
        ("p & ~p", "v p -p 0", "holds both p and -p"),
        ("p", "v p x 0", "has no atom x"),
        ("p", "v p", "ends before the 0"),
        ("p | q", "v p 0\nv q", "q follows the 0"),
        ("p & ~q", "v p 0", "no literal of clause 2 (-q)"),
        ("p -> q", "v q 0", "no value to p"),
        ("p", "s UNSATISFIABLE\nv p 0", "found 's UNSATISFIABLE'"),
    ],
)
def test_each_rejection(tmp_path, formula, answer, reason):
    (tmp_path / "answer").write_text(answer)
    report = derive.check(tmp_path / "answer", formula)
    assert not report and reason in report.reason
