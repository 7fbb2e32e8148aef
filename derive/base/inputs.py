"""Opens an input, decompressing it if its first bytes say so."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, cast

from derive.base.errors import InputError, LimitError, cause_of
from derive.base.pulse import pulse

# Real proofs run to hundreds of GB, so no size marks a bomb. But they shrink less than this.
MAX_EXPANSION = 250
_FREE_BYTES = 1 << 22  # a DRAT check can take 50 bytes of memory for each byte read
_BUFFER = 1 << 16
_SIP = 1 << 12
_UNSUPPORTED = {b"\x28\xb5\x2f\xfd": "zstd", b"PK\x03\x04": "zip", b"7z\xbc\xaf": "7z"}


def input_name(path: str | os.PathLike[str]) -> str:
    """How messages refer to the input."""
    return "standard input" if path == "-" else os.fspath(path)


def open_input(
    path: str | os.PathLike[str], max_bytes: int | None = None, flag: str = "--max-bytes"
) -> io.BufferedReader:
    """Opens a file, a pipe, or standard input for `-`. Every failure is a DeriveError.

    The first `peek()` gives 64 KiB if there are that many, even from a pipe. `max_bytes` bounds
    the size after decompression, and `flag` is the option that raises it. Without it, only the
    expansion is bounded: to 4 MiB and MAX_EXPANSION times the bytes read.
    """
    name = input_name(path)
    try:
        if path == "-" and sys.stdin is None:
            raise InputError("standard input is closed")
        file = sys.stdin.buffer if path == "-" else Path(path).open("rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"cannot read {name}: {cause_of(error)}") from None
    return expanded(file, name, max_bytes, flag, closes=path != "-")


def expanded(
    file: IO[bytes],
    name: str,
    max_bytes: int | None = None,
    flag: str = "--max-bytes",
    closes: bool = True,
) -> io.BufferedReader:
    """As `open_input`, for a file that is open already."""

    def admit(count: int) -> None:
        if max_bytes is None:
            if count > _FREE_BYTES + MAX_EXPANSION * stored.count:
                raise LimitError(
                    f"{name}: it expands to more than {MAX_EXPANSION} times its size; "
                    f"{flag} raises the limit"
                )
        elif count > max_bytes:
            raise LimitError(
                f"{name}: more than the limit of {max_bytes:,} bytes; {flag} raises it"
            )

    stored = _Counted(file, name, admit, [file] if closes else [])
    stream: io.BufferedReader = io.BufferedReader(stored, _BUFFER)
    decompress = _decompressor(stream.peek(8), name)
    if decompress is None:
        return stream
    # From here on `admit` counts what the decompressor has taken, not what was read ahead.
    stored = _Counted(stream, name, admit, [stream], _SIP)
    return io.BufferedReader(_Counted(decompress(stored), name, admit, [stored]), _BUFFER)


def _decompressor(head: bytes, name: str) -> Callable[[Any], Any] | None:
    if head.startswith(b"\x1f\x8b"):
        import gzip

        return gzip.open
    if head.startswith(b"BZh") and head[4:8] in (b"1AY&", b"\x17rE8"):
        import bz2

        return bz2.open
    if head.startswith((b"\xfd7zXZ\x00", b"\x5d\x00\x00")):
        import lzma

        return lzma.open
    if head[:4] in _UNSUPPORTED:
        raise InputError(f"{name}: {_UNSUPPORTED[head[:4]]} is not read; use gzip, bzip2 or xz")
    return None


class _Counted(io.RawIOBase):
    """Turns whatever a file or a decompressor raises into an InputError, and counts the bytes."""

    def __init__(
        self,
        source: Any,
        name: str,
        admit: Callable[[int], None],
        owned: list[Any],
        most: int | None = None,
    ) -> None:
        self._source = source
        self._owned = owned
        self._admit = admit
        self._most = most
        self.count = 0
        self.name = name

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            count = cast(int, self._source.readinto(memoryview(buffer)[: self._most]))
        except (InputError, LimitError, MemoryError):
            raise
        except Exception as error:  # each decompressor has exception types of its own
            cause = getattr(error, "strerror", None) or f"it is damaged or cut short ({error})"
            raise InputError(f"cannot read {self.name}: {cause}") from None
        self.count += count
        self._admit(self.count)
        pulse(count)
        return count

    def close(self) -> None:
        for stream in self._owned:
            stream.close()
        super().close()
