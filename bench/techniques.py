"""Tells what each technique of `tuned` is worth: the time and conflicts without it, over with it.

Runs are unchecked and write nothing. One that is cut off counts as it stands then, and an instance
is left out if its first run with all techniques is. The ± is a standard error.
"""

import random
import sys
import tempfile
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from math import log, sqrt
from pathlib import Path
from statistics import geometric_mean, stdev
from typing import NamedTuple

from instances import instances, write_copy
from processes import DERIVE, Run, corpus_parser, measure

from derive.base.errors import DeriveError
from derive_rules.strategies import tuned

BASELINES = 3  # times as many shuffles with all techniques on, since their luck is in every row


class Ratios(NamedTuple):
    time: float
    conflicts: float


def is_optional(name: str) -> bool:
    try:
        tuned.without(name).validate()
    except DeriveError:
        return False
    return True


TECHNIQUES = list(filter(is_optional, tuned.rule_names))


def solve(formula: Path, without: str, timeout: str) -> Run:
    run = measure(
        DERIVE,
        "solve",
        formula,
        "--no-check",
        "--timeout",
        timeout,
        "--without",
        without,
        "--strategy",
        "tuned",
    )
    return run if run.status in (0, 10, 20) else sys.exit(run.errors)


def ratios(runs: list[Run], base: list[Run]) -> Ratios:
    seconds = [geometric_mean(run.seconds for run in each) for each in (runs, base)]
    conflicts = [geometric_mean(run.count("conflicts") for run in each) for each in (runs, base)]
    return Ratios(seconds[0] / seconds[1], conflicts[0] / conflicts[1])


def compare(source: Path, options: Namespace, scratch: Path) -> dict[str, Ratios] | None:
    """The runs go in random order, so that a slow spell of the machine is shared out."""
    shuffles = range(1, BASELINES * options.shuffles + 1)
    copies = [write_copy(source, scratch / f"{number}.copy", number) for number in shuffles]
    if solve(copies[0], "", options.timeout).status == 0:
        return None
    cases = [(copy, "") for copy in copies]
    cases += [(copy, name) for copy in copies[: options.shuffles] for name in options.only]
    random.Random(1).shuffle(cases)
    runs: dict[str, list[Run]] = {name: [] for _, name in cases}
    with ThreadPoolExecutor(options.jobs) as pool:
        results = pool.map(lambda case: solve(*case, options.timeout), cases)
        for (_, name), run in zip(cases, results, strict=True):
            runs[name].append(run)
    return {name: ratios(runs[name], runs[""]) for name in options.only}


def row(technique: str, by_instance: dict[str, Ratios]) -> str:
    times = [each.time for each in by_instance.values()]
    time = geometric_mean(times)
    error = time * stdev(map(log, times)) / sqrt(len(times)) if len(times) > 1 else float("nan")
    conflicts = geometric_mean(each.conflicts for each in by_instance.values())
    worst, name = max(zip(times, by_instance, strict=True))
    return f"| `{technique}` | {time:.2f} ± {error:.2f} | {conflicts:.2f} | {worst:.1f} on {name} |"


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--shuffles", type=int, default=3, choices=range(1, 100), metavar="N")
    parser.add_argument("--timeout", default="10", help="seconds for each run")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time")
    parser.add_argument("--only", nargs="+", default=TECHNIQUES, choices=TECHNIQUES, metavar="RULE")
    options = parser.parse_args()
    results = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, source in instances(options.corpus, Path(folder)):
            if result := compare(source, options, Path(folder)):
                results[name] = result
            print(name if result else f"{name} is left out", file=sys.stderr)
    if not results:
        sys.exit("no instance is solved within the time limit")
    print("| without | time | conflicts | highest time ratio |\n|---|--:|--:|---|")
    for technique in options.only:
        print(row(technique, {name: result[technique] for name, result in results.items()}))


if __name__ == "__main__":
    main()
