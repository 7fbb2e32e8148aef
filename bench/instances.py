"""The instances that the benchmarks run on: a folder's, or generated ones."""

import random
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from derive.syntax.read import read_path

# CNFgen's command for each family, at a size that takes CaDiCaL about a second.
FAMILIES = {
    "clique": "kclique 9 gnp 70 0.45",
    "clique-colouring": "cliquecoloring 9 5 4",
    "colouring": "kcolor 4 gnm 110 490",
    "dominating-set": "domset 7 gnd 48 4",
    "mutilated-chessboard": "mchess 10 10",
    "ordering": "op 45",
    "parity": "parity 13",
    "pebbling": "peb pyramid 40 -T xor 3",
    "pythagorean-triples": "ptn 5000",
    "random-4": "randkcnf 4 85 900",
    "random-5": "randkcnf 5 50 1150",
    "relativised-pigeonhole": "rphp 8 9 7",
    "stone": "stone 9 pyramid 6",
    "subset-cardinality": "subsetcard 17",
}
# CNFgen draws a random graph while it parses its arguments, before --seed takes effect.
_CNFGEN = "import random; from cnfgen.clitools.cnfgen import main; random.seed(1); main()"


def instances(corpus: Path | None, scratch: Path) -> Iterator[tuple[str, Path]]:
    """The name and the file of each. Without a corpus they are generated into `scratch`."""
    if corpus is not None:
        for path in sorted(corpus.glob("*.cnf*")):
            yield path.name.partition(".cnf")[0], path
        return
    for name in FAMILIES:
        yield name, generate(FAMILIES[name], scratch / f"{name}.cnf")


def generate(family: str, path: Path) -> Path:
    options = ["--quiet", "--seed", "1", "--output", str(path)]
    subprocess.run([sys.executable, "-c", _CNFGEN, *options, *family.split()], check=True)
    return path


def write_copy(source: Path, target: Path, shuffle: int = 0) -> Path:
    """Writes plain, strict DIMACS. Any shuffle but 0 reorders the clauses and their literals.

    Variables keep their numbers, because an encoder's numbering is part of what solvers go by.
    """
    cnf = read_path(source).cnf
    numbers = cnf.dimacs_numbers()
    rows = [[numbers[n] if n > 0 else -numbers[-n] for n in row] for row in cnf.rows()]
    if shuffle:
        rng = random.Random(shuffle)
        for each in (rows, *rows):
            rng.shuffle(each)
    with target.open("w", encoding="ascii") as out:
        out.write(f"p cnf {max(numbers)} {len(rows)}\n")
        out.writelines(" ".join(map(str, [*row, 0])) + "\n" for row in rows)
    return target
