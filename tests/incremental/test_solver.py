"""The incremental solver, against brute force."""

import random
from functools import reduce
from operator import and_, or_

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import derive
from derive import DeriveError, Solver
from derive.solve.incremental import solver as module
from tests.support import hasten, integers, miter, pigeonhole, random_3sat, satisfiable

literals = st.sampled_from([n for n in range(-7, 8) if n])
calls = st.tuples(
    st.lists(st.lists(literals, min_size=1, max_size=4), max_size=6), st.lists(literals, max_size=4)
)


def assert_answer(solver, clauses, assumed, expected):
    assert solver.solve(assumed) is expected
    if expected:
        true = set(solver.get_model())
        assert sorted(map(abs, true)) == list(range(1, solver.nof_vars() + 1))
        assert true.issuperset(assumed)
        assert all(true.intersection(clause) for clause in clauses)
        assert solver.get_core() is solver.get_derivation() is None
        return
    assert solver.get_model() is None
    assert set(solver.get_core()) <= set(assumed)
    refuted = [*clauses, *([literal] for literal in solver.get_core())]
    derivation = solver.get_derivation()
    assert set(map(frozenset, integers(derivation.formula))) == set(map(frozenset, refuted))
    report = derive.check(derivation)
    assert report.result == "UNSAT", report.reason


@settings(max_examples=100)
@given(st.lists(calls, max_size=6))
def test_any_sequence_of_calls_agrees_with_brute_force(sequence):
    solver, clauses = Solver(), []
    for added, assumed in sequence:
        solver.append_formula(added)
        clauses += added
        expected = satisfiable([*clauses, *([literal] for literal in assumed)])
        assert_answer(solver, clauses, assumed, expected)


ATOMS = 16
EVERYTHING = (1 << 2**ATOMS) - 1


def truth_table(literal):
    """A bit for each assignment to the ATOMS, set if the literal is true in it."""
    run = 2 ** (abs(literal) - 1)
    false = EVERYTHING // (2**run + 1)
    return false if literal < 0 else EVERYTHING ^ false


def gadget(rng):
    """Equivalences and gates are what tempts a solver to eliminate an atom."""
    a, b, c, d = (rng.choice((n, -n)) for n in rng.sample(range(1, ATOMS + 1), 4))
    equivalence, conjunction = [[a, -b], [-a, b]], [[-a, b], [-a, c], [a, -b, -c]]
    parity = [[a, b, c], [a, -b, -c], [-a, b, -c], [-a, -b, c]]
    plain = [[a, b, c, d]]
    return rng.choices([equivalence, conjunction, parity, plain], [1, 1, 6, 30])[0]


def test_a_long_session_agrees_with_the_truth_table(monkeypatch):
    hasten(monkeypatch)
    tables = {n: truth_table(n) for n in range(-ATOMS, ATOMS + 1) if n}
    conflicts, answers = 0, []

    def allows(models, assumed):
        return reduce(and_, map(tables.get, assumed), models) != 0

    for seed in range(8):
        rng, solver, clauses, models = random.Random(seed), Solver(seed=seed), [], EVERYTHING
        while models:
            for clause in [clause for _ in range(5) for clause in gadget(rng)]:
                solver.add_clause(clause)
                clauses.append(clause)
                models &= reduce(or_, map(tables.get, clause))
            for _ in range(5):
                assumed = rng.choices(list(tables), k=rng.randrange(6))
                answers.append(allows(models, assumed))
                assert_answer(solver, clauses, assumed, answers[-1])
                assert answers[-1] or not allows(models, solver.get_core())
        conflicts += solver.accum_stats()["conflicts"]
    assert min(answers.count(True), answers.count(False), conflicts) > 100


@pytest.mark.parametrize("seed", range(3))
def test_learned_clauses_outlive_additions_and_simplification(seed, monkeypatch):
    hasten(monkeypatch)
    everything = random_3sat(seed, 50, 4.6)
    solver, clauses = Solver(everything[:180]), everything[:180]
    for number, clause in enumerate(everything[180:], 1):
        if number % 2:
            solver.add_clause(clause)
            clauses.append(clause)
        assumed = everything[number]
        expected = derive.run([*clauses, *([each] for each in assumed)], "cdcl").result == "SAT"
        assert_answer(solver, clauses, assumed, expected)
    assert solver.accum_stats()["conflicts"] > 10


def guarded_pigeons():
    return Solver([[-100, *clause] for clause in pigeonhole(4)])


def test_what_has_been_learned_is_not_learned_again():
    solver = guarded_pigeons()
    assert not solver.solve([50, 100])
    conflicts = solver.accum_stats()["conflicts"]
    solver.delete()
    solver.add_clause([101, 102])
    assert not solver.solve([100, 101])
    assert solver.accum_stats()["conflicts"] == conflicts > 10
    assert solver.get_core() == [100]
    assert solver.solve()


def test_the_derivation_can_be_saved_as_a_proof(tmp_path):
    solver = guarded_pigeons()
    assert not solver.solve([100])
    derive.save(solver.get_derivation(), proof=tmp_path / "p.lrat", dimacs=tmp_path / "f.cnf")
    assert derive.check(tmp_path / "p.lrat", tmp_path / "f.cnf").result == "UNSAT"


def test_an_interrupted_call_leaves_the_solver_usable(monkeypatch):
    solver = guarded_pigeons()
    assert solver.solve()

    def interrupt(*arguments):
        raise KeyboardInterrupt

    solver.add_clause([1, 2, 100])
    with monkeypatch.context() as patch:
        patch.setattr(module.History, "append", interrupt)
        with pytest.raises(KeyboardInterrupt):
            solver.solve([100])
    assert not solver.solve([100])
    assert derive.check(solver.get_derivation())


@pytest.mark.parametrize("clause", [[0], [1.5], ["p"], [True], 3, None, [2**40]])
def test_bad_literals_are_refused_and_change_nothing(clause):
    solver = Solver([[1]])
    for call in (lambda: solver.append_formula([[-1], clause]), lambda: solver.solve(clause)):
        with pytest.raises(DeriveError):
            call()
    assert (solver.nof_clauses(), solver.solve()) == (1, True)


def test_a_new_clause_withdraws_the_model():
    solver = derive.Solver([[1], [-1, 2]])
    assert solver.solve() and solver.get_model() == [1, 2]
    solver.add_clause([-2])
    assert solver.get_model() is None


def test_a_restart_keeps_the_assumptions():
    clauses = miter(3, 14, 200) + [[-atom, atom + 1] for atom in range(2000, 7000)]

    def propagations(*without):
        solver = Solver(clauses, without=["resolution", "pure-literal", "switch-mode", *without])
        assert not solver.solve([2000])
        return solver.accum_stats()["propagations"]

    assert 2 * propagations() < propagations("reuse-trail")
