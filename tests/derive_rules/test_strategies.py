"""Every strategy, and the rules in any order, against brute force and the definitions."""

from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import derive
from derive import Block, Repeat, Strategy
from tests.support import (
    REGISTRY,
    SIX_RULES,
    STRATEGIES,
    any_order,
    assert_sound,
    block_satisfiable,
    definition_only,
    formulas,
    random_3sat,
    satisfiable,
    successors,
    untidy_formulas,
)

seeds = st.integers(0, 1000)
extras = st.sets(st.sampled_from(["pure-literal", "subsumption", "clean-up", "resolution"])).map(
    sorted
)
SEARCHES = [(), ("backtrack",), ("learn", "backjump")]


def assert_follows_definitions(derivation):
    blocks = list(derivation.blocks())
    assert blocks[0] == Block([derivation.formula])
    for step, (before, after) in zip(derivation.steps, pairwise(blocks), strict=True):
        assert not before.is_successful and not before.is_unsuccessful
        assert after in successors(before, REGISTRY.rules[step.rule])


@pytest.mark.parametrize("strategy", STRATEGIES)
@given(clauses=formulas)
def test_the_verdict_is_right_and_every_block_is_as_satisfiable_as_the_input(strategy, clauses):
    derivation = derive.run(clauses, strategy)
    assert_sound(clauses, derivation)
    blocks = list(derivation.blocks())
    assert {block_satisfiable(block) for block in blocks} == {satisfiable(clauses)}
    assert blocks[-1].is_successful or blocks[-1].is_unsuccessful


@pytest.mark.parametrize("name", ["block", "dp"])
@given(clauses=formulas)
def test_each_step_is_by_the_first_rule_whose_definition_applies(name, clauses):
    derivation = derive.run(clauses, name)
    assert_follows_definitions(derivation)
    for step, block in zip(derivation.steps, derivation.blocks(), strict=False):
        current = next(formula for formula in block if not formula.has_empty_clause)
        rules = REGISTRY.strategies[name].rules
        assert step.rule == next(rule.name for rule in rules if any(rule.rewrites(current)))


@given(clauses=formulas)
def test_dpll_is_the_calculus_with_one_literal_steps_taken_at_once(clauses):
    derivation = derive.run(clauses, "dpll")
    one_literal = REGISTRY.rules["one-literal"]
    for step, (before, after) in zip(derivation.steps, pairwise(derivation.blocks()), strict=True):
        rule = one_literal if step.rule == "backtrack" else REGISTRY.rules[step.rule]
        offered = set(successors(before, rule))
        if step.rule == "splitting":
            offered = {block for split in offered for block in successors(split, one_literal)}
        assert after in offered


@settings(max_examples=200)
@given(formulas, extras, seeds)
def test_rules_in_any_order_take_only_steps_that_their_definitions_offer(clauses, extra, seed):
    derivation = derive.run(clauses, any_order(["one-literal", "splitting", *extra]), seed=seed)
    assert_sound(clauses, derivation)
    assert_follows_definitions(derivation)


@pytest.mark.parametrize("search", SEARCHES)
@given(clauses=formulas, seed=seeds)
def test_all_seven_rules_in_any_order_under_each_search(search, clauses, seed):
    strategy = any_order([*SIX_RULES, "binary-resolution"], search)
    assert_sound(clauses, derive.run(clauses, strategy, seed=seed))


@given(formulas, st.sets(st.sampled_from([*SIX_RULES, "binary-resolution"]), min_size=1), seeds)
def test_a_fast_form_gives_up_only_where_its_definition_does(clauses, names, seed):
    rules = sorted(names if names != {"splitting"} else {"one-literal"})
    derivation = derive.run(clauses, any_order(rules), seed=seed, max_steps=120)
    if derivation.reason == "no-rule-applies":
        *_, last = derivation.blocks()
        still_open = Block(formula for formula in last if not formula.has_empty_clause)
        assert not any(any(successors(still_open, REGISTRY.rules[name])) for name in rules)
    assert "rules: checked" in derive.check(derivation).notes[-1]


@pytest.mark.parametrize("search", SEARCHES)
@settings(max_examples=60)
@given(clauses=formulas, slow=st.sets(st.sampled_from(SIX_RULES), min_size=1), seed=seeds)
def test_the_bridge_runs_any_definition(search, clauses, slow, seed):
    strategy = any_order(SIX_RULES, search)
    for name in slow - ({"one-literal"} if "learn" in search else set()):
        strategy = strategy.replacing(name, definition_only(name))
    assert_sound(clauses, derive.run(clauses, strategy, seed=seed))


@pytest.mark.parametrize("strategy", STRATEGIES)
@settings(max_examples=40)
@given(clauses=formulas, rule=st.sampled_from([*SIX_RULES, "binary-resolution"]))
def test_any_rule_can_join_any_strategy(strategy, clauses, rule):
    if (strategy, rule) != ("tuned", "splitting"):
        assert_sound(clauses, derive.run(clauses, strategy, with_rules=[rule]))


@given(untidy_formulas)
def test_repeat_stops_at_the_end_of_the_derivation(clauses):
    rules = [REGISTRY.rules[name] for name in SIX_RULES]
    derivation = derive.run(clauses, Strategy("repeating", [Repeat(rule) for rule in rules]))
    assert_sound(clauses, derivation)
    assert_follows_definitions(derivation)


@pytest.mark.parametrize("cut", ["first-uip", "decisions"])
@pytest.mark.parametrize("seed", range(8))
def test_cdcl_learns_new_clauses_that_follow_from_the_input(cut, seed):
    clauses = random_3sat(seed, 9, 5)
    derivation = derive.run(clauses, "cdcl", cut=cut)
    assert_sound(clauses, derivation)
    learned = [step.moves[-1].clause for step in derivation.steps if step.rule == "learn"]
    assert len(set(learned)) == len(learned) and derivation.formula.isdisjoint(learned)
    for clause in learned:
        assert not satisfiable([*clauses, *([-int(literal)] for literal in clause)])


def test_the_lowest_numbered_unit_clause_goes_first():
    derivation = derive.run("{{-c, d}, {-a, b}, {-a, c}, {a}, {e}}", rules="one-literal")
    assert [str(step.on) for step in derivation.steps] == ["a", "b", "c", "d", "e"]


def test_a_stuck_branch_does_not_hide_a_successful_one():
    derivation = derive.run(
        "(~p | q) & (~p | ~q) & (p | ~p)", rules="subsumption,splitting,pure-literal"
    )
    assert derivation.result == "SAT" and derive.check(derivation)


@pytest.mark.parametrize("strategy", ["block", "dp", "dpll", "cdcl", "tuned"])
def test_nothing_recurses_on_the_input(strategy):
    chain = [[1], *([-n, n + 1] for n in range(1, 3000))]
    choices = [[s * n, s * (n + 1)] for n in range(4000, 7000, 2) for s in (1, -1)]
    assert derive.run(chain + choices, strategy).result == "SAT"
    assert derive.run([*chain, [-3000]], strategy).result == "UNSAT"
