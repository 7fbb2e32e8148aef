"""Command lines, as this system's shells write them."""

from __future__ import annotations

import re
import shlex
import sys
from collections.abc import Iterable, Sequence
from itertools import pairwise


def command_line(words: Iterable[str]) -> str:
    """For the user to paste."""
    return " ".join(map(_windows_word, words)) if sys.platform == "win32" else shlex.join(words)


def _windows_word(word: str) -> str:
    """`subprocess.list2cmdline` quotes for the program alone, and would leave & and | to cmd."""
    if re.fullmatch(r"[\w./:\\-]+", word):
        return word
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""') + '"'


def expand_wildcards(words: Sequence[str]) -> list[str]:
    """Windows leaves that to the program. Click would also take `~p` for a user's home folder."""
    if sys.platform != "win32":
        return list(words)
    from glob import glob

    expanded = []
    for before, word in pairwise(["", *words]):
        is_pattern = before != "-e" and ("*" in word or "?" in word)
        expanded += (is_pattern and sorted(glob(word.replace("[", "[[]")))) or [word]  # noqa: PTH207
    return expanded
