"""The command as a process of its own, for what signals, pipes and forks do to it."""

import subprocess
import sys
import time
from pathlib import Path

DERIVE = [sys.executable, "-m", "derive"]


def call(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 120} | options
    done = subprocess.run([*DERIVE, *map(str, arguments)], **options)
    assert b"Traceback" not in (done.stderr or b"")
    return done


def start(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.Popen([*DERIVE, *map(str, arguments)], **options)


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def drafts():
    return list(Path().glob(".derive-*"))


def listing():
    return sorted(path.name for path in Path().iterdir())


def write_dimacs(name, clauses):
    atoms = max((abs(literal) for clause in clauses for literal in clause), default=0)
    lines = [f"p cnf {atoms} {len(clauses)}", *(" ".join(map(str, [*c, 0])) for c in clauses)]
    Path(name).write_text("\n".join(lines) + "\n")
    return name
