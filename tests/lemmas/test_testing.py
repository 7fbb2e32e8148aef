"""`derive.testing`, as the author of a plug-in uses it."""

import subprocess
import sys

import pytest
from hypothesis import find, given

from derive import Clause, DeriveError, Formula, Rewrite, Rule
from derive.engine.registry import Registry
from derive.testing import assert_lemmas, clauses, formulas, literals
from tests.lemmas.support import BROKEN, EXAMPLE_RULES

RULES = Registry([BROKEN, *EXAMPLE_RULES.values()]).rules


def test_sound_rules_pass():
    assert_lemmas([RULES[name] for name in EXAMPLE_RULES], "(p | q) & (~p | q | r) & ~r")


@pytest.mark.parametrize(
    ("rule", "beside", "words"),
    [
        ("double-resolution", None, "preservation  fails  on {{p, q}, {¬p, ¬q}}"),
        ("keeps-the-unit", None, "termination   fails  on {{p}}"),
        ("splits-on-both-signs", ["one-literal"], "success       fails  on {{p, q}}"),
    ],
)
def test_a_broken_rule_fails_with_its_counterexample(rule, beside, words):
    with pytest.raises(AssertionError) as failure:
        assert_lemmas(RULES[rule], **({"beside": beside} if beside else {}))
    assert words in str(failure.value) and "Counterexample to" in str(failure.value)


def test_undecided_is_no_pass():
    with pytest.raises(AssertionError, match="undecided"):
        assert_lemmas(RULES["ever-more-atoms"], "p", beside=[])


def test_a_rule_takes_the_place_of_its_namesake():
    class Idle(Rule):
        name = "splitting"

        def rewrites(self, formula):
            return []

    beside = ["one-literal", "splitting"]
    assert_lemmas("splitting", [[1, 2]], beside=beside)
    with pytest.raises(AssertionError, match=r"success +fails"):
        assert_lemmas(Idle(), [[1, 2]], beside=beside)


def test_hypothesis_finds_and_shrinks_a_fault():
    @given(formulas(atoms=2))
    def check(formula):
        assert_lemmas(RULES["strengthens-both"], formula)

    with pytest.raises(AssertionError, match=r"preservation +fails"):
        check()


def test_misuse_is_an_error_and_not_a_failed_assertion():
    class Raising(Rule):
        name = "raising"

        def rewrites(self, formula):
            yield Rewrite(remove=[formula[0]])

    for rules, words in (Raising(), "raising raised TypeError"), (Raising, "Rule object"):
        with pytest.raises(DeriveError, match=words):
            assert_lemmas(rules, "p")
    with pytest.raises(DeriveError, match="from 1 to 16"):
        literals(atoms=0)


@given(formulas(atoms=2, max_clauses=3, max_literals=2))
def test_formulas_keep_to_their_bounds(formula):
    assert isinstance(formula, Formula) and set(formula.atoms) <= {"p", "q"}
    assert len(formula) <= 3 and all(len(clause) <= 2 for clause in formula)


def test_the_awkward_cases_are_drawn():
    assert find(clauses(), lambda clause: not clause) == Clause()
    assert len(find(clauses(), lambda clause: clause.is_tautology)) == 2
    assert find(formulas(), lambda formula: formula.has_empty_clause) == Formula.of([])


def test_the_assertion_needs_no_hypothesis():
    program = "import sys; sys.modules['hypothesis'] = None; import derive.testing as t; "
    subprocess.run([sys.executable, "-c", program + "t.assert_lemmas([], 'p')"], check=True)
