"""`derive lemmas` says "proved" for the rule sets that the theorems cover, and for no other."""

from itertools import combinations
from pathlib import Path

import pytest

from derive.lemmas.bounds import Bound
from derive.lemmas.rule_sets import Selection
from derive.lemmas.search import LemmaSearch
from derive.lemmas.theorems import is_covered
from derive_rules.calculus.subsumption import Subsumption
from tests.lemmas.support import EXAMPLES, report_of
from tests.support import SIX_RULES
from tests.verified.audit import THEOREMS

TINY = ["--exhaustive", "1:2", "--random", 0, "--dense", 0, "--runs", 0]


def theorems(report):
    return [finding["theorem"] for finding in report["lemmas"].values()]


@pytest.mark.parametrize("options", [[], ["--strategy", "dp"], ["--without", "resolution"]])
def test_a_covered_set_names_its_theorems_and_keeps_every_key(cli, options):
    report, searched = report_of(cli, *options), report_of(cli, *options, *TINY)
    for name, finding in report["lemmas"].items():
        assert name in THEOREMS and finding["theorem"] == f"Derive.{name}"
        assert finding["verdict"] == "holds" and "proved for all formulas" in finding["detail"]
    assert report.keys() == searched.keys()
    assert all(report[key].keys() == searched[key].keys() for key in ("rules", "properties"))
    assert "proved" not in str(report["properties"]) + str(searched)
    assert "above" not in str(report["properties"])  # which would be "all formulas"


def test_which_subsets_are_covered():
    subsets = [{*each} for size in range(1, 7) for each in combinations(SIX_RULES, size)]
    for names in subsets:
        decides = names >= {"one-literal", "splitting"} or names >= {"pure-literal", "resolution"}
        assert is_covered(Selection(rules=",".join(names)).load()) == decides


@pytest.mark.parametrize(
    "selection",
    [
        *(Selection(strategy=name) for name in ("dpll", "cdcl", "tuned", "strong")),
        Selection(with_rules=("binary-resolution",)),
        Selection(plugins=(EXAMPLES / "self_subsumption.py",)),
    ],
)
def test_a_set_with_another_rule_is_not_covered(selection):
    assert not is_covered(selection.load())


def test_a_namesake_is_not_covered(cli):
    Path("mine.py").write_text(
        "from derive import Rule, Strategy\n"
        "from derive_rules.strategies import OneLiteral, Splitting\n"
        "disguise = {'__module__': Splitting.__module__, 'name': 'splitting'}\n"
        "namesake = type('Splitting', (Rule,), {**disguise, 'rewrites': Splitting().rewrites})\n"
        "real = Strategy('real', [OneLiteral(), Splitting()])\n"
        "fake = Strategy('fake', [OneLiteral(), namesake()])\n"
    )
    assert is_covered(Selection(strategy="real", plugins=("mine.py",)).load())
    assert not is_covered(Selection(strategy="fake", plugins=("mine.py",)).load())


def test_a_rule_whose_definition_was_replaced_is_not_covered(monkeypatch):
    monkeypatch.setattr(Subsumption, "rewrites", lambda _rule, _formula: iter(()))
    assert not is_covered(Selection().load())
    assert is_covered(Selection(without=("subsumption",)).load())


@pytest.mark.parametrize("options", [["--search"], ["--seed", 0], ["--max-new-atoms", 4]])
def test_an_option_still_runs_the_search(cli, monkeypatch, options):
    asked, within = [], LemmaSearch.within
    tiny = Bound(exhaustive=((1, 2),), random=0, dense=0)
    monkeypatch.setattr(LemmaSearch, "within", lambda s, b: asked.append(b) or within(s, tiny))
    report = report_of(cli, "--rules", "one-literal,splitting", *options)
    assert asked == [Bound()] and theorems(report) == [None] * 4


def test_one_formula_is_still_explored(cli):
    assert theorems(report_of(cli, "-e", "p | q")) == [None] * 4


def test_a_fault_in_the_short_search_goes_before_the_theorems(cli, monkeypatch):
    monkeypatch.setattr("derive.lemmas.theorems.is_covered", lambda _: True)
    report = report_of(cli, "--rules", "one-literal")
    assert not report["holds"] and theorems(report) == [None] * 4
