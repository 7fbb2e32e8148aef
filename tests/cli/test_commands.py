import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.processes import call, listing, write_dimacs
from tests.support import STRATEGIES, pigeonhole, random_3sat

XOR = ["-e", "(p | q) & (~p | ~q)"]
UNSAT = ["-e", "(p | q) & (~p | q) & (p | ~q) & (~p | ~q)"]
EVERY_STRATEGY = """
import sys
from derive.cli.main import invoke
for strategy in sys.argv[1:]:
    choice = [] if strategy == "tuned" else ["--heuristic", "random", "--seed", "5"]
    invoke(["run", "f", "--strategy", strategy, *choice, "--json", "--trace", "-"])
    invoke(["solve", "f", "--strategy", strategy, "--proof", "-"])
invoke(["run", "f", "--with", "binary-resolution", "--max-steps", "20", "--view", "blocks"])
invoke(["equivalent", "-e", "a xor b xor c xor d xor e", "-e", "e xor d xor b", "--trace", "-"])
"""


def test_version(cli):
    assert re.fullmatch(r"derive [\d.]+ \((compiled|interpreted)\)\n", cli("--version").out)


def test_every_command_has_help(cli):
    commands = re.findall(r"^  (\w+) ", cli("--help").out.partition("Commands:")[2], re.MULTILINE)
    assert {"run", "solve", "check", "show", "rules"} <= set(commands)
    for command in commands:
        assert cli(command, "-h").out.startswith(f"Usage: derive {command}")


def test_solve_answers_in_competition_form(cli):
    clauses = random_3sat(1, 60, 2)
    Path("f").write_text(Path(write_dimacs("f", clauses)).read_text().replace(" 60 ", " 70 ", 1))
    done = cli("solve", "f")
    lines = done.out.splitlines()
    assert done.status == 10 and [line for line in lines if line[0] == "s"] == ["s SATISFIABLE"]
    assert all(line[:2] in ("c ", "s ", "v ") and len(line) <= 80 for line in lines)
    *model, zero = (int(word) for line in lines if line[0] == "v" for word in line.split()[1:])
    assert zero == 0 and list(map(abs, model)) == list(range(1, 71))
    assert all(set(model) & set(clause) for clause in clauses)
    Path("answer").write_text(done.out)
    assert cli("check", "f", "answer").status == 0


def test_solve_says_whether_it_checked(cli):
    assert cli("solve", *UNSAT).out.endswith("has been checked\ns UNSATISFIABLE\n")
    unchecked = cli("solve", *UNSAT, "--no-check")
    assert unchecked.status == 20 and "c not checked" in unchecked.out
    assert json.loads(cli("solve", *UNSAT, "--json").out)["result"] == "UNSAT"


def test_a_model_has_the_users_atoms_and_no_others(cli):
    assert cli("solve", "-e", "(p | true) & q").out.endswith("v -p q 0\n")
    chain = " xor ".join(f"x{k}" for k in range(1, 9))
    assert cli("solve", "-e", chain).out.splitlines()[-1].replace("-", "").split()[1:-1] == [
        f"x{k}" for k in range(1, 9)
    ]


@pytest.mark.parametrize(
    ("options", "key", "value"),
    [
        ([], "branches", ["p"]),
        (["--order", "-q"], "branches", ["-q"]),
        (["--order=-p,q", "--strategy", "cdcl"], "model", ["-p", "q"]),
        (["--rules", "splitting, one-literal"], "counts", {"splitting": 2, "one-literal": 4}),
        (["--with", "resolution"], "branches", []),
        (["--without", "splitting"], "result", "UNKNOWN"),
        (["--heuristic", "moms", "--cut", "decisions", "--strategy", "cdcl"], "result", "SAT"),
    ],
)
@pytest.mark.parametrize("command", ["run", "solve"])
def test_options_reach_the_engine(cli, command, options, key, value):
    strategy = [] if {"--strategy", "--rules"} & set(options) else ["--strategy", "dpll"]
    assert json.loads(cli(command, *XOR, *strategy, *options, "--json").out)[key] == value


def test_the_seed_matters(cli):
    runs = {cli("run", *XOR, "--heuristic", "random", "--seed", n, "--json").out for n in range(9)}
    assert len(runs) > 1


def test_a_formula_may_start_with_a_minus_sign(cli):
    assert json.loads(cli("run", "-e", "-p & -q", "--json").out)["model"] == ["-p", "-q"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["slove"], "slove"),
        (["run"], "give one formula"),
        (["run", "f", *XOR], "give one formula"),
        (["run", "absent"], "cannot read absent"),
        (["run", "."], "Is a directory"),
        (["run", "p & q"], "goes after -e"),
        (["run", "-e", "p & & q"], "column 5"),
        (["run", *XOR, "--strategy", "dppl"], "dpll"),
        (["run", *XOR, "--rules", "one-litteral"], "one-literal"),
        (["run", *XOR, "--rules", ","], "empty"),
        (["run", *XOR, "--without", "spliting"], "splitting"),
        (["run", *XOR, "--heuristic", "vsid"], "vsids"),
        (["run", "-e", "rain | sun", "--order", "rian"], "rain"),
        (["run", *XOR, "--plugin", "absent.py"], "absent.py"),
        (["run", *XOR, "--timeout", "nan"], "timeout"),
        (["run", *XOR, "--max-steps", "-1"], "--max-steps"),
        (["run", *XOR, "--max-symbols", "3"], "--max-symbols raises it"),
        (["run", "-e", "{p, q}", "--strict"], "--strict"),
        (["run", *XOR, "--trace", "."], "Is a directory"),
        (["run", *XOR, "--trace", ""], "empty"),
        (["run", *XOR, "--trace", "x" * 300], "cannot write" if os.name == "nt" else "too long"),
        (["solve", *XOR, "--proof", "p.txt"], "--proof-format"),
        (["solve", *XOR, "--binary"], "--proof FILE"),
        (["show", __file__], "not a trace"),
        (["check", __file__, __file__, __file__], "a formula and a certificate"),
    ],
)
def test_a_wrong_call(cli, arguments, cause):
    done = cli(*arguments)
    assert (done.status, done.out) == (2, "")
    assert cause in done.err and listing() == []


def test_huge_numbers_are_no_limit_at_all(cli):
    names = ["steps", "clauses", "bytes", "atoms", "literals", "symbols", "depth"]
    limits = [word for name in names for word in (f"--max-{name}", 10**30)]
    limits += ["--timeout", "inf", "--seed", -(10**30)]
    assert cli("solve", write_dimacs("f", [[1]]), *limits).status == 10
    assert cli("solve", *XOR, *limits, "--strategy", "dpll", "--heuristic", "random").status == 10


def test_a_trace_is_checked_alone_or_against_its_formula(cli):
    shown = cli("run", *UNSAT, "--trace", "t.xz").out
    assert cli("show", "t.xz").out == shown
    assert cli("check", "t.xz").status == cli("check", *UNSAT, "t.xz").status == 0
    other = cli("check", *XOR, "t.xz")
    assert other.status == 1 and "another formula" in other.out


def test_rules_lists_what_is_installed(cli):
    listed = json.loads(cli("rules", "--json").out)
    assert set(STRATEGIES) <= {each["name"] for each in listed["strategies"]}
    assert "binary-resolution" in cli("rules").out


def test_a_terminal_that_knows_only_ascii():
    done = call("run", *XOR, "--view", "blocks", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0 and b"SAT" in done.stdout


def test_equal_input_gives_equal_bytes(cli):
    names = [[f"{'-' * (x < 0)}v{abs(x)}" for x in clause] for clause in pigeonhole(3)]
    Path("f").write_text(json.dumps(names))
    command = [sys.executable, "-c", EVERY_STRATEGY, *STRATEGIES]
    first, second = (
        subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12"
    )
    assert first == second and first.count(b'"end":') == 6


def test_swapped_arguments_and_mistyped_commands_are_named(cli):
    cli("solve", *UNSAT, "--dimacs", "f", "--proof", "proof", "--trace", "trace")
    for arguments, message in [
        (["check", "proof", "f"], "f is a formula"),
        (["check", "trace", "f"], "f is a formula"),
        (["solve", "trace"], "trace is a trace, not a formula"),
        (["slove", "f"], "did you mean solve?"),
    ]:
        done = cli(*arguments)
        assert done.status == 2 and message in done.err


def test_a_certificate_with_decoration_is_not_taken_for_another_kind(cli):
    write_dimacs("f", [[1, 2], [-1]])
    answer = cli("solve", "f", "--trace", "trace").out
    trace = Path("trace").read_text()
    for text, cause in [
        (f"```json\n{trace}```\n", "line 1: it is cut off or not JSON"),
        (f"// exported\n{trace}", "line 1: it is cut off or not JSON"),
        ("".join(f"\x1b[1;32m{line}\x1b[0m\n" for line in answer.splitlines()), "colour codes"),
    ]:
        Path("decorated").write_text(text)
        done = cli("check", "f", "decorated")
        assert done.status != 0 and cause in done.out + done.err
