"""One class as each system exports it, and the means to hand its answers in."""

import csv
import json
import zipfile
from pathlib import Path

CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Week 0 (501),Current Score
,,,,,Manual Posting,
    Points Possible,,,,,10.00,(read only)
"Doe, Jane",11,001,jd,Logic,7.25,72.5
"Lee, Ann",12,002,al,Logic,,
"Lee, Ann",13,003,al2,Logic,,
"Müller, Zoë",14,004,zm,Logic,,
"Student, Test",15,,f00d,Logic,,
"""
PARTICIPANTS = """\
"First name","Last name","ID number","Email address",Groups
Jane,Doe,001,jd@x.org,A
Ann,Lee,002,al@x.org,A
Ann,Lee,003,al2@x.org,B
Zoë,Müller,004,zm@x.org,
"""
WORKSHEET = """\
Identifier,"Full name","Email address",Status,Grade,"Maximum Grade","Grade can be changed",\
"Online text","Last modified (grade)","Feedback comments"
"Participant 21","Jane Doe",jd@x.org,Submitted,,10.00,Yes,"two
lines",-,
"Participant 22","Ann Lee",al@x.org,Submitted,,10.00,Yes,,-,
"Participant 23","Ann Lee",al2@x.org,Submitted,,10.00,Yes,,-,
"Participant 24","Zoë Müller",zm@x.org,Submitted,3.00,10.00,Yes,,"Monday, 2 March 2026, 9:00 AM",
"""

FORMULA = "{{p}, {~p, q}, {~q, r}}"
RIGHT = f"{FORMULA}\n{{{{q}}, {{~q, r}}}}\n{{{{r}}}}\n{{}}\n"
SLIP = RIGHT.replace("{{r}}", "{{~r}}")


def zipped(files, name="answers.zip", method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(name, "w", method) as archive:
        for path, content in files.items():
            archive.writestr(path, content)
    return name


def answers(folder="marks"):
    return json.loads(Path(folder, "marks.json").read_text())["answers"]


def csv_cells(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))
