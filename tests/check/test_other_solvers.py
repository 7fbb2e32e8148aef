"""Certificates from other programs, and Lean's opinion of the LRAT that we make from DRAT."""

import random
import subprocess
from itertools import combinations
from pathlib import Path

import pytest
from pysat.solvers import Glucose4

from tests.check.proofs import as_lrat, check, random_refutation
from tests.processes import write_dimacs
from tests.programs import program

LEAN_CHECK = Path(__file__).parents[1] / "LratCheck.lean"


def pigeons(count, holes):
    rows = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(count)]
    return rows + [[-a, -b] for hole in zip(*rows, strict=True) for a, b in combinations(hole, 2)]


@pytest.mark.parametrize("kind", ["drat", "lrat"])
@pytest.mark.parametrize("is_binary", [False, True])
def test_cadical_with_new_variables(tmp_path, kind, is_binary):
    rows, proof = pigeons(7, 6), tmp_path / "proof"
    options = ["--factor", f"--lrat={int(kind == 'lrat')}", f"--binary={int(is_binary)}"]
    formula = write_dimacs(tmp_path / "formula", rows)
    subprocess.run([program("cadical"), "-q", *options, formula, proof], capture_output=True)
    report = check(rows, proof.read_bytes())
    assert (report.verdict, report.kind, report.binary) == ("UNSAT", kind, is_binary)
    assert report.counts["rat_lemmas"] > 0


def test_models_from_cadical_and_minisat(tmp_path):
    rows, result = pigeons(6, 6), tmp_path / "result"
    formula = write_dimacs(tmp_path / "formula", rows)
    log = subprocess.run([program("cadical"), formula], capture_output=True).stdout
    assert check(rows, log).verdict == "SAT"
    subprocess.run([program("minisat"), formula, result], capture_output=True)
    assert check(rows, result.read_bytes()).verdict == "SAT"


def test_glucose():
    rows = pigeons(6, 5)
    with Glucose4(bootstrap_with=rows, with_proof=True) as glucose:
        assert not glucose.solve()
        assert check(rows, "\n".join(glucose.get_proof())).verdict == "UNSAT"


def test_lean_accepts_rat_steps_written_as_lrat(tmp_path):
    lean, rng, rat_lemmas = program("lean"), random.Random(4), 0
    while rat_lemmas < 8:
        rows, drat = random_refutation(rng)
        rows.append([7, -7])  # Lean knows no variable above the formula's greatest
        found = check(rows, drat, honour_deletions=True).counts["rat_lemmas"]
        if found >= 3:
            rat_lemmas += found
            (tmp_path / "proof").write_text(as_lrat(rows, drat, honour_deletions=True))
            files = [LEAN_CHECK, write_dimacs(tmp_path / "formula", rows), tmp_path / "proof"]
            run = subprocess.run([lean, "--run", *files], capture_output=True, text=True)
            assert run.stdout == "s VERIFIED\n"
