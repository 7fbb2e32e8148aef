"""Workers on this machine, in the standard library's process pool."""

from __future__ import annotations

import multiprocessing
import signal
import tempfile
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from shutil import rmtree
from typing import BinaryIO, Protocol

from derive.base.errors import DeriveError, OutputError
from derive.base.processes import MOST_WORKERS, process_pool
from derive.solve.cubes.job import Job
from derive.solve.cubes.pacing import Task
from derive.solve.cubes.worker import perform

_job: Job  # in a worker


class WorkerDied(DeriveError):
    """The task may be given out again."""


class Workers(Protocol):
    """Each task has a file of its own, in which its part arrives."""

    def count(self) -> int:
        """How many tasks can run at once."""

    def submit(self, task: Task, file: Path) -> None: ...

    def finished(self, timeout: float) -> Iterator[tuple[Path, BaseException | None]]:
        """The files of the tasks that have ended, each with the error that ended it, if any."""

    def close(self) -> None:
        """Cancels whatever is running."""


class Pool:
    """Parts come back as files: the pool would hang if a worker died within a long message."""

    def __init__(self, job: Job, count: int, spool: Path) -> None:
        self._job, self._count, self._spool = job, min(count, MOST_WORKERS), spool
        self._others = set(multiprocessing.active_children())
        self._executor: Executor | None = None
        self._running: dict[Future[None], Path] = {}

    def count(self) -> int:
        return self._count

    def submit(self, task: Task, file: Path) -> None:
        try:
            self._executor = self._executor or self._start()
            future = self._executor.submit(_perform, task, file)
        except BrokenProcessPool as error:
            future = Future()
            future.set_exception(error)
        except OSError as error:
            raise DeriveError(f"cannot start {self._count} workers: {error.strerror}") from None
        self._running[future] = file

    def finished(self, timeout: float) -> Iterator[tuple[Path, BaseException | None]]:
        done = wait(self._running, timeout, FIRST_COMPLETED).done
        if any(isinstance(future.exception(), BrokenProcessPool) for future in done):
            self.close()  # one dead worker takes the pool with it
            done = set(self._running)
        for future in done:
            error = future.exception() if future.done() else BrokenProcessPool()
            died = isinstance(error, BrokenProcessPool)
            yield self._running.pop(future), WorkerDied("a worker died") if died else error

    def close(self) -> None:
        workers = set(multiprocessing.active_children()) - self._others
        for process in workers:
            process.kill()
        if self._executor is not None:
            self._executor.shutdown()
            self._executor = None
        for process in workers:
            process.join()

    def _start(self) -> Executor:
        spool = self._spool
        return process_pool(self._count, partial(_begin, self._job, spool), partial(_remove, spool))


def _begin(job: Job, spool: Path) -> None:
    global _job
    _job = job
    tempfile.tempdir = str(spool)  # which is removed, however the worker ends
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides when it is over
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _remove(spool: Path) -> None:
    """A parent that is killed cannot remove its files."""
    with suppress(OSError):  # renamed first, so that no task can add a file meanwhile
        rmtree(spool.rename(spool.with_suffix(".gone")), ignore_errors=True)


def _perform(task: Task, file: Path) -> None:
    with part_file(file) as stream:
        perform(_job, task, stream)


@contextmanager
def part_file(file: Path) -> Iterator[BinaryIO]:
    try:
        with file.open("wb") as stream:
            yield stream
    except OSError as error:
        raise OutputError(f"cannot keep a part in {file.parent}: {error.strerror}") from None
