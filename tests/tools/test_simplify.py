"""`derive simplify` and `derive extend`, against brute force and other solvers."""

import json
import pickle
import shutil
import subprocess
from itertools import product
from pathlib import Path

import pytest
from pysat.solvers import Solver

import derive
from tests.support import circuit, hasten, pigeonhole, random_3sat, satisfiable

PLUGIN = """
from derive import Clause, Rewrite, Rule

class Blocked(Rule):
    name = "blocked"

    def at_clause(self, formula, clause):
        for literal in clause:
            others = formula.containing(-literal)
            if all(clause.resolve(other, literal).is_tautology for other in others):
                yield Rewrite(remove=[clause])

class Shorten(Rule):
    name = "shorten"

    def at_clause(self, formula, clause):
        if len(clause) > 3:
            x, (a, b, *rest) = formula.fresh(), clause
            definition = [Clause([-x, a, b]), Clause([x, -a]), Clause([x, -b])]
            yield Rewrite(add=[*definition, Clause([x, *rest])], remove=[clause])
"""


def assert_preserving(clauses, simplified):
    """Any model of the result, also a partial one, extends. There is one if the input has one."""
    with Solver(bootstrap_with=[each for each in simplified.clauses if each]) as solver:
        has_model = [] not in simplified.clauses and solver.solve()
        models = [m for m, _ in zip(solver.enum_models(), range(8 * has_model), strict=False)]
    with Solver(bootstrap_with=clauses) as solver:
        assert has_model == solver.solve()
    for model in models:
        rest = range(len(model) + 1, simplified.variables + 1)
        for each in (model, [*model, *rest]):
            true = {int(literal) for literal in simplified.extend(each)}
            assert all(true.intersection(clause) for clause in clauses)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"rules": "one-literal,pure-literal,subsumption,clean-up"},
        {"rules": "clean-up,resolution", "max_steps": 4},
        {"strategy": "dpll", "max_steps": 9},
        {"strategy": "block", "max_steps": 9},
        {"strategy": "tuned", "max_steps": 60},
        {"strategy": "strong", "max_steps": 30},
        {"with_rules": "blocked", "plugins": ["mine.py"]},
        {"rules": "blocked,shorten", "plugins": ["mine.py"]},
    ],
    ids=str,
)
def test_any_rules(options, cli, monkeypatch):
    hasten(monkeypatch)
    Path("mine.py").write_text(PLUGIN)
    changed = 0
    for seed in range(12):
        extra = [[1, 2, 3, 4, 5], [-1, -2, 6, 7], [3, -3], [4, 4, -5], [-20]]
        clauses = [*(circuit(seed) if seed % 2 else random_3sat(seed, 20 + 4 * seed, 4)), *extra]
        simplified = derive.simplify(clauses, **options)
        assert_preserving(clauses, simplified)
        changed += simplified.clauses not in ([], [[]]) and len(simplified.clauses) != len(clauses)
    assert changed


def test_every_model_of_a_small_result():
    for seed in range(20):
        clauses = random_3sat(seed, 7, 3)
        simplified = derive.simplify(clauses, max_steps=seed % 5)
        models = [
            model
            for model in product(*[(k, -k) for k in range(1, 8)])
            if all(set(model).intersection(clause) for clause in simplified.clauses)
        ]
        assert bool(models) == satisfiable(clauses)
        for model in models:
            true = set(map(int, simplified.extend(model)))
            assert all(true.intersection(clause) for clause in clauses)


def test_new_atoms_stay_out_of_a_model():
    clauses = pigeonhole(16)[1:]
    simplified = derive.simplify(clauses, rules="bva")
    assert simplified.variables > 272 and len(simplified.clauses) < len(clauses)
    assert_preserving(clauses, simplified)
    with Solver(bootstrap_with=simplified.clauses) as solver:
        assert solver.solve() and len(simplified.extend(solver.get_model())) == 272


@pytest.mark.parametrize(
    "formula",
    [
        "".join(
            f"exactly(3, {', '.join(f'α{r * c % 23}' for c in range(1, 12))})\n" for r in (1, 2)
        ),
        "at_most(1, t1) & (p xor q)",
        "p cnf 9000000 3\n9000000 5 0\n-5 7 0\n-7 -9000000 0\n",
        "p cnf 9 2\n1 2 0\n-1 -2 0\n",
        "{}",
    ],
    ids=["counter", "lost-atom", "sparse", "unused", "empty"],
)
@pytest.mark.parametrize("steps", [0, 3, 10**6])
def test_the_commands_give_a_model_of_the_file(cli, formula, steps):
    Path("f").write_text(formula, encoding="utf-8")
    assert cli("simplify", "f", "-o", "o.cnf", "--map", "m.gz", "--max-steps", steps)[:2] == (0, "")
    Path("answer").write_text(cli("solve", "o.cnf", "--strict").out)
    extended = cli("extend", "m.gz", "answer")
    Path("model").write_text(extended.out, encoding="utf-8")
    assert extended.status == 10 and cli("check", "f", "model").status == 0
    assert len(extended.out.partition("\ns ")[2].split()) == len(
        cli("solve", "f").out.partition("\ns ")[2].split()
    )


@pytest.mark.skipif(not shutil.which("minisat"), reason="needs MiniSat")
def test_with_minisat(cli):
    clauses = random_3sat(1, 60, 3.8)
    derive.simplify(clauses).save("o.cnf", "m")
    log = subprocess.run(["minisat", "o.cnf", "result"], capture_output=True).stdout
    true = set(map(int, derive.extend("m", "result")))
    assert all(true.intersection(clause) for clause in clauses)
    Path("log").write_bytes(log)
    assert "second argument" in cli("extend", "m", "log").err


@pytest.mark.parametrize(
    ("answer", "status", "says"),
    [
        ("c banner\ns SATISFIABLE\nv 1 -2\nv 3 0\nc 7 conflicts\n", 10, "v 1 -2 3 0"),
        ("\x1b[34mc \x1b[0m\r\ns SATISFIABLE\r\nv -1 2 0\r\n", 10, "v -1 2 3 0"),
        ("SAT\n1 -2 0\n", 10, "v 1 -2 3 0"),
        ("1 -2 -3 0", 10, "v 1 -2 3 0"),
        ("s UNSATISFIABLE\n", 20, "c not checked"),
        ("UNSAT\n", 20, "s UNSATISFIABLE"),
        ("s UNKNOWN\n", 0, "s UNKNOWN"),
        ("c UNKNOWN\n", 0, "s UNKNOWN"),
        ("INDET\n", 0, "s UNKNOWN"),
        ("v 1 2 0\n", 1, "no literal of clause 2 (-1 -2 0)"),
        ("v 1 0\n", 1, "no model of the simplified formula"),
        ("v 1 -2 -1 0\n", 1, "both 1 and -1"),
        ("v 1 -2 3 4 0\n", 1, "a model of another formula"),
        ("v 1 -2\n", 2, "cut short"),
        ("v 1 -2 0\nv -1 2 0\n", 2, "line 2, column 3: expected the end"),
        ("v 1 x 0\n", 2, "expected a literal"),
        ("s SATISFIABLE\n", 2, "holds no model"),
        ("s SATISFIABLE\nv 1 -2 0\ns UNSATISFIABLE\n", 2, "several answers"),
        ("", 2, "holds no model"),
    ],
)
def test_answers(cli, answer, status, says):
    derive.simplify([[1, 2], [-1, -2], [3]], rules="one-literal").save("o.cnf", "m")
    Path("answer").write_text(answer, newline="")
    call = cli("extend", "m", "answer")
    assert call.status == status and says in (call.err if status in (1, 2) else call.out)
    assert ("has been checked" in call.out) == (status == 10)


def test_no_solver_refutes_the_empty_formula(cli):
    derive.simplify("p").save("o.cnf", "m")
    Path("answer").write_text("s UNSATISFIABLE\n")
    assert cli("extend", "m", "answer")[:2] == (1, "")


@pytest.mark.parametrize(
    ("change", "status"),
    [
        ({"stack": []}, 1),
        ({"stack": [[[1]]]}, 2),
        ({"input": [[0]]}, 2),
        ({"input": [["1"]]}, 2),
        ({"atoms": {"\x1b": 1}}, 2),
        ({"atoms": 10**12, "variables": 10**12}, 2),
        ({"version": 2}, 2),
        ({"format": "other"}, 2),
    ],
    ids=str,
)
def test_a_damaged_map_gives_no_model(cli, change, status):
    derive.simplify([[1]]).save("o.cnf", "m")
    Path("m").write_text(json.dumps(json.loads(Path("m").read_text()) | change))
    Path("answer").write_text("v 0\n")
    assert cli("extend", "m", "answer")[:2] == (status, "")


def test_nothing_is_lost_or_half_written(cli):
    Path("f.cnf").write_text("p cnf 1 1\n1 0\n")
    for wrong in (["-o", "f.cnf"], ["-o", "o", "--map", "o"], ["-o", "o", "--map", "no/m"]):
        assert cli("simplify", "f.cnf", *wrong).status == 2
    assert cli("simplify", "-e", "p &", "-o", "o", "--map", "m").status == 2
    assert [each.name for each in Path().iterdir()] == ["f.cnf"]


def test_from_python():
    simplified = pickle.loads(pickle.dumps(derive.simplify("(p xor q) & p")))
    assert str(derive.extend(simplified, [])) == "(p, ¬q)"
    for model in (None, [0], ["p"], [1.5]):
        with pytest.raises(derive.DeriveError, match="integers"):
            simplified.extend(model)
