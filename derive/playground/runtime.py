"""Fetches Python for the browser. npm and pip do it, so the user's registries and caches apply."""

from __future__ import annotations

import hashlib
import shutil
import subprocess
import sys
import tarfile
from base64 import b64encode
from importlib.resources import as_file, files
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from derive.base.errors import DeriveError

PYODIDE = "pyodide@314.0.8"
_SHA512 = "74Wq1kXOC+CCEzAfxuRAO701nAcCMLjf8NrwvWpu8S41dVMXwXmLQ05dYB+F4e46AdnGo0oq7YHSVUpHsoarLQ=="
_PINS = "requirements.txt"
_TARGET = ("--platform", "pyemscripten_2026_0_wasm32", "--python-version", "3.14")

Contents = dict[str, bytes]


def pyodide() -> Contents:
    """The files of its npm package."""
    npm = shutil.which("npm")
    if npm is None:
        raise DeriveError("the playground needs npm to fetch Pyodide; install Node.js")
    with TemporaryDirectory() as folder:
        _fetch(PYODIDE, npm, "pack", PYODIDE, "--prefer-offline", "--pack-destination", folder)
        digests = {_sha512(path): path for path in Path(folder).iterdir()}
        if _SHA512 not in digests:
            raise DeriveError(f"what npm gave for {PYODIDE} does not have the pinned checksum")
        with tarfile.open(digests[_SHA512]) as archive:
            members = ((each.name, archive.extractfile(each)) for each in archive)
            return {Path(name).name: stream.read() for name, stream in members if stream}


def libraries() -> Contents:
    """The files of the wheels. pip checks their hashes."""
    found: Contents = {}
    with TemporaryDirectory() as folder, as_file(files("derive.playground") / _PINS) as pinned:
        pip = sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary=:all:"
        pins = "--require-hashes", "--requirement", str(pinned)
        _fetch("the wheels for Pyodide", *pip, *_TARGET, *pins, "--dest", folder)
        for path in Path(folder).iterdir():
            with ZipFile(path) as wheel:
                found |= {name: wheel.read(name) for name in wheel.namelist()}
    return found


def _sha512(path: Path) -> str:
    return b64encode(hashlib.sha512(path.read_bytes()).digest()).decode()


def _fetch(what: str, *command: str) -> None:
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode:
        said = "\n".join(done.stderr.strip().splitlines()[-12:])
        raise DeriveError(f"cannot fetch {what}:\n{said}")
