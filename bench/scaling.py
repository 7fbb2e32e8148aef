"""Measures how `dpll` scales: python bench/scaling.py [--clauses N].

Each family is solved and checked at N clauses (1,000,000 unless given), a tenth and a hundredth
of that. The target is at most 12 times as long at ten times the size. A time is the least CPU
time of three fresh processes, each with its checker, and leaves out the start-up.
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

TARGET = 12
SOLVER = """
import resource, sys
from derive.cli.main import invoke
def spent():
    both = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(each.ru_utime + each.ru_stime for each in both)
invoke(["solve", "--strategy", "dpll", "-e", "p cnf 2 2 \\n 1 2 0 -1 -2 0"])
started = spent()
status = invoke(["solve", "--strategy", "dpll", sys.argv[1]])
print(status, spent() - started, file=sys.stderr)
"""

Family = Callable[[int], Iterator[str]]


def chain(clauses: int) -> Iterator[str]:
    """x1, each atom implies the next, and the last is false. It takes one-literal steps alone."""
    yield f"p cnf {clauses - 1} {clauses}\n1 0\n"
    yield from (f"-{atom} {atom + 1} 0\n" for atom in range(1, clauses - 1))
    yield f"-{clauses - 1} 0\n"


def choices(clauses: int) -> Iterator[str]:
    """Exactly one atom of each pair is true. It takes one split for each pair, all nested."""
    yield f"p cnf {clauses} {clauses}\n"
    yield from (f"{x} {x + 1} 0\n-{x} -{x + 1} 0\n" for x in range(1, clauses, 2))


def seconds(path: Path, expected: int) -> float:
    command = [sys.executable, "-c", SOLVER, path]
    done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    words = done.stderr.split()
    if len(words) != 2 or words[0] != str(expected):
        sys.exit(f"expected the status {expected} and a time, but got: {done.stderr}")
    return float(words[1])


def ratios(family: Family, expected: int, largest: int, path: Path) -> Iterator[float]:
    before = None
    for clauses in (largest // 100, largest // 10, largest):
        path.write_text("".join(family(clauses)))
        taken = min(seconds(path, expected) for _ in range(3))
        growth = f"  {taken / before:.1f} times as long" if before else ""
        print(f"{family.__name__:8}{clauses:>10,} clauses {taken:8.3f} s{growth}", flush=True)
        if before:
            yield taken / before
        before = taken


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clauses", type=int, default=1_000_000, metavar="N")
    largest = parser.parse_args().clauses
    if largest <= 0 or largest % 200:
        parser.error("N must be a multiple of 200")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "formula.cnf")
        worst = max(*ratios(chain, 20, largest, path), *ratios(choices, 10, largest, path))
    print(f"worst ratio {worst:.1f}; the target is at most {TARGET}")
    return 0 if worst <= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
