"""Steps and endings that the kernel accepts, and that break the side condition of their rule."""

import pytest
from attrs import evolve

import derive
from derive import Clause, Literal
from derive.trace.ending import End, Reason
from derive.trace.moves import Add, Assign, Assume, Drop, Role, Step, Undo
from derive_rules.strategies import dpll
from tests.solve.traces import CHECKED


def step(rule, *moves, on=None):
    return Step(rule, on and Literal.of(on), moves)


def add(id, literals, *hints, role=Role.KEPT):
    return Add(id, role, Clause(map(Literal.of, literals)), hints)


def learned(id, literals, *hints):
    return add(id, literals, *hints, role=Role.LEARNED)


def assign(literal, reason):
    return Assign(Literal.of(literal), reason)


def assume(id, literal):
    return Assume(id, Literal.of(literal))


def decide(id, literal):
    return assume(id, literal), assign(literal, id)


def drop(id, *hints, witness=None):
    return Drop(id, hints, witness and Literal.of(witness))


def checked(clauses, steps, reason=Reason.UNFINISHED, closing=(), model=None):
    start = derive.run(clauses, max_steps=0)
    end = End(reason, len(steps), 0, model)
    return derive.check(evolve(start, steps=steps, closing=closing, end=end))


F = [[-1, -3, 4], [-1, -3, -4], [2, 5, 6]]
OPEN = [step("decide", *decide(3 + atom, atom)) for atom in (1, 2, 3)]
CONFLICT = [*OPEN, step("one-literal", assign(4, 1))]
LEARN = learned(7, [-1, -3], 1, 2)
LEARNED = [*CONFLICT, step("learn", LEARN)]
LONG = learned(7, [-1, -2, -3], 1, 2)
SHORT = learned(8, [-1, -3], 1, 2)
RECALLED = [step("recall", LONG)]
ELIMINATED = [drop(1, -3, 4, witness=1), drop(2, -3, 5, witness=1), drop(3, witness=-1)]

# The rule, the formula, and then the right and the forged way: earlier steps and the last's moves.
FORGERIES = {
    "a learned clause that is not asserting": (
        "learn", F, (CONFLICT, [LEARN]), (CONFLICT, [learned(7, [-1, -3, -4], 2)])),
    "a learned clause that is not falsified": (
        "learn", F, (CONFLICT, [LEARN]), (CONFLICT, [learned(7, [-1, -3, 5], 1, 2)])),
    "learning with no conflict": ("learn", F, (CONFLICT, [LEARN]), (OPEN, [LEARN])),
    "a backjump that stops short": ("backjump", F, (LEARNED, [Undo(1)]), (LEARNED, [Undo(2)])),
    "a backjump that goes too far": ("backjump", F, (LEARNED, [Undo(1)]), (LEARNED, [Undo(0)])),
    "a backjump with no clause": ("backjump", F, (LEARNED, [Undo(1)]), (CONFLICT, [Undo(1)])),
    "a minimised clause that is longer": (
        "minimise", F,
        ([*CONFLICT, step("learn", LONG)], [SHORT, drop(7)]),
        (LEARNED, [learned(8, [-1, -2, -3], 7), drop(7)])),
    "a restart that keeps a decision": ("restart", F, (OPEN, [Undo(0)]), (OPEN, [Undo(1)])),
    "a switch that keeps a decision": ("switch-mode", F, (OPEN, [Undo(0)]), (OPEN, [Undo(1)])),
    "a reuse of no decision": ("reuse-trail", F, (OPEN, [Undo(1)]), (OPEN, [Undo(0)])),
    "a decision that assigns nothing": ("decide", F, ([], decide(4, 1)), ([], [assume(4, 1)])),
    "a walk that moves": ("walk", F, (OPEN, []), (OPEN, [Undo(0)])),
    "a guess that moves": ("lucky", F, (OPEN, []), (OPEN, [Undo(0)])),
    "rephasing that keeps a decision": ("rephase", F, (OPEN, [Undo(0)]), (OPEN, [Undo(1)])),
    "a probe that learns no unit": (
        "probe", [[1, 2], [1, -2], [3, 4]],
        ([], [learned(4, [1], 1, 2)]), ([], [learned(4, [1, 3], 1, 2)])),
    "promoting a long clause": (
        "promote", F,
        ([step("recall", SHORT)], [add(9, [-1, -3], 8), drop(8)]),
        (RECALLED, [add(9, [-1, -2, -3], 7), drop(7)])),
    "a sweep that adds half an equivalence": (
        "sweep", [[-1, 2], [-2, 3], [-3, 4], [-4, 1], [2, 5], [2, 6], [2, 7], [2, 8]],
        ([], [add(9, [-1, 3], 1, 2), add(10, [1, -3], 3, 4)]), ([], [add(9, [-1, 3], 1, 2)])),
    "a sweep on an atom that is in most clauses": (
        "sweep", [[-1, 2], [-2, 3], [-3, 1], [2, 4], [2, 5], [2, 6], [2, 7], [-2, -3]],
        ([], [add(9, [-1], 1, 2, 8)]), ([], [add(9, [-2], 2, 8)])),
    "a backtrack past an untried branch": (
        "backtrack", F,
        (CONFLICT, [Undo(2), *decide(7, -3)]), (CONFLICT, [Undo(1), *decide(7, -2)])),
    "a purge of an unsettled learned clause": (
        "purge", [*F, [-2]],
        ([*RECALLED, step("one-literal", assign(-2, 4))], [drop(7)]), (RECALLED, [drop(7)])),
    "a purge of an unsettled subsumed clause": (
        "purge", [[1], [1, 2]],
        ([step("one-literal", assign(1, 1))], [drop(2)]), ([], [drop(2, 1)])),
    "forgetting an irredundant clause": (
        "forget", [*F, [2, 5]], (RECALLED, [drop(7)]), (RECALLED, [drop(3, 4)])),
    "superseding by a clause that does not subsume": (
        "supersede", F,
        ([*RECALLED, step("recall", SHORT)], [drop(7)]),
        ([*RECALLED, step("recall", learned(8, [2, 5, 6], 3))], [drop(7)])),
    "vivifying to a clause that is no subset": (
        "vivify", F,
        (RECALLED, [SHORT, drop(7)]), (RECALLED, [learned(8, [-1, -3, 5], 1, 2), drop(7)])),
    "a clean-up that leaves a tautology": (
        "clean-up", [[1, -1], [2, -2]], ([], [drop(1), drop(2)]), ([], [drop(1)])),
    "a split beside its unit clause": (
        "splitting", [[1], [1, 2]], ([], [assume(3, 2)]), ([], [assume(3, -1)])),
    "a split beside an empty clause": (
        "splitting", [[1], [-1], [2, 3]],
        ([], [assume(4, 2)]), ([step("one-literal", assign(1, 1))], [assume(4, 2)])),
    "a split on an atom that has gone": (
        "splitting", [[1], [1, 2], [3, 4]],
        ([], [assume(4, 2)]), ([step("one-literal", assign(1, 1))], [assume(4, 2)])),
    "a resolution that omits a resolvent": (
        "resolution", [[1, 2], [1, 2, 3], [-1, 4]],
        ([], [add(4, [2, 4], 1, 3), add(5, [2, 3, 4], 2, 3), *ELIMINATED]),
        ([], [add(4, [2, 4], 1, 3), drop(2, 1), ELIMINATED[0], ELIMINATED[2]])),
    "a pure literal that keeps a clause": (
        "pure-literal", [[1, 2], [1, -2]],
        ([], [drop(1, witness=1), drop(2, witness=1)]), ([], [drop(1, witness=1)])),
    "subsumption by a copy": (
        "subsumption", [[1, 2], [1, 2], [1, 2, 3]], ([], [drop(3, 1)]), ([], [drop(2, 1)])),
    "a resolvent that is subsumed": (
        "binary-resolution", [[1, 2], [-1, 3], [-1, 4], [4]],
        ([], [add(5, [2, 3], 1, 2)]), ([], [add(5, [2, 4], 1, 3)])),
    "strengthening by two parents": (
        "strengthen", [[1, 2], [-1, 3], [-3, 2]],
        ([step("binary-resolution", add(4, [-1, 2], 2, 3))], [add(5, [2], 1, 4), drop(1, 5)]),
        ([], [add(5, [2], 3, 2, 1), drop(1, 5)])),
}  # fmt: skip


def assert_only_the_right_one_passes(rule, clauses, right, forged):
    report = checked(clauses, [*right[0], step(rule, *right[1])])
    assert report.notes[-1:] == (CHECKED,), report.reason
    steps = [*forged[0], step(rule, *forged[1])]
    fault = f"rules: step {len(steps)} is sound, but it is no {rule} step"
    assert checked(clauses, steps).reason == fault


@pytest.mark.parametrize("forgery", FORGERIES)
def test_a_sound_step_that_breaks_its_side_condition_is_rejected(forgery):
    assert_only_the_right_one_passes(*FORGERIES[forgery])


ALL_FOUR = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
FIRST = [step("splitting", *decide(5, 1)), step("one-literal", assign(2, 3))]
SECOND = [step("backtrack", Undo(0), *decide(6, -1)), step("one-literal", assign(2, 1))]
REFUTATION = learned(8, [1], 1, 2), learned(9, [], 8, 3, 4)


def test_a_refutation_with_every_branch_closed_is_accepted():
    assert checked(ALL_FOUR, FIRST + SECOND, Reason.UNSUCCESSFUL, REFUTATION).result == "UNSAT"


LEFT_OPEN = [step("splitting", assume(5, 1)), step("one-literal", Undo(0), *decide(6, -1))]


@pytest.mark.parametrize("steps", [[], FIRST, FIRST + SECOND[:1], LEFT_OPEN + SECOND[1:]])
def test_a_refutation_with_an_open_branch_is_rejected(steps):
    report = checked(ALL_FOUR, steps, Reason.UNSUCCESSFUL, REFUTATION)
    assert report.reason == "rules: the refutation is sound, but the last block is still open"


def test_a_model_that_only_the_closing_moves_reach_is_rejected():
    assert checked([[1]], [step("one-literal", assign(1, 1))], Reason.SUCCESSFUL, (), (1,))
    report = checked([[1]], [], Reason.SUCCESSFUL, (assign(1, 1),), (1,))
    assert report.reason == "rules: the model is right, but no step leads to the empty formula"


def test_a_backtrack_with_no_conflict_is_rejected():
    moves = [Undo(2), *decide(7, -3)]
    assert_only_the_right_one_passes("backtrack", F, (CONFLICT, moves), (OPEN, moves))


def test_dropping_a_copy_is_no_strengthening():
    clauses = [[1, 2], [1, 2], [-1, 2], [2]]
    right = [drop(1, 4), drop(2, 4)]
    assert_only_the_right_one_passes("strengthen", clauses, ([], right), ([], [drop(1, 2)]))


@pytest.mark.parametrize("nested", [False, True])
def test_a_backtrack_from_where_no_rule_applies_is_not_rejected(nested):
    backtrack, one_literal, _, splitting = dpll.parts
    parts = [backtrack, derive.AtRoot(one_literal), splitting]
    strategy = derive.Strategy("mine", parts) if nested else dpll.without("one-literal")
    report = derive.check(derive.run([[-1, 2], [-1, -2], [1, 2, 3], [1, -2, -3]], strategy))
    assert report.result == "SAT" or "valid but unfinished" in report.reason
    assert "not judged: a branch is left without a conflict" in report.notes[-1]
