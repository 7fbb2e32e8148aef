"""Rules that have only a definition, well made and badly made."""

from pathlib import Path

import pytest
from attrs import frozen
from hypothesis import given, settings

import derive
from derive import Literal, Rewrite, Rule
from derive.errors import CheckError, PluginError
from tests.support import STRATEGIES, formulas, satisfiable


@frozen
class SelfSubsumption(Rule):
    name = "self-subsumption"

    def rewrites(self, formula):
        for c in formula:
            for d in formula:
                for literal in c:
                    if -literal in d and c - {literal} <= d - {-literal}:
                        yield Rewrite(remove=[d], add=[d - {-literal}])


class Blocked(Rule):
    name = "blocked"

    def rewrites(self, formula):
        for c in formula:
            for pivot in c:
                if all(c.resolve(d, pivot).is_tautology for d in formula.containing(-pivot)):
                    yield Rewrite(remove=[c])


def rule_that(rewrites):
    return type("Odd", (Rule,), {"name": "odd", "rewrites": staticmethod(rewrites)})()


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("rule", [SelfSubsumption(), Blocked()], ids=lambda rule: rule.name)
@settings(max_examples=40)
@given(clauses=formulas)
def test_a_definition_runs_under_every_strategy(strategy, rule, clauses):
    derivation = derive.run(clauses, strategy, with_rules=[rule])
    assert derivation.result == ("SAT" if satisfiable(clauses) else "UNSAT")
    assert "rules: checked;" in derive.check(derivation, rules=[rule]).notes[-1]


def test_the_check_says_when_it_lacks_a_definition():
    derivation = derive.run("(p | q) & (~p | q)", rules=[SelfSubsumption(), "one-literal"])
    assert "no definition of self-subsumption" in derive.check(derivation).notes[-1]


ALL_FOUR = "(p | q) & (p | ~q) & (~p | q) & (~p | ~q)"


@pytest.mark.parametrize(
    ("rewrites", "error", "words"),
    [
        (lambda f: [Rewrite(remove=[next(iter(f))])], CheckError, "odd removes {p, q}, which"),
        (lambda f: [Rewrite(add=[[]])], CheckError, "odd adds □, which"),
        (lambda f: [Rewrite(add=[[Literal("z")]])], PluginError, "odd uses the atom z"),
        (
            lambda f: [Rewrite(remove=[[Literal("p")]])],
            PluginError,
            "odd removes {p}, which is not",
        ),
        (lambda f: [Rewrite(add=[["p"]])], PluginError, "odd uses 'p' as a literal"),
        (lambda f: [42], PluginError, "odd yields 42"),
        (lambda f: None, PluginError, "odd must yield"),
        (lambda f: 1 / 0, PluginError, "odd raised ZeroDivisionError at .*test_plugins.py"),
    ],
)
def test_a_bad_rule_is_named_and_gives_no_verdict(rewrites, error, words):
    with pytest.raises(error, match=words):
        derive.run(ALL_FOUR, with_rules=[rule_that(rewrites)])


def test_the_time_limit_breaks_into_a_definition_that_never_returns():
    endless = rule_that(lambda formula: iter(Rewrite, None))
    assert derive.run(ALL_FOUR, with_rules=[endless], timeout=0.1).reason == "time-limit"


PLUGIN = """
from derive import Heuristic, Literal, Rewrite, Rule, Strategy
from derive_rules.one_literal import OneLiteral
from derive_rules.strategies import dpll

class Last(Heuristic):
    name = "last"
    def choose(self, formula, atoms):
        return -Literal(atoms[-1])

class Mine(Rule):
    "Does nothing."
    name = %r
    def rewrites(self, formula):
        return []

units = Strategy("units", [Mine(), OneLiteral()])
"""


def test_a_file_supplies_rules_heuristics_and_strategies(cli):
    Path("p.py").write_text(PLUGIN % "mine")
    listing = cli("rules", "--plugin", "p.py").out
    assert all(word in listing for word in ("Does nothing. [from p.py]", "units", "last"))
    assert cli("solve", "-e", "p", "--plugin", "p.py", "--strategy", "units").status == 10
    assert str(derive.run(ALL_FOUR, plugins=["p.py"], heuristic="last").steps[0].on) == "¬q"


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (PLUGIN % "splitting", "name splitting is in use"),
        (PLUGIN % "a,b", "Mine needs a `name`"),
        ("x = 1", "defines no rule"),
        ("def", "SyntaxError"),
        ("raise SystemExit(0)", "SystemExit at p.py:1"),
    ],
)
def test_a_bad_file_is_named(cli, source, words):
    Path("p.py").write_text(source)
    call = cli("run", "-e", "p", "--plugin", "p.py")
    assert (call.status, call.out) == (2, "") and words in call.err and "p.py" in call.err
