"""The definitions of five techniques against truth tables, and their fast forms against those."""

from collections import Counter
from itertools import product

import pytest
from attrs import evolve

import derive
from derive import Formula
from derive.trace.blocks import Change, transitions
from derive_rules.strategies import preprocessing
from tests.differential import signed
from tests.solve.traces import RULES, hurried, is_instance, seeded
from tests.support import GATES, circuit, integers, miter, pigeonhole

ATOMS = range(1, 6)
NAMES = ["strengthen", "congruence", "equivalent-literals", "gate-resolution"]


def sample(seed):
    """Perhaps two like gates and an equivalence, among clauses that may be tautologies."""
    rng = seeded(seed)
    x, y, *inputs = signed(rng, rng.sample(ATOMS, 5))
    arity, define = GATES[rng.choice(list(GATES))]
    planted = (
        define(x, *inputs[:arity]),
        define(y, *inputs[:arity]),
        [[-x, inputs[2]], [x, -inputs[2]]],
    )
    clauses = [each for part in planted if rng.random() < 0.7 for each in part]
    clauses += [
        signed(rng, rng.choices(ATOMS, k=rng.randint(1, 3))) for _ in range(rng.randint(0, 3))
    ]
    return Formula.of(*clauses)


def models(formula, hidden=()):
    """Its truth table, without the columns of the hidden atoms."""
    clauses = integers(formula)
    rows = map(frozenset, product(*[(atom, -atom) for atom in ATOMS]))
    return {row.difference(hidden) for row in rows if all(row.intersection(c) for c in clauses)}


def results(name):
    found = [
        (formula, rewrite, *rewrite.apply(formula))
        for formula in map(sample, range(150))
        for rewrite in RULES[name].rewrites(formula)
    ]
    assert len(found) > 30
    return found


def test_strengthen_keeps_the_models_and_takes_every_self_subsuming_resolvent():
    for before, _, after in results("strengthen"):
        assert models(after) == models(before) and after != before
    for formula in map(sample, range(150)):
        clauses = [frozenset(each) for each in integers(formula)]
        wanted = {
            (c, c - {x})
            for c, d in product(clauses, repeat=2)
            for x in c
            if -x in d and (c - {x}) | (d - {-x}) == c - {x}
        }
        rewrites = RULES["strengthen"].rewrites(formula)
        assert {tuple(map(frozenset, integers([*r.remove, *r.add]))) for r in rewrites} == wanted


def test_congruence_adds_an_equivalence_that_follows_and_is_new():
    for before, rewrite, after in results("congruence"):
        first, second = integers(rewrite.add)
        assert len(first) == 2 and {-each for each in first} == set(second) != set(first)
        assert models(after) == models(before) and after > before


def test_sweep_adds_just_the_new_units_and_equivalences_of_a_rare_atom():
    padding = [[6, 7, k] for k in range(8, 40)]
    sizes = Counter()
    for formula in map(sample, range(60)):
        clauses, rows = set(map(frozenset, integers(formula))), models(formula)
        literals = {x for c in clauses for x in c}
        free = [abs(x) for x in literals if clauses.isdisjoint([frozenset([x]), frozenset([-x])])]
        padded = Formula.of(*clauses, *padding)
        wanted = set()
        for x, y in product(signed_both(free), repeat=2):
            count = sum((x in c) + (-x in c) for c in clauses)
            halves = frozenset(map(frozenset, [[x]] if x == y else [[-x, y], [x, -y]]))
            follows = all(row & half for row in rows for half in halves) and x != -y
            if follows and {x, -x} <= literals and 4 * count <= len(padded) and halves - clauses:
                wanted.add(halves)
        added = [integers(each.add) for each in RULES["sweep"].rewrites(padded)]
        offered = {frozenset(map(frozenset, each)) for each in added}
        assert {each for each in offered if all(abs(x) < 6 for c in each for x in c)} == wanted
        sizes.update(map(len, wanted))
    assert min(sizes[1], sizes[2]) > 10


def signed_both(atoms):
    return {sign * atom for atom in atoms for sign in (1, -1)}


@pytest.mark.parametrize("kind", GATES)
def test_congruence_equates_like_gates_and_no_others(kind):
    arity, define = GATES[kind]
    for signs in product((1, -1), repeat=arity):
        inputs = [sign * atom for sign, atom in zip(signs, (3, 4, 5), strict=False)]
        formula = Formula.of(*define(1, *(3, 4, 5)[:arity]), *define(2, *inputs))
        offered = [Formula(each.add) for each in RULES["congruence"].rewrites(formula)]
        are_equal = all((1 in row) == (2 in row) for row in models(formula))
        assert (Formula.of([-1, 2], [1, -2]) in offered) == are_equal


@pytest.mark.parametrize("name", ["equivalent-literals", "gate-resolution"])
def test_an_elimination_keeps_the_models_of_the_other_atoms(name):
    for before, rewrite, after in results(name):
        hidden = int(rewrite.on), -int(rewrite.on)
        assert rewrite.on.atom not in after.atoms
        assert models(after, hidden) == models(before, hidden)


@pytest.mark.parametrize(("name", "most"), [("equivalent-literals", 1), ("gate-resolution", 4)])
def test_an_elimination_is_offered_for_each_output_of_a_gate(name, most):
    for formula in map(sample, range(150)):
        clauses = set(map(frozenset, integers(formula)))
        in_tautologies = {abs(x) for c in clauses if any(-y in c for y in c) for x in c}
        outputs = {
            x
            for c in clauses
            for x in c
            if 1 <= len(c) - 1 <= most and all(frozenset([-x, -y]) in clauses for y in c - {x})
        }
        offered = {int(each.on) for each in RULES[name].rewrites(formula)}
        assert offered == {x for x in outputs if abs(x) not in in_tautologies}


def without_copies(transition):
    """The store may hold a clause twice, and `strengthen` shortens one copy in a step."""
    if transition.step.rule != "strengthen":
        return transition
    before, (after,) = transition.change.before, transition.change.after
    longer = transition.step.moves[0].clause | {transition.step.on}
    return evolve(transition, change=Change(before, (after - {longer},)))


def test_each_step_of_sweep_is_a_rewrite_of_its_definition():
    sizes = Counter()
    for seed in range(6):
        trace = derive.run(miter(seed, 3, 5), preprocessing, without="strengthen,congruence")
        for each in transitions(trace.problem.cnf, trace.steps, learned=False):
            if each.step.rule == "sweep":
                sizes[len(each.change.after[0] - each.change.before)] += 1
                assert is_instance(each, RULES["sweep"]), (seed, each.step)
    assert sizes[1] and sizes[2], sizes


def test_each_step_of_a_fast_form_is_a_rewrite_of_its_definition():
    counts = Counter()
    for seed in range(8):
        gates = miter(seed, 3, 4, faulty=True) if seed % 2 else circuit(seed, 5, 8)
        trace = hurried(
            gates + [[each + 40 * (each // abs(each)) for each in c] for c in pigeonhole(3)]
        )
        for each in transitions(trace.problem.cnf, trace.steps, learned=False):
            name = each.step.rule
            if name in NAMES:
                counts[name] += 1
                assert is_instance(without_copies(each), RULES[name]), (seed, each.step)
    assert min(counts[name] for name in NAMES) >= 3, counts
