"""Answers as students write them."""

import json
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from random import Random

import pytest

import derive
from derive.base.errors import InputError
from derive.coursework.conventions import conventions_of
from derive.coursework.liberties import Liberty
from derive.coursework.words import Act, Lexicon
from derive.render import handwritten
from tests.coursework.marking import marked, only_slip
from tests.support import REGISTRY

HERE = Path(__file__).parent
LITERAL = re.compile(r"(?<![\w\\])[-¬]?[a-u]\b")
INDEX = json.loads((HERE / "answers/index.json").read_text("utf-8"))


def layouts():
    for part in (HERE / "layouts.txt").read_text("utf-8").split("\n----- ")[1:]:
        head, *answers = part.split("\n===== ")
        course, formula = head.split(" ----- ")
        for answer in answers:
            name, _, text = answer.partition("\n")
            yield pytest.param(text, {"given": formula, **tomllib.loads(course)}, id=name)


LAYOUTS = list(layouts())


@pytest.mark.parametrize("entry", INDEX, ids=lambda entry: entry["answer"])
def test_the_samples_are_judged_as_their_index_says(cli, entry):
    done = cli("check", "-e", entry["formula"], HERE / "answers" / entry["answer"])
    assert done.out.splitlines()[-1] == f"s {entry['expect'].upper()}", done.out + done.err


@pytest.mark.parametrize(("text", "setting"), LAYOUTS)
def test_a_right_answer_passes_in_any_layout(text, setting):
    found = marked(text, **setting)
    assert found.status == "verified", found.reason


def test_a_sign_that_is_turned_round_in_a_formula_or_a_reason_never_passes_unseen():
    tried = 0
    for seed, layout in enumerate(LAYOUTS):
        text, setting = layout.values
        sets = re.finditer(r"\{[^{}=]*\}", text)
        places = [each.start() + at.start() for each in sets for at in LITERAL.finditer(each[0])]
        for at in Random(seed).sample(places, min(4, len(places))):
            wrong = text[:at] + (text[at + 1 :] if text[at] in "-¬" else f"-{text[at:]}")
            with suppress(InputError):
                found, tried = marked(wrong, **setting), tried + 1
                assert not found or text.count("\n", 0, at) + 1 in dict(found.passed_over), wrong
    assert tried > 150


CLASH = "{{p}, {~p}}"
CHAIN = "{{~p}, {p, q}}"
FOUR = "{{p, q}, {~p, q}, {p, ~q}, {~p, ~q}}"
SPLIT = "{{a, b}, {~a, c}, {~a, ~c}, {~b, d}}"
CASE = ["{{q}, {~q}}", "{{}}"]


@pytest.mark.parametrize(
    "verdict",
    [
        "The formula is satisfiable.",
        "It is not unsatisfiable",
        "Answer: SAT, I think",
        "So it has a model.",
        "All clauses are satisfied.",
        "UNSAT. Hence it is satisfiable.",
    ],
)
def test_a_wrong_verdict_is_found_wherever_it_stands(verdict):
    assert "it says SAT" in only_slip(CLASH, "{{}}", verdict).cause
    assert "it says SAT" in only_slip(CLASH, verdict, "{{}}", "UNSAT").cause
    assert "it says SAT" in only_slip(CLASH, f"{{{{}}}}   {verdict}").cause


@pytest.mark.parametrize(
    "line",
    [
        "SAT solving, sheet 3",
        "We decide whether the formula is satisfiable.",
        "Is it satisfiable?",
        "Suppose that it were satisfiable.",
        "Closed branches stay in the block.",
    ],
)
def test_a_line_that_claims_nothing_is_passed_over_and_listed(line):
    found = marked(line, CLASH, line, "{{}}", line)
    assert found.result == "UNSAT" and found.passed_over == ((1, line), (3, line), (5, line))


@pytest.mark.parametrize(
    "claim",
    [
        "SAT, p = true, q = true",
        "It is satisfiable with p = 0 and q = 0.",
        "SAT (model: {p, q})",
        "Satisfiable, e.g. by (p, q) = (0, 0)",
        "SAT\np = false\nq = false",
        "p = 1, q = 1 is a model",
        "The formula is unsatisfiable in this case.",
    ],
)
def test_a_wrong_model_is_a_slip(claim):
    assert only_slip(CHAIN, "{{q}}", "{}", claim).line == 4


@pytest.mark.parametrize(
    "line",
    [
        "propogate q",
        "propagate",
        "decide",
        "decide: {}",
        "learn",
        "frob q",
        "q -> {{",
        "decide p q",
        "p ‖ F ‖",
        "p q! ‖ F",
    ],
)
def test_what_looks_like_a_step_is_never_passed_over(line):
    with suppress(InputError):
        assert not marked(CHAIN, "propagate ~p", line, "propagate q", "SAT")


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([SPLIT, "decide a", "backtrack ~a"], "nothing is falsified yet"),
        ([SPLIT, "decide a", "propagate c", "backtrack a"], "the latest untried branch is ¬a"),
        ([SPLIT, "splitting a", "propagate c (C3)"], "{¬a, ¬c} does not imply c"),
        ([SPLIT, "splitting a", "propagate c", "conflict C2"], "{¬a, c} is not falsified"),
        ([SPLIT, "a = 1 @ 1", "c = 1 @ 0"], "this is level 1, not 0"),
        ([SPLIT, "decide a", "trail: a, c"], "c is not on the trail"),
        ([SPLIT, "a^d ‖ F", "a c ‖ F"], "the mark of a has changed"),
        ([SPLIT, "a^d ‖ F (Propagate)"], "does not change as"),
        ([SPLIT, "C1: {a, b}; C2: {a, c}", "decide a"], "not those of the formula"),
        ([FOUR, "Case p:", *CASE, "Case p:", CASE[0]], "no rule applies"),
        ([FOUR, "Case p:", "{{q}}"], "{¬q}"),
        ([FOUR, "Case p:", CASE[0], "UNSAT", "Case ~p:", *CASE], "no clause is falsified"),
        ([CHAIN, "{{q}} (closed) | …"], "has no empty clause"),
    ],
)
def test_a_slip_in_a_layout(lines, cause):
    assert cause in only_slip(*lines).cause


def test_dots_and_omissions_do_not_lose_an_open_branch():
    split = [FOUR, f"{FOUR[:-1]}, {{p}}}} | {FOUR[:-1]}, {{~p}}}}"]
    assert marked(*split, "{{q}, {~q}} | …", "{{}} | …", "UNSAT").status == "unfinished"
    assert only_slip(*split, *CASE, "UNSAT").line == 3


LIBERTIES = {
    "sentences": [CLASH, "{{}}", "So it is unsatisfiable."],
    "wording": [CLASH, "propagate p (C1)", "conflict"],
    "cases": [FOUR, "Case p:", *CASE, "Case ~p:", *CASE],
    "dots": [FOUR, "{{q}, {~q}} | {{q}, {~q}}", "{{}} | …", "{{}} | {{}}"],
    "omissions": [
        SPLIT,
        "{{c}, {~c}, {~b, d}} | {{b}, {~b, d}}",
        "{{}, {~b, d}} | {{b}, {~b, d}}",
        "{{d}}",
        "{}",
    ],
    "trails": [FOUR, "decide p", "propagate q", "backtrack ~p", "propagate q"],
    "values": [CHAIN, "p = 0 @ 0", "q = 1 @ 0"],
    "states": [CHAIN, "~p ‖ F", "~p q ‖ F"],
    "views": [CLASH, "| rule | block |", "|---|---|", "| unit p | {{}} |"],
}


@pytest.mark.parametrize("liberty", Liberty)
def test_a_course_can_forbid_each_liberty_and_no_more(liberty):
    others = [str(each) for each in Liberty if each != liberty]
    assert marked(*LIBERTIES[liberty], split_assigns=True, forbid=others)
    for forbid in ([str(liberty)], "all"):
        assert only_slip(*LIBERTIES[liberty], split_assigns=True, forbid=forbid).sound


@pytest.mark.parametrize("strategy", ["block", "dp", "dpll", "cdcl"])
def test_the_plain_form_takes_no_liberty(strategy):
    lines = handwritten.lines(derive.run(FOUR, strategy))
    assert marked("Name: Ann", *lines, "UNSAT", strategy=strategy, forbid="all")


def test_the_feedback_lists_what_was_passed_over(cli):
    Path("answers").mkdir()
    Path("f.txt").write_text(CLASH)
    Path("answers/ann.txt").write_text(f"Homework 3\n{CLASH}\n{{{{}}}}")
    assert "c line 1 passed over: Homework 3\n" in cli("check", "answers/ann.txt").out
    found = json.loads(cli("check", "answers/ann.txt", "--json").out)
    assert found["passed_over"] == [{"line": 1, "text": "Homework 3"}]
    cli("grade", "f.txt", "answers", "-o", "marks")
    (feedback,) = Path("marks").rglob("ann.txt")
    assert "line 1 passed over: Homework 3" in feedback.read_text("utf-8")


def test_a_course_can_add_to_the_words():
    rules = conventions_of({}, REGISTRY).known_rules
    lexicon = Lexicon(rules, {"one-literal": "Einheitsregel", "backjump": "Rücksprung"})
    found = [(each.act, each.rule) for each in lexicon.keywords("einheitsregel, unit, Rücksprung")]
    assert found == [(Act.RULE, "one-literal")] * 2 + [(Act.BACKJUMP, None)]


def test_a_backjump_may_stop_at_any_level_where_the_clause_is_unit():
    start = "{{a, x}, {b, y}, {~a, ~c, d}, {~a, ~c, ~d}}"
    lines = [start, "decide a", "decide b", "decide c", "propagate d", "learn {~a, ~c}"]
    found = marked(*lines, "backjump 2", "propagate ~c", "SAT: a, b, ~c")
    assert found and derive.check(found.derivation).result == "SAT"
    for level, course in [(0, {}), (3, {}), (2, {"backjump": "lowest"}), (2, {"strategy": "cdcl"})]:
        assert "leads back to level 1" in only_slip(*lines, f"backjump {level}", **course).cause
