"""Finds Lean, and builds the verified checker once, into the user's cache."""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from derive.base.errors import DeriveError, OutputError

_PROGRAM = "check-trace"
_SHIPPED = Path(__file__).with_name("lean")
PACKAGE = _SHIPPED if _SHIPPED.is_dir() else Path(__file__).parents[2] / "lean"
"""The Lake package, in a wheel or in a clone."""

_ADVICE = (
    "`micromamba create -n lean -c conda-forge lean4=4.33` installs it, with a C compiler; "
    "then put its `lean` on PATH, or name it in the variable LEAN"
)


def find_lake() -> Path:
    """Lean's build tool lies beside it."""
    name = os.environ.get("LEAN")
    lean = shutil.which(name or "lean")
    if lean is None:
        missing = f"LEAN names {name}, which is no program" if name else "it is not on PATH"
        raise DeriveError(f"--lean needs Lean 4.33, and {missing}. {_ADVICE}")
    for place in Path(lean), Path(lean).resolve():
        if lake := shutil.which("lake", path=place.absolute().parent):
            return Path(lake)
    raise DeriveError(f"--lean needs Lean 4.33, and there is no `lake` beside {lean}. {_ADVICE}")


def sources() -> list[Path]:
    """Relative to the package."""
    patterns = ("lakefile.toml", "lean-toolchain", "*.lean", "Derive/**/*.lean")
    return sorted(path.relative_to(PACKAGE) for each in patterns for path in PACKAGE.glob(each))


def built_checker(announce: Callable[[str], None]) -> Path:
    """It is named by its sources, and by the Lean whose libraries it loads."""
    lake = find_lake()
    parts = [str(lake.resolve()), *((path, (PACKAGE / path).read_bytes()) for path in sources())]
    digest = hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
    cache = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache", "derive").expanduser().absolute()
    program = cache / f"{_PROGRAM}-{digest}{lake.suffix}"
    try:
        if not program.is_file():
            cache.mkdir(parents=True, exist_ok=True)
            announce(f"building the verified checker in {cache}, once; it takes about a minute")
            with TemporaryDirectory(dir=cache, ignore_cleanup_errors=True) as folder:
                _build(lake, Path(folder)).replace(program)
    except OSError as error:
        raise OutputError(
            f"cannot build the verified checker in {cache}: {error.strerror}; "
            "XDG_CACHE_HOME names another folder"
        ) from None
    return program


def _build(lake: Path, folder: Path) -> Path:
    """Lean checks the checker's proof on the way."""
    for path in sources():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(PACKAGE / path, folder / path)
    # conda-forge's C compiler lies beside Lean too. Lake would read LEAN from the other folder.
    search = os.pathsep.join([str(lake.parent), *os.get_exec_path()])
    done = subprocess.run(
        [lake, "build", "--quiet", _PROGRAM],
        cwd=folder,
        env={name: value for name, value in os.environ.items() if name != "LEAN"}
        | {"PATH": search},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    if done.returncode:
        lines = done.stdout.splitlines() or [f"status {done.returncode}"]
        cause = next((line for line in lines if "error" in line), lines[-1])
        raise DeriveError(
            f"{lake} could not build the verified checker ({cause[:300]}). "
            f"It needs Lean 4.33: {_ADVICE}"
        )
    return folder / ".lake" / "build" / "bin" / f"{_PROGRAM}{lake.suffix}"
