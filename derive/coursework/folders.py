"""The folder of a set of exercises, and the files of a folder."""

from __future__ import annotations

import os
import re
import shutil
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from derive.base.errors import InputError, OutputError
from derive.base.outputs import COMPRESSED, StrPath

CLASS, COURSE, FORMULAS, KEY = "class.csv", "course.toml", "formulas", "key"
_CLUTTER = re.compile(r"\..*|~\$.*|.*~|#.*#|__MACOSX|Thumbs\.db|desktop\.ini", re.I | re.S)


def folded(name: str) -> str:
    """What stays of a name on any file system."""
    return unicodedata.normalize("NFC", name).casefold()


def stem(path: Path) -> str:
    return (Path(path.stem) if path.suffix.lower() in COMPRESSED else path).stem


@contextmanager
def new_folder(path: StrPath) -> Iterator[dict[str, str]]:
    """The texts that are put in it become a folder, which appears whole or not at all."""
    target = Path(os.path.realpath(path))
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise OutputError(f"{path} exists, and may have been handed out; name a new folder")
    draft, texts = target.with_name(f".derive-{os.urandom(6).hex()}.part"), dict[str, str]()
    try:
        draft.mkdir()
        yield texts
        for name, text in texts.items():
            (draft / name).parent.mkdir(exist_ok=True)
            (draft / name).write_bytes(text.encode(errors="backslashreplace"))
        if target.exists():  # it may be a shell's working folder, so it has to stay
            for entry in list(draft.iterdir()):
                entry.rename(target / entry.name)
        else:
            draft.rename(target)
    except OSError as error:
        raise OutputError(f"cannot write {path}: {error.strerror}") from None
    except UnicodeEncodeError as error:
        name = Path(error.object).name
        raise OutputError(f"this locale cannot name a file {name}; set PYTHONUTF8=1") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def is_clutter(path: Path) -> bool:
    """What editors and file managers leave behind."""
    return _CLUTTER.fullmatch(path.name) is not None


def entries(folder: Path, skip: Callable[[Path], bool] = is_clutter) -> list[Path]:
    try:
        return sorted(each for each in folder.iterdir() if not skip(each))
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None


def files_below(folder: Path, skip: Callable[[Path], bool] = is_clutter) -> Iterator[Path]:
    """A link is not followed. It counts as a file, and so does a folder that cannot be listed."""
    stack = entries(folder, skip)[::-1]
    while stack:
        path = stack.pop()
        try:
            if path.is_symlink() or not path.is_dir():
                yield path
            else:
                stack += entries(path, skip)[::-1]
        except (InputError, OSError):
            yield path
