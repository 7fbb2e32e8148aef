"""A step passes under another rule's name only if it is an instance of that rule too."""

from collections import Counter
from functools import cache

import pytest

import derive
from derive.engine.rule import Policy, has_definition
from derive.solve.verification import verify_derivation
from derive.trace.blocks import transitions
from tests.planted.parity import substituted, tseitin
from tests.solve.traces import (
    CHECKED,
    RULES,
    assuming,
    hurried,
    is_instance,
    recorded_steps,
    renamed,
    searching,
    seeded,
    small,
)
from tests.support import REGISTRY, STRATEGIES, pigeonhole, random_3sat

DECISIONS = ["decide", "decide-assumed", "splitting", "vmtf"]
PARITY = [*(tseitin(seeded(0), 6, 3, odd) for odd in (0, 1)), substituted([[1, 2], [-1, -2, 3]], 2)]
MOVELESS = ["lucky", "purge", "rephase", "switch-mode", "walk"]
RESTARTS = ["rephase", "restart", "return-to-root", "switch-mode"]

# (the step's rule, the other rule): when such a step is an instance of both.
ALSO = {
    **{(a, b): "one free literal is assumed" for a in DECISIONS for b in DECISIONS if a != b},
    **{(a, b): "it makes no move, at level 0" for a in MOVELESS for b in MOVELESS if a != b},
    **{(a, b): "it takes back every decision" for a in RESTARTS for b in RESTARTS if a != b},
    ("backjump", "rephase"): "it goes to level 0",
    ("backjump", "restart"): "it goes to level 0",
    ("backjump", "return-to-root"): "it goes to level 0",
    ("backjump", "reuse-trail"): "it keeps some decisions",
    ("backjump", "switch-mode"): "it goes to level 0",
    ("backtrack", "one-literal"): "it assigns the unit clause of the second branch",
    ("binary-resolution", "congruence"): "the resolvent is half of an equivalence",
    ("clean-up", "strengthen"): "the only tautology, less a literal, is a clause already",
    ("clean-up", "subsumption"): "the only tautology is subsumed",
    ("congruence", "parity"): "the gates are XOR gates",
    ("congruence", "sweep"): "it adds an equivalence",
    ("equivalent-literals", "gate-resolution"): "an equivalence is a gate with one input",
    ("forget", "supersede"): "a later learned clause subsumes what it drops",
    ("learn", "recall"): "recall adds any learned clause",
    ("on-the-fly", "forget"): "it only drops a learned clause",
    ("on-the-fly", "recall"): "it only adds a learned clause",
    ("on-the-fly", "supersede"): "a later learned clause subsumes the one that it drops",
    ("on-the-fly", "vivify"): "it shortens a learned clause at level 0",
    ("one-literal", "backtrack"): "it is the first step of a second branch",
    ("one-literal", "equivalent-literals"): "the unit's atom is also equivalent to a literal",
    ("one-literal", "gate-resolution"): "the unit's atom is also a gate's output",
    ("one-literal", "pure-literal"): "the unit's literal is pure",
    ("one-literal", "resolution"): "the resolvents are just the shortened clauses",
    ("parity-pair", "symmetry"): "negating both atoms is a symmetry",
    ("probe", "recall"): "recall adds any learned clause",
    ("pure-literal", "one-literal"): "the pure literal has a unit clause",
    ("purge", "forget"): "it only drops learned clauses",
    ("recall", "probe"): "it adds a unit clause at level 0",
    ("strengthen", "subsumption"): "the shorter clause is there already",
    ("subsumption", "strengthen"): "the clause, less a literal, is there already",
    ("supersede", "forget"): "it only drops learned clauses",
    ("supersede", "purge"): "a learned unit clause satisfies what it drops",
}
BEYOND = [name for name, rule in RULES.items() if rule.redundancy != "RUP"]


class NoRestart(derive.SearchRule):
    name = "no-restart"
    replaces = "restart"

    def step(self, search):
        return None


@cache
def traces():
    return [
        *(derive.run(small(seeded(seed)), name) for seed in range(12) for name in STRATEGIES),
        derive.run([[-1, 3], [-3, 2], [1, -2]], rules="binary-resolution"),
        *(derive.run(each, "strong") for each in PARITY),
        derive.run(pigeonhole(2), rules="counting"),
        derive.run([[a, b] for a in range(1, 5) for b in range(5, 9)], rules="bva"),
        derive.run(pigeonhole(2), "strong", without=set(BEYOND) - {"symmetry"}),
        assuming([*pigeonhole(2)[1:], [1, 2, 9]], [-9]),
        *(hurried(searching(seeded(seed))) for seed in (0, 1, 2, 3, 5, 6, 7)),
        hurried(pigeonhole(4), 500, without="resolution,switch-mode"),
        *(hurried(searching(seeded(seed)), without="sweep") for seed in (0, 1, 2, 3, 5, 6, 7)),
        hurried(searching(seeded(35)), 100, without="supersede,resolution"),
        hurried(random_3sat(0, 50, 4.6), 1000, without="restart"),
        hurried(pigeonhole(4), 200, without="resolution,sweep"),
        hurried(pigeonhole(4), 500, without="resolution,switch-mode", with_rules=[NoRestart()]),
    ]


@cache
def renamings():
    """Each step under every other name. Of a long trace, the first few steps of each kind.

    It maps (rule, name, accepted) to a list of (the step's index, the trace's number).
    """
    found = {}
    for number, trace in enumerate(traces()):
        counts = Counter()
        for index, (step, seen) in enumerate(zip(trace.steps, recorded_steps(trace), strict=True)):
            counts[step.rule] += 1
            if counts[step.rule] > 4 and len(trace.steps) > 70:
                continue
            for name in RULES.keys() - {step.rule}:
                key = step.rule, name, RULES[name].admits(seen)
                found.setdefault(key, []).append((index, number))
    return found


def test_the_traces_have_steps_of_every_rule():
    stepping = {name for name, rule in RULES.items() if not isinstance(rule, Policy)}
    assert {rule for rule, _, _ in renamings()} == stepping


def test_the_accepted_pairs_are_those_of_the_table():
    assert {(rule, name) for rule, name, accepted in renamings() if accepted} == set(ALSO)


def test_the_whole_check_says_the_same_of_each_pair():
    for (rule, name, accepted), places in renamings().items():
        index, number = min(places)
        report = verify_derivation(renamed(traces()[number], index, name), REGISTRY)
        if accepted:
            assert report.notes[-1] == CHECKED, (rule, name)
        else:
            assert report.reason == f"rules: step {index + 1} is sound, but it is no {name} step"


def test_the_definition_confirms_each_accepted_pair():
    wanted = {}
    for (_, name, accepted), places in renamings().items():
        if accepted and has_definition(RULES[name]):
            for index, number in places:
                wanted.setdefault(number, {}).setdefault(index, []).append(name)
    for number, names in wanted.items():
        trace = traces()[number]
        changes = transitions(trace.problem.cnf, trace.steps[: max(names) + 1], learned=False)
        for index, each in enumerate(changes):
            for name in names.get(index, []):
                assert is_instance(each, RULES[name]), (number, index, each.step.rule, name)


@pytest.mark.parametrize("strategy", ["block", "dp", "dpll"])
@pytest.mark.parametrize("seed", range(100, 106))
def test_the_local_check_agrees_with_the_definition_on_the_whole_formula(strategy, seed):
    rng = seeded(seed)
    trace = derive.run(small(rng), strategy, max_steps=25)
    defined = [rule for rule in RULES.values() if has_definition(rule)]
    changes = transitions(trace.problem.cnf, trace.steps, learned=False)
    for seen, transition in zip(recorded_steps(trace), changes, strict=True):
        for rule in rng.sample(defined, 4):
            accepted, instance = rule.admits(seen), is_instance(transition, rule)
            # An assignment may give the same block as a rule that would have moved otherwise.
            assert accepted == instance or (instance and transition.assigned), (
                rule,
                transition.step,
            )


def test_a_unit_clause_with_its_literal_twice_is_no_equivalence():
    trace = derive.run([[1, 2], [-1, 2]], rules="binary-resolution")
    assert not RULES["congruence"].admits(next(recorded_steps(trace)))
