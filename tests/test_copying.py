"""Every public object copies and pickles."""

import copy
import gc
import inspect
import pickle
import random

import pytest

import derive
from derive import Solver
from derive_rules.strategies import dpll
from tests.support import REGISTRY, STRATEGIES, pigeonhole, random_3sat, satisfiable

pytestmark = pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))]
)
HARD = pigeonhole(3)


def run_by(strategy, **options):
    return list(derive.run(HARD, strategy, **options).steps)


def samples():
    """Values, each with a way to see what it does."""
    derivation = derive.run(HARD, "cdcl")
    formula = derive.Formula.of(["p", "-q"], [])
    p, q = derive.atoms("p q")
    proof = derive.resolution_proof(derivation)
    moves = {
        type(x): x for name in ("dp", "dpll", "cdcl") for s in run_by(name) for x in s.moves
    }.values()
    for value in (
        *(derive.Literal.of("-p"), *formula, formula, derive.Block([formula]), p >> ~q),
        *(derive.Status.UNIT, derivation.result, derivation.reason, derivation.steps[0], *moves),
        *(derive.check(derivation), derive.ReadOptions(strict=True), proof, proof.lines[-1]),
        *(derive.Decide(-1), derive.Learn([1, -2]), derive.Backjump(0), derive.Forget([7])),
        derive.Rewrite(remove=[*formula], on=derive.Literal.of("p")),
    ):
        yield value, lambda each: (type(each), each, hash(each))
    yield derive.Wording(explain="It goes."), lambda x: x.explain
    yield derive.Scoring("Recent conflicts count.", decay=0.5), repr
    yield derive.simplify("(p xor q) & r", rules="one-literal"), lambda x: x.extend([1, -2])
    yield derive.run(HARD).steps, list
    for each in derivation, derive.run("(p xor q) & r"), derive.run(HARD, max_steps=2):
        yield each, lambda x: (x.formula, list(x.steps), x.model, x.reason, derive.check(x))
    yield derive.entails("p | q", "p"), lambda x: (x.holds, x.countermodel)
    yield derive.view(derivation, "table"), str
    yield derive.Wording(explain="{literal} goes.", why_not=str, nicknames=["go"]), repr
    with pytest.raises(derive.DeriveError) as caught:
        derive.run("p &")
    yield caught.value, lambda x: (type(x), str(x))
    yield Solver(HARD), lambda x: (x.nof_clauses(), x.solve())
    for name in STRATEGIES:
        yield REGISTRY.strategies[name], run_by
    for name in REGISTRY.rules:
        yield REGISTRY.rules[name], lambda x: (type(x), x.name)
    for name in REGISTRY.heuristics:
        yield REGISTRY.heuristics[name], lambda x: run_by("dpll", heuristic=x)
    first, part, *rest = dpll.parts
    kinds = derive.Priority, derive.AnyOrder, derive.Repeat, derive.AtRoot
    for each in (*(kind(part) for kind in kinds), derive.Every(2, part, first=1)):
        yield each, lambda x: run_by(derive.Strategy("mine", [first, x, part, *rest]))


def test_each_public_class_s_copy_does_what_the_original_did(clone):
    copies = [(clone(value), look, look(value)) for value, look in samples()]
    gc.collect()  # a copy must outlive its original
    for twin, look, seen in copies:
        assert look(twin) == seen
    public = {each for name in derive.__all__ if inspect.isclass(each := getattr(derive, name))}
    covered = {kind for twin, _, _ in copies for kind in type(twin).__mro__}
    assert public - covered == {derive.Worksheet}  # the coursework's tests copy that


def test_solvers_that_are_copied_at_any_moment_go_their_own_ways(clone):
    rng = random.Random(5)
    for seed in range(6):
        start = random_3sat(seed, 7, 3.5)
        solvers = [(Solver(start, seed=seed), start)]
        for _ in range(25):
            solver, clauses = rng.choice(solvers)
            twin = clone(solver)
            assert (twin.get_model(), twin.get_core()) == (solver.get_model(), solver.get_core())
            assert twin.accum_stats() == solver.accum_stats()
            if twin.get_core() is not None:
                assert twin.get_derivation().steps == solver.get_derivation().steps
            solvers.append((twin, list(clauses)))
            extra, assumed = random_3sat(rng.random(), 7, 0.3)
            if rng.random() < 0.5:
                solver.add_clause(extra)
                clauses.append(extra)
            solver, clauses = rng.choice(solvers)
            assert solver.solve(assumed) == satisfiable(clauses + [[each] for each in assumed])
            assert solver.get_model() or solver.get_derivation().result == "UNSAT"


def test_a_solver_s_copy_keeps_what_was_learned(clone):
    solver = Solver([[*clause, -99] for clause in pigeonhole(5)])
    assert not solver.solve([99])
    twin = clone(solver)
    assert not twin.solve([99])
    assert twin.accum_stats()["conflicts"] <= solver.accum_stats()["conflicts"] + 1
    assert derive.check(twin.get_derivation()).result == "UNSAT"
