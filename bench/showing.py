"""Measures the memory of `derive show`: python bench/showing.py [--steps N].

`dpll` records N steps (1,000,000 unless given) on the pigeonhole principle, and a tenth of that.
Each view of each trace is shown by a fresh process. The target is at most 1.25 times the peak
memory at ten times the steps.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from itertools import combinations
from pathlib import Path

TARGET = 1.25
HOLES = 12
DERIVE = [sys.executable, "-m", "derive"]
VIEWS = ["steps", "blocks", "tree", "table", "graph", "summary"]


def pigeonhole() -> str:
    pigeons = [range(p * HOLES + 1, (p + 1) * HOLES + 1) for p in range(HOLES + 1)]
    pairs = ((-a, -b) for p, q in combinations(pigeons, 2) for a, b in zip(p, q, strict=True))
    rows = [" ".join(map(str, clause)) + " 0\n" for clause in (*pigeons, *pairs)]
    return f"p cnf {HOLES * (HOLES + 1)} {len(rows)}\n{''.join(rows)}"


def record(steps: int, folder: str) -> Path:
    trace = Path(folder, f"{steps}.jsonl")
    options = ["--strategy", "dpll", "--max-steps", str(steps), "--trace", str(trace)]
    command = [*DERIVE, "solve", "-", *options]
    said = subprocess.run(command, input=pigeonhole(), capture_output=True, text=True)
    if "step limit" not in said.stdout:
        sys.exit(f"the run did not reach {steps:,} steps: {said.stdout}{said.stderr}")
    return trace


def cost(trace: Path, options: list[str]) -> tuple[float, float]:
    """Peak megabytes, and CPU seconds."""
    process = subprocess.Popen([*DERIVE, "show", trace, *options], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"derive show {' '.join(options)} has failed")
    unit = 1 if sys.platform == "darwin" else 1024
    return usage.ru_maxrss * unit / 1e6, usage.ru_utime + usage.ru_stime


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=1_000_000, metavar="N")
    parser.add_argument("--all", action="store_true", help="also print every step, which is slow")
    arguments = parser.parse_args()
    sizes, ratios = (arguments.steps // 10, arguments.steps), []
    print(f"{'':14}{sizes[0]:>12,} steps{sizes[1]:>12,} steps")
    with tempfile.TemporaryDirectory() as folder:
        traces = [record(size, folder) for size in sizes]
        for options in [["--view", view] for view in VIEWS] + [["--all"]] * arguments.all:
            costs = [cost(trace, options) for trace in traces]
            ratios.append(costs[1][0] / costs[0][0])
            cells = "".join(f"{memory:7.0f} MB{seconds:6.1f} s" for memory, seconds in costs)
            print(f"{' '.join(options):14}{cells}  {ratios[-1]:.2f} times the memory", flush=True)
    print(f"worst ratio {max(ratios):.2f}; the target is at most {TARGET}")
    return 0 if max(ratios) <= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
