"""Checkpoints and proofs of version 0.1 must open in every later release.

The files in version-0.1/ are never made again. If a test here fails, mend the reader.
"""

import json
import re
import shutil
from pathlib import Path

import pytest

FOLDER = Path(__file__).with_name("version-0.1")


@pytest.fixture
def stored(cli):
    shutil.copytree(FOLDER, ".", dirs_exist_ok=True)
    return cli


@pytest.mark.parametrize(
    ("formula", "options"), [("pigeons.cnf", []), ("typed.txt", ["--order", "-x3,x5"])]
)
def test_a_checkpoint_is_resumed_whole(stored, formula, options):
    done = stored("solve", formula, "--checkpoint", Path(formula).stem, *options)
    assert done.status == 20 and not done.err
    assert re.search(r"cubes refuted ([1-9]\d*), resumed \1\n", done.out)


@pytest.mark.parametrize("certificate", ["typed.jsonl", "typed.lrat"])
def test_a_formula_has_the_certificates_of_its_first_encoding(stored, certificate):
    assert stored("check", "typed.txt", certificate).status == 0
    Path("other.txt").write_text(Path("typed.txt").read_text().replace("& x2\n", "& x4\n"))
    assert stored("check", "other.txt", certificate).status == 1


def test_a_plug_in_s_steps_are_not_judged_by_our_rule_of_that_name(stored):
    report = json.loads(stored("check", "namesake.jsonl", "--json").out)
    assert report["verified"] and "no definition of symmetry is loaded" in report["notes"][-1]


@pytest.mark.parametrize("name", ["probe", "sweep"])
def test_nor_by_a_technique_that_tuned_has_gained(stored, name):
    Path("t.jsonl").write_text(Path("namesake.jsonl").read_text().replace("symmetry", name))
    report = json.loads(stored("check", "t.jsonl", "--json").out)
    assert report["verified"] and f"no definition of {name} is loaded" in report["notes"][-1]
