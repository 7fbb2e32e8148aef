"""Each of these formulas needs a technique of `tuned`. The measure is conflicts, not time."""

import random
from itertools import product

import pytest

import derive
from derive.engine.assembly import Assembly
from derive.engine.choices import Choices
from derive.engine.combinators import Every, EveryOrSooner
from derive.engine.engine import Engine
from derive.engine.store import Store
from derive.syntax.read import as_problem
from derive.trace.journal import UNLIMITED, Journal
from derive_rules.calculus.one_literal import OneLiteral
from derive_rules.strategies import dpll, preprocessing
from tests.derive_rules.test_tuned import hurried
from tests.differential import signed
from tests.solve.traces import CHECKED, renamed
from tests.support import GATES, failing_chain, miter, pigeonhole


class Circuit:
    def __init__(self, inputs):
        self.inputs, self.last, self.clauses = range(1, inputs + 1), inputs, []

    def gate(self, kind, *inputs):
        self.last += 1
        self.clauses += GATES[kind][1](self.last, *inputs)
        return self.last

    def either(self, a, b):
        return -self.gate("and", -a, -b)

    def differ(self, firsts, seconds):
        pairs = zip(firsts, seconds, strict=True)
        self.clauses.append([self.gate("xor", *pair) for pair in pairs])
        return self.clauses


def conflicts(clauses, result, pace=1, **options):
    end = hurried(clauses, False, pace, **options).end
    assert end.reason.result == result
    return end.conflicts


def unlike_copies(seed, inputs, gates):
    """One copy has XOR gates, and the other makes each of three AND gates."""
    rng, circuit = random.Random(seed), Circuit(inputs)
    signals = [(each, each) for each in circuit.inputs]
    for _ in range(gates):
        (a, x), (b, y), (c, z) = rng.sample(signals[-2 * inputs :], 3)
        ours = circuit.gate("xor", circuit.gate("and", a, b), c)
        both = circuit.gate("and", x, y)
        theirs = circuit.either(circuit.gate("and", both, -z), circuit.gate("and", -both, z))
        signals.append((ours, theirs))
    return circuit.differ(*zip(*signals[-3:], strict=True))


def test_sweep_merges_circuits_that_are_built_differently():
    clauses = unlike_copies(1, 12, 120)
    assert 5 * conflicts(clauses, "UNSAT") < conflicts(clauses, "UNSAT", without="sweep")


def test_the_steps_of_sweep_pass_both_checks():
    derivation = hurried(unlike_copies(2, 8, 40), pace=1).derivation()
    assert sum(step.rule == "sweep" for step in derivation.steps) > 5
    assert derive.check(derivation).notes[-1] == CHECKED


def test_congruence_finds_gates_on_inputs_that_occur_often():
    circuit = Circuit(24)
    pairs = list(product(circuit.inputs[:12], circuit.inputs[12:])) * 10
    outputs = [circuit.gate("xor", *pair) for pair in pairs]
    clauses = circuit.clauses + [[x, *signed(random.Random(x), (1, 13))] for x in outputs]
    simplified = derive.simplify(clauses, without="gate-resolution,sweep,pure-literal")
    assert len({abs(each) for clause in simplified.clauses for each in clause}) <= 24 + 144


def test_congruence_goes_on_where_gates_degenerate():
    assert not derive.simplify(miter(1, 16, 9000), without="sweep").clauses[0]


@pytest.mark.parametrize("direction", [1, -1])
def test_lucky_solves_a_circuit_whose_inputs_are_all_false(direction):
    rng, circuit = random.Random(1), Circuit(12)
    signals = list(circuit.inputs)
    for _ in range(100):
        a, b, c = rng.sample(signals[-12:], 3)
        signals.append(circuit.gate("xor", circuit.gate("and", a, -b), -c))
    model = derive.Solver(circuit.clauses)
    assert model.solve([-each for each in circuit.inputs])
    clauses = circuit.clauses + [[model.get_model()[each - 1]] for each in signals[-12:]]
    if direction < 0:
        clauses = [[(circuit.last + 1 - abs(x)) * (x // abs(x)) for x in c] for c in clauses]
    assert conflicts(clauses, "SAT") == 0 < conflicts(clauses, "SAT", without="lucky")


@pytest.mark.parametrize("kind", [Every, EveryOrSooner])
def test_simplification_comes_sooner_where_conflicts_take_much_propagation(kind):
    store = Store(as_problem([[1], [2], [3]]).cnf, Journal(None, False))
    engine = Engine(store, Choices(), True, UNLIMITED, lambda _: None)
    stepper = Assembly(engine, dpll).start(kind(1000, OneLiteral(), first=0))
    taken = []
    for ticks in (0, 0, 1_000_000, 100_000_000):
        engine.ticks = ticks
        taken.append(stepper.step())
    assert taken == [True, False, False, kind is EveryOrSooner]


def test_probe_learns_the_unit_behind_a_long_chain():
    steps = hurried(failing_chain(), pace=1).derivation().steps
    assert [int(step.on) for step in steps if step.rule == "probe"] == [-20]


@pytest.mark.parametrize("rule", ["supersede", "reuse-trail"])
def test_a_rule_that_saves_work_takes_steps_that_pass_both_checks(rule):
    derivation = hurried(pigeonhole(6), pace=50).derivation()
    assert rule in {step.rule for step in derivation.steps}
    assert derive.check(derivation).notes[-1] == CHECKED


def test_lucky_gives_up_where_each_atom_feeds_the_same_failing_chain():
    chain = [[-atom, atom + 1] for atom in range(2001, 4000)] + [[-4000, 4001], [-4000, -4001]]
    outcome = hurried([[-atom, 2001] for atom in range(1, 2001)] + chain, False, 1)
    assert outcome.end.reason.result == "SAT" and outcome.figures["propagations"] < 200_000


def test_sweep_adds_a_unit_clause_where_the_environment_is_contradictory():
    core = [[a, 2 * b, 3 * c] for a, b, c in product((1, -1), repeat=3)]
    clauses = core + [[x + 3 * (x // abs(x)) for x in each] for each in pigeonhole(4)]
    derivation = derive.run(clauses, preprocessing, without="strengthen,congruence")
    assert "sweep" in {step.rule for step in derivation.steps}
    assert derive.check(derivation).notes[-1] == CHECKED


def test_the_later_techniques_leave_with_what_they_need():
    simplifying = "purge,clean-up,pure-literal,subsumption,strengthen,resolution,vivify,walk"
    options = {"without": f"{simplifying},one-literal", "with_rules": "one-literal"}
    rules = derive.run(pigeonhole(3), "tuned", max_steps=0, **options).header.rules
    assert "rephase" in rules and {"lucky", "probe"}.isdisjoint(rules)


def test_a_wrong_name_is_refused_also_where_a_later_technique_is_left_out():
    trace = hurried(pigeonhole(4), without="rephase").derivation()
    index = [step.rule for step in trace.steps].index("learn")
    assert derive.check(renamed(trace, index, "probe")).reason.endswith("it is no probe step")
