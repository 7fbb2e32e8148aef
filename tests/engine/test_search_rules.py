"""A plug-in's decisions, restarts, learning and deletion, against brute force and the kernel."""

import random
from collections import Counter
from itertools import count
from pathlib import Path

import pytest

import derive
from derive import Backjump, Decide, Forget, Learn, SearchRule
from derive.base.errors import CheckError, PluginError
from derive.engine.registry import Registry
from tests.proof.portable import check_lrat
from tests.support import hasten, pigeonhole, random_3sat, satisfiable

EXAMPLES = sorted((Path(__file__).parents[2] / "examples" / "search").glob("*.py"))
NAMES = ["luby", "learning-rate", "last-uip", "by-size"]
both = pytest.mark.parametrize("strategy", ["cdcl", "tuned"])


def example(name):
    rule = Registry(EXAMPLES).rules[name]
    rule.unit, rule.limit = 1, 4  # so that a small formula meets it
    return rule


def rule_that(step, when, **more):
    members = {"name": "odd", "when": when, "step": lambda self, search: step(search), **more}
    return type("Odd", (SearchRule,), members)()


def assert_right(clauses, rules, strategy, **options):
    derivation = derive.run(clauses, strategy, with_rules=rules, max_steps=50_000, **options)
    assert derivation.result == ("SAT" if satisfiable(clauses) else "UNSAT")
    report = derive.check(derivation, rules=rules)
    assert report, report.reason
    return derivation


def test_an_example_has_at_most_thirty_lines():
    assert [len(path.read_text().splitlines()) <= 30 for path in EXAMPLES] == [True] * 4


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_the_manual_shows_an_example_as_it_is_shipped(path):
    page = (path.parents[2] / "docs" / "search-rules.md").read_text(encoding="utf-8")
    assert f"# {path.name}\n{path.read_text(encoding='utf-8')}```" in page


@both
@pytest.mark.parametrize("names", [*([name] for name in NAMES), NAMES], ids="+".join)
def test_an_example_takes_the_place_of_its_rule(strategy, names):
    rules = [example(name) for name in names]
    derivation = derive.run(pigeonhole(5), strategy, with_rules=rules)
    counts = Counter(step.rule for step in derivation.steps)
    assert derivation.result == "UNSAT" and derive.check(derivation, rules=rules)
    assert all(counts[rule.name] and not counts[rule.replaces] for rule in rules)
    for seed in range(8):
        assert_right(random_3sat(seed, 12), rules, strategy)


def test_simplification_goes_on_when_restart_is_replaced(monkeypatch):
    hasten(monkeypatch)
    never = rule_that(lambda search: None, "learned", replaces="restart")
    counts = Counter(s.rule for s in derive.run(pigeonhole(5), "tuned", with_rules=[never]).steps)
    assert counts["return-to-root"] and counts["resolution"]
    assert not counts["restart"] and not counts["reuse-trail"]


def test_last_uip_learns_clauses_with_the_decision():
    derivation = derive.run(pigeonhole(4), "cdcl", with_rules=[example("last-uip")])
    decisions = []
    for step in derivation.steps:
        if step.rule == "splitting":
            decisions.append(step.on)
        elif step.rule == "backjump":
            del decisions[step.moves[-1].level :]
        elif step.rule == "last-uip":
            assert -decisions[-1] in step.moves[-1].clause


def at_random(seed):
    """Any legal action at any moment, with learned clauses that are cuts or only follow."""
    rng = random.Random(seed)

    def step(search):
        actions = []
        atoms = range(1, search.atoms + 1)
        decisions = [-each for each in search.trail if search.reason(each) is None]
        if search.conflict and rng.random() < 0.5:
            weaker = [*search.conflict, *(rng.choice((a, -a)) for a in rng.sample(atoms, 1))]
            actions += map(
                Learn, rng.sample([decisions, weaker, search.conflict], rng.randint(1, 3))
            )
        if search.learned and rng.random() < 0.2:
            longer = (*search.clause(rng.choice(search.learned)), rng.choice(atoms))
            actions += Learn(longer), Forget(rng.sample(search.learned, 1))
        if search.level and rng.random() < 0.1:
            highest = max(map(search.level_of, search.conflict or search.trail))
            actions.append(Backjump(rng.randrange(max(highest, 1))))
        free = [atom for atom in atoms if search.value(atom) is None]
        if not search.conflict and rng.random() < 0.5:
            actions += [Decide(rng.choice((a, -a))) for a in rng.sample(free, min(len(free), 2))]
        return actions

    moments = ["conflict", "learned", "propagated", "decision"]
    return rule_that(step, tuple(rng.sample(moments, rng.randint(1, 4))))


@both
def test_random_actions_keep_the_verdict_and_the_proof_right(strategy, monkeypatch, tmp_path, cli):
    hasten(monkeypatch)
    for seed in range(60):
        clauses = pigeonhole(3) if seed % 3 == 0 else random_3sat(seed, 11, 4.6)
        derivation = assert_right(clauses, [at_random(seed)], strategy, proof=tmp_path / "p.lrat")
        if derivation.result == "UNSAT":
            check_lrat(clauses, (tmp_path / "p.lrat").read_text())


@both
def test_a_proof_without_a_trace_is_right_too(strategy, cli):
    Path("f.cnf").write_text("".join(" ".join(map(str, [*c, "0\n"])) for c in pigeonhole(4)))
    Path("p.py").write_text(
        "from tests.engine.test_search_rules import at_random, SearchRule\n"
        "class Odd(SearchRule):\n"
        " name, when = 'odd', ('conflict', 'learned', 'decision')\n"
        " def __init__(self): self.step = at_random(5).step\n"
    )
    plugins = [word for path in ["p.py", *EXAMPLES] for word in ("--plugin", path)]
    for more in [], ["--jobs", 2, "--cube-steps", 40]:
        for names in "odd", ",".join(NAMES):
            options = [
                *plugins,
                "--with",
                names,
                "--strategy",
                strategy,
                "--proof",
                "p.lrat",
                *more,
            ]
            assert cli("solve", "f.cnf", *options).status == 20
            assert cli("check", "f.cnf", "p.lrat").status == 0


@both
def test_it_is_asked_at_its_moments_alone(strategy):
    clauses, asked = pigeonhole(4), Counter()

    def watch(search):
        asked[search.when] += 1
        open_ = [[each for each in c if search.value(each) is not False] for c in clauses]
        assert (search.conflict is not None) == (search.when == "conflict")
        assert all(search.value(each) is False for each in search.conflict or ())
        if search.when == "learned":
            values = [search.value(each) for each in search.clause(search.learned[-1])]
            assert values.count(False) == len(values) - 1 and None in values
            assert list(search.learned) == sorted(search.learned)
        if search.when in ("propagated", "decision"):
            assert all(len(rest) > 1 or search.value(rest[0]) for rest in open_)
        for literal in search.trail:
            assert search.value(literal) and literal in (search.reason(literal) or [literal])
        assert sum(search.reason(each) is None for each in search.trail) == search.level

    rule = rule_that(watch, ("conflict", "learned", "propagated", "decision"))
    without = ["resolution", "pure-literal"] if strategy == "tuned" else []
    derivation = derive.run(clauses, strategy, with_rules=[rule], without=without)
    counts = Counter(step.rule for step in derivation.steps)
    assert asked["conflict"] == asked["learned"] == counts["learn"] > 0
    assert asked["propagated"] >= asked["decision"] > 0
    assert derivation.steps == derive.run(clauses, strategy, without=without).steps


@both
@pytest.mark.parametrize("stride", [3, 10**6])
@pytest.mark.parametrize("is_file", [True, False])
def test_literals_keep_the_numbers_of_the_input(strategy, stride, is_file, tmp_path):
    clauses = [[stride * each for each in clause] for clause in pigeonhole(3)]
    path, seen = tmp_path / "gaps.cnf", set()
    rows = [["p cnf", 12 * stride, len(clauses)], *([*clause, 0] for clause in clauses)]
    path.write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
    variables = range(stride, 12 * stride + 1, stride)

    def step(search):
        assert search.atoms == 12 * stride
        assert search.value(1) is None or (search.value(-1) and search.level_of(1) == 0)
        if search.conflict:
            seen.update(search.conflict, search.trail, search.reason(search.trail[-1]) or ())
            return Learn(-each for each in search.trail if search.reason(each) is None)
        return [Decide(-each) for each in variables[::-1] if search.value(each) is None][:1]

    rule = rule_that(step, ("conflict", "decision"))
    derivation = derive.run(path if is_file else clauses, strategy, with_rules=[rule])
    assert derivation.result == "UNSAT" and seen and {*map(abs, seen)} <= {*variables}
    assert next(int(s.on) for s in derivation.steps if s.rule == "odd") == -12 * stride


def test_the_atoms_of_a_typed_formula_are_numbered_in_natural_order():
    rule = rule_that(lambda search: None if search.trail else Decide(-2), "decision")
    assert str(derive.run("x10 | x2 | y", "cdcl", with_rules=[rule]).steps[0].on) == "¬x10"


def test_each_run_works_on_its_own_copy():
    rule = example("learning-rate")
    first, second = (derive.run(pigeonhole(4), "cdcl", with_rules=[rule]) for _ in range(2))
    assert first.steps == second.steps and not rule.rate


@both
@pytest.mark.parametrize(
    ("when", "step", "error", "words"),
    [
        ("conflict", lambda s: Learn([1]), CheckError, r"odd learns \[1\], which does not follow"),
        ("decision", lambda s: Learn([]), CheckError, r"odd learns \[\], which does not follow"),
        ("decision", lambda s: Decide(s.trail[0] if s.trail else 1), CheckError, "has a value"),
        ("decision", lambda s: Decide(0), PluginError, "odd uses 0 as a literal"),
        ("decision", lambda s: Decide(10**30), PluginError, "as a literal, but the atoms are 1 to"),
        ("conflict", lambda s: Decide(1), PluginError, "odd decides at a conflict"),
        ("learned", lambda s: Backjump(99), CheckError, "odd jumps to level 99, but the level is"),
        ("learned", lambda s: Backjump(10**30), CheckError, "odd jumps to level 1000"),
        ("learned", lambda s: Forget([10**30]), CheckError, "odd forgets 1000"),
        ("learned", lambda s: Backjump(-1), CheckError, "odd jumps to level -1"),
        ("conflict", lambda s: Backjump(s.level), CheckError, "where the conflict stays"),
        ("learned", lambda s: Forget([1]), CheckError, "odd forgets 1, which is no learned"),
        ("learned", lambda s: 7, PluginError, "odd returns 7, which is not None, Decide"),
        ("learned", lambda s: Learn(["p"]), PluginError, "odd raised TypeError"),
        ("learned", lambda s: s.value(0), PluginError, "odd raised ValueError.*0 is no literal"),
        ("learned", lambda s: s.clause(-4), PluginError, "no clause with the id -4"),
        ("learned", lambda s: setattr(s, "level", 0), PluginError, "odd raised AttributeError"),
        ("always", lambda s: None, PluginError, "odd: `when` must be"),
    ],
)
def test_a_wrong_action_is_named(strategy, when, step, error, words):
    with pytest.raises(error, match=words):
        derive.run(pigeonhole(4), strategy, with_rules=[rule_that(step, when)])


@pytest.mark.parametrize(
    ("strategy", "replaces", "words"),
    [
        ("dpll", None, "odd does not work without learn"),
        ("cdcl", "restrat", "odd: there is no rule 'restrat'; did you mean restart"),
        ("cdcl", "one-literal", "odd is a search rule, so it cannot replace one-literal"),
        ("cdcl", "learn", "odd replaces learn, but neither learns"),
        ("tuned", "backjump", "odd replaces backjump, but does not backjump"),
    ],
)
def test_a_rule_that_does_not_fit_is_refused(strategy, replaces, words):
    rule = rule_that(lambda search: None, "conflict", replaces=replaces)
    with pytest.raises(derive.DeriveError, match=words):
        derive.run(pigeonhole(3), strategy, with_rules=[rule])


def test_the_check_counts_its_steps_as_not_judged():
    rule = example("luby")
    derivation = derive.run(pigeonhole(4), "cdcl", with_rules=[rule])
    restarts = sum(step.rule == "luby" for step in derivation.steps)
    note = derive.check(derivation, rules=[rule]).notes[-1]
    assert f", {restarts} not judged: luby states no side condition" in note


def test_the_time_limit_breaks_into_a_step_that_never_returns():
    endless = rule_that(lambda search: any(each < 0 for each in count()), "decision")
    assert (
        derive.run(pigeonhole(3), "cdcl", with_rules=[endless], timeout=0.1).reason == "time-limit"
    )
