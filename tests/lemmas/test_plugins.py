"""Plug-ins as users meet them: in files and in packages, well made and badly made."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from derive.render.options import VIEWS
from tests import processes
from tests.lemmas.support import EXAMPLE_RULES, EXAMPLES
from tests.proof.portable import check_lrat
from tests.support import pigeonhole

# Both examples have work to do, and a search is left after it.
CLAUSES = [*pigeonhole(3), [-1, 2, 3], [13, 14], [-13, -14]]
ALL_FOUR = "(p | q) & (p | ~q) & (~p | q) & (~p | ~q)"


@pytest.mark.parametrize("strategy", ["block", "dp", "dpll", "cdcl"])
@pytest.mark.parametrize("rule", EXAMPLE_RULES)
def test_a_definition_ends_in_an_lrat_proof(cli, rule, strategy):
    plugin, cnf = ["--plugin", EXAMPLE_RULES[rule]], processes.write_dimacs("f.cnf", CLAUSES)
    options = ["--with", rule, "--strategy", strategy, "--proof", "f.lrat", "--trace", "t.jsonl"]
    run = json.loads(cli("run", cnf, *plugin, *options, "--json").out)
    assert run["result"] == "UNSAT" and run["counts"][rule] > 0
    check_lrat(CLAUSES, Path("f.lrat").read_text())
    check = cli("check", "t.jsonl", *plugin)
    assert check.status == 0 and "each step is the rule that it names" in check.out


@pytest.mark.parametrize("strategy", ["block", "dp", "dpll", "cdcl"])
@pytest.mark.parametrize("view", VIEWS)
def test_a_definition_shows_in_every_view(cli, view, strategy):
    rule = "self-subsumption"
    options = ["--plugin", EXAMPLE_RULES[rule], "--with", rule, "--strategy", strategy]
    run = cli("run", "-e", ALL_FOUR, *options, "--trace", "t.jsonl", "--view", view)
    # These two views name clauses, and no rules. The rule has made C5 = p of C1 and C2.
    sign = {"graph": "C5 = p", "proof": "p        1 and 2, on q"}.get(view, rule)
    sign = "no scores to show" if view == "scores" else sign  # which is about choices alone
    assert run.status == 0 and sign in run.out
    assert sign in cli("show", "t.jsonl", "--view", view).out  # with no plug-in loaded


def test_the_guide_shows_the_examples_as_they_are_shipped():
    guide = (EXAMPLES.parent / "docs" / "writing-a-rule.md").read_text(encoding="utf-8")
    for path in (*EXAMPLE_RULES.values(), EXAMPLES / "blocked-clause" / "pyproject.toml"):
        assert f"# {path.name}\n{path.read_text(encoding='utf-8')}```" in guide


def plugin_with(body):
    imports = "from derive import *\nfrom derive_rules.calculus.one_literal import OneLiteral\n"
    Path("mine.py").write_text(imports + body)
    return ["--plugin", "mine.py"]


def rule_with(line, name="odd"):
    return f"class Odd(Rule):\n name = {name!r}\n def rewrites(self, formula):\n  {line}\n"


def heuristic_with(line, name="odd"):
    return f"class Odd(Heuristic):\n name = {name!r}\n def choose(self, formula, atoms):\n  {line}"


BAD_RULES = [
    (rule_with("raise KeyError(7)"), "rule odd raised KeyError at mine.py:6: 7"),
    (rule_with("raise SystemExit(10)"), "rule odd raised SystemExit"),
    (rule_with("return Rewrite()"), "rule odd must yield Rewrite objects"),
    (rule_with("yield formula"), "which is not a Rewrite"),
    (rule_with("yield Rewrite(split='p')"), "rule odd uses 'p' as a literal"),
    (rule_with("yield Rewrite(add=[[1]])"), "rule odd uses 1 as a literal"),
    (rule_with("yield Rewrite(add=Clause())"), "take a list of clauses"),
    (rule_with("yield Rewrite(remove=[Clause.of('z')])"), "rule odd removes {z}, which is not"),
    (rule_with("yield Rewrite(split=Literal('p'), add=[[]])"), "rule odd splits and changes"),
    (rule_with("return []") + " requires = 'splitting'", "rule odd: `requires` must be"),
    (rule_with("return []") + " def __init__(self, n): pass", "odd from mine.py raised TypeError"),
    ("class Odd(Rule):\n name = 'odd'", "rule odd raised NotImplementedError"),
    (rule_with("return []", "splitting"), "mine.py: the rule name splitting is in use"),
]


def assert_refused(call, words, status=2):
    assert (call.status, call.out) == (status, "")
    assert words in call.err and call.err.count("\n") == 1


@pytest.mark.parametrize("command", ["run", "solve", "lemmas"])
@pytest.mark.parametrize(("source", "words"), BAD_RULES, ids=range(len(BAD_RULES)))
def test_a_bad_rule_is_named(cli, command, source, words):
    options = [*plugin_with(source), "--strategy", "dpll", "--with", "odd"]
    assert_refused(cli(command, "-e", ALL_FOUR, *options), words)


@pytest.mark.parametrize("strategy", ["block", "dp", "dpll", "cdcl", "tuned"])
@pytest.mark.parametrize("command", [["run"], ["solve"], ["solve", "--no-check"]], ids=" ".join)
def test_an_unsound_step_gives_no_verdict_and_no_proof(cli, command, strategy):
    options = [*plugin_with(rule_with("yield Rewrite(add=[[]])")), "--rules", "odd,one-literal"]
    formula = "(p | q) & (~p | ~q)"
    call = cli(*command, "-e", formula, *options, "--strategy", strategy, "--proof", "f.lrat")
    assert_refused(call, "rule odd adds □, which does not follow", status=1)
    assert processes.listing() == ["mine.py"]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (heuristic_with("return atoms[9]"), "heuristic odd raised IndexError at mine.py:6"),
        (heuristic_with("return atoms[0]"), "heuristic odd chose 'p', which is no literal"),
        (heuristic_with("return Literal('z')"), "heuristic odd chose z"),
        (heuristic_with("pass"), "heuristic odd chose None"),
        (heuristic_with("pass", "dlis"), "the heuristic name dlis is in use"),
    ],
)
def test_a_bad_heuristic_is_named(cli, source, words):
    assert_refused(cli("run", "-e", ALL_FOUR, *plugin_with(source), "--heuristic", "odd"), words)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("'dpll', [OneLiteral()]", "the strategy name dpll is in use"),
        ("3, [OneLiteral()]", "strategy needs a `name`"),
        ("'odd', ['one-literal']", "takes rule objects, not 'one-literal'"),
        ("'odd', [OneLiteral]", "takes rule objects, not <class"),
        ("'odd', [Rule()]", "has no `name`"),
        ("'odd', [Every(OneLiteral())]", "Every takes a number of conflicts"),
        ("'odd', None", "raised TypeError at mine.py:3"),
    ],
)
def test_a_bad_strategy_is_named(cli, arguments, words):
    call = cli("run", "-e", "p", *plugin_with(f"odd = Strategy({arguments})"), "--strategy", "odd")
    assert_refused(call, words)
    assert "mine.py" in call.err


def derive_with(site, *arguments):
    """The command, with the packages in that folder beside the installed ones."""
    path = os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")]))
    return processes.call(*arguments, env=os.environ | {"PYTHONPATH": path})


def test_the_example_installs_as_a_package_of_its_own(tmp_path):
    source, site = shutil.copytree(EXAMPLES / "blocked-clause", tmp_path / "src"), tmp_path / "site"
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "install", *offline, "--target", site, source], check=True)
    shutil.rmtree(source)
    cnf, proof = processes.write_dimacs(tmp_path / "f.cnf", CLAUSES), tmp_path / "f.lrat"
    rule = ["--with", "blocked-clause"]
    run = derive_with(site, "run", cnf, *rule, "--strategy", "cdcl", "--proof", proof, "--json")
    assert json.loads(run.stdout)["counts"]["blocked-clause"] > 0
    check_lrat(CLAUSES, proof.read_text())
    lemmas = json.loads(derive_with(site, "lemmas", *rule, "-e", "p | q", "--json").stdout)
    assert lemmas["holds"] and lemmas["rules"]["blocked-clause"]["steps"] > 0
    assert processes.call("run", cnf, *rule).returncode == 2  # the environment is as it was


PACKAGE = """
from derive import Heuristic, Literal, Strategy
from derive_rules.strategies import dpll

class Last(Heuristic):
    name = "last"
    def choose(self, formula, atoms):
        return -Literal(atoms[-1])

plain = Strategy("plain", dpll.without("pure-literal").parts)
"""
ENTRY_POINTS = """
[derive.heuristics]
last = theirs:Last
dlis = theirs:Last
[derive.strategies]
plain = theirs:plain
[derive.rules]
absent = nowhere:Absent
last = theirs:Last
"""


@pytest.fixture
def site(tmp_path):
    """A folder with a distribution in it, as an installer leaves one."""
    (tmp_path / "theirs.py").write_text(PACKAGE)
    (info := tmp_path / "theirs-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: theirs\nVersion: 1\n")
    (info / "entry_points.txt").write_text(ENTRY_POINTS)
    return tmp_path


def test_a_package_supplies_a_strategy_and_a_heuristic(site):
    options = ["--strategy", "plain", "--heuristic", "last", "--json"]
    assert json.loads(derive_with(site, "run", "-e", "p | q", *options).stdout)["branches"] == [
        "-q"
    ]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--with", "absent"], b"rule absent from nowhere raised ModuleNotFoundError"),
        (["--with", "last"], b"which is no rule called last"),
        (["--heuristic", "dlis"], b"the heuristic name dlis is in use"),
    ],
)
def test_a_bad_entry_point_is_named(site, options, words):
    done = derive_with(site, "run", "-e", "p", *options)
    assert (done.returncode, done.stdout) == (2, b"") and words in done.stderr


def test_a_bad_entry_point_hides_no_other(site):
    done = derive_with(site, "rules")
    assert done.returncode == 0 and b"[from theirs]" in done.stdout and b"absent" in done.stderr
