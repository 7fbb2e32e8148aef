"""What derive's own sheets, solutions and views print is read as an answer."""

import re
from pathlib import Path
from random import Random

import pytest

import derive
from tests.coursework.marking import marked
from tests.coursework.textbook import braced, random_clauses

VIEWS = [
    *((strategy, "blocks") for strategy in ("block", "dp", "dpll", "cdcl")),
    *((strategy, "steps") for strategy in ("block", "dp", "dpll", "cdcl")),
    ("dpll", "table"),
    *((strategy, "tree") for strategy in ("dpll", "cdcl")),
    *((strategy, "proof") for strategy in ("dp", "cdcl")),
]
STYLES = [
    {},
    {"format": "markdown"},
    {"explain": True},
    {"format": "markdown", "explain": True},
    {"ascii": True},
]


def formula(seed):
    clauses = random_clauses(Random(seed))[:14]
    if seed % 3:
        return "{" + ", ".join(map(braced, clauses)) + "}"
    return " & ".join(braced(c).translate(str.maketrans("{},", "()|")) for c in clauses)


@pytest.mark.parametrize(("strategy", "view"), VIEWS)
def test_a_view_is_an_answer(strategy, view):
    for seed in range(15):
        run, style = derive.run(formula(seed), strategy), STYLES[seed % len(STYLES)]
        if view == "proof" and run.result == "SAT":
            continue
        style = {
            key: value
            for key, value in style.items()
            if key != "explain" or view in ("steps", "blocks")
        }
        text = str(derive.view(run, view, all=True, **style))
        if view == "table" and "step  " not in text.replace(" | ", "  "):  # nothing was assigned
            continue
        course = {"form": "resolution"} if view == "proof" else {"strategy": strategy}
        if (strategy, view) == ("cdcl", "blocks"):  # until it learns, it is a derivation on blocks
            course = {"split_assigns": True}
        found = marked(text, given=formula(seed), **course)
        assert found.result == run.result, f"{text}\n{found.reason}"


@pytest.mark.parametrize("course", ["block", "dp", "dpll", "cdcl", None])
def test_a_solution_is_an_answer_and_so_is_the_sheet_with_its_key(cli, course):
    Path("course.toml").write_text(f'strategy = "{course}"' if course else 'form = "resolution"')
    assert cli("exercise", "--course", "course.toml", "--students", 3, "-o", "set").status == 0
    Path("sheets").mkdir()
    for sheet in Path("set/sheets").iterdir():
        task, example = re.split("```(?:text)?", sheet.read_text("utf-8"))[:2]
        assert marked(example, **({"strategy": course} if course else {"form": "resolution"}))
        _, steps = Path("set/key", f"{sheet.stem}.txt").read_text("utf-8").split("\n", 1)
        Path("sheets", sheet.name).write_text(task + steps, "utf-8")
    for folder in ("set/solutions", "sheets"):
        assert "3 verified" in (table := cli("grade", "set", folder).out), table
