"""PySAT's interface, and its own tools on top of it."""

import random
import signal
import threading
from itertools import combinations, product

import pytest
from pysat import solvers
from pysat.examples import hitman, lbx, mcsls, musx, rc2
from pysat.formula import WCNF, CNFPlus, IDPool
from pysat.solvers import Minisat22, SolverNames

import derive
from derive import DeriveError, Solver
from tests.support import hasten, pigeonhole, random_3sat

ATOMS = 7
ASSIGNMENTS = [set(each) for each in product(*((k, -k) for k in range(1, ATOMS + 1)))]


@pytest.fixture
def in_place(monkeypatch):
    """Our Solver is the only one that the tools can reach."""
    hasten(monkeypatch)
    made = []

    def make(*arguments, **options):
        made.append(Solver(*arguments, **options))
        return made[-1]

    for module in hitman, lbx, mcsls, musx, rc2:
        monkeypatch.setattr(module, "Solver", make)
    yield
    assert made


def weighted(seed, soft):
    """It has hard clauses that can hold, and soft ones that cannot all hold with them."""
    rng = random.Random(seed)
    while True:
        formula = WCNF()
        formula.extend(random_3sat(rng.random(), ATOMS, 1.5))
        for clause in random_3sat(rng.random(), ATOMS, 5)[:soft]:
            formula.append(clause[: rng.randint(1, 2)], weight=rng.choice([1, 2, 3, 40]))
        if (sets := violations(formula)) and frozenset() not in sets:
            return formula


def violated(formula, model):
    return frozenset(k for k, each in enumerate(formula.soft, 1) if set(model).isdisjoint(each))


def violations(formula):
    """For each model of the hard clauses, the numbers of the soft ones that it falsifies."""
    models = [each for each in ASSIGNMENTS if all(map(each.intersection, formula.hard))]
    return {violated(formula, each) for each in models}


def minimal(sets):
    return {each for each in sets if not any(other < each for other in sets)}


@pytest.mark.parametrize("tool", [rc2.RC2, rc2.RC2Stratified])
@pytest.mark.parametrize("extras", [{}, {"adapt": True, "exhaust": True, "minz": True, "trim": 2}])
def test_rc2_finds_the_least_cost(in_place, tool, extras):
    for seed in range(8):
        formula = weighted(seed, 20)
        costs = {each: sum(formula.wght[k - 1] for k in each) for each in violations(formula)}
        with tool(formula.copy(), **extras) as maxsat:
            model = maxsat.compute()
            assert all(map(set(model).intersection, formula.hard))
            assert maxsat.cost == costs[violated(formula, model)] == min(costs.values())


def test_musx_finds_a_minimal_unsatisfiable_set(in_place):
    for seed in range(10):
        formula = weighted(seed, 14)
        sets = violations(formula)
        with musx.MUSX(formula, verbosity=0) as tool:
            found = set(tool.compute())
        assert all(found & each for each in sets)
        assert all(any(found & each == {k} for each in sets) for k in found)


@pytest.mark.parametrize("tool", [lbx.LBX, mcsls.MCSls])
@pytest.mark.parametrize("use_cld", [False, True])
def test_lbx_lists_the_minimal_correction_sets(in_place, tool, use_cld):
    for seed in range(5):
        formula, found = weighted(seed, 12), []
        with tool(formula.copy(), use_cld=use_cld) as correcting:
            for each in correcting.enumerate():
                correcting.block(each)
                found.append(frozenset(each))
        assert len(set(found)) == len(found) and set(found) == minimal(violations(formula))


@pytest.mark.parametrize("kind", ["sorted", "lbx", "mcsls", "sat"])
def test_hitman_lists_the_minimal_hitting_sets(in_place, kind):
    subsets = [frozenset(each) for size in range(9) for each in combinations(range(8), size)]
    for rng in map(random.Random, range(4)):
        sets = [rng.sample(range(8), rng.randint(2, 4)) for _ in range(7)]
        with hitman.Hitman(bootstrap_with=sets, htype=kind, solver="mgh") as tool:
            found = list(map(frozenset, tool.enumerate()))
        assert len(set(found)) == len(found)
        assert set(found) == minimal([x for x in subsets if all(map(x.intersection, sets))])


def test_the_constructor_takes_both_orders_of_arguments():
    clauses = [[1], [-1, -2]]
    names = [name for key, each in vars(SolverNames).items() if key[0] != "_" for name in each]
    for solver in [
        Solver(clauses),
        Solver(bootstrap_with=clauses),
        Solver("g3", bootstrap_with=clauses, incr=True, warm_start=True),
        Solver(name="cadical195", bootstrap_with=clauses),
        *(Solver(name, clauses, True) for name in names),
    ]:
        assert (solver.solve(), solver.get_model()) == (True, [1, -2])
    for wrong in ["cdcl"], ["p & q"], [clauses, clauses]:
        with pytest.raises(DeriveError):
            Solver(*wrong)


def test_each_call_of_pysat_s_is_there():
    assert not {name for name in dir(solvers.Solver) if name[0] != "_"} - set(dir(Solver))


def test_a_variable_that_nothing_mentions_is_false_as_in_minisat():
    with Solver([[4]]) as ours, Minisat22([[4]]) as theirs:
        assert ours.solve([6]) and theirs.solve([6])
        assert ours.get_model() == theirs.get_model() == [-1, -2, -3, 4, -5, 6]


def test_a_shared_pool_of_variables_stays_as_it_is():
    pool = IDPool()
    with Solver("cadical300", [[pool.id("p"), pool.id("q")]], sync_with=pool) as solver:
        solver.attach_vpool(vpool=pool)
        solver.sync_vars()
        assert solver.solve([-pool.id("p")])
        solver.sync_vpool()
        assert solver.get_model() == [-1, 2] and pool.top == 2


def test_what_is_not_supported_says_so():
    solver, formula = Solver(), CNFPlus()
    formula.append([[1, 2], 1], is_atmost=True)
    for call in (
        lambda: solver.add_atmost([1, 2], 1),
        lambda: solver.add_xor_clause([1, 2]),
        lambda: solver.connect_propagator(None),
        lambda: solver.flip_bits(preferences={1: 5}),
        solver.new,
        lambda: solver.append_formula(formula=formula),
        lambda: Solver(bootstrap_with=formula),
        lambda: Solver(native_card=True),
    ):
        with pytest.raises(NotImplementedError, match="not supported"):
            call()
    assert not solver.supports_atmost()


@pytest.mark.parametrize(
    ("budget", "figure"),
    [("conf_budget", "conflicts"), ("dec_budget", "decisions"), ("prop_budget", "propagations")],
)
def test_a_budget_holds_for_each_limited_call_until_it_is_lifted(budget, figure):
    solver = Solver(pigeonhole(6))
    getattr(solver, budget)(10)
    for calls in 1, 2:
        assert solver.solve_limited() is None
        over = solver.accum_stats()[figure] - 10 * calls
        assert 0 <= over <= (solver.nof_vars() * calls if figure == "propagations" else 0)
    getattr(solver, budget)(-1)
    assert solver.solve_limited() is False


def endless():
    return Solver([[*clause, -500] for clause in pigeonhole(14)], use_timer=True)


def test_time_runs_out():
    solver = endless()
    solver.time_budget(0.05)
    assert solver.solve_limited([500]) is None
    first = solver.time()
    assert solver.solve([-500]) and solver.time_accum() == first + solver.time() > 0


def test_another_thread_interrupts():
    solver = endless()
    timer = threading.Timer(0.05, solver.interrupt)
    timer.start()
    assert solver.solve_limited([500], expect_interrupt=True) is None
    timer.join()
    assert solver.solve_limited() is None
    solver.clear_interrupt()
    assert solver.solve_limited([-500]) is True


def test_a_signal_s_exception_leaves_the_solver_usable():
    solver = endless()
    earlier = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.1)
            solver.solve([500])
    finally:
        signal.signal(signal.SIGVTALRM, earlier)
    assert solver.solve([-500, 1, 2]) and not solver.solve([500, *range(-14, 0)])
    assert derive.check(solver.get_derivation()).result == "UNSAT"


@pytest.mark.parametrize("strategy", ["tuned", "cdcl"])
def test_propagation_is_minisat_s(strategy):
    rng, outcomes = random.Random(1), []
    for seed in range(10):
        clauses = [each[: rng.randint(2, 3)] for each in random_3sat(seed, 12, 2)] + [[1]]
        ours, theirs = Solver(clauses, strategy=strategy), Minisat22(clauses)
        for assumed in random_3sat(seed + 50, 12, 1):
            (holds, found), (expected, implied) = ours.propagate(assumed), theirs.propagate(assumed)
            assert holds is expected and (not holds or sorted(found) == sorted(implied))
            outcomes.append(holds)
    assert min(outcomes.count(True), outcomes.count(False)) > 20


def test_a_clause_can_tell_of_a_conflict_at_once():
    solver = Solver([[-1, 2], [-1, -2]])
    assert solver.add_clause([3], no_return=False) is True
    assert solver.add_clause([1], no_return=False) is False
    assert not solver.solve() and derive.check(solver.get_derivation()).result == "UNSAT"


def test_phases_are_kept():
    solver = Solver([[1, 2, 3], [4, 5]])
    for wanted in [-1, 2, -3, 4, -5], [1, -2, -3, -4, 5]:
        solver.set_phases(wanted)
        assert solver.solve([-each for each in wanted[3:]])
        assert solver.solve() and solver.get_model() == wanted
        solver.delete()
        assert solver.solve() and solver.get_model() == wanted


def test_enumeration_gives_each_model_once():
    clauses = random_3sat(3, ATOMS, 2)
    expected = [each for each in ASSIGNMENTS if all(map(each.intersection, clauses))]
    found = list(Solver(clauses).enum_models())
    assert sorted(map(sorted, found)) == sorted(map(sorted, expected))
    with pytest.raises(ValueError, match="distinct"):
        next(Solver(clauses).enum_models(projection=[1, 1]))


def test_the_proof_of_many_calls_is_drup(monkeypatch, tmp_path):
    hasten(monkeypatch)
    clauses, solver = pigeonhole(4), Solver(with_proof=True)
    for number, clause in enumerate(clauses):
        solver.add_clause(clause)
        solver.solve([-1, -2])
        if number % 20 == 0:
            solver.delete()
    assert not solver.solve() and Solver().get_proof() is None
    lines = [f"p cnf 20 {len(clauses)}", *(" ".join(map(str, [*each, 0])) for each in clauses)]
    (tmp_path / "f.cnf").write_text("\n".join(lines))
    (tmp_path / "p.drat").write_text("\n".join(solver.get_proof()))
    assert solver.get_proof()[-1] == "0"
    assert derive.check(tmp_path / "p.drat", tmp_path / "f.cnf").result == "UNSAT"
