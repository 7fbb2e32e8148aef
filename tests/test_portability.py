"""What Windows does differently. These run on every system, each command in a process."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import derive
from derive.base.shell import command_line
from tests.processes import DERIVE, call, listing, start, write_dimacs
from tests.support import pigeonhole

ENDLESS = """
from derive import Rule

class Endless(Rule):
    name = "endless"

    def rewrites(self, formula):
        while True:
            pass
        yield
"""


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_formula_is_taken_as_typed(monkeypatch):
    monkeypatch.setenv("USERPROFILE", r"C:\Users\ada")
    monkeypatch.setenv("USERNAME", "ada")
    assert json.loads(call("run", "-e", "~p", "--json").stdout)["model"] == ["-p"]


def test_a_wildcard_names_files_but_not_in_a_formula():
    write_dimacs("a.cnf", [[1]])
    Path("p-and-q").touch()
    solved = subprocess.run(command_line([*DERIVE, "solve"]) + " *.cnf", shell=True)
    assert solved.returncode == 10
    typed = call("run", "-e", "p*q")
    assert b"p-and-q" not in typed.stdout + typed.stderr


def test_a_printed_command_gives_its_words_back():
    words = ["p&q", "~p | q", '"a & b" -> c', "a^b>c", "it's", "C:\\my files\\", 'a\\"b', "", "(p)"]
    Path("echo.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")
    line = command_line([sys.executable, "echo.py", *words])
    assert json.loads(subprocess.check_output(line, shell=True)) == words


@pytest.mark.parametrize(
    ("command", "status"), [(["cnf"], 0), (["solve"], 141), (["solve", "--proof", "-"], 141)]
)
def test_a_closed_pipe_is_no_error(command, status):
    reader, writer = os.pipe()
    os.close(reader)
    process = start(*command, write_dimacs("f", pigeonhole(2)), stdout=writer)
    os.close(writer)
    assert (process.communicate()[1], process.returncode) == (b"", status)


def test_the_time_limit_breaks_into_a_plug_in():
    Path("endless.py").write_text(ENDLESS)
    done = call("run", "-e", "p", "--plugin", "endless.py", "--rules", "endless", "--timeout", 1)
    assert b"time limit" in done.stdout


def test_a_pool_may_be_asked_for_more_workers_than_windows_has():
    from derive.base.processes import process_pool

    process_pool(100, os.getpid).shutdown()


def test_workers_leave_a_proof_and_no_other_file():
    write_dimacs("f", pigeonhole(4))
    Path("tmp").mkdir()
    options = "--strategy", "cdcl", "--jobs", 2, "--cube-steps", 20, "--proof", "p.lrat"
    done = call("solve", "f", *options, env=os.environ | {"TMPDIR": os.path.realpath("tmp")})
    assert done.returncode == 20 and call("check", "f", "p.lrat").returncode == 0
    assert listing() == ["f", "p.lrat", "tmp"] and not any(Path("tmp").iterdir())


def test_an_experiment_has_a_process_for_each_run():
    files = [write_dimacs(f"{holes}.cnf", pigeonhole(holes)) for holes in (2, 3)]
    call("compare", *files, "--strategy", "dpll", "--jobs", 2, "--csv", "runs.csv")
    assert Path("runs.csv").read_text().count("UNSAT") == 2


def test_lines_end_alike_everywhere():
    printed = call("run", "-e", "p & ~p", "--trace", "t").stdout
    call("exercise", "--students", 1, "-o", "week")
    written = [path.read_bytes() for path in Path().rglob("*") if path.is_file()]
    assert len(written) > 2 and b"\r" not in b"".join([printed, *written])
    assert derive.load("t").result == "UNSAT"


def test_a_redirected_input_is_not_overwritten():
    with Path(write_dimacs("f", [[1]])).open() as formula:
        assert b"also an input" in call("solve", "-", "--trace", "f", stdin=formula).stderr
