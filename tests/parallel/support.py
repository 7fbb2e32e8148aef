"""Runs the real coordinator, workers and joiners, with all of them in this process."""

import os
import subprocess
import sys
import time
from pathlib import Path

from derive.engine.choices import Choices
from derive.errors import DeriveError
from derive.parallel.pool import write_part
from derive.parallel.worker import perform

DERIVE = [sys.executable, "-m", "derive"]


class InProcess:
    """Stands in for the pool. It answers the latest task first, so parts come out of order."""

    def __init__(self, job, count, spool):
        self.job, self.workers, self.waiting = job, count, []

    def count(self):
        return self.workers

    def submit(self, task, file):
        self.waiting.append((task, file))

    def finished(self, timeout):
        if self.waiting:
            task, file = self.waiting.pop()
            try:
                write_part(file, [self.answer(task)])
            except DeriveError as error:
                yield file, error
            else:
                yield file, None

    def answer(self, task):
        return b"".join(perform(self.job, task))

    def close(self):
        pass


def hasten(patch):
    """Makes rare techniques come after a few conflicts."""
    patch.setattr(Choices, "interval", lambda self, conflicts: -(-conflicts // 1000))


def write_cnf(path, clauses):
    atoms = max((abs(literal) for clause in clauses for literal in clause), default=0)
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    Path(path).write_text("\n".join([f"p cnf {atoms} {len(clauses)}", *lines, ""]))
    return path


def start(*arguments, **options):
    command = [*DERIVE, *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, text=True, start_new_session=True, **pipes, **options)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return result


def living(session):
    """The processes of a session, zombies apart."""
    found = []
    for entry in filter(str.isdigit, os.listdir("/proc")):  # noqa: PTH208
        try:
            state, _, _, owner, *_ = Path(f"/proc/{entry}/stat").read_text().split(")")[-1].split()
        except (OSError, ValueError):
            continue
        if int(owner) == session and state != "Z":
            found.append(int(entry))
    return found
