"""The rule `symmetry`: its verdicts, its steps, its search and its restraint."""

import random
from collections import Counter
from itertools import combinations, islice, permutations, product

import pytest

import derive
from derive.engine.store import Store
from derive.solve.verification import verify_derivation
from derive.syntax.read import as_problem
from derive.trace.blocks import transitions
from derive.trace.journal import Journal
from derive_rules.beyond.symmetry.credit import Credit
from derive_rules.beyond.symmetry.graph import ClauseGraph
from derive_rules.beyond.symmetry.orbits import Orbits
from derive_rules.strategies import tuned
from derive_rules.strong import strong
from tests.planted.symmetry import closed, crowded, cut_up, disguised, planted, signed_cycle
from tests.solve.traces import CHECKED, RULES, hurried, is_instance, recorded_steps, renamed
from tests.support import REGISTRY, random_3sat, satisfiable

SYMMETRY = RULES["symmetry"]
OTHERS = sorted(set(strong.rule_names) - set(tuned.rule_names) - {"symmetry"})


def run(clauses, pace=1):
    return hurried(clauses, pace, strategy="strong", without=OTHERS)


def counts(derivation):
    return Counter(step.rule for step in derivation.steps)


def assert_right(derivation, is_satisfiable):
    assert derivation.result == ("SAT" if is_satisfiable else "UNSAT")
    assert verify_derivation(derivation, REGISTRY).notes[-1] == CHECKED


def clique_colouring(vertices, size):
    """A graph has a clique of that size, and needs a colour less."""
    names = {}

    def atom(*key):
        return names.setdefault(key, len(names) + 1)

    nodes, colours = range(vertices), range(size - 1)
    clauses = [[atom("in", i, v) for v in nodes] for i in range(size)]
    clauses += [[atom("has", v, c) for c in colours] for v in nodes]
    for i, j in combinations(range(size), 2):
        clauses += [[-atom("in", i, v), -atom("in", j, v)] for v in nodes]
    for u, v in combinations(nodes, 2):
        edge = atom("edge", u, v)
        pairs = permutations(range(size), 2)
        clauses += [[edge, -atom("in", i, u), -atom("in", j, v)] for i, j in pairs]
        clauses += [[-edge, -atom("has", u, c), -atom("has", v, c)] for c in colours]
    return clauses


def test_planted_formulas_agree_with_brute_force():
    broken = Counter()
    for seed in range(120):
        clauses = planted(seed)
        derivation, expected = run(clauses), satisfiable(clauses)
        assert_right(derivation, expected)
        broken[expected] += "symmetry" in counts(derivation)
    assert min(broken[True], broken[False]) > 20


@pytest.mark.parametrize(
    "clauses",
    [
        crowded(8, 7),
        crowded(9, 4, most=2),
        crowded(10, 3, most=3),
        cut_up(crowded(8, 7)),
        clique_colouring(6, 5),
    ],
    ids=["pigeons", "two to a hole", "three to a hole", "cut up", "clique"],
)
def test_next_to_no_search_is_left(clauses):
    derivation = run(disguised(random.Random(1), clauses))
    assert_right(derivation, False)
    assert counts(derivation)["learn"] < 5


def test_a_sign_flip_gives_a_unit():
    derivation = run([[1, 2], [-1, -2], [2, 3], [-2, -3], [1, 3], [-1, -3]])
    step = next(recorded_steps(derivation))
    assert SYMMETRY.admits(step)
    assert [len(each.literals) for each in step.effect.added] == [1]


def test_flips_along_cycles_refute_a_parity_formula():
    edges = [(node, (node + step) % 9) for node in range(9) for step in (1, 3)]
    clauses = []
    for node in range(9):
        atoms = [number for number, edge in enumerate(edges, 1) if node in edge]
        signs = (each for each in product((1, -1), repeat=4) if each.count(1) % 2 == 0)
        clauses += [[s * x for s, x in zip(each, atoms, strict=True)] for each in signs]
    derivation = run(disguised(random.Random(1), clauses))
    assert_right(derivation, False)
    assert counts(derivation)["learn"] < 5


def test_a_symmetry_that_simplification_uncovers_is_broken():
    rng, clauses = random.Random(2), crowded(8, 7)
    subsumed = [[*each, x] for each in clauses[8:] if -(x := rng.randint(1, 56)) not in each]
    derivation = hurried(clauses + subsumed, 1, strategy="strong", without=[*OTHERS, "walk"])
    rules = [step.rule for step in derivation.steps]
    assert rules.index("learn") < rules.index("symmetry")
    assert_right(derivation, False)


def test_each_step_is_an_instance_of_the_definition_and_of_no_other_rule():
    seen = 0
    for seed in range(40):
        derivation = run(planted(seed))
        cnf = derivation.problem.cnf
        changes = transitions(cnf, derivation.steps, learned=False)
        for change, step in islice(zip(changes, recorded_steps(derivation), strict=True), 12):
            if change.step.rule != "symmetry":
                assert not SYMMETRY.admits(step)
                continue
            assert [name for name, rule in RULES.items() if rule.admits(step)] == ["symmetry"]
            if cnf.atom_count <= 5:
                seen += 1
                assert is_instance(change, SYMMETRY)
    assert seen > 5


def test_the_definition_keeps_satisfiability_and_passes_the_check():
    small = [each for seed in range(60) if max(map(max, each := planted(seed))) <= 4]
    applied = 0
    for clauses in small[:6]:
        rules = ["clean-up", "one-literal", ByDefinition(), "splitting"]
        derivation = derive.run(clauses, rules=rules)
        assert derivation.result == ("SAT" if satisfiable(clauses) else "UNSAT")
        for index, step in enumerate(derivation.steps):
            if step.rule == ByDefinition.name:
                applied += 1
                report = verify_derivation(renamed(derivation, index, "symmetry"), REGISTRY)
                assert report.notes[-1] == CHECKED
    assert applied > 3


class ByDefinition(derive.Rule):
    name = "symmetry-by-definition"
    redundancy = "SR"

    def rewrites(self, formula):
        return SYMMETRY.rewrites(formula)


def test_a_sound_witness_that_is_no_symmetry_is_refused():
    class Overreach(derive.Rule):
        name = "overreach"
        redundancy = "SR"

        def rewrites(self, formula):
            p, q = derive.Literal("p"), derive.Literal("q")
            if derive.Clause([p, -q]) not in formula:
                yield derive.Rewrite(add=[[p, -q]], witness={p: q, q: p}, on=p)

    formula = "{{p, q}, {¬p, r}, {¬q, r}, {¬p, r, s}}"
    derivation = derive.run(formula, rules=[Overreach()], max_steps=1)
    step = next(recorded_steps(derivation))
    assert step.effect.witnesses
    assert not SYMMETRY.admits(step)


@pytest.mark.parametrize("seed", range(12))
def test_the_orbits_are_those_of_all_signed_permutations(seed):
    rng, atoms = random.Random(seed), [1, 2, 3, 4]
    start = [[rng.choice((x, -x)) for x in some] for some in (atoms, atoms[:2], atoms[1:])]
    clauses = closed(start, [signed_cycle(rng, rng.sample(atoms, 3), 0.3)])
    formula, expected = set(map(frozenset, clauses)), set()
    for order, signs in product(permutations(atoms), product((1, -1), repeat=4)):
        image = {
            s * x: s * y * t for x, y, t in zip(atoms, order, signs, strict=True) for s in (1, -1)
        }
        if {frozenset(image[x] for x in each) for each in formula} == formula:
            expected.add(2 * abs(image[1]) + (image[1] < 0))
    credit = Credit()
    credit.granted = 10**6
    graph = ClauseGraph(Store(as_problem(clauses).cnf, Journal(lambda _: None, False)), credit)
    orbits = Orbits(graph, credit, [])
    cells = orbits.search.left
    alike = [each for each in cells.members(cells.cell(2)) if each != 2]
    assert {each[2] for each in orbits.transversal(2, alike)} == expected - {2}


def test_without_symmetry_the_derivation_is_that_of_tuned():
    clauses = random_3sat(3, 40)
    assert list(run(clauses).steps) == list(hurried(clauses, 1).steps)


def test_an_easy_satisfiable_formula_is_left_to_the_search():
    derivation = run(disguised(random.Random(1), crowded(12, 12)))
    assert derivation.result == "SAT"
    assert not counts(derivation).keys() & {"symmetry", "learn"}
