"""Answers as students write them."""

import json
import re
import tomllib
from pathlib import Path

import pytest

from tests.coursework.marking import marked

HERE = Path(__file__).parent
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


def flips(text):
    """The text with one sign, value or verdict turned round, and the number of that line."""
    opposites = {"true": "false", "= 1": "= 0", "= T": "= F", "UNSAT": "SAT", "unsatisf": "satisf"}
    opposites |= {b: a for a, b in opposites.items()}
    for found in re.finditer(
        rf"(?<![\w'.-])(?:[-¬]?[p-u](?![\w'])|{'|'.join(opposites)})|= [01TF]\b", text
    ):
        old = found[0]
        new = opposites.get(old) or (old[1:] if len(old) > 1 else f"¬{old}")
        yield (
            text[: found.start()] + new + text[found.end() :],
            text.count("\n", 0, found.start()) + 1,
        )
