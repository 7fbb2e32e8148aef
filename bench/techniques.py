"""Tells what each technique of `tuned` is worth: the time and conflicts without it, over with it.

Runs are unchecked and write nothing. One that is cut off counts as it stands then.
"""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from instances import instances, write_copy
from processes import DERIVE, Run, corpus_parser, measure

from derive.errors import DeriveError
from derive_rules.tuned.strategy import tuned


def is_optional(name: str) -> bool:
    try:
        tuned.without(name).validate()
    except DeriveError:
        return False
    return True


def solve(options: list[str], formula: Path) -> Run:
    return measure(DERIVE, "solve", formula, "--no-check", *options)


def main() -> None:
    parser = corpus_parser(__doc__)
    parser.add_argument("--timeout", default="20", help="seconds for each run")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time")
    options = parser.parse_args()
    limit = ["--timeout", options.timeout]
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(options.jobs) as pool:
        scratch = Path(folder)
        sources = dict(instances(options.corpus, scratch))
        formulas = [write_copy(path, scratch / f"{name}.copy") for name, path in sources.items()]
        base = list(pool.map(partial(solve, limit), formulas))
        print("| without | time | conflicts | highest time ratio |\n|---|--:|--:|---|")
        for technique in filter(is_optional, tuned.rule_names):
            runs = pool.map(partial(solve, [*limit, "--without", technique]), formulas)
            pairs = list(zip(runs, base, strict=True))
            times = [run.seconds / full.seconds for run, full in pairs]
            conflicts = [run.count("conflicts") / full.count("conflicts") for run, full in pairs]
            worst, name = max(zip(times, sources, strict=True))
            means = f"{geometric_mean(times):.2f} | {geometric_mean(conflicts):.2f}"
            print(f"| `{technique}` | {means} | {worst:.1f} on {name} |", flush=True)


if __name__ == "__main__":
    main()
