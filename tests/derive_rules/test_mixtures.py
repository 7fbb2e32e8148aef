"""Users may add any rule to any strategy. What is not refused has to be right."""

import random

import pytest

import derive
from derive.base.errors import CheckError, PluginError
from derive.engine.strategy import _with_their_needs
from tests.support import REGISTRY, STRATEGIES, hasten, pigeonhole, random_3sat, satisfiable

RULES = list(REGISTRY.rules)
WITH_TAUTOLOGY = [[-3, 2], [-3, -2], [3, -1], [-3, 3, 1]]


def with_needs(names):
    """The rules, and then those that they require."""
    names = list(names)
    for name in names:
        rule = REGISTRY.rules[name]
        providers = (part.provider.split()[0] for part in _with_their_needs(rule.uses))
        needs = (*rule.requires, rule.refines, *providers)
        names += [need for need in dict.fromkeys(needs) if need in RULES and need not in names]
    return names


def assert_right(clauses, **options):
    derivation = derive.run(clauses, max_steps=3000, max_clauses=100, **options)
    report = derive.check(derivation)
    assert report or "valid but unfinished" in report.reason, (options, report.reason)
    assert derivation.reason is not derive.Reason.STEP_LIMIT, options
    assert derivation.result in ("UNKNOWN", "SAT" if satisfiable(clauses) else "UNSAT"), options
    return derivation


def try_mixture(seed):
    """Whether the seed's mixture gives a verdict."""
    rng = random.Random(seed)
    strategy, added = rng.choice([*STRATEGIES, "cdcl", "tuned"]), rng.sample(RULES, 3)
    clauses = pigeonhole(3) if seed % 4 == 0 else random_3sat(seed, 9, 4.5)
    clauses += [[1, -1, 2], [-3, 4, 3], [rng.choice([5, -6])]]
    options = {"strategy": strategy, "without": added, "with_rules": with_needs(added)}
    try:
        return assert_right(clauses, **options).result != "UNKNOWN"
    except (CheckError, PluginError):
        raise
    except derive.DeriveError as refusal:
        assert "without" in str(refusal) or "only" in str(refusal) or "not both" in str(refusal)
        return False


def test_random_mixtures_are_refused_or_right(monkeypatch):
    hasten(monkeypatch)
    assert sum(map(try_mixture, range(170))) > 75


@pytest.mark.parametrize(
    ("clauses", "strategy", "rule"),
    [
        (WITH_TAUTOLOGY, "tuned", "strengthen"),
        ([[1], [2, 3], [-2, 4]], "tuned", "vivify"),
        (pigeonhole(3), "tuned", "decide-assumed"),
        (pigeonhole(3), "tuned", "walk"),
        (pigeonhole(3), "cdcl", "return-to-root"),
        (pigeonhole(3), "cdcl", "purge"),
        (pigeonhole(3), "dpll", "purge"),
    ],
)
def test_a_technique_works_out_of_its_usual_place(clauses, strategy, rule):
    derivation = assert_right(clauses, strategy=strategy, without=rule, with_rules=rule)
    assert derivation.result != "UNKNOWN"


def test_vivify_is_refused_without_watches():
    with pytest.raises(derive.DeriveError, match="watched one-literal"):
        derive.run(pigeonhole(3), "cdcl", with_rules="decide,vivify")
