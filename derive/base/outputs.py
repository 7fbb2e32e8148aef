"""Output files that appear whole or not at all."""

from __future__ import annotations

import os
import re
import stat
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Protocol, Self

from derive.base.drafts import Draft
from derive.base.errors import ClosedPipeError, OutputError, cause_of, is_closed_pipe

StrPath = str | os.PathLike[str]
COMPRESSED = (".gz", ".bz2", ".xz")
_STREAMS = {"-": 1, "/dev/stdout": 1, "/dev/stderr": 2}


class _Compressor(Protocol):
    def compress(self, data: bytes, /) -> bytes: ...
    def flush(self) -> bytes: ...


_FORMAT_ENDINGS = (
    *(".png", ".jpg", ".jpeg", ".gif", ".webp", ".svg", ".pdf", ".ps", ".eps", ".dot", ".gv"),
    *(".md", ".tex", ".html", ".htm", ".doc", ".docx", ".odt", ".rtf", ".csv", ".xlsx", ".xml"),
    *(".json", ".jsonl", ".cnf", ".dimacs", ".lrat", ".drat", ".drup"),
)


def plain_suffix(path: StrPath) -> str:
    """The ending that tells the format: `.lrat` for `proof.lrat.xz`."""
    file = Path(path)
    return (file.with_suffix("") if file.suffix.lower() in COMPRESSED else file).suffix.lower()


def refuse_ending(path: StrPath | None, written: Container[str], advice: str) -> None:
    """Raises if the name promises a well-known format other than those that are written."""
    ending = plain_suffix(path or "")
    if ending in _FORMAT_ENDINGS and ending not in written:
        raise OutputError(f"cannot write {path}: it would not be a {ending} file; {advice}")


def refuse_overlap(outputs: Iterable[StrPath | None], inputs: Iterable[StrPath | None]) -> None:
    """Raises if an output would overwrite an input or another output."""
    taken = {
        _identity("/dev/stdin" if path == "-" else path): "an input" for path in inputs if path
    }
    for path in filter(None, outputs):
        identity = _identity("/dev/stdout" if path == "-" else path)
        if identity is not None and identity in taken:
            raise OutputError(f"cannot write {os.fspath(path)}: it is also {taken[identity]}")
        taken[identity] = "another output"


def _identity(path: StrPath) -> object:
    """What links to one file have in common. None for a device, which can be shared."""
    with suppress(OSError):
        stream = 0 if path == "/dev/stdin" else _STREAMS.get(os.fspath(path))
        status = Path(path).stat() if stream is None else os.fstat(stream)
        if stat.S_ISCHR(status.st_mode):
            return None
        if status.st_ino:  # Windows has none for a pipe, nor on some network drives
            return status.st_dev, status.st_ino
    return os.path.normcase(os.path.realpath(path))


class Output:
    """Writes beside the target, which `commit` replaces. A pipe or device gets the bytes at once.

    The file's ending chooses the compression. Nothing is buffered or flushed behind the caller's
    back, so a forked process may do the writing and `finish`, and its parent the `commit`.
    """

    def __init__(self, path: StrPath) -> None:
        self.name = os.fspath(path)
        if not self.name:
            raise OutputError("the name of an output file is empty")
        self._compressor = _compressor(Path(path).suffix.lower())
        self._target = Path(os.path.realpath(path))
        self._draft: Draft | None = None
        with self._explained():
            self._descriptor = self._open()

    def _open(self) -> int:
        inherited = re.fullmatch(r"/(?:dev|proc/self)/fd/(\d{1,9})", self.name)
        if inherited or self.name in _STREAMS:
            return os.dup(int(inherited[1]) if inherited else _STREAMS[self.name])
        flags = os.O_WRONLY | getattr(os, "O_BINARY", 0)
        if self.name.endswith(os.sep) or (self._target.exists() and not self._target.is_file()):
            return os.open(self.name, flags)
        if not self._target.parent.is_dir():
            raise OutputError(
                f"cannot write {self.name}: there is no folder {Path(self.name).parent}"
            )
        if self._target.exists() and not os.access(self._target, os.W_OK):
            raise OutputError(f"cannot write {self.name}: Permission denied")
        self._draft = Draft(self._target.parent, flags)
        with suppress(OSError):
            self._draft.path.chmod(stat.S_IMODE(self._target.stat().st_mode))
        return self._draft.descriptor

    def write(self, data: bytes) -> None:
        self._write_all(self._compressor.compress(data) if self._compressor else data)

    def finish(self) -> None:
        """Writes the last bytes. After this only a rename is left, which needs no space."""
        if self._compressor:
            self._write_all(self._compressor.flush())
            self._compressor = None

    @property
    def can_rewind(self) -> bool:
        return self._draft is not None

    def rewind(self) -> None:
        """Takes back all that has been written."""
        self._compressor = _compressor(Path(self.name).suffix.lower())
        with self._explained():
            os.ftruncate(self._descriptor, 0)
            os.lseek(self._descriptor, 0, os.SEEK_SET)

    def commit(self) -> None:
        """Puts the finished file in its place."""
        with self._explained():
            self._close()
            if self._draft:
                self._draft.replace(self._target)
                self._draft = None

    def withdraw(self) -> bool:
        """Removes an earlier run's file, lest it pass for this run's. True if there was one."""
        removed = False
        if self._draft:
            with self._explained(), suppress(FileNotFoundError):
                self._target.unlink()
                removed = True
        self.discard()
        return removed

    def discard(self) -> None:
        """Leaves the target as it was. It does nothing after `commit`."""
        with suppress(OSError):
            self._close()
        if self._draft:
            self._draft.remove()
            self._draft = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.discard()

    def _write_all(self, data: bytes) -> None:
        rest = memoryview(data)
        with self._explained():
            while rest:
                rest = rest[os.write(self._descriptor, rest) :]

    def _close(self) -> None:
        descriptor, self._descriptor = self._descriptor, -1
        if descriptor >= 0:
            os.close(descriptor)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            kind = ClosedPipeError if is_closed_pipe(error) else OutputError
            raise kind(f"cannot write {self.name}: {cause_of(error)}") from None


@contextmanager
def writing(path: StrPath) -> Iterator[Output]:
    """An Output that is committed if the block ends without an exception."""
    with Output(path) as output:
        yield output
        output.finish()
        output.commit()


def _compressor(suffix: str) -> _Compressor | None:
    if suffix == ".gz":
        import zlib

        return zlib.compressobj(3, wbits=31)  # a gzip header without a time, so equal bytes
    if suffix == ".bz2":
        import bz2

        return bz2.BZ2Compressor()
    if suffix == ".xz":
        import lzma

        return lzma.LZMACompressor(preset=1)
    return None
