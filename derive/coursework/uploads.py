"""The files that were handed in, in a folder or a ZIP file. Nothing is ever unpacked to disk."""

from __future__ import annotations

import os
import re
import stat
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO

from attrs import frozen

from derive.base.errors import InputError
from derive.coursework.folders import files_below, is_clutter
from derive.coursework.students import Column

_LITTER = re.compile(r"\.DS_Store|\._.*|~\$.*|__MACOSX|Thumbs\.db|desktop\.ini", re.I | re.S)
_WRAPPED = re.compile(
    r"(?P<name>.*?)(?P<late>(?:^|_)(?:LATE|late))?(?:^|_)(?P<account>\d+|anon_\w{5})_"
    r"(?:(?P<moodle>assignsubmission_)|\d+_.|(?:text|link)\.html$)",
    re.S,
)
_UTF8_NAME, _ENCRYPTED = 0x800, 0x1  # flags of a ZIP entry


@frozen
class Sender:
    """Who handed a file in, by the part of its path that Moodle or Canvas wrote."""

    system: Column
    name: str
    account: str
    late: bool
    depth: int
    """The number of folders above that part."""

    def __str__(self) -> str:
        kind = "Canvas user" if self.system is Column.CANVAS_ID else "Moodle participant"
        return f"{self.name} ({kind} {self.account})".strip()


def sender_of(path: Path) -> Sender | None:
    """The first that the path names, since a student chooses the rest of it."""
    for depth, part in enumerate(path.parts):
        if found := _WRAPPED.match(part):
            name, account = found["name"], found["account"]
            if found["moodle"]:
                return Sender(Column.PARTICIPANT, name, account, False, depth)
            is_run_together = name[:1].isalpha() and name == name.lower().replace(" ", "")
            if depth == len(path.parts) - 1 and (is_run_together or account.startswith("anon")):
                return Sender(Column.CANVAS_ID, name, account, bool(found["late"]), depth)
    return None


@frozen
class Upload:
    path: Path
    """Within the folder or the ZIP file."""
    open: Callable[[], IO[bytes]]
    """It raises InputError."""


@contextmanager
def uploads_in(place: Path) -> Iterator[list[Upload]]:
    if not os.path.isfile(place):  # noqa: PTH113 (Path's can raise)
        files = files_below(place, lambda path: _is_skipped(path.relative_to(place)))
        paths = [file.relative_to(place) for file in files]
        yield [Upload(path, partial(_file, place, path)) for path in paths]
        return
    try:
        archive = zipfile.ZipFile(place)
    except (OSError, zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        cause = getattr(error, "strerror", None) or "it is neither a folder nor a whole ZIP file"
        raise InputError(f"cannot read {place}: {cause}") from None
    with archive:
        members = [(_path(each), each) for each in archive.infolist()]
        yield [
            Upload(path, partial(_member, archive, each, path))
            for path, each in sorted(members, key=lambda member: member[0])
            if not each.filename.endswith(("/", "\\"))
            and not any(map(_is_skipped, (path, *path.parents)))
        ]


def _is_skipped(path: Path) -> bool:
    """What came through a course system counts, even if it is named like a backup."""
    return is_clutter(path) and (bool(_LITTER.fullmatch(path.name)) or not sender_of(path))


def _file(folder: Path, path: Path) -> IO[bytes]:
    # A link could bring the key in, or quote any file in the feedback. A pipe would never end.
    if os.path.islink(folder / path) or not os.path.isfile(folder / path):  # noqa: PTH113, PTH114
        raise InputError(f"{path.as_posix()} is not an ordinary file")
    return open_file(folder / path, path.as_posix())


def open_file(path: Path, source: str) -> IO[bytes]:
    try:
        return path.open("rb")
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror}") from None


def _path(member: zipfile.ZipInfo) -> Path:
    """A relative one, of a length that a folder could have."""
    name = member.filename
    if not member.flag_bits & _UTF8_NAME:
        with suppress(UnicodeError):  # many programs write UTF-8 without saying so
            name = name.encode("cp437").decode()
    parts = [part[:255] for part in re.split(r"[/\\]", name[:4096]) if part.strip(".")]
    return Path(*parts[:64] or ["unnamed"])


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, path: Path) -> IO[bytes]:
    source = path.as_posix()
    if stat.S_IFMT(member.external_attr >> 16) not in (0, stat.S_IFREG):
        raise InputError(f"{source} is not an ordinary file")
    require_plain(member, source)
    try:
        return archive.open(member)
    except (OSError, zipfile.BadZipFile, ValueError, NotImplementedError, OverflowError):
        raise InputError(f"cannot read {source}: it is damaged or cut short") from None


def require_plain(member: zipfile.ZipInfo, source: str) -> None:
    """`zipfile` expands the other methods without a bound."""
    if member.flag_bits & _ENCRYPTED:
        raise InputError(f"cannot read {source}: it has a password")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"cannot read {source}: of ZIP's methods, only deflate is read")
