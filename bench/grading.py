"""Measures `derive grade`: python bench/grading.py [--answers N].

N answers (300 unless given) may take at most 12 times as long as a tenth of them, and at most as
long as that tenth in separate `derive check` calls. Each student has an unsatisfiable formula that
takes two splits, and every third answer has a slip. A time is the least CPU time of three tries,
with the start-up, and with writing the marks and the feedback.
"""

import argparse
import json
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

TARGET = 12


def derive(*arguments: object, status: int = 0) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", "derive", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode != status:
        sys.exit(f"{' '.join(command)} exits with {done.returncode}: {done.stderr}")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def has_slip(student: Path) -> bool:
    return int(student.stem[1:]) % 3 == 0


def prepare(large: Path, small: Path, count: int) -> None:
    derive("exercise", "--students", count, "--verdict", "unsat", "--splits", 2, "-o", large)
    for key in filter(has_slip, (large / "key").iterdir()):
        lines = key.read_text("utf-8").splitlines(keepends=True)
        lines[2] = lines[2].replace("{¬", "{", 1)
        key.write_text("".join(lines), "utf-8")
    shutil.copytree(large, small)
    for part in ("formulas", "key"):
        for file in sorted((small / part).iterdir())[count // 10 :]:
            file.unlink()


def grade(folder: Path) -> float:
    seconds = derive("grade", folder, folder / "key", "-o", folder / "marks")
    for row in json.loads((folder / "marks/marks.json").read_text())["answers"]:
        if row["status"] != ("wrong" if has_slip(Path(row["name"])) else "verified"):
            sys.exit(f"unexpected mark: {row}")
    return seconds


def check_each(folder: Path) -> float:
    course = "--course", folder / "course.toml"
    return sum(
        derive("check", folder / "formulas" / key.name, key, *course, status=int(has_slip(key)))
        for key in (folder / "key").iterdir()
    )


def timed(label: str, work: Callable[[Path], float], folder: Path) -> float:
    seconds = min(work(folder) for _ in range(3))
    print(f"{label:28}{seconds:8.2f} s", flush=True)
    return seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--answers", type=int, default=300, metavar="N")
    count = parser.parse_args().answers
    if count <= 0 or count % 10:
        parser.error("N must be a multiple of 10")
    with tempfile.TemporaryDirectory() as folder:
        large, small = Path(folder, "large"), Path(folder, "small")
        prepare(large, small, count)
        many = timed(f"grade {count} answers", grade, large)
        few = timed(f"grade {count // 10} answers", grade, small)
        apart = timed(f"check {count // 10}, one by one", check_each, small)
    print(f"ten times the answers: {many / few:.1f} times as long; the target is at most {TARGET}")
    print(f"against the separate checks: {many / apart:.2f}; the target is at most 1")
    return 0 if many <= TARGET * few and many <= apart else 1


if __name__ == "__main__":
    sys.exit(main())
