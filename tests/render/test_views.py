"""What the views say is true of the derivation, whatever the strategy."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.cells import cell_len

import derive
from derive import Clause
from derive.render.conflict import analyse, at_conflict, causes, is_decision
from derive.render.options import Options
from derive.render.pen import Pen
from derive.render.views.table import status
from derive.render.walk import Traversal
from derive.trace.blocks import transitions
from tests.render.samples import EVERY_VIEW, LEARNING, PICTURES, REFUTABLE, drawn
from tests.support import (
    SIX_RULES,
    STRATEGIES,
    any_order,
    formulas,
    hard_formulas,
    pigeonhole,
    random_3sat,
)

WAYS = {name: {"strategy": name} for name in STRATEGIES}
WAYS["any order"] = {"strategy": any_order(SIX_RULES), "max_steps": 40}
WAYS["stopped"] = {"strategy": "cdcl", "max_steps": 4}
WAYS["stuck"] = {"rules": ["one-literal", "subsumption"]}
every_way = pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)


@every_way
@settings(max_examples=10)
@given(formulas, st.sampled_from([40, 61, 80]), st.booleans())
def test_every_view_fits_the_width_and_gives_the_verdict(way, clauses, width, ascii):
    derivation = derive.run(clauses, **way)
    for view in EVERY_VIEW:
        text = drawn(derivation, width=width, ascii=ascii, **view)
        assert max(map(cell_len, text.splitlines())) <= width, text
        assert re.search(rf"^{derivation.result}[:,]", text, re.MULTILINE)
        assert text.isascii() or not ascii


@every_way
@settings(max_examples=4)
@given(formulas)
def test_every_export_gives_the_verdict(way, clauses):
    derivation = derive.run(clauses, **way)
    exports = [view | {"format": each} for view in EVERY_VIEW for each in ("markdown", "latex")]
    for options in [*exports, *(view | {"format": "dot"} for view in PICTURES), {"format": "html"}]:
        assert re.search(rf"\b{derivation.result}\b", drawn(derivation, **options))


@every_way
@settings(max_examples=20)
@given(formulas)
def test_the_replay_follows_the_blocks(way, clauses):
    """The views replay literal codes. The blocks reduce the same clauses as values."""
    derivation = derive.run(clauses, **way)
    walk, pen = Traversal(derivation), Pen(derivation.problem, Options())
    for step, each in enumerate(transitions(derivation.problem.cnf, derivation.steps), 1):
        replay = walk.go_to(step).replay
        current = {Clause(map(pen.value, replay.free(clause))) for clause in replay.current()}
        assert current == set(each.state.formula())
        assert (walk.rule, len(replay.levels)) == (each.step.rule, each.state.level)
        true = set(map(pen.value, replay.trail.to_list()))
        for clause in replay.clauses.values():
            assert status(replay, clause) is Clause(map(pen.value, clause.literals)).status(true)


def leads_to_conflict(replay, analysis, decision, avoided):
    reached = {decision} - {avoided}
    for literal in replay.trail.to_list():
        if literal != avoided and reached.intersection(causes(replay, literal)):
            reached.add(literal)
    return any(literal ^ 1 in reached for literal in analysis.falsified.literals)


@pytest.mark.parametrize("cut", ["first-uip", "decisions"])
@settings(max_examples=25)
@given(hard_formulas)
def test_the_chain_ends_in_the_learned_clause_and_the_uips_dominate(cut, clauses):
    derivation = derive.run(clauses, "cdcl", cut=cut)
    pen = Pen(derivation.problem, Options())
    learned = [step.moves[-1].clause for step in derivation.steps if step.rule == "learn"]
    for number, clause in enumerate(learned, 1):
        walk = at_conflict(derivation, number)
        replay, analysis = walk.replay, analyse(walk)
        assert Clause(map(pen.value, analysis.clause)) == clause
        level = [k for k in replay.trail.to_list() if replay.level_of(k) == analysis.level]
        assert is_decision(replay, level[0])
        dominators = [k for k in level if not leads_to_conflict(replay, analysis, level[0], k)]
        assert analysis.uips == dominators[::-1]


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_each_conflict_can_be_drawn(strategy):
    derivation = derive.run(pigeonhole(3), strategy)
    total = derivation.end.conflicts
    for number in range(1, total + 1):
        assert f"Conflict {number} of {total}," in drawn(derivation, view="graph", conflict=number)
        assert "falsified" in drawn(derivation, view="table", conflict=number)
    with pytest.raises(derive.DeriveError, match=f"no conflict {total + 1}: .* has {total}$"):
        drawn(derivation, view="graph", conflict=total + 1)


@pytest.mark.parametrize("strategy", ["block", "dpll", "cdcl", "tuned"])
def test_the_tree_has_a_closed_leaf_for_each_conflict(strategy):
    derivation = derive.run(pigeonhole(3), strategy)
    assert drawn(derivation, view="tree", all=True).count("✗") == derivation.end.conflicts


@pytest.mark.parametrize(
    ("formula", "run", "view", "sentence"),
    [
        ("p & q", {}, "graph", "The run met no conflict"),
        ("{{}, {p}}", {}, "graph", "no implication graph to draw"),
        ("p & q", {}, "tree", "The run never splits"),
        ("p & q", {"max_steps": 1}, "proof", "no verdict"),
        ([], {}, "steps", "No step was taken"),
        ([], {}, "summary", "nothing to count"),
        ([], {}, "proof", "no clause"),
    ],
)
def test_a_view_says_why_there_is_nothing_to_draw(formula, run, view, sentence):
    assert sentence in drawn(derive.run(formula, **run), view=view, width=200)


@pytest.fixture(scope="module", params=["block", "dpll", "cdcl"])
def long_run(request):
    return derive.run(pigeonhole(5), request.param)


def step_numbers(text):
    return [int(number) for number in re.findall(r"^ *(\d+)  ", text, re.MULTILINE)]


def test_a_long_derivation_never_floods(long_run):
    for view in EVERY_VIEW:
        has_none = view["view"] == "scores"  # without a heuristic
        run = (
            derive.run(pigeonhole(5), long_run.header.strategy, heuristic="dlis")
            if has_none
            else long_run
        )
        text = drawn(run, **view)
        assert text.count("\n") <= 600, view
        assert view["view"] in ("graph", "summary") or "--all" in text


def test_a_blow_up_never_floods():
    derivation = derive.run(random_3sat(1, 11), "dp")
    for view in EVERY_VIEW:
        assert drawn(derivation, **view).count("\n") <= 600, view


def test_the_steps_on_a_large_formula_count_clauses_instead_of_naming_them():
    derivation = derive.run(pigeonhole(8), max_steps=1)
    assert "satisfies C1; shortens 8 clauses" in drawn(derivation)
    assert drawn(derivation, all=True).count("→") == 8


def test_the_note_on_what_is_left_out_leads_to_exactly_that(long_run):
    text, everything = drawn(long_run, width=200), list(range(1, len(long_run.steps) + 1))
    count, first, last = re.search(r"([\d,]+) steps left out.*--steps (\d+)-(\d+)", text).groups()
    rest = step_numbers(drawn(long_run, steps=(int(first), int(last))))
    assert f"{len(rest):,}" == count
    assert sorted(step_numbers(text) + rest) == everything
    assert step_numbers(drawn(long_run, all=True)) == everything


def test_steps_by_rule_and_by_depth(long_run):
    taken = enumerate(transitions(long_run.problem.cnf, long_run.steps), 1)
    facts = [(number, each.step.rule, each.state.level) for number, each in taken]
    splits = [number for number, rule, _ in facts if rule == "splitting"]
    shallow = [number for number, _, level in facts if level <= 2]
    assert step_numbers(drawn(long_run, all=True, rule=("splitting",))) == splits
    assert step_numbers(drawn(long_run, all=True, depth=2)) == shallow


def test_lines_break_between_clauses():
    text = drawn(derive.run(random_3sat(2, 5), "dp"), view="blocks", width=60, all=True)
    clauses = re.findall(r"\{[^{}]*\}", text)
    assert len(clauses) > 100
    assert not [clause for clause in clauses if "\n" in clause]


@pytest.mark.parametrize("width", [40, 45, 52])
@pytest.mark.parametrize("view", EVERY_VIEW, ids=lambda view: "-".join(map(str, view.values())))
def test_a_narrow_terminal_splits_no_word(view, width):
    def words(derivation, width):
        return set(re.findall(r"[A-Za-z][\w-]+", drawn(derivation, width=width, **view)))

    for derivation in (
        derive.run(LEARNING, "cdcl", order="g,a,b"),
        derive.run(pigeonhole(3), "dpll"),
        derive.run(REFUTABLE.replace("p", "raining"), rules="one-literal,binary-resolution"),
    ):
        assert words(derivation, width) <= words(derivation, 72)


def test_a_table_with_too_many_columns_names_each_cell(cli):
    printed = cli("compare", "-e", REFUTABLE, "--strategy", "dp,dpll", "--width", 40).out
    assert "dpll; result: UNSAT; steps: 4;\n  splits: 1; conflicts: 2;" in printed
