"""Stops a run when time is up or the user has had enough.

The engine is asked first, and stops between two steps. Work that has not ended a moment later is
broken off by `Halted`, as far as its `Leave` allows.
"""

from __future__ import annotations

import signal
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, Self, TypeVar

from derive.base.alarm import ALARM, cancel_alarm, set_alarm
from derive.base.errors import Halted
from derive.base.pulse import LISTENER
from derive.trace.ending import Reason

if TYPE_CHECKING:
    from derive.engine.engine import Engine

T = TypeVar("T")

INTERRUPTS = [
    each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
]
_GRACE_SECONDS = 0.2
_TICK_SECONDS = 0.05
_ECHO_SECONDS = 0.5
"""A second Ctrl-C abandons the run. But `timeout` and other wrappers pass one signal on twice."""


class Leave(Enum):
    """Where a piece of work may be broken off."""

    NOWHERE = auto()
    AT_A_PULSE = auto()
    """So not while it writes to the journal."""
    ANYWHERE = auto()
    """Even while it waits for a pipe. Nothing that it has touched is used afterwards."""


class Supervisor(ExitStack):
    """The clock starts when it is made. It hears signals while it is entered."""

    def __init__(self, timeout: float | None) -> None:
        super().__init__()
        self._deadline = None if timeout is None else time.monotonic() + float(timeout)
        self._engine: Engine | None = None
        self._reason: Reason | None = None
        self._leave = Leave.NOWHERE
        self._stopped = 0.0
        self._interrupted = 0.0
        self._is_over = False

    def __enter__(self) -> Self:
        with suppress(ValueError):  # only the main thread gets signals
            for number in INTERRUPTS:  # a host program keeps the handlers that it has chosen
                if signal.getsignal(number) is signal.default_int_handler:
                    self.callback(signal.signal, number, signal.signal(number, self._interrupt))
            if self._deadline is not None:
                self._set_alarm(self._deadline - time.monotonic())
        return self

    def __exit__(self, *exception: Any) -> None:
        self._is_over = True  # an alarm that a late signal set would outlive its handler
        super().__exit__(*exception)

    @property
    def reason(self) -> Reason:
        """Why work was broken off."""
        assert self._reason is not None
        return self._reason

    def reason_to_stop(self) -> Reason | None:
        if self._deadline is not None and time.monotonic() >= self._deadline:
            self._stop(Reason.TIME_LIMIT, self._deadline)
        return self._reason

    def watch(self, engine: Engine | None) -> None:
        """A stop halts this engine, and so does one that came while it was being built."""
        self._engine = engine
        self._enforce(False)

    def allow(self, leave: Leave, work: Callable[[], T]) -> T:
        """Does the work. It raises Halted if that outlasts a stop."""
        outer, token = self._leave, LISTENER.set(self._beat)
        try:
            self._leave = leave
            return work()
        finally:
            self._leave = outer
            LISTENER.reset(token)

    def renew_grace(self) -> None:
        """What follows has its own moment in which to end by itself."""
        self._stopped = time.monotonic()

    def _stop(self, reason: Reason, since: float) -> None:
        if self._reason is None:
            self._reason, self._stopped = reason, since

    def _enforce(self, may_break: bool) -> None:
        if (reason := self.reason_to_stop()) is not None:
            if self._engine is not None:
                self._engine.halt(reason)
            if may_break and time.monotonic() - self._stopped >= _GRACE_SECONDS:
                raise Halted

    def _beat(self) -> None:
        self._enforce(self._leave is not Leave.NOWHERE)

    def _tick(self, _number: int, _frame: object) -> None:
        self._enforce(self._leave is Leave.ANYWHERE)

    def _interrupt(self, _number: int, _frame: object) -> None:
        self._interrupted = self._interrupted or time.monotonic()
        if time.monotonic() - self._interrupted > _ECHO_SECONDS:
            raise KeyboardInterrupt
        self._stop(Reason.INTERRUPTED, self._interrupted)
        self._set_alarm(_TICK_SECONDS)
        self._enforce(False)

    def _set_alarm(self, seconds: float) -> None:
        """For work that has no pulse: a wait, a definition, or other interpreted code."""
        if self._is_over or ALARM is None:
            return
        if signal.getsignal(ALARM) is signal.SIG_DFL:
            self.callback(signal.signal, ALARM, signal.signal(ALARM, self._tick))
            self.callback(cancel_alarm)
        if signal.getsignal(ALARM) == self._tick:
            set_alarm(seconds, _TICK_SECONDS)
