"""Times the verified checker against the kernel: python bench/verified.py [TRACE]

Each reads the file and checks its moves, in CPU time. The default is a trace of `tuned` on enough
pigeons. The target is that both accept a trace of at least 100,000 conflicts.
"""

import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from processes import DERIVE, measure

from derive.solve.verification import check_moves
from derive.trace.derivation import read_trace
from derive.verified.building import built_checker

CONFLICTS = 100_000


def pigeons(folder: Path, count: int = 12) -> Path:
    formula, trace = folder / "pigeons.cnf", folder / "pigeons.jsonl"
    generate = [DERIVE.with_name("cnfgen"), "--quiet", "php", str(count), str(count - 1)]
    formula.write_bytes(subprocess.check_output(generate))
    run = measure(DERIVE, "solve", formula, "--strategy", "tuned", "--trace", trace)
    if run.status != 20:
        sys.exit(f"derive did not refute {count} pigeons: {run.errors}")
    return trace if run.count("conflicts") >= CONFLICTS else pigeons(folder, count + 1)


def children_seconds() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def main(path: Path) -> int:
    program = built_checker(print)
    start = children_seconds()
    answer = subprocess.run([program, path], stdout=subprocess.PIPE, text=True).stdout.strip()
    lean, start = children_seconds() - start, time.process_time()
    with path.open("rb") as stream:
        trace = read_trace(stream, path.name)
    reading = time.process_time() - start
    check_moves(trace)
    kernel = time.process_time() - start
    megabytes = path.stat().st_size / 1e6
    print(f"{trace.end.conflicts:,} conflicts, {trace.end.steps:,} steps, {megabytes:.0f} MB")
    print(f"the kernel: {trace.result} in {kernel:.1f} s, of which reading {reading:.1f} s")
    print(f"the verified checker: {answer} in {lean:.1f} s, {lean / kernel:.2f} times as long")
    return 0 if answer == trace.result and trace.end.conflicts >= CONFLICTS else 1


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        sys.exit(main(Path(sys.argv[1]) if sys.argv[1:] else pigeons(Path(scratch))))
