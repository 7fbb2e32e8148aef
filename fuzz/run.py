"""Runs the atheris harnesses, one after the other: python fuzz/run.py [NAME...] [--seconds N].

Inputs that reach new code are kept in build/fuzz/NAME, so a later run goes on from them.
Findings are written beside that folder.
"""

import argparse
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
NAMES = sorted(path.stem.removeprefix("fuzz_") for path in HERE.glob("fuzz_*.py"))


def fuzz(name: str, seconds: int) -> bool:
    """Whether the harness ran its time with no crash, hang or failed assertion."""
    corpus = HERE.parent / "build" / "fuzz" / name
    corpus.mkdir(parents=True, exist_ok=True)
    limits = [
        f"-max_total_time={seconds}",
        "-timeout=20",
        "-max_len=256",
        "-len_control=0",
        "-rss_limit_mb=1024",
    ]
    command = [sys.executable, HERE / f"fuzz_{name}.py", corpus, f"-artifact_prefix={corpus}-"]
    return subprocess.run([*command, *limits], check=False).returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
    parser.add_argument("--seconds", type=int, default=600, help="for each harness")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(NAMES):
        parser.error(f"no harness is called {min(unknown)}")
    failed = [name for name in arguments.names or NAMES if not fuzz(name, arguments.seconds)]
    print(f"findings in: {', '.join(failed)}" if failed else "no findings")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
