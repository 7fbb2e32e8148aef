"""Simplification between calls, growth, and the checks that the answers rest on."""

import random
import tracemalloc
from itertools import pairwise
from pathlib import Path

import pytest
from pysat.solvers import Minisat22

import derive
from derive import Decide, DeriveError, SearchRule, Solver
from derive.base.native import Stack
from derive.kernel.faults import Fault, Unsound
from derive.kernel.incremental import IncrementalChecker
from derive.logic.codes import TRUE, encode
from tests.support import hasten, pigeonhole, random_3sat


def gate(rng, out):
    """Over recent variables, and now and then any."""
    low = 1 if rng.random() < 0.2 else max(out - 8, 1)
    a, b = (rng.choice((n, -n)) for n in rng.sample(range(low, out), 2))
    xor = [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]
    return rng.choice([xor, [[-out, a], [-out, b], [out, -a, -b]], [[out, -a], [-out, a]], []])


def test_eliminated_variables_return_while_the_engine_grows(monkeypatch):
    hasten(monkeypatch)
    answers, dropped = [], []
    for seed in range(3):
        rng, clauses = random.Random(seed), random_3sat(seed, 20, 3)
        ours, theirs = Solver(clauses), Minisat22(clauses)
        for out in range(21, 260):
            for clause in gate(rng, out):
                ours.add_clause(clause)
                theirs.add_clause(clause)
                clauses.append(clause)
            if out % 4:
                continue
            assumed = [rng.choice((n, -n)) for n in rng.sample(range(1, out + 1), 4)]
            answers.append(ours.solve(assumed))
            assert answers[-1] is theirs.solve(assumed)
            if answers[-1]:
                true = set(ours.get_model())
                assert true.issuperset(assumed) and all(map(true.intersection, clauses))
            else:
                assert not theirs.solve(ours.get_core())
            dropped.append(ours._session._search.store.extension.starts.size)
        assert not ours.solve([out, -out]) and derive.check(ours.get_derivation())
    restorings = sum(later < earlier for earlier, later in pairwise(dropped))
    assert min(answers.count(True), answers.count(False), restorings) > 10


@pytest.mark.parametrize("strategy", ["tuned", "cdcl"])
def test_an_enumeration_does_not_pile_up_its_blocking_clauses(strategy):
    pairs = [[sign * k, sign * (k + 1)] for k in range(1, 19, 2) for sign in (1, -1)]
    solver = Solver([*pairs, [19], [-20]], strategy=strategy)
    assert len({tuple(model) for model in solver.enum_models([19])}) == 2**9
    assert solver._session._search.store.irredundant_count < 2**9 / 2
    assert derive.check(solver.get_derivation()).result == "UNSAT"


def test_memory_follows_the_variables_in_use():
    Solver([[1]]).solve()
    tracemalloc.start()
    try:
        solver = Solver([[1, 10**7], [-1]])
        assert solver.solve() and not solver.solve([-(10**7)])
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()
    assert (solver.nof_vars(), solver.get_core()) == (10**7, [-(10**7)])


class Hasty(SearchRule):
    """Decides as soon as it is asked, before any assumption."""

    name = "hasty"

    def step(self, search):
        return Decide(-70) if search.value(70) is None else None


def test_a_plug_in_sees_the_user_s_numbers_and_gives_way_to_assumptions():
    solver = Solver([[70, 5], [-5, -9, -3]], with_rules=[Hasty()])
    assert solver.solve() and -70 in solver.get_model()
    assert solver.solve([9, 3]) and 70 in solver.get_model()


@pytest.mark.parametrize(
    "options", [{"strategy": "dpll"}, {"strategy": "dp"}, {"without": "learn"}]
)
def test_a_strategy_that_cannot_blame_assumptions_is_refused(options):
    with pytest.raises(DeriveError, match="learn"):
        Solver(**options)


def test_a_plug_in_decides_after_a_simplification_that_found_nothing(monkeypatch):
    hasten(monkeypatch)
    plug_in = Path(__file__).parents[2] / "examples" / "search" / "learning_rate.py"
    options = {"strategy": "tuned", "plugins": [plug_in], "with_rules": "learning-rate"}
    for clauses in (random_3sat(seed, 20, 4.2) for seed in range(12)):
        expected = Minisat22(clauses).solve()
        assert Solver(clauses, **options).solve() is expected
        assert derive.run(clauses, **options).result == ("SAT" if expected else "UNSAT")


def test_symmetry_is_not_broken_where_assumptions_may_follow():
    solver = Solver(pigeonhole(3)[1:], strategy="strong")
    assert len(list(solver.enum_models())) == len(list(Minisat22(pigeonhole(3)[1:]).enum_models()))


def codes(*numbers):
    return Stack().refill([encode(each) for each in numbers])


def checker_of(*clauses):
    checker = IncrementalChecker([])
    checker.premises.make_room(3)
    for atom in 1, 2, 3:
        checker.kernel.declare(atom)
    for id, clause in enumerate(clauses, 1):
        checker.premises.add(codes(*clause))
        checker.kernel.admit(id, codes(*clause), False)
    return checker


def fault_of(call, *arguments):
    with pytest.raises(Unsound) as caught:
        call(*arguments)
    return caught.value.fault


def test_the_check_of_what_has_changed_is_a_check_of_everything():
    rng, rejected = random.Random(0), 0
    for _ in range(200):
        checker, clauses, true = checker_of(), [], {-1, -2, -3}
        for _ in range(12):
            if rng.random() < 0.3:
                clauses.append(rng.choices([1, 2, 3, -1, -2, -3], k=3))
                checker.premises.add(codes(*clauses[-1]))
            changes = rng.choices([1, 2, 3, -1, -2, -3], k=rng.randrange(4))
            for literal in changes:
                true = true - {-literal} | {literal}
            if not all(map(true.intersection, clauses)):
                assert (
                    fault_of(checker.confirm_model, codes(*changes), codes()) is Fault.NOT_A_MODEL
                )
                rejected += 1
                break
            checker.confirm_model(codes(*changes), codes(*true))
    assert 50 < rejected < 190


def test_a_model_must_satisfy_the_assumptions_and_a_core_must_be_among_them():
    checker = checker_of([1, 2])
    assert checker.confirm_core(1, codes(-2, 3, -1, -2)) == [encode(-2), encode(-1)]
    assert fault_of(checker.confirm_core, 1, codes(-2, 3)) is Fault.NOT_ASSUMED
    assert fault_of(checker.confirm_core, 2, codes(-2, -1)) is Fault.NO_SUCH_CLAUSE
    assert fault_of(checker.confirm_model, codes(1), codes(2)) is Fault.ASSUMPTION_FALSE


def test_nothing_is_concluded_after_a_step_that_may_lose_models():
    checker = checker_of([1, 2])
    checker.kernel.introduce(2, codes(3), Stack().refill([encode(3), TRUE]), Stack(), False)
    assert fault_of(checker.confirm_core, 2, codes(-3)) is Fault.MODELS_LOST
    assert fault_of(checker.kernel.admit, 3, codes(-3), False) is Fault.MODELS_LOST
    assert fault_of(checker.is_refuted) is Fault.MODELS_LOST
