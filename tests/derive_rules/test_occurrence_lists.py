"""The occurrence lists of simplification, against a scan of the arena."""

import random

import pytest

import derive
from derive.base.native import Stack
from derive.engine.choices import Choices
from derive.engine.engine import Engine
from derive.engine.store import Store
from derive.solve import execution
from derive.syntax.read import as_problem
from derive.trace.journal import UNLIMITED, Journal
from derive_rules.inprocess.occurrence_lists import OccurrenceLists
from derive_rules.inprocess.purging import Purging
from derive_rules.inprocess.signatures import signature_of
from derive_rules.strategies import preprocessing
from tests.solve.traces import CHECKED
from tests.support import miter, random_3sat


@pytest.mark.parametrize("seed", range(5))
def test_they_follow_additions_drops_and_compactions_within_one_round(seed):
    rng = random.Random(seed)
    store = Store(as_problem(random_3sat(seed, 12)).cnf, Journal(None, False))
    engine = Engine(store, Choices(), True, UNLIMITED, lambda _: None)
    occurrences, arena = OccurrenceLists(engine, Purging(engine)), store.arena
    for _ in range(600):
        assert occurrences.open()
        refs, literal = arena.irredundant().to_list(), rng.randrange(2, 26)
        holding = [ref for ref in refs if arena.holds(ref, literal)]
        assert occurrences.counts[literal] == len(holding)
        if rng.random() < 0.1:  # seldom, so that lists fill up with garbage
            assert list(occurrences.holding(literal)) == holding
            pool = occurrences.pool
            signatures = list(pool.signatures)[pool.begin(literal) : pool.end(literal)]
            assert signatures == [signature_of(arena, ref) for ref in holding]
        if rng.random() < 0.01:
            store.compact()
        elif rng.random() < 0.35:
            store.drop(rng.choice(refs), store.no_hints)
        else:
            atoms = rng.sample(range(1, 13), rng.randint(2, 5))
            store.add(Stack().refill([2 * a + rng.randrange(2) for a in atoms]), store.no_hints)
    assert occurrences.rounds == 1 < occurrences.generation


def test_a_round_that_compacts_the_arena_passes_both_checks(monkeypatch):
    assemblies, run = [], execution.run_strategy

    def noting(*arguments):
        assembly, reason = run(*arguments)
        assemblies.append(assembly)
        return assembly, reason

    monkeypatch.setattr(execution, "run_strategy", noting)
    report = derive.check(derive.run(miter(1, 20, 700), strategy="tuned"))
    occurrences = assemblies[0].part(OccurrenceLists)
    assert occurrences.rounds < occurrences.generation
    assert report.result == "UNSAT" and report.notes[-1] == CHECKED


@pytest.mark.parametrize(("rule", "first"), [("subsumption", 1), ("strengthen", -1)])
def test_a_compaction_does_not_cut_a_clause_s_comparisons_short(rule, first):
    longer = [[first, 2, *range(3 + k, 63 + k)] for k in range(150)]
    others = {"pure-literal", "resolution", "subsumption", "strengthen"} - {rule}
    steps = derive.run([*longer, [1, 2]], preprocessing, without=others).steps
    assert sum(step.rule == rule for step in steps) == len(longer)
