"""A course's own words, in everything that is printed and in what is read."""

import re
from pathlib import Path

import pytest

import derive
from derive.coursework.conventions import load_conventions
from derive.render.options import VIEWS
from tests.support import REGISTRY

FORMULA = "{{q, p}, {¬q, p}, {r, ¬p}, {s, ¬r}, {¬s, ¬p}}"
NAMES = """\
literal_order = "written"
[names]
one-literal = "chain reaction"
splitting = "wager"
backtrack = "retreat"
learn = "take note"
"""
USUAL = re.compile("one-literal|splitting|backtrack|propagate |decide |learn ")
OPPOSITES = [
    (f"reaction r {a}", f"reaction r {b}")
    for a, b in [("= 1", "= 0"), ("= true", "= false"), (":= T", ":= F"), ("↦ ⊤", "↦ ⊥")]
]
OPPOSITES += [("reaction r", "reaction ¬r")]
NOTATIONS = ["¬x", "¬x @ 1", "x = 0 @ 3", "x = false", "x := F", "x ↦ ⊥ @ 2"]


@pytest.fixture
def course(tmp_path, monkeypatch):
    def written(strategy="dpll", assignments="x = 0", more=""):
        head = f'strategy = "{strategy}"\nassignments = "{assignments}"\n{more}\n'
        Path("course.toml").write_text(head + NAMES, encoding="utf-8")
        return "--course", "course.toml"

    monkeypatch.chdir(tmp_path)
    return written


@pytest.mark.parametrize("strategy", ["block", "dpll", "cdcl"])
def test_every_view_follows_it(cli, course, strategy):
    for view in VIEWS:
        done = cli("run", "-e", FORMULA, *course(strategy), "--view", view, "--heuristic", "dlis")
        assert done.out.startswith(strategy) and not USUAL.search(done.out), view
        assert not re.search(r"\{\[?¬?p\]?, \[?(¬?q|r|¬s)", done.out), view
    assert "chain reaction r = 1" in cli("run", "-e", FORMULA, *course(strategy)).out


def test_two_clauses_keep_opposite_orders_as_they_shrink(cli, course):
    formula = "{{r, q, s}, {q, r, ¬s}, {¬q, ¬r}, {s}}"
    assert "C2 → {q, r}" in cli("run", "-e", formula, *course()).out
    blocks = cli("run", "-e", formula, *course("block"), "--view", "blocks").out
    assert blocks.count("{r, q") == 2 and "{{q, r}, " in blocks


def test_a_run_keeps_the_conventions_unless_options_differ(cli, course):
    flags = course("cdcl", more='order = ["r"]\npolarity = false')
    assert '"branches": ["-r"]' in cli("run", "-e", FORMULA, *flags, "--json", "--trace", "t").out
    assert cli("check", "t", *flags).status == 0
    other = cli(
        "run", "-e", FORMULA, *flags, "--strategy", "dpll", "--order", "p", "--rule", "Wager"
    )
    assert other.out.startswith("dpll") and "wager p = 1" in other.out and "chain" not in other.out
    assert "wager" in str(derive.view(derive.load("t"), course="course.toml"))


@pytest.mark.parametrize("notation", NOTATIONS)
@pytest.mark.parametrize("strategy", ["dpll", "cdcl"])
def test_what_is_printed_in_it_is_read(cli, course, strategy, notation):
    flags = course(strategy, notation, 'forbid = "all"')
    printed = cli("run", "-e", FORMULA, *flags, "--format", "handwritten").out
    sheet = derive.Worksheet(FORMULA, course="course.toml")
    while offer := sheet.hint():
        assert not USUAL.search(offer.name)
        sheet.take(offer.name)
    for text in printed, sheet.text():
        assert "chain reaction" in text and not USUAL.search(text)
        Path("answer.txt").write_text(text, encoding="utf-8")
        assert derive.check("answer.txt", course="course.toml").result == "UNSAT"
        assert cli("show", "answer.txt", *flags).status == 0
        Path("answer.txt").write_text(text.replace("chain reaction", "wager"), encoding="utf-8")
        assert cli("check", "answer.txt", *flags).status != 0
        wrong = next(text.replace(a, b, 1) for a, b in OPPOSITES if a in text)
        Path("answer.txt").write_text(wrong, encoding="utf-8")
        assert cli("check", "answer.txt", *flags).status != 0


@pytest.mark.parametrize("view", ["steps", "blocks", "tree"])
@pytest.mark.parametrize("strategy", ["dpll", "cdcl"])
def test_a_view_in_it_is_an_answer(cli, course, strategy, view):
    flags = course(strategy, "x = 0 @ 3")
    cli("run", "-e", FORMULA, *flags, "--view", view, "--all", "-o", "answer.txt")
    report = derive.check("answer.txt", FORMULA, course="course.toml")
    assert report, report.reason


def test_the_usual_words_go_with_its_notation(course):
    Path("answer.txt").write_text("{{p, q}, {p, ¬q}}\ndecide p = 1 @ 1\n")
    Path("course.toml").write_text('strategy = "cdcl"\nassignments = "x = 0 @ 1"\nforbid = "all"')
    assert derive.check("answer.txt", course="course.toml").result == "SAT"


def test_feedback_follows_it(cli, course):
    flags = course("block")
    Path("answer.txt").write_text("{{r, q, ¬p}, {p}, {¬r, ¬q}}\nchain reaction p: {{q, r}, {¬r}}\n")
    said = cli("check", "answer.txt", *flags).out
    assert "chain reaction p = 1, which gives {{¬r, ¬q}, {r, q}}" in said
    assert not USUAL.search(said)


@pytest.mark.parametrize("strategy", ["dpll", "cdcl"])
def test_sheets_follow_it_and_their_folder_keeps_it(cli, course, strategy):
    flags = course(strategy, "x = 0 @ 3")
    assert cli("exercise", *flags, "--verdict", "unsat", "--atoms", 3, "-o", "week").status == 0
    for page in "week/sheets/s01.md", "week/solutions/s01.md":
        text = Path(page).read_text(encoding="utf-8")
        assert re.search(r"chain reaction.*\w = [01]", text) and not USUAL.search(text)
    kept, given = (load_conventions(k, REGISTRY).dialect for k in ("week/course.toml", flags[1]))
    assert kept == given


def test_a_name_keeps_its_accents_however_they_are_stored(cli, course):
    Path("c.toml").write_text('names = { backtrack = "Ru\u0308ckschluß" }', encoding="utf-8")
    call = "run", "-e", FORMULA, "--course", "c.toml"
    assert "Rückschluß" in cli(*call).out and r"R\"{u}ckschlu\ss{}" in cli(*call, "--slides").out


def test_an_atom_with_a_rule_s_name_keeps_it(course):
    course("cdcl")
    assert str(derive.Worksheet("{{learn, splitting}}", course="course.toml")).endswith(
        "{{learn, splitting}}"
    )


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ('names = { unit = "up" }', "did you mean one-literal"),
        ('names = { splitting = "pure" }', "stands for pure-literal"),
        ('names = { splitting = "go", resolution = "Go" }', "stands for splitting"),
        ('names = { splitting = "{p}" }', "a few words"),
        ('names = { one-literal = "decide" }', "stands for splitting"),
        ('names = "mine"', "is a table"),
        ('assignments = "x = 1"', "that x is false"),
        ('literal_order = "typed"', "natural, written"),
    ],
)
def test_a_bad_setting_is_refused(cli, tmp_path, setting, message):
    (tmp_path / "c.toml").write_text(setting)
    done = cli("run", "-e", "p", "--course", tmp_path / "c.toml")
    assert done.status == 2 and message in done.err and "c.toml" in done.err
