import pytest
from hypothesis import given, settings

import derive
from derive import Formula, Literal
from derive.trace.state import State
from tests.support import REGISTRY, assert_sound, formulas, pigeonhole, random_3sat


@pytest.mark.parametrize("heuristic", list(REGISTRY.heuristics))
@pytest.mark.parametrize("strategy", ["dp", "dpll", "cdcl", "tuned"])
@settings(max_examples=15)
@given(clauses=formulas)
def test_every_heuristic_leads_to_the_right_verdict(heuristic, strategy, clauses):
    assert_sound(clauses, derive.run(clauses, strategy, heuristic=heuristic))


SCORES = {
    "natural": lambda literal, clauses: 0,
    "dlis": lambda literal, clauses: sum(literal in c for c in clauses),
    "jeroslow-wang": lambda literal, clauses: sum(2 ** -len(c) for c in clauses if literal in c),
    "moms": lambda literal, clauses: sum(
        literal in c for c in clauses if len(c) == min(map(len, clauses))
    ),
    "fewest-resolvents": lambda literal, clauses: (
        -sum(literal in c for c in clauses) * sum(-literal in c for c in clauses)
    ),
}


@pytest.mark.parametrize("name", SCORES)
@settings(max_examples=50)
@given(clauses=formulas)
def test_each_choice_has_the_best_score(name, clauses):
    derivation = derive.run(clauses, "dpll", heuristic=name, without="pure-literal")
    state = State(derivation.problem.cnf)
    for step in derivation.steps:
        if step.rule == "splitting":
            current = [c for _, stored in state.visible() for c in state.reduced([stored])]
            atoms = Formula(current).atoms
            offered = [Literal(atom, sign) for atom in atoms for sign in (True, False)]
            assert step.on == max(offered, key=lambda literal: SCORES[name](literal, current))
        for move in step.moves:
            state.apply(move)


def test_the_seed_settles_random_choices():
    runs = [derive.run(random_3sat(0, 20), heuristic="random", seed=n).steps for n in (1, 1, 2)]
    assert runs[0] == runs[1] != runs[2]


def test_a_given_order_goes_before_the_heuristic():
    derivation = derive.run(pigeonhole(3), heuristic="dlis", order=[-7])
    assert int(derivation.steps[0].on) == -7


def test_vsids_turns_to_the_atoms_of_the_last_conflict():
    text = "(~a | y | z) & (~a | y | ~z) & (~a | ~y | z) & (~a | ~y | ~z) & (b | c) & (~b | ~c)"
    steps = derive.run(text, "cdcl", heuristic="vsids").steps
    jump = [step.rule for step in steps].index("backjump")
    assert [str(step.on) for step in steps[:jump] if step.rule == "splitting"] == ["a", "b", "y"]
