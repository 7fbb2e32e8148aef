"""Class lists as Moodle and Canvas export them, and whose each file of their ZIP files is."""

import unicodedata
from pathlib import Path

import pytest

from derive.base.errors import InputError
from derive.coursework.roster import Roster
from derive.coursework.students import read_students
from tests.coursework.classes import CANVAS, PARTICIPANTS, WORKSHEET


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", warn=lambda warnings: None):
        (tmp_path / "list.csv").write_bytes(text.encode(encoding))
        return read_students(tmp_path / "list.csv", warn).students

    return read


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (CANVAS, ["Doe, Jane", "Lee, Ann (002)", "Lee, Ann (003)", "Müller, Zoë"]),
        (PARTICIPANTS, ["Jane Doe", "Ann Lee (002)", "Ann Lee (003)", "Zoë Müller"]),
        (WORKSHEET, ["Jane Doe", "Ann Lee (al@x.org)", "Ann Lee (al2@x.org)", "Zoë Müller"]),
        ("ID,Section,Student\n,,Points Possible\n7,A,Jo", ["Jo"]),
        ("Name,Email\nAnn,ann@example.org", ["Ann"]),
        ('"Last name";"Group"\nDoe;1', ["Doe"]),
        ("Name;Vorname;Matrikelnummer\nDoe;Jane;1\n;;\n", ["Jane Doe"]),
        ("LastName,FirstName,ID,Section\nPoints Possible,,,\nDoe,Jane,7,A", ["Jane Doe"]),
        ('Name\tID\n"Al ""Bo"" s/o Cy"\t1\n../x\t2\n\t3', ["Al Bo s o Cy", "x", "3"]),
        ("Identifier,Grade,Last modified (grade)\nParticipant 9,,-", ["Participant 9"]),
        ("Name,ID\nZoe\u0308,1\nZOË,2", ["Zoë (1)", "ZOË (2)"]),
        ("Doe, Jane\nMeier, Sid\nFirst, Ruth", ["Doe, Jane", "Meier, Sid", "First, Ruth"]),
    ],
)
def test_the_names_of_a_list(read, text, names):
    assert [each.name for each in read(text)] == names


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_list_that_a_spreadsheet_has_saved(read, encoding):
    warnings = []
    text = "Logic 101\n" + PARTICIPANTS.replace(",", ";")
    students = read(text.replace("\n", "\r\n"), encoding, warnings.extend)
    assert [each.cells for each in students] == [each.cells for each in read(PARTICIPANTS)]
    assert "line 1 (Logic 101)" in warnings[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Name,Group\nAnn,1\nann,2", "Ann is on lines 2, 3, and no id tells them apart"),
        ("Name,ID\nAnn,1\nBob,1", "line 3: 1 is on the list twice, first on line 2"),
        ("Name,ID\nDoe, Jane,1", "line 2 has 3 cells, but the header has 2"),
        ('Name,ID\n"Ann,1\nBob,2', "line 2: a quote is not closed"),
        ("Name,Group\n,1", "line 2 has neither a name nor an id"),
        ("Student,ID,Section\nAnn,1.2E+5,A", "line 2: '1.2E+5' is not a student's id"),
        ("Name,ID\n", "expected 1 to 10,000 names"),
    ],
)
def test_a_table_that_is_in_doubt_is_refused(read, text, words):
    with pytest.raises(InputError) as error:
        read(text)
    assert words in str(error.value)


MOODLE = "_assignsubmission_file/"
NAMES = "Doe, Jane\nJosé\nJose\nLee, Kim\nKim, Lee\ns01"


@pytest.mark.parametrize(
    ("text", "path", "owner"),
    [
        (CANVAS, "leeann_13_900_answer.txt", "Lee, Ann (003)"),
        (CANVAS, "leeann_LATE_12_901_Doe, Jane-1.txt", "Lee, Ann (002)"),
        (CANVAS, "leeann_12_901_Jane Doe_11_assignsubmission_file_a.txt", "Lee, Ann (002)"),
        (CANVAS, "week_2026_10_01/mllerzo_14_text.html", "Müller, Zoë"),
        (CANVAS, "Zoe Muller.txt", "Müller, Zoë"),
        (CANVAS, "002/2026_10_01_Jane Doe.txt", "Doe, Jane"),
        (CANVAS, "al2.txt", "Lee, Ann (003)"),
        (CANVAS, "Lee, Ann (002) (1).txt", "Lee, Ann (002)"),
        (WORKSHEET, f"Ann Lee_23{MOODLE}Jane Doe.txt", "Ann Lee (al2@x.org)"),
        (WORKSHEET, "Ann Lee_22_assignsubmission_file_a_1_2_b.txt", "Ann Lee (al@x.org)"),
        (PARTICIPANTS, f"Doe Jane_5{MOODLE}sub/Zoë Müller.txt", "Jane Doe"),
        (PARTICIPANTS, unicodedata.normalize("NFD", f"Zoë Müller_5{MOODLE}a"), "Zoë Müller"),
        (NAMES, f"Jane Doe_5{MOODLE}a.txt", "Doe, Jane"),
        (NAMES, "doejane_1_2_a.txt", "Doe, Jane"),
        (NAMES, f"Jose\u0301_5{MOODLE}a.txt", "José"),
        (NAMES, "hw Jose.txt", "Jose"),
        (NAMES, f"Bob Roe_5{MOODLE}s01.txt", "s01"),
    ],
)
def test_a_file_with_an_owner(read, text, path, owner):
    (found,) = Roster(read(text)).attribute([Path(path)])
    assert found.student.name == owner


@pytest.mark.parametrize(
    ("text", "path", "words"),
    [
        (CANVAS, "doejane_99_900_Doe, Jane.txt", "doejane (Canvas user 99) is not on the class"),
        (CANVAS, "doejane_12_900_a.txt", "has the number of Lee, Ann (002)"),
        (CANVAS, "LATE_anon_aB3xY_900_Doe, Jane.txt", "is not on the class list"),
        (CANVAS, "Ann Lee.txt", "several students: Lee, Ann (002), Lee, Ann (003)"),
        (CANVAS, "answer 002.txt", "fits no student"),
        (WORKSHEET, f"Jane Doe_77{MOODLE}a.txt", "give this assignment's grading worksheet"),
        (WORKSHEET, f"Group B_21{MOODLE}a.txt", "has the number of Jane Doe"),
        (PARTICIPANTS, f"Ann Lee_22{MOODLE}Ann Lee (002).txt", "several students"),
        (PARTICIPANTS, f"Jane Doe Smith_5{MOODLE}Jane Doe.txt", "is not on the class list"),
        (NAMES, f"Kim Lee_5{MOODLE}a.txt", "several students"),
    ],
)
def test_a_file_that_is_nobodys(read, text, path, words):
    (found,) = Roster(read(text)).attribute([Path(path)])
    assert found.student is None and words in found.doubt


def test_a_namesake_who_is_not_on_the_list(read):
    paths = [Path(f"Jane Doe_{number}{MOODLE}a.txt") for number in (5, 6)]
    for found in Roster(read(PARTICIPANTS)).attribute(paths):
        assert found.student is None and "participant 6) all fit Jane Doe" in found.doubt
