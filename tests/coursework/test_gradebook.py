"""From a class list and a ZIP file to the points that a course system imports."""

import gzip
import json
import os
import random
import stat
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from derive.coursework.conventions import conventions_of
from tests.coursework.classes import (
    CANVAS,
    FORMULA,
    PARTICIPANTS,
    RIGHT,
    SLIP,
    WORKSHEET,
    answers,
    csv_cells,
    zipped,
)
from tests.coursework.marking import marked
from tests.support import REGISTRY

COURSE = "[rubric]\npoints = 10\nslip = 2.5\nunfinished = 4\nlate = 1\n"


def write(files):
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)


def grade(cli, names, files, *options):
    write({"f.txt": FORMULA, "course.toml": COURSE, "list.csv": names})
    course = "--course", "course.toml", "--names", "list.csv", "-o", "marks"
    done = cli("grade", "f.txt", zipped(files), *course, *options)
    assert done.status == 0
    return done


def key(name):
    return Path("week1/key", f"{name}.txt").read_text("utf-8")


def test_a_week_on_canvas(cli):
    write({"course.toml": COURSE, "list.csv": CANVAS})
    done = cli("exercise", "--course", "course.toml", "--names", "list.csv", "-o", "week1")
    assert "line 8 (Canvas's test student)" in done.err
    assert "7.25" not in Path("week1/class.csv").read_text("utf-8")
    files = {
        "doejane_LATE_11_900_answer-1.txt": key("Doe, Jane"),
        "leeann_12_901_Lee, Ann (003).txt": key("Lee, Ann (003)"),
        "leeann_13_902_photo.jpg": b"\xff\xd8\0",
        "leeann_13_903_answer.txt~": key("Lee, Ann (003)"),
    }
    done = cli("grade", "week1", zipped(files), "-o", "marks", "--assignment", "Week 1")
    assert (done.status, done.err) == (0, "")
    assert csv_cells("marks/gradebook.csv") == [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Week 1"],
        ["    Points Possible", "", "", "", "", "10"],
        ["Doe, Jane", "11", "001", "jd", "Logic", "9"],
        ["Lee, Ann", "12", "002", "al", "Logic", "0"],
        ["Lee, Ann", "13", "003", "al2", "Logic", "10"],
        ["Müller, Zoë", "14", "004", "zm", "Logic", "0"],
    ]
    assert [row["points"] for row in answers()] == [9, 0, None, 10, 0]
    assert [row[-1] for row in csv_cells("marks/marks.csv")] == ["points", "9", "0", "", "10", "0"]
    assert answers()[0]["remark"].startswith("late; ")
    assert "verified, 9 of 10 points" in Path("marks/feedback/Doe, Jane.txt").read_text("utf-8")


def test_moodles_worksheet_tells_namesakes_apart(cli):
    write({"course.toml": COURSE, "list.csv": PARTICIPANTS, "sheet.csv": WORKSHEET})
    cli("exercise", "--course", "course.toml", "--names", "list.csv", "-o", "week1")
    files = {
        "Jane Doe_21_assignsubmission_file/a.txt": key("Jane Doe"),
        "Ann Lee_23_assignsubmission_file/a.txt": key("Ann Lee (003)"),
    }
    done = cli("grade", "week1", zipped(files), "-o", "marks")
    assert "no student is credited with Ann Lee_23" in done.err
    assert "for you to mark: Ann Lee (002), Ann Lee (003), Zoë Müller" in done.err
    assert csv_cells("marks/gradebook.csv") == [
        ["First name", "Last name", "ID number", "Email address", "week1"],
        ["Jane", "Doe", "001", "jd@x.org", "10"],
    ]
    assert cli("grade", "week1", "answers.zip", "--names", "sheet.csv", "-o", "marks").err == ""
    header, *rows = csv_cells("marks/gradebook.csv")
    rows = {row[0]: dict(zip(header, row, strict=True)) for row in rows}
    assert {id[-2:]: row["Grade"] for id, row in rows.items()} == {
        "21": "10",
        "22": "0",
        "23": "10",
        "24": "0",
    }
    assert rows["Participant 21"]["Last modified (grade)"] == "-"
    assert rows["Participant 24"]["Last modified (grade)"] == "Monday, 2 March 2026, 9:00 AM"


def test_students_who_come_and_go(cli):
    write({"course.toml": COURSE, "old.csv": "Name,ID\nAnn,1\nBob,2\nCy,3"})
    write({"new.csv": "Name,ID\nAnn Roe,1\nBob,4"})
    cli("exercise", "--course", "course.toml", "--names", "old.csv", "-o", "week1")
    files = {"Ann.txt": key("Ann"), "4.txt": key("Bob"), "Cy.txt": key("Cy")}
    done = cli("grade", "week1", zipped(files), "--names", "new.csv", "-o", "marks")
    assert "not in the gradebook: Bob, Cy" in done.err and "to mark: Bob (new)" in done.err
    assert csv_cells("marks/gradebook.csv")[1:] == [["Ann Roe", "1", "10"]]


def test_what_cannot_be_read_is_left_to_the_lecturer(cli):
    files = {"doejane_11_1_a.pdf": "%PDF", "leeann_12_2_a.pdf": "%PDF", "leeann_12_3_a.txt": SLIP}
    files |= {"leeann_13_4_a.txt": SLIP, "leeann_13_5_a-1.txt": FORMULA}
    assert "to mark: Doe, Jane, Lee, Ann (002)" in grade(cli, CANVAS, files).err
    assert {row[1]: row[-1] for row in csv_cells("marks/gradebook.csv")[2:]} == {
        "13": "7.5",
        "14": "0",
    }


def test_cells_stay_text(cli):
    grade(cli, "Name,ID\n=1+1,007\nx;@y,+2", {"007.txt": RIGHT}, "--assignment", "-x")
    expected = [["Name", "ID", "'-x"], ["'=1+1", "007", "10"], ["x;'@y", "'+2", "0"]]
    assert csv_cells("marks/gradebook.csv") == expected
    files = {"Jane Doe_21_assignsubmission_file/<b>;=1.txt": RIGHT}
    done = grade(cli, WORKSHEET.replace("10.00", "100.00"), files)
    assert "maximum grade is 100.00, but the rubric gives 10" in done.err
    text = Path("marks/gradebook.csv").read_text("utf-8")
    assert "&lt;b&gt;" in text and ";=" not in text


def test_the_class_list_is_not_overwritten(cli):
    grade(cli, CANVAS, {})
    done = cli("grade", "f.txt", "answers.zip", "--names", "marks/gradebook.csv", "-o", "marks")
    assert done.status == 2 and "it is also an input" in done.err


def test_without_a_rubric_the_marks_keep_their_columns(cli):
    write({"f.txt": FORMULA, "list.csv": CANVAS})
    done = cli("grade", "f.txt", zipped({"jd.txt": RIGHT}), "--names", "list.csv", "-o", "marks")
    assert "has no [rubric]" in done.err and not Path("marks/gradebook.csv").exists()
    assert csv_cells("marks/marks.csv")[0][-1] == "remark" and "points" not in answers()[0]


@pytest.mark.parametrize(
    ("user", "score", "words"),
    [
        ({"name": "Jane Doe", "email": "AL2@x.org"}, 10, "verified"),
        ({"name": "Jane Doe", "email": "jd@x.org"}, 0, "other formula"),
        ({"name": "Jane Doe", "email": "other@x.org"}, 0, "no exercise is known to be for Jane"),
        ({"name": "Ann Lee", "sid": "003", "email": None}, 10, "verified"),
    ],
)
def test_gradescope(cli, user, score, words):
    write({"course.toml": COURSE, "list.csv": PARTICIPANTS, "m": json.dumps({"users": [user]})})
    cli("exercise", "--course", "course.toml", "--names", "list.csv", "-o", "week1")
    write({"submission/Jane Doe.txt": key("Ann Lee (003)")})
    assert cli("grade", "week1", "submission", "--gradescope", "m", "-o", "results").status == 0
    results = json.loads(Path("results/results.json").read_text())
    (test,) = results["tests"]
    assert (results["score"], test["score"], test["max_score"]) == (score, score, 10)
    assert words in test["output"]
    done = cli("grade", "week1", "submission", "--gradescope", "list.csv", "-o", "results")
    assert done.status == 2 and "list.csv names no user" in done.err


LINES = RIGHT.splitlines()
UNSOUND = [*LINES[:2], "{{r}, {~r}}", "{{}}"]


@pytest.mark.parametrize(
    ("lines", "rubric", "points"),
    [
        (LINES, {}, "10"),
        (SLIP.splitlines(), {}, "0"),
        (SLIP.splitlines(), {"slip": 0.1}, "9.9"),
        (SLIP.splitlines(), {"slip": 3, "sound-slip": 1}, "9"),
        (UNSOUND, {"slip": 3, "sound_slip": 1}, "7"),
        (UNSOUND, {"slip": 30}, "0"),
        (LINES[:2], {"slip": 1}, "0"),
        (LINES[:2], {"unfinished": 4}, "6"),
        (LINES[:2], {"unfinished": 4, "min_steps": 2}, "0"),
        (LINES, {"min_steps": 9}, "10"),
        (UNSOUND[:3], {"slip": 3, "unfinished": 4}, "3"),
        (LINES[:1], {"unfinished": 4}, "0"),
        ([FORMULA, "{}"], {"slip": 1}, "0"),
        (["{{q}}", "{}"], {"slip": 1}, "0"),
        (["{{q}}", "{}"], {"other formula": 8}, "2"),
    ],
)
def test_the_points_of_an_answer(lines, rubric, points):
    course = conventions_of({"rubric": {"points": 10, **rubric}}, REGISTRY)
    assert str(course.rubric.score(marked(*lines, given=FORMULA))) == points


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("rubric = 10", "must be a table"),
        ("[rubric]\nslip = 1", "needs the points"),
        ("[rubric]\npoints = 5\nslips = 1", "did you mean"),
        *((f"[rubric]\npoints = {v}", "must be a number") for v in ('"5"', "-1", "nan", "true")),
    ],
)
def test_a_wrong_rubric(cli, text, words):
    write({"course.toml": text})
    done = cli("exercise", "--course", "course.toml")
    assert done.status == 2 and "course.toml" in done.err and words in done.err


def test_a_zip_file_is_marked_as_its_folder_is(cli):
    files = {
        "right.txt": RIGHT,
        "a/slip.txt": SLIP,
        "packed.txt.gz": gzip.compress(RIGHT.encode()),
        "wide.txt": RIGHT.encode("utf-16"),
        "huge.txt": "\n" * 10**6,
        "expanding.gz": gzip.compress(b"\n" * 10**7),
        "inner.zip": Path(zipped({"a.txt": RIGHT})).read_bytes(),
        "__MACOSX/._right.txt": "",
        ".git/config": "",
    }
    write({"f.txt": FORMULA} | {f"folder/{name}": content for name, content in files.items()})
    of_folder = cli("grade", "f.txt", "folder", "--json")
    assert cli("grade", "f.txt", zipped(files), "--json").out == of_folder.out
    statuses = [row["status"] for row in json.loads(of_folder.out)["answers"]]
    assert statuses == ["wrong", *["unreadable"] * 3, *["verified"] * 3]


def test_a_zip_file_writes_nothing_outside_the_output(cli):
    write({"in/f.txt": FORMULA})
    names = ["../a.txt", "x/../../b.txt", f"{Path.cwd()}/c.txt", "..\\d.txt", "w " * 20_000]
    zipped(dict.fromkeys(names, RIGHT), "in/answers.zip")
    assert cli("grade", "in/f.txt", "in/answers.zip", "-o", "in/marks").status == 0
    assert [row["status"] for row in answers("in/marks")] == ["verified"] * 5
    outside = {str(p) for p in Path().rglob("*") if not p.is_relative_to("in/marks")}
    assert outside == {"in", "in/f.txt", "in/answers.zip"}


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_a_bad_entry_costs_that_answer_alone(cli):
    write({"f.txt": FORMULA})
    link = zipfile.ZipInfo("a.txt")
    link.external_attr = stat.S_IFLNK << 16
    with zipfile.ZipFile("answers.zip", "w") as archive:
        archive.writestr(link, "f.txt")
        archive.writestr("b.txt", RIGHT, zipfile.ZIP_BZIP2)
        archive.writestr("c.txt", RIGHT + "# intact")
        archive.writestr("d.txt", RIGHT)
        archive.getinfo("d.txt").flag_bits |= 1
        for text in (RIGHT, SLIP):
            archive.writestr("Zo--.txt", text)
    data = Path("answers.zip").read_bytes().replace(b"intact", b"broken")
    write({"answers.zip": data.replace(b"Zo--", "Zoë".encode()), "cut.zip": data[:-30]})
    rows = json.loads(cli("grade", "f.txt", "answers.zip", "--json").out)["answers"]
    remarks = {row["name"]: row["remark"] for row in rows}
    words = {"a": "not an ordinary file", "b": "only deflate", "c": "damaged", "d": "a password"}
    assert all(words[name] in remarks[name] for name in words)
    assert [row["status"] for row in rows if row["name"] == "Zoë"] == ["verified", "wrong"]
    done = cli("grade", "f.txt", "cut.zip")
    assert done.status == 2 and "nor a whole ZIP file" in done.err


def test_the_readers_of_documents_load_only_when_needed():
    code = "import sys, derive.cli.grade, derive.cli.exercise; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert {"derive.cli.grade", "lxml", "docx"} & {*done.stdout.split()} == {"derive.cli.grade"}


def test_a_locale_without_accents(cli):
    def call(*arguments):
        ascii = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
        command = [sys.executable, "-m", "derive", *arguments, "--names", "list.csv", "-o", "out"]
        return subprocess.run(command, env=os.environ | ascii, capture_output=True, text=True)

    write({"f.txt": FORMULA, "list.csv": PARTICIPANTS})
    done = call("exercise")
    assert done.returncode == 2 and "set PYTHONUTF8=1" in done.stderr
    assert call("grade", "f.txt", zipped({"Zoë Müller.txt": RIGHT})).returncode == 0
    assert answers("out")[-1]["passed"] and len(list(Path("out/feedback").iterdir())) == 4


def test_no_damage_to_a_zip_file_makes_a_wrong_answer_pass(cli):
    write({"f.txt": FORMULA})
    whole = Path(zipped({"a.txt": SLIP, "é/b.html": f"<pre>{SLIP}</pre>"})).read_bytes()
    chance, statuses = random.Random(0), set()
    for _ in range(100):
        data = bytearray(whole)
        data[chance.randrange(len(data))] = chance.randrange(256)
        write({"answers.zip": bytes(data)})
        done = cli("grade", "f.txt", "answers.zip", "--json")
        assert done.status == 0 or "cannot read answers.zip" in done.err
        statuses.update(
            row["status"] for row in json.loads(done.out or '{"answers": []}')["answers"]
        )
    assert statuses == {"wrong", "unreadable"}
