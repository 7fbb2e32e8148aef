"""Child processes that end with their parent. Import this late: a short run starts none."""

from __future__ import annotations

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable
from contextvars import Context
from multiprocessing.process import BaseProcess
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from concurrent.futures import Executor

Action = Callable[[], object]
MOST_WORKERS = 61 if sys.platform == "win32" else sys.maxsize
"""Windows waits for at most 63 things at once, and a pool has two of its own."""


def forks() -> bool:
    """Forking is quick, but safe only while there is one thread."""
    return sys.platform == "linux" and threading.active_count() == 1


def fork(work: Action) -> BaseProcess:
    """The child has all of this process's memory, but none of its context variables."""
    process = multiprocessing.get_context("fork").Process(target=Context().run, args=[_begin, work])
    process.start()
    return process


def start(work: Action) -> BaseProcess:
    """A child that starts none of its own. Unless this process `forks`, the work has to pickle."""
    context = (
        multiprocessing.get_context("fork") if forks() else multiprocessing.get_context("spawn")
    )
    process = context.Process(target=_begin, args=[work], daemon=True)
    process.start()
    return process


def process_pool(count: int, prepare: Action, orphaned: Action | None = None) -> Executor:
    """Each worker calls `prepare` first, and `orphaned` last if this process is killed."""
    from concurrent.futures import ProcessPoolExecutor

    context = multiprocessing.get_context("fork" if forks() else "spawn")  # a fork server listens
    return ProcessPoolExecutor(min(count, MOST_WORKERS), context, _begin, (prepare, orphaned))


def _begin(work: Action, orphaned: Action | None = None) -> None:
    threading.Thread(target=_end_with_parent, args=[orphaned], daemon=True).start()
    work()


def _end_with_parent(orphaned: Action | None) -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    if orphaned is not None:
        orphaned()
    os._exit(1)
