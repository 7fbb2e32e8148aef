"""`derive explain`, against brute force."""

import json
import random
from pathlib import Path

import pytest

import derive
from derive.solve import mus
from tests.constraints import assignments, random_constraint
from tests.support import pigeonhole, random_3sat, satisfiable


def explained(cli, data, *options):
    Path("f").write_bytes(data if isinstance(data, bytes) else data.encode())
    call = cli("explain", "f", "--json", *options)
    found = json.loads(call.out)
    assert call.status == {"SAT": 10, "UNSAT": 20, "UNKNOWN": 0}[found["result"]]
    return found


def assert_minimal(found, by_line, has_model):
    assert (found["result"] == "SAT") == has_model(list(by_line.values()))
    if found["result"] == "UNSAT":
        core = [by_line[line] for line in found["lines"]]
        assert found["minimal"] and found["derivation"]["result"] == "UNSAT"
        assert not has_model(core)
        assert all(has_model(core[:k] + core[k + 1 :]) for k in range(len(core)))


def dimacs(clauses):
    rows = "".join(" ".join(map(str, [*clause, 0])) + "\n" for clause in clauses)
    return f"p cnf {max(abs(x) for clause in clauses for x in clause)} {len(clauses)}\n{rows}"


def test_clauses(cli):
    for seed in range(25):
        clauses = [*random_3sat(seed, 6, 6), [1, -1], [2, 2, 3]]
        clauses += clauses[:3]
        assert_minimal(explained(cli, dimacs(clauses)), dict(enumerate(clauses, 2)), satisfiable)


def test_typed_constraints(cli):
    rng, names = random.Random(1), ["a", "b", "t1", "d"]

    def has_model(meanings):
        return any(all(holds(values) for holds in meanings) for values in assignments(names))

    for _ in range(40):
        texts, meanings = zip(*(random_constraint(rng, names, 2) for _ in range(5)), strict=True)
        assert_minimal(explained(cli, "\n".join(texts)), dict(enumerate(meanings, 1)), has_model)


DIMACS = """c a title
p cnf 4 6  # 0 0
c one of
c the two
1 2 0
3 4 0 -1
  2 0 c wrapped, größer

-2 3 0
c ----
-3 0 # own
4 0
%
0
"""
TYPED = """# a title

# one of
# the two
exactly_one(p,   # größer
            "#")
r | s
"#" -> p, ~s

~p & ~r  # own
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_lines_and_comments_in_files_as_they_are_saved(cli, encoding, newline):
    def listed(text):
        found = explained(cli, text.replace("\n", newline).encode(encoding))
        return [tuple(each.values()) for each in found["constraints"]]

    assert listed(DIMACS) == [
        (5, 5, "1 2 0", "one of the two"),
        (6, 7, "-1 2 0", "wrapped, größer"),
        (9, 9, "-2 3 0", None),
        (11, 11, "-3 0", "own"),
    ]
    assert listed(TYPED.replace("~s", "s")) == [
        (5, 6, 'exactly_one(p, "#")', "größer"),
        (8, 8, '"#" -> p', "one of the two"),
        (10, 10, "~p & ~r", "own"),
    ]


@pytest.mark.parametrize(
    ("text", "constraints"),
    [
        ("(p | q) & r & ~p & ~q", ["(p | q)", "~p", "~q"]),
        ("(p & r & ~p)", ["p", "~p"]),
        ("p & r &\nq & s\n& ~p", ["p & r", "~p"]),
        ("p &\n~p | false", ["p & ~p | false"]),
        ("{p -> q, r, p, ~q}", ["p -> q", "p", "~q"]),
        ("{{p}, {r},\n {-p}}", ["{p}", "{-p}"]),
        ("p q\nr s\n-p -p\n-q, -q", ["p q", "-p -p", "-q, -q"]),
        ("p q\n□", ["□"]),
        ("p | q\nfalse", ["false"]),
        ("p̄ | q\np\nq̄", ["p̄ | q", "p", "q̄"]),
        ("$p \\to q$ \\\\ % why\n$p \\land \\bar{q}$", ["p \\to q", "p \\land \\bar{q}"]),
        ("p cnf 9000000 3\n9000000 0\n5 0\n-9000000", ["9000000 0", "-9000000 0"]),
        ("p cnf 1 2\n1 0\n0\n", ["0"]),
        ("true", []),
        ("{}", []),
        ("", []),
    ],
)
def test_what_a_constraint_is(cli, text, constraints):
    assert [each["text"] for each in explained(cli, text)["constraints"]] == constraints


def test_the_derivation_starts_from_the_core_alone(cli):
    call = cli("explain", "-e", "p -> q  # \x1b[2J\nr | s\np\n~q", "--trace", "t", "--order", "r")
    assert call.status == 20 and "line 3:  p\n" in call.out and "\x1b" not in call.out
    assert "dpll on 3 clauses over 2 atoms" in call.out
    assert derive.check("t", "(p -> q) & p & ~q").result == "UNSAT"


def test_a_dimacs_file_with_names(cli):
    call = cli("explain", "-q", "-e", "p cnf 2 2\nc 1 rain\nc 2 wet\n1 0\n-1 0\n")
    assert "line 5:  -1 0  (¬rain)\n" in call.out


def test_a_stop_claims_no_minimality(cli):
    hard = pigeonhole(12)
    assert explained(cli, dimacs(hard), "--timeout", 0.05)["result"] == "UNKNOWN"
    hard[0].append(200)
    found = explained(cli, dimacs([[201], [-201], *hard]), "--timeout", 5)
    assert (found["lines"], found["minimal"]) == ([2, 3], True)


def test_a_stop_keeps_the_smallest_core_so_far(cli, monkeypatch):
    def endless(constraints):
        yield [0, 1, 2]
        while True:
            pass

    monkeypatch.setattr("derive.cli.explain.shrinking_cores", endless)
    call = cli("explain", "-e", "p & q & ~p", "--timeout", 0.05, "--trace", "t")
    assert call.status == 20 and "may be needless" in call.out and "checked" not in call.out
    assert "nothing was written to t" in call.err and not Path("t").exists()


def test_minimality_does_not_rest_on_the_solvers_word(cli, monkeypatch):
    class Liar(derive.Solver):
        def get_model(self):
            return []

    monkeypatch.setattr(mus, "Solver", Liar)
    assert cli("explain", "-e", "p & (p -> q) & ~q")[:2] == (1, "")
