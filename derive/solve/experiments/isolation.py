"""Gives each trial a process of its own, so that no crash, hang or leftover reaches another."""

from __future__ import annotations

import os
import signal
import sys
import time
from collections import deque
from collections.abc import Callable, Generator, Mapping
from functools import partial
from math import inf
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait

from derive.base import processes
from derive.solve.experiments.trial import CRASH, Measurement, Trial
from derive.trace.ending import Reason

_GRACE_SECONDS = 2.0
_POLL_SECONDS = 0.2


def measured(
    trials: Mapping[int, Trial], jobs: int, warn: Callable[[str], None]
) -> Generator[tuple[int, Measurement] | None]:
    """Each trial's number and measurement as it ends, and None now and then while none does.

    Closing it kills the trials that still run.
    """
    waiting, running = deque(trials), dict[int, Attempt]()
    try:
        while waiting or running:
            while waiting and len(running) < min(jobs, processes.MOST_WORKERS):
                number = waiting.popleft()
                running[number] = Attempt(trials[number], warn)
            if not wait([each.answers for each in running.values()], _POLL_SECONDS):
                yield None
            for number, attempt in list(running.items()):
                if measurement := attempt.poll():
                    running.pop(number).close()
                    yield number, measurement
    finally:
        for attempt in running.values():
            attempt.close()


class Attempt:
    """The child sends the reader's warnings as its clock starts, and then its measurement."""

    def __init__(self, trial: Trial, warn: Callable[[str], None]) -> None:
        self._timeout = trial.timeout
        self._warn = warn
        self._begun = inf
        self.answers, sender = Pipe(duplex=False)
        with sender:
            self._process = processes.start(partial(_serve, trial, sender))

    def poll(self) -> Measurement | None:
        while self.answers.poll():
            try:
                message = self.answers.recv()
            except (EOFError, OSError):
                return Measurement(CRASH, remark=self._cause_of_death())
            if isinstance(message, Measurement):
                return message
            self._begun = time.monotonic()
            for warning in message:
                self._warn(warning)
        seconds = time.monotonic() - self._begun
        if seconds > self._timeout + _GRACE_SECONDS:
            remark = "it did not stop at the time limit, and was killed"
            return Measurement(Reason.TIME_LIMIT, round(seconds, 6), remark=remark)
        return None

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self._process.close()
        self.answers.close()

    def _cause_of_death(self) -> str:
        self._process.join(_GRACE_SECONDS)
        status = self._process.exitcode or 0
        if status < 0:
            return f"its process was ended by signal {-status} ({signal.strsignal(-status)})"
        return f"its process ended with status {status}, without an answer"


def _serve(trial: Trial, sender: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides when it is over
    if sys.stderr is not None:  # what a plug-in prints is no part of the results
        os.dup2(2, 1)
        sys.stdout = sys.stderr
    sender.send(trial.measure(sender.send))
