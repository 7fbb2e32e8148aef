"""What goes to standard error: errors, warnings and progress."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import Self

_QUIET_SECONDS = 1.0
_REFRESH_SECONDS = 0.2


def inert(text: str) -> str:
    """The text with everything that a terminal would obey spelled out, apart from line breaks."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def complain(severity: str, message: str) -> None:
    if sys.stderr is not None:  # or `print` would put it among the results
        with suppress(OSError):
            print(f"derive: {severity}: {inert(message)}", file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        complain("warning", warning)


class StatusLine:
    """One line on a terminal, which appears once the work has taken a while and is erased after.

    It needs no thread, so the process can still fork.
    """

    def __init__(self) -> None:
        self._active = sys.stderr is not None and sys.stderr.isatty()
        self._started = time.monotonic()
        self._due = self._started + _QUIET_SECONDS
        self._width = 0

    def show(self, text: str) -> None:
        now = time.monotonic()
        if self._active and now >= self._due:
            self._due = now + _REFRESH_SECONDS
            with suppress(OSError):  # a run outlives its terminal
                columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
                self._draw(f"{now - self._started:.0f} s  {inert(text)}"[: columns - 1])

    def warn(self, message: str) -> None:
        self._erase()
        complain("warning", message)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._erase()

    def _erase(self) -> None:
        if self._width:
            self._width += 2  # the terminal may have echoed ^C
            with suppress(OSError):
                self._draw("")
                sys.stderr.write("\r")
                sys.stderr.flush()

    def _draw(self, text: str) -> None:
        sys.stderr.write("\r" + text.ljust(self._width))
        sys.stderr.flush()
        self._width = len(text)
