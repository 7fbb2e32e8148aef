"""Writes the static site."""

from __future__ import annotations

import gzip
import io
import json
from contextlib import ExitStack
from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from derive.base.errors import OutputError
from derive.base.outputs import Output, StrPath
from derive.base.version import VERSION
from derive.engine.registry import Registry
from derive.playground import runtime
from derive.playground.runtime import Contents
from derive.render.options import VIEWS

_PACKAGES = "derive-packages.zip"
_WEB = (".css", ".html", ".js")
_NOTICE = f"""\
This site is derive {VERSION}, under the MIT licence.
The files pyodide* and python_stdlib.zip are from the npm package {runtime.PYODIDE}, under the
Mozilla Public License 2.0. They hold CPython, under the Python Software Foundation License.
Their source is at https://github.com/pyodide/pyodide.
The libraries in {_PACKAGES} have their licences in their .dist-info folders.
"""


def write_site(path: StrPath) -> int:
    """Into a new or empty folder, or over an earlier site. Gives its size in bytes."""
    folder = Path(path)
    if not folder.parent.is_dir():
        raise OutputError(f"cannot write {path}: there is no folder {folder.parent}")
    is_free = not folder.exists() or (folder.is_dir() and not any(folder.glob("[!.]*")))
    if not is_free and not (folder / _PACKAGES).is_file():
        raise OutputError(f"{path} exists, and is not a playground; name a new folder")
    contents = _contents()
    folder.mkdir(exist_ok=True)
    with ExitStack() as stack:
        outputs = [stack.enter_context(Output(folder / name)) for name in contents]
        for output, data in zip(outputs, contents.values(), strict=True):
            output.write(data)
        for output in outputs:
            output.commit()
    return sum(map(len, contents.values()))


def _contents() -> Contents:
    """Nothing depends on the server: it need not compress, nor know .mjs or .wasm."""
    pyodide = runtime.pyodide()
    large = {
        "pyodide.wasm.bin": gzip.compress(pyodide["pyodide.asm.wasm"], mtime=0),
        "python_stdlib.zip": pyodide["python_stdlib.zip"],
        _PACKAGES: _zipped(runtime.libraries() | own_files()),
    }
    registry = Registry()
    manifest = {
        "version": VERSION,
        "bytes": sum(map(len, large.values())),
        "lock": {"info": json.loads(pyodide["pyodide-lock.json"])["info"], "packages": {}},
        "views": VIEWS,
    } | {
        key: {name: each[name].summary for name in each if _is_built_in(each.origin(name))}
        for key, each in (("strategies", registry.strategies), ("heuristics", registry.heuristics))
    }
    return {
        **large,
        **_below("derive.playground.web", _WEB),
        "pyodide.js": pyodide["pyodide.mjs"],
        "pyodide.asm.js": pyodide["pyodide.asm.mjs"],
        "manifest.json": json.dumps(manifest).encode(),
        "NOTICE.txt": _NOTICE.encode(),
    }


def own_files() -> Contents:
    """The source of this very installation, and the entry points by which it finds its rules."""
    found = {
        f"{package}/{name}": data
        for package in ("derive", "derive_rules")
        for name, data in _below(package, (".py", *_WEB)).items()
        if not name.startswith("playground/web/")
    }
    about = {
        "METADATA": f"Metadata-Version: 2.1\nName: derive-sat\nVersion: {VERSION}\n",
        "entry_points.txt": distribution("derive-sat").read_text("entry_points.txt") or "",
    }
    return found | {f"derive_sat-{VERSION}.dist-info/{k}": v.encode() for k, v in about.items()}


def _is_built_in(origin: str) -> bool:
    return origin.startswith("derive_rules.")


def _below(package: str, endings: tuple[str, ...]) -> Contents:
    root = Path(str(files(package)))
    paths = (path for path in root.rglob("*") if path.suffix in endings)
    return {path.relative_to(root).as_posix(): path.read_bytes() for path in paths}


def _zipped(contents: Contents) -> bytes:
    """Without dates, so that equal files give equal bytes."""
    with ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, data in sorted(contents.items()):
            archive.writestr(ZipInfo(name), data, ZIP_DEFLATED)
    return buffer.getvalue()
