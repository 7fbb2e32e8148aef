"""Sends each satisfiable instance through `derive simplify`, CaDiCaL and `derive extend`.

The model is evaluated here, on the instance's own file. The corpus has an index.tsv with the
verdicts, and so may its folders. The exit status is 1 unless every instance gets a true model.
"""

import argparse
import csv
import lzma
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from processes import DERIVE, find_cadical, measure


def satisfiable(corpus: Path) -> Iterator[Path]:
    for index in sorted(corpus.rglob("index.tsv")):
        with index.open(encoding="utf-8") as rows:
            for row in csv.DictReader(rows, delimiter="\t"):
                if row["result"] == "SAT":
                    yield index.parent / row["file"]


def clauses_of(path: Path) -> list[list[int]]:
    """Read without derive, so that the judgement does not rest on it."""
    clauses: list[list[int]] = [[]]
    with (lzma.open if path.suffix == ".xz" else open)(path, "rb") as lines:
        for line in map(bytes.strip, lines):
            if line.startswith(b"%"):
                break
            for literal in () if line.startswith((b"c", b"p")) else map(int, line.split()):
                if literal:
                    clauses[-1].append(literal)
                else:
                    clauses.append([])
    return clauses if clauses[-1] else clauses[:-1]


def is_model(output: str, clauses: list[list[int]]) -> bool:
    lines = [line.split()[1:] for line in output.splitlines() if line.startswith("v ")]
    true = {int(word) for words in lines for word in words} - {0}
    return all(-each not in true for each in true) and not any(map(true.isdisjoint, clauses))


def trial(path: Path, scratch: Path, timeout: int) -> bool:
    simplified, stack, answer = scratch / "out.cnf", scratch / "map", scratch / "answer"
    runs = [measure(DERIVE, "simplify", path, "-o", simplified, "--map", stack)]
    if runs[0].status != 0:
        sys.exit(runs[0].errors)
    runs.append(measure(find_cadical(), "-t", str(timeout), simplified))
    answer.write_text(runs[1].output)
    runs.append(measure(DERIVE, "extend", stack, answer))
    clauses = clauses_of(path)
    is_true = runs[2].status == 10 and is_model(runs[2].output, clauses)
    verdict = "true" if is_true else "CUT OFF" if runs[1].status == 0 else "WRONG"
    sizes = f"{len(clauses):,} | {len(clauses_of(simplified)):,}"
    seconds = " | ".join(f"{run.seconds:.2f}" for run in runs)
    print(f"| {path.name.partition('.cnf')[0]} | {sizes} | {seconds} | {verdict} |", flush=True)
    return is_true


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="a folder of instances")
    parser.add_argument("--only", default="*", metavar="GLOB", help="such as 'small/*' or 'bmc*'")
    parser.add_argument("--timeout", type=int, default=600, help="CaDiCaL's seconds for each")
    options = parser.parse_args()
    paths = [path for path in satisfiable(options.corpus) if path.match(options.only)]
    if not paths:
        parser.error("no index.tsv there lists such a satisfiable instance")
    print("| instance | clauses | simplified | simplify, s | CaDiCaL, s | extend, s | model |")
    print("|---|--:|--:|--:|--:|--:|---|")
    with tempfile.TemporaryDirectory() as scratch:
        true = sum(trial(path, Path(scratch), options.timeout) for path in paths)
    print(f"true models: {true} of {len(paths)}")
    return int(true < len(paths))


if __name__ == "__main__":
    sys.exit(main())
