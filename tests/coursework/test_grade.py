"""`derive grade`."""

import csv
import gzip
import json
import os
from pathlib import Path

import pytest

from derive.coursework.roster import Roster
from derive.coursework.students import Student
from tests.support import random_3sat

FORMULA = "{{p}, {~p, q}}"
RIGHT = f"{FORMULA}\n{{{{q}}}}\n{{}}\n"


def write(folder, files):
    for name, content in files.items():
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, name).write_bytes(content.encode() if isinstance(content, str) else content)


def graded(cli, exercises="set", *options):
    done = cli("grade", exercises, "answers", "-o", "marks", *options)
    assert (done.status, done.err) == (0, "")
    return json.loads(Path("marks/marks.json").read_text())["answers"], done.out


def csv_rows():
    with Path("marks/marks.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_every_kind_of_answer_in_every_output(cli):
    write("set", {f"s{n}.txt": FORMULA for n in (1, 2, 3, 4, 5, 10)})
    answers = {"s1.txt": RIGHT, "s2.txt": f"{FORMULA}\n{{{{q}}}}", "s4.txt": "{{q}}\n{}"}
    answers |= {"s3.txt": f"{FORMULA}\n{{{{~q}}}}\n{{}}", "s5.txt": "{{", "s11.txt": RIGHT}
    write("answers", answers | {".DS_Store": "", "s1.txt~": "", "__MACOSX/s1.txt": ""})
    rows, table = graded(cli)
    expected = ["verified", "unfinished", "wrong", "other formula", "unreadable", "missing"]
    expected.append("no exercise")
    assert [row["status"] for row in rows] == [row["status"] for row in csv_rows()] == expected
    assert [row["passed"] for row in csv_rows()] == list("1000000")
    assert (rows[2]["slips"], rows[2]["feedback"][0]["line"], rows[2]["finished"]) == (1, 2, True)
    for row in rows:
        assert row["status"] in Path(f"marks/feedback/{row['name']}.txt").read_text("utf-8")
        assert f"1 {row['status']}" in " ".join(table.split())
    assert "nearest legal step is one-literal p" in Path("marks/feedback/s3.txt").read_text("utf-8")
    assert json.loads(cli("grade", "set", "answers", "--json").out)["answers"] == rows


def test_a_copied_answer_fails_and_the_folders_course_binds(cli):
    cli("exercise", "--students", 3, "--splits", "1-", "-o", "set")
    write("answers", {name: Path("set/key/s01.txt").read_bytes() for name in ("s01", "s02")})
    cli("run", "set/formulas/s03.txt", "--strategy", "dp", "--trace", "answers/s03.jsonl.gz")
    assert [row["status"] for row in graded(cli)[0]] == ["verified", "other formula", "wrong"]
    assert graded(cli, "set", "--strategy", "dp")[0][2]["status"] == "verified"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"%PDF-1.7", "not plain text"),
        (b"PK\x03\x04word/document.xml", "zip is not read"),
        (bytes(range(256)), "not plain text"),
        (b"# padding\n" * 30_000, "more than the limit"),
        (gzip.compress(b"\n" * 10**7), "more than the limit"),
        (gzip.compress(RIGHT.encode())[:-9], "damaged"),
        (b"(" * 100_000, "line 1"),
    ],
    ids=["empty", "pdf", "docx", "binary", "huge", "expanding", "cut", "deep"],
)
def test_a_bad_file_costs_that_answer_alone(cli, content, words):
    write(".", {"f.txt": FORMULA, "answers/a.txt": content, "answers/b.txt": RIGHT})
    (bad, good), _ = graded(cli, "f.txt")
    assert (bad["status"], good["status"]) == ("unreadable", "verified")
    assert words in bad["remark"] and os.getcwd() not in bad["remark"]  # noqa: PTH109


def test_a_small_answer_cannot_ask_for_endless_work(cli):
    heavy = f"{FORMULA}\n{random_3sat(0, 30, 100)}\n[[1]]"
    write(".", {"f.txt": FORMULA, "answers/a.txt": heavy, "answers/b.txt": RIGHT})
    (bad, good), _ = graded(cli, "f.txt")
    assert "operations" in bad["remark"] and good["passed"]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_links_and_pipes_are_not_opened(cli):
    write(".", {"f.txt": FORMULA, "key.txt": RIGHT, "answers/d.txt": RIGHT})
    Path("answers/a.txt").symlink_to("../key.txt")
    Path("answers/b").symlink_to(".")
    os.mkfifo("answers/c.txt")
    assert [row["status"] for row in graded(cli, "f.txt")[0]] == [*["unreadable"] * 3, "verified"]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such file names")
def test_names_stay_text(cli):
    guarded = ["=1+1", "+1", "-1", "@SUM(A1)", "007", "1e5", "TRUE", "mar1", " =1"]
    others = ['s "1", é', "s;=1", "s\n\x1b[2J"]
    write(".", {"f.txt": FORMULA} | {f"answers/{name}.txt": RIGHT for name in guarded + others})
    rows, table = graded(cli, "f.txt")
    assert {row["name"] for row in rows} == {*guarded, *others}
    expected = {*(f"'{name}" for name in guarded), others[0], "s;'=1", r"s\n\x1b[2J"}
    assert {row["name"] for row in csv_rows()} == expected
    assert "\x1b" not in table and len(list(Path("marks/feedback").iterdir())) == len(rows)


def test_no_feedback_replaces_anothers(cli):
    names = ["a/b.txt", "a_b.txt", "c.txt", "c.md"]
    write(".", {"f.txt": FORMULA} | {f"answers/{name}": RIGHT for name in names})
    rows, _ = graded(cli, "f.txt")
    texts = [path.read_text() for path in Path("marks/feedback").iterdir()]
    assert len(texts) == 3 and all(f"{name}: verified" in "".join(texts) for name in names)
    assert rows[-1]["remark"].startswith("one of 2 files")


@pytest.mark.parametrize(
    ("path", "names"),
    [
        ("S1.TXT", ["s1"]),
        ("s1.jsonl.gz", ["s1"]),
        ("s1.txt.txt", ["s1"]),
        ("s1 (1).txt", ["s1"]),
        ("s10.txt", []),
        ("week1/s2_4711_assignsubmission_file/s1.txt", ["s2"]),
        ("late_s1-b.txt", ["s1 b"]),
        ("s1+s2.txt", ["s1", "s2"]),
        ("e\u0301.txt", ["é"]),
    ],
)
def test_whose_answer_a_file_is(path, names):
    (found,) = Roster(map(Student, ["s1", "s2", "s1 b", "é"])).attribute([Path(path)])
    assert [each.name for each in found.candidates] == names
    assert (found.student is None) == (len(names) != 1)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("f.txt nowhere", "cannot read nowhere"),
        ("nowhere answers", "cannot read nowhere"),
        ("f.txt answers -o answers/marks", "among the answers"),
        ("f.txt answers -o no/marks", "cannot write"),
        ("twice answers", "two formulas for"),
    ],
)
def test_a_wrong_call(cli, arguments, words):
    write(".", dict.fromkeys(["f.txt", "twice/a.txt", "twice/a.cnf", "answers/a.txt"], FORMULA))
    done = cli("grade", *arguments.split())
    assert (done.status, done.out) == (2, "") and words in done.err
