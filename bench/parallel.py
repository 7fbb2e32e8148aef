"""Compares --jobs 2 with --jobs 1, and projects the speed-up for many workers.

Every run writes an LRAT proof and checks itself. Its proof or model is then checked again, off the
clock. The exit status is 1 if the target is missed.
"""

import argparse
import csv
import heapq
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple
from unittest.mock import patch

from derive.native import is_compiled
from derive.parallel.certificates import JoinedProof
from derive.parallel.execution import Parallelism, ParallelRun
from derive.parallel.pool import Pool
from derive.session.deliverables import Deliverables, Wanted
from derive.syntax.read import read_path

DERIVE = [sys.executable, "-m", "derive"]
STATUSES = {"SAT": 10, "UNSAT": 20}
HARD_TARGET, ORDINARY_TARGET = 1.5, 1 / 1.1


class Run(NamedTuple):
    wall: float
    cpu: float


class Costs(NamedTuple):
    """Processor seconds of one run. A cube that has no `joining` was split."""

    serial: float
    solving: dict[tuple[int, ...], float]
    joining: dict[tuple[int, ...], float]


def solve(instance: Path, result: str, folder: Path, options: list[str]) -> Run:
    proof, answer = folder / "proof.lrat", folder / "answer"
    before, started = os.times(), time.perf_counter()
    with answer.open("wb") as output:
        command = [*DERIVE, "solve", instance, "--proof", proof, "--binary", *options]
        done = subprocess.run(command, stdout=output, stderr=subprocess.PIPE, text=True)
    wall, after = time.perf_counter() - started, os.times()
    if done.returncode != STATUSES[result]:
        sys.exit(f"{instance} is {result}, but the status is {done.returncode}\n{done.stderr}")
    command = [*DERIVE, "check", instance, proof if result == "UNSAT" else answer]
    if subprocess.run(command, capture_output=True).returncode:
        sys.exit(f"the certificate for {instance} with {' '.join(options)} is rejected")
    proof.unlink(missing_ok=True)
    return Run(wall, sum(after[2:4]) - sum(before[2:4]))


def measure(instance: Path, workers: int, folder: Path, cube_steps: int | None) -> Costs | None:
    """Runs here the very cubes that so many workers would get. None if there are no cubes."""
    joining, add = {}, JoinedProof.add

    def timed_add(joined, summary, part):
        started = time.thread_time()
        add(joined, summary, part)
        joining[summary.cube] = time.thread_time() - started

    def count(pool):
        began.append(time.perf_counter())
        return workers if len(began) == 1 else os.cpu_count()  # the first answer sets the pace

    began, started = [], time.perf_counter()
    parallelism = Parallelism(jobs=os.cpu_count(), cube_steps=cube_steps)
    with (
        Deliverables(Wanted(proof=folder / "proof.lrat", binary=True)) as files,
        patch.object(JoinedProof, "add", timed_add),
        patch.object(Pool, "count", count),
    ):
        run = ParallelRun(read_path(instance), {"strategy": "tuned"}, parallelism, files)
        run.execute()
    if run.conquest is None:
        return None
    solving = {summary.cube: summary.seconds for summary in run.conquest.summaries}
    return Costs(began[0] - started, solving, joining)


def project(costs: Costs, workers: int) -> float:
    """The seconds if a free worker takes the first open cube, and one process joins in order."""
    children = {cube: [] for cube in costs.solving}
    for cube in filter(None, costs.solving):
        parent = next(cube[:n] for n in reversed(range(len(cube))) if cube[:n] in children)
        children[parent].append(cube)
    order = {}
    for number, leaf in enumerate(costs.joining):
        for length in range(len(leaf) + 1):
            order.setdefault(leaf[:length], number)
    now, waiting, running, ended = 0.0, [(0, ())], [], {}
    while waiting or running:
        while waiting and len(running) < workers:
            _, cube = heapq.heappop(waiting)
            heapq.heappush(running, (now + costs.solving[cube], cube))
        now, cube = heapq.heappop(running)
        ended[cube] = now
        for child in children[cube]:
            heapq.heappush(waiting, (order[child], child))
    joined = 0.0
    for cube, seconds in costs.joining.items():
        joined = max(joined, ended[cube]) + seconds
    return costs.serial + joined


def print_projection(alone: dict[Path, float], options: argparse.Namespace, folder: Path) -> None:
    print("\nA projection, from measured cube times and the cost of joining:\n")
    print("| instance | workers | cubes | head start | in workers | joining | speed-up |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for workers in options.project:
        ratios = []
        for instance, seconds in alone.items():
            if costs := measure(instance, workers, folder, options.cube_steps):
                ratios.append(seconds / project(costs, workers))
                times = costs.serial, sum(costs.solving.values()), sum(costs.joining.values())
                cells = f"{workers:,}", f"{len(costs.joining):,}", *(f"{t:.1f} s" for t in times)
                print("|", instance.name, *(f"| {c}" for c in cells), f"| {ratios[-1]:.1f} |")
        if ratios:
            print(f"| geometric mean | {workers:,} | | | | | {geometric_mean(ratios):.1f} |")


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", nargs="?", type=Path, default=Path("../shared/corpus/hard"))
    parser.add_argument(
        "--ordinary", action="store_true", help="the target is at most 10%% slower; no projection"
    )
    parser.add_argument("--project", type=int, nargs="*", default=[16, 128, 1024], metavar="N")
    parser.add_argument("--cube-steps", type=int, metavar="N")
    options = parser.parse_args()
    if not (options.corpus / "index.tsv").is_file():
        parser.error(f"{options.corpus} has no index.tsv")
    if not is_compiled():
        parser.error("the engine is not compiled; run make setup")
    return options


def main() -> int:
    options = parse_options()
    sys.stdout.reconfigure(line_buffering=True)
    with (options.corpus / "index.tsv").open(encoding="utf-8") as index:
        rows = list(csv.DictReader(index, delimiter="\t"))
    steps = ["--cube-steps", str(options.cube_steps)] if options.cube_steps else []
    ratios, refuted = [], {}
    print("| instance | `--jobs 1` | `--jobs 2` | speed-up | processor time, 2 over 1 |")
    print("|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        for row in rows:
            instance = options.corpus / row["file"]
            one = solve(instance, row["result"], Path(name), ["--jobs", "1"])
            two = solve(instance, row["result"], Path(name), ["--jobs", "2", *steps])
            ratios.append(one.wall / two.wall)
            if row["result"] == "UNSAT":
                refuted[instance] = one.wall
            times = f"{one.wall:.1f} s | {two.wall:.1f} s"
            print(f"| {instance.name} | {times} | {ratios[-1]:.2f} | {two.cpu / one.cpu:.2f} |")
        mean, target = geometric_mean(ratios), ORDINARY_TARGET if options.ordinary else HARD_TARGET
        print(f"\nThe geometric mean of the speed-up is {mean:.2f}; the target is {target:.2f}.")
        if options.project and not options.ordinary:
            print_projection(refuted, options, Path(name))
    return int(mean < target)


if __name__ == "__main__":
    sys.exit(main())
