"""`derive exercise`. What was ordered is counted again in the text of the key."""

import os
import re
import subprocess
from pathlib import Path

import pytest

import derive
from tests.processes import call, drafts
from tests.programs import program
from tests.support import satisfiable


def keys(cli, *options, folder="set"):
    done = cli("exercise", "--students", 3, "-o", folder, *options)
    assert done.status == 0, done.err
    assert cli("grade", folder, f"{folder}/key").out.endswith("\n3 verified\n")
    return [path.read_text("utf-8").splitlines() for path in sorted(Path(folder, "key").iterdir())]


def clauses_of(line):
    def number(literal):
        return ord(literal[-1]) * (-1 if "¬" in literal else 1)

    return frozenset(frozenset(map(number, c.split(", "))) for c in re.findall(r"{([^{}]+)}", line))


def count(lines, word):
    return sum(line.startswith(word) for line in lines)


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in Path(folder).rglob("*.*")}


@pytest.mark.parametrize("verdict", ["sat", "unsat"])
def test_verdict_size_splits_and_rules(cli, verdict):
    order = ["--atoms", "5", "--clauses", "9", "--splits", "2", "--rule", "pure-literal"]
    made = keys(cli, "--verdict", verdict, *order)
    assert len({clauses_of(lines[0]) for lines in made}) == 3
    for lines in made:
        clauses = clauses_of(lines[0])
        assert satisfiable(clauses) == (verdict == "sat")
        assert (len(clauses), len({abs(x) for c in clauses for x in c})) == (9, 5)
        assert {len(clause) for clause in clauses} <= {2, 3}
        assert count(lines, "splitting") == 2 and count(lines, "pure-literal") > 0


def test_conflicts_and_a_backjump_that_skips_a_level(cli):
    order = ["--atoms", 6, "--conflicts", "2-3", "--skip-level"]
    for lines in keys(cli, "--strategy", "cdcl", *order):
        level, jumps = 0, []
        for word, *rest in map(str.split, lines):
            level += word == "decide"
            if word == "backjump":
                jumps.append(level - int(rest[0]))
                level = int(rest[0])
        assert max(jumps) >= 2 and count(lines, "conflict") in (2, 3)


@pytest.mark.parametrize(
    ("strategy", "rules"), [("block", "clean-up,subsumption,splitting"), ("dp", "resolution")]
)
def test_rules_that_must_occur(cli, strategy, rules):
    for lines in keys(cli, "--strategy", strategy, "--rule", rules, "--steps", "6-8"):
        assert all(count(lines, rule) for rule in rules.split(",")) and 6 <= len(lines) - 1 <= 8


def test_a_course_with_its_own_atoms_and_one_for_refutations(cli):
    Path("a.toml").write_text('strategy = "dpll"\norder = ["-B", "A"]')
    for lines in keys(cli, "--course", "a.toml", "--splits", "1-", folder="a"):
        assert "A" in lines[0] and "B" in lines[0]
    assert "in the order B, A, p, q" in Path("a/sheets/s01.md").read_text("utf-8")
    Path("b.toml").write_text('form = "resolution"')
    for lines in keys(cli, "--course", "b.toml", "--steps", 4, folder="b"):
        assert sum(" from " in line for line in lines) == 4


def test_a_seed_gives_the_same_bytes_in_any_process(cli):
    for folder in "12":
        call("exercise", "--students", 3, "-o", folder, env=os.environ | {"PYTHONHASHSEED": folder})
    assert contents("1") == contents("2") != {}
    assert keys(cli, "--seed", 1, folder="other") != keys(cli, folder="same")


def test_a_late_student_changes_nobody_elses(cli):
    for folder, names in [("a", "s01\r\n\r\ns03\r\n"), ("b", "s01\ns02\ns03")]:
        Path("names.txt").write_text(names)
        cli("exercise", "--names", "names.txt", "-o", folder)
    assert contents("a").items() < contents("b").items()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--atoms 2 --clauses 5", "there are only 4 such clauses"),
        ("--atoms 2 --clauses 4 --students 2", "allows 1 formula"),
        ("--atoms 9 --clauses 2", "cannot hold 9 atoms"),
        ("--verdict unsat --literals 3 --clauses 7", "always satisfiable"),
        ("--verdict unsat --conflicts 0", "at least one conflict"),
        ("--skip-level", "only cdcl"),
        ("--rule resolution", "not among the course's rules"),
        ("--strategy dp --splits 1", "splitting is not among"),
        ("--atoms 3 --splits 9 --tries 30", "30 tries found no formula; the nearest takes"),
        ("--atoms 2 --clauses 1 --steps 1 --splits 1 --tries 9", "takes 0 splits"),
    ],
)
def test_an_order_that_cannot_be_met(cli, options, words):
    done = cli("exercise", "-o", "set", *options.split())
    assert (done.status, done.out) == (2, "")
    assert "the order cannot be met" in done.err and words in done.err
    assert not Path("set").exists() and not drafts()


@pytest.mark.parametrize("names", ["s01\n../s02", "s01\nS01", "s01\n.s02", "s01\ns\x1b02"])
def test_a_name_must_be_good_for_a_file(cli, names):
    Path("names.txt").write_text(names)
    done = cli("exercise", "--names", "names.txt", "-o", "set")
    assert done.status == 2 and "names.txt: line 2" in done.err and not Path("set").exists()


@pytest.mark.parametrize(
    ("names", "words"),
    [
        ("Logic 101\n\nName\nAnn", "line 3: 'Name' is the header"),
        ("Ann\tann@example.org", "line 1: 'Ann ann@example.org' is a row of a table"),
        ("Ann\n#2 Bob", "line 2: '#2 Bob' may be a student or a comment"),
    ],
)
def test_a_list_that_is_in_doubt_is_refused(cli, names, words):
    Path("names.txt").write_text(names)
    done = cli("exercise", "--names", "names.txt", "-o", "set")
    assert done.status == 2 and words in done.err and not Path("set").exists()


def test_no_line_of_a_list_is_skipped_in_silence(cli):
    Path("names.txt").write_text('Name,\nAnn,\n,\n#Bob\n"Doe, Jane"\nRoe, Jo\n')
    done = cli("exercise", "--names", "names.txt", "-o", "set")
    assert "line 1 (Name), line 4 (#Bob)" in done.err
    assert {path.stem for path in Path("set/key").iterdir()} == {"Ann", "Doe, Jane", "Roe, Jo"}


def test_a_folder_is_never_overwritten(cli):
    Path("set").mkdir()
    keys(cli)
    before = contents("set")
    assert cli("exercise", "-o", "set", "--seed", 1).status == 2
    assert contents("set") == before


@pytest.mark.parametrize("strategy", ["dpll", "block", "cdcl"])
def test_a_sheet_has_a_right_example_and_not_the_verdict(cli, strategy):
    (lines, *_) = keys(cli, "--strategy", strategy, "--title", "<b>*1*")
    sheet = Path("set/sheets/s01.md").read_text("utf-8")
    assert lines[0] in sheet and r"\<b\>\*1\*" in sheet and "SAT" not in sheet
    assert "SAT**" in Path("set/solutions/s01.md").read_text("utf-8")
    example = sheet.split("```text\n")[-1].partition("```")[0]
    Path("example.txt").write_text(example, "utf-8")
    assert derive.check("example.txt", course="set/course.toml")


@pytest.mark.parametrize("strategy", ["dpll", "cdcl"])
def test_latex_compiles_whatever_the_title(cli, strategy):
    title = r"100% $_& \undefined{ é"
    done = cli("exercise", "--format", "latex", "--strategy", strategy, "--title", title)
    Path("sheet.tex").write_text(done.out)
    command = [program("pdflatex"), "-interaction=batchmode", "-halt-on-error", "sheet.tex"]
    assert subprocess.run(command, capture_output=True).returncode == 0


def test_a_sheet_states_the_backjump_and_the_liberties(cli):
    assert "Return to the lowest level" in cli("exercise", "--strategy", "cdcl").out
    Path("any.toml").write_text('strategy = "cdcl"\nbackjump = "any"')
    assert "Return to any level" in cli("exercise", "--course", "any.toml").out
    Path("strict.toml").write_text('strategy = "dpll"\nforbid = ["omissions"]')
    allowed, _, forbidden = cli("exercise", "--course", "strict.toml").out.partition("Not allowed")
    assert "by cases" in allowed and "leaving out" not in allowed and "leaving out" in forbidden
