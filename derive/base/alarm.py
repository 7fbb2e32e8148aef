"""A signal that comes after a while, and then at intervals. Only the main thread may set it."""

from __future__ import annotations

import signal
import sys

if sys.platform == "win32":
    from _thread import interrupt_main
    from threading import TIMEOUT_MAX, Event, Thread

    # Windows has no such timer, so a thread stands in, with a signal that the system never sends.
    # It reaches running Python code, but does not end a wait in a system call.
    ALARM: signal.Signals | None = signal.SIGTERM
    _ringing: list[tuple[Event, Thread]] = []

    def set_alarm(seconds: float, interval: float) -> None:
        def ring() -> None:
            delay = min(seconds, TIMEOUT_MAX)
            while not cancelled.wait(delay):
                interrupt_main(signal.SIGTERM)
                delay = interval

        cancelled, thread = Event(), Thread(target=ring, daemon=True)
        thread.start()
        _ringing.append((cancelled, thread))

    def cancel_alarm() -> None:
        while _ringing:
            cancelled, thread = _ringing.pop()
            cancelled.set()
            thread.join()

else:
    ALARM: signal.Signals | None = signal.SIGALRM if hasattr(signal, "setitimer") else None

    def set_alarm(seconds: float, interval: float) -> None:
        signal.setitimer(signal.ITIMER_REAL, min(max(seconds, 1e-6), 1e8), interval)

    def cancel_alarm() -> None:
        signal.setitimer(signal.ITIMER_REAL, 0)
