"""All the calls of a Solver, mixed at random, against a truth table."""

import copy
import pickle
from functools import cache, reduce
from operator import and_, or_
from pathlib import Path

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

import derive
from tests.support import hasten

EXAMPLES = Path(__file__).parents[2] / "examples"
VARIABLES = [*range(1, 9), 40, 300]
EVERYTHING = (1 << 2 ** len(VARIABLES)) - 1
PLUG_INS = {
    "plugins": [EXAMPLES / "beyond" / "autarky.py", EXAMPLES / "self_subsumption.py"],
    "with_rules": "autarky, self-subsumption",
}
OPTIONS = [
    {},
    {"strategy": "strong"},
    {"strategy": "cdcl", "with_rules": "pure-literal, subsumption"},
    {"strategy": "cdcl", **PLUG_INS},
    {"heuristic": "dlis", **PLUG_INS},
    {"plugins": [EXAMPLES / "search" / "last_uip.py"], "with_rules": "last-uip"},
]

literals = st.sampled_from([sign * each for each in VARIABLES for sign in (1, -1)])
assumptions = st.lists(literals, max_size=4)
clauses = st.lists(literals, min_size=2, max_size=5)


@cache
def table(literal):
    """A bit for each assignment, set if the literal is true in it."""
    false = EVERYTHING // (2**2 ** VARIABLES.index(abs(literal)) + 1)
    return false if literal < 0 else EVERYTHING ^ false


def all_of(literals):
    return reduce(and_, map(table, literals), EVERYTHING)


def any_of(literals):
    return reduce(or_, map(table, literals), 0)


def known(model):
    return [literal for literal in model if abs(literal) in VARIABLES]


class Calls(RuleBasedStateMachine):
    options = {}  # noqa: RUF012

    @initialize(start=st.lists(clauses, max_size=12))
    def begin(self, start):
        self.solver = derive.Solver(with_proof=True, **self.options)
        self.models, self.count, self.interrupted, self.left = EVERYTHING, 0, False, []
        self.append_formula(start)

    @rule(added=st.lists(clauses, max_size=4))
    def append_formula(self, added):
        self.solver.append_formula(added)
        self.note(added)

    @rule(clause=st.lists(literals, min_size=1, max_size=3), no_return=st.booleans())
    def add_clause(self, clause, no_return):
        answer = self.solver.add_clause(clause, no_return)
        self.note([clause])
        assert answer is None if no_return else answer or not self.models

    @rule(out=literals, a=literals, b=literals, is_xor=st.booleans())
    def add_gate(self, out, a, b, is_xor):
        xor = [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]
        self.append_formula(xor if is_xor else [[-out, a], [-out, b], [out, -a, -b]])

    @rule(assumed=assumptions)
    def solve(self, assumed):
        self.judge(self.solver.solve(assumed), assumed)

    @rule(
        assumed=assumptions,
        kind=st.sampled_from(["conf_budget", "prop_budget", "dec_budget"]),
        budget=st.integers(1, 5),
    )
    def solve_limited(self, assumed, kind, budget):
        getattr(self.solver, kind)(budget)
        answer = self.solver.solve_limited(assumed)
        if answer is None:
            assert self.solver.get_model() is self.solver.get_core() is None
            assert self.solver.get_status() is None
        else:
            assert not self.interrupted or not self.models
            self.judge(answer, assumed)

    @rule()
    def interrupt_or_clear(self):
        self.solver.clear_interrupt() if self.interrupted else self.solver.interrupt()
        self.interrupted = not self.interrupted

    @rule(assumed=assumptions)
    def propagate(self, assumed):
        holds, implied = self.solver.propagate(assumed)
        models = self.models & all_of(assumed)
        assert models & all_of(implied) == models
        assert holds or not models

    @rule(preferred=assumptions)
    def set_phases(self, preferred):
        self.solver.set_phases(preferred)

    @rule(assumed=assumptions, shown=st.sets(st.integers(1, 8), min_size=3), most=st.integers(1, 4))
    def enum_models(self, assumed, shown, most):
        self.append_formula([[8, -8]])
        models = self.solver.enum_models(assumed, shown)
        for _ in range(most):
            model = next(models, None)
            if model is None:
                assert not self.models & all_of(assumed)
                return
            assert [*map(abs, model)] == [*shown] and self.models & all_of(assumed + model)
            self.note([[-literal for literal in model]])

    @rule(
        clone=st.sampled_from([copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
    )
    def go_on_with_a_copy(self, clone):
        old, self.solver = self.solver, clone(self.solver)
        for look in "get_model", "get_core", "get_status", "accum_stats", "nof_vars":
            assert getattr(old, look)() == getattr(self.solver, look)()
        self.left.append((old, self.models))

    @rule()
    def delete(self):
        model = self.solver.get_model()
        self.solver.delete()
        assert self.solver.get_model() == model

    @rule()
    def get_derivation(self):
        derivation = self.solver.get_derivation()
        assert (derivation is None) == (self.solver.get_core() is None)
        assert derivation is None or derive.check(derivation).result == "UNSAT"

    @invariant()
    def counts_its_clauses(self):
        assert self.solver.nof_clauses() == self.count

    def teardown(self):
        for solver, models in getattr(self, "left", ()):
            assert solver.solve() is bool(models)
        for line in self.solver.get_proof() if hasattr(self, "solver") else ():
            if not line.startswith("d"):
                assert not self.models & ~any_of(map(int, line.split()[:-1]))

    def note(self, added):
        self.models &= reduce(and_, map(any_of, added), EVERYTHING)
        self.count += len(added)

    def judge(self, answer, assumed):
        solver = self.solver
        assert answer is solver.get_status() is bool(self.models & all_of(assumed))
        if answer:
            model = solver.get_model()
            assert [*map(abs, model)] == [*range(1, solver.nof_vars() + 1)]
            assert set(assumed) <= set(model) and not all_of(known(model)) & ~self.models
        else:
            core = solver.get_core()
            assert set(core) <= set(assumed) and not self.models & all_of(core)


@pytest.mark.parametrize("options", OPTIONS)
def test_any_mix_of_calls_agrees_with_the_truth_table(options, monkeypatch):
    hasten(monkeypatch)
    monkeypatch.setattr(Calls, "options", options)
    effort = settings(max_examples=15 if options else 40, phases=[Phase.generate])
    run_state_machine_as_test(Calls, settings=settings(effort, stateful_step_count=30))
