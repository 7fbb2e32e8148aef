"""Gives our LRAT proofs to Lean's verified checker: python -m tests.lean [--corpus FOLDER].

Alone, it proves generated formulas with every strategy. A corpus has an index.tsv with the columns
`file` and `result`, and `tuned` proves its unsatisfiable instances. LEAN names the program.
"""

import argparse
import csv
import os
import random
import subprocess
import sys
import tempfile
import time
from itertools import count, islice
from pathlib import Path

from tests.support import STRATEGIES, pigeonhole, random_3sat, satisfiable

CHECKER = Path(__file__).with_name("LratCheck.lean")
FORMS = [[], ["--binary"], ["--trim"]]


def lean_accepts(cnf, proof):
    command = [os.environ.get("LEAN", "lean"), "--run", CHECKER, cnf, proof]
    lines = subprocess.run(command, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    if lines not in (["s VERIFIED"], ["s NOT VERIFIED"]):
        sys.exit(f"Lean gave no verdict: {lines}")
    return lines == ["s VERIFIED"]


def prove(formula, options, folder):
    cnf, proof = folder / "exported.cnf", folder / "proof.lrat"
    command = [sys.executable, "-m", "derive", "solve", formula, "--dimacs", cnf, "--proof", proof]
    if subprocess.run([*command, *options], stdout=subprocess.DEVNULL).returncode != 20:
        sys.exit(f"derive did not refute {formula} with {options}")
    return cnf, proof


def untidy(clauses):
    """With a tautology, repeated literals and repeated clauses, which all keep their numbers."""
    rng = random.Random(0)
    return [[1, -1], *(c + rng.sample(c, rng.randrange(2)) for c in clauses), *clauses[:3]]


def generated(folder):
    drawn = (random_3sat(seed, 9, 6) for seed in count())
    first, second = islice((each for each in drawn if not satisfiable(each)), 2)
    texts = {
        "pigeons": pigeonhole(4),
        "random": first,
        "untidy": untidy(second),
        "empty-clause": [[1, 2], [], [-1]],
        "equivalences": "~((p -> q) | (q -> p))",
        "tseitin": "(a xor b xor c xor d xor e) & ~(e xor d xor c xor b xor a)",
    }
    for number, (name, text) in enumerate(texts.items()):
        (folder / name).write_text(str(text))
        for turn, strategy in enumerate(STRATEGIES, number):
            yield folder / name, ["--strategy", strategy, *FORMS[turn % len(FORMS)]]
    (folder / "long").write_text(str(pigeonhole(7)))  # long enough to restart and forget
    for strategy in ("cdcl", "tuned"):
        yield folder / "long", ["--strategy", strategy]
    yield folder / "long", ["--jobs", "2", "--cube-steps", "2000"]  # joined from many parts


def corpus(folder):
    with (folder / "index.tsv").open(encoding="utf-8") as index:
        rows = [row for row in csv.DictReader(index, delimiter="\t") if row["result"] == "UNSAT"]
    return [(folder / row["file"], ["--binary"]) for row in rows]


def rejects_a_false_proof(folder):
    (folder / "false.cnf").write_text("p cnf 2 2\n1 2 0\n-1 0\n")
    (folder / "false.lrat").write_text("3 0 2 1 0\n")
    return not lean_accepts(folder / "false.cnf", folder / "false.lrat")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--corpus", type=Path, metavar="FOLDER")
    source = parser.parse_args().corpus
    if source is not None and not (source / "index.tsv").is_file():
        parser.error(f"there is no index.tsv in {source}; with make, give CORPUS=FOLDER")
    accepted = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if not rejects_a_false_proof(folder):
            sys.exit("Lean accepted a false proof")
        for formula, options in corpus(source) if source else generated(folder):
            cnf, proof = prove(formula, options, folder)
            started = time.monotonic()
            accepted.append(lean_accepts(cnf, proof))
            print(
                f"{'accepted' if accepted[-1] else 'REJECTED'} {formula.name} {' '.join(options)}: "
                f"{proof.stat().st_size:,} bytes in {time.monotonic() - started:.1f} s",
                flush=True,
            )
    print(f"Lean accepted {sum(accepted)} of {len(accepted)} proofs")
    return 0 if accepted and all(accepted) else 1


if __name__ == "__main__":
    sys.exit(main())
