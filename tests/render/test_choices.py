"""The views of the watches and of the scores, against the engine and against brute force."""

import random
import re

import pytest

import derive
from derive import Heuristic, Literal, Scoring
from derive.engine.choosers import BestScore
from derive.render.options import Options
from derive.render.pen import Pen
from derive.render.views.scores import choices
from derive.render.views.watches import TextbookWatches
from derive.render.walk import Traversal
from tests.render.samples import LEARNING, REFUTABLE, drawn
from tests.support import REGISTRY, pigeonhole

SCORED = ["dlis", "jeroslow-wang", "moms", "fewest-resolvents", "look-ahead", "vsids"]


def formulas(count, atoms=8, clauses=34):
    draw = random.Random(count)
    for _ in range(count):
        rows = (
            draw.sample(range(1, atoms + 1), draw.choice([2, 3, 3, 3, 4])) for _ in range(clauses)
        )
        yield [[atom * draw.choice([1, -1]) for atom in row] for row in rows]


@pytest.mark.parametrize("strategy", ["block", "dp", "dpll", "cdcl", "tuned"])
def test_the_watches_find_just_the_units_and_conflicts_that_there_are(strategy):
    events = 0
    for formula in formulas(6, *((5, 12) if strategy == "dp" else ())):
        derivation = derive.run(formula, strategy)
        walk = Traversal(derivation)
        replay, watcher = (
            walk.replay,
            TextbookWatches(walk.replay, Pen(derivation.problem, Options())),
        )
        for step in range(1, len(derivation.steps) + 1):
            before = {clause: list(pair) for clause, pair in watcher.watches.items()}
            walk.go_to(step)
            said = {c: "".join(span.text for span in words) for c, _, words in watcher.follow()}
            assigned = replay.effect.assigned.to_list()
            for clause in (c for c in replay.current() if c in before):
                free, watches = replay.free(clause), watcher.watches[clause]
                assert len({*watches} & {*free}) == min(2, len(free))
                assert watches == before[clause] or "moves" in said[clause] or len(assigned) > 1
                if any(literal ^ 1 in clause.literals for literal in assigned):
                    event = said.get(clause, "")
                    assert ("conflict" in event, "implied" in event) == (not free, len(free) == 1)
                    events += 1
    assert events


def test_a_watch_moves_and_stays_after_a_backjump():
    shown = drawn(derive.run(LEARNING, "cdcl", order="g,a,b"), view="watches", width=120)
    rows = [" ".join(line.split()) for line in shown.splitlines()]
    assert "2 splitting a C1 {[¬a], ¬b, c} ¬b, c moves from ¬a to c" in rows
    assert "12 splitting a no clause is visited" in rows
    assert "textbook's rule" in shown and "not recorded" in shown


def test_a_range_of_steps_has_the_watches_of_the_whole():
    run = derive.run(pigeonhole(3), "cdcl")
    whole, late = (drawn(run, view="watches", **o) for o in ({"all": True}, {"steps": (20, 30)}))
    rows = " ".join(late[late.index("\n  20 ") : late.index("Marks")].split())
    assert rows in " ".join(whole.split())


@pytest.mark.parametrize("heuristic", SCORED)
def test_the_engine_chooses_what_has_the_best_score(heuristic):
    shown = ""
    for formula in formulas(5, 12, 44):
        for strategy in "dpll", "cdcl", "block":
            shown += drawn(
                derive.run(formula, strategy, heuristic=heuristic), view="scores", all=True
            )
    for formula in formulas(3, 6, 14):
        shown += drawn(derive.run(formula, "dp", heuristic=heuristic), view="scores")
    assert shown.count("splitting") > 20 and "resolution" in shown
    assert "not by these" not in shown


@pytest.mark.parametrize("name", ["dlis", "jeroslow-wang", "fewest-resolvents"])
def test_the_scores_are_the_engine_s_own(name):
    real, seen = REGISTRY.heuristics[name], []

    class Spy(Heuristic):
        name = "spy"

        def start(self, engine, eligibility):
            chooser = real.start(engine, eligibility)
            assert isinstance(chooser, BestScore)
            return Noting(chooser, engine.store.cnf, eligibility)

    class Noting(derive.engine.choosers.Chooser):
        def __init__(self, chooser, cnf, eligibility):
            self.chooser, self.cnf, self.eligibility = chooser, cnf, eligibility

        def choose(self):
            atoms = filter(self.eligibility.admits, range(1, self.cnf.atom_count + 1))
            codes = {self.cnf.literal(k * s): 2 * k + (s < 0) for k in atoms for s in (1, -1)}
            seen.append({each: abs(self.chooser.score(code)) for each, code in codes.items()})
            return self.chooser.choose()

    run = derive.run(pigeonhole(3), "cdcl", heuristic=Spy())
    shown = [scores for _, scores in choices(run, real.scoring, Pen(run.problem, Options()))]
    assert len(shown) == len(seen) > 2
    assert all(ours and ours.items() <= own.items() for ours, own in zip(shown, seen, strict=True))


def test_activities_decay():
    run = derive.run(pigeonhole(3), "cdcl", heuristic="vsids")
    scoring = REGISTRY.heuristics["vsids"].scoring
    found = {
        s for _, each in choices(run, scoring, Pen(run.problem, Options())) for s in each.values()
    }
    assert {0, 1, 1.95} <= found


def test_a_choice_that_the_scores_did_not_make_is_marked():
    class Contrary(Heuristic):
        name = "contrary"
        scoring = Scoring("The first is best.", lambda _, atoms: {Literal(atoms[0]): 1})

        def choose(self, formula, atoms):
            return Literal(atoms[-1])

    def shown(**options):
        return drawn(derive.run(REFUTABLE, **options), view="scores")

    assert re.search(r"splitting r \(not by these scores\) +1 +p", shown(heuristic=Contrary()))
    assert "splitting q (by the given order)" in shown(heuristic="dlis", order="q")
    assert "no scores to show" in shown() and "No scores are known" in shown(heuristic="random")
