import bz2
import gzip
import lzma
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import derive
from tests.processes import write_dimacs
from tests.proof.portable import as_text, check_drat, check_lrat
from tests.support import (
    SIX_RULES,
    STRATEGIES,
    any_order,
    definition_only,
    formulas,
    pigeonhole,
    random_3sat,
    satisfiable,
)

UNTIDY = [[1, -1, 2], [1, 1, 2], [1, 2], [2, 1], [-2, 1, -2], [3, -3], [-1, -1, 3], [-3, -1, -3]]
PLUGIN = """
from derive import Rewrite, Rule

class SelfSubsumption(Rule):
    name = "self-subsumption"

    def rewrites(self, formula):
        for c in formula:
            for d in formula:
                for literal in c:
                    if -literal in d and literal not in d and c - {literal} <= d - {-literal}:
                        yield Rewrite(remove=[d], add=[d - {-literal}])
"""

pytestmark = pytest.mark.usefixtures("cli")


def refutable(clauses):
    """The clauses, with one more against each of their models."""
    while satisfiable(clauses):
        true = {int(literal) for literal in derive.run(clauses).model}
        clauses = [*clauses, [-literal for literal in sorted(true)]]
    return clauses


def assert_portable(clauses, derivation, trim=False):
    derive.save(derivation, proof="p.lrat", trim=trim)
    derive.save(derivation, proof="p.drat", trim=trim)
    lemmas = check_lrat(clauses, Path("p.lrat").read_text())
    assert check_drat(clauses, Path("p.drat").read_text()) == lemmas
    assert derive.check("p.lrat", clauses).result == "UNSAT"
    assert derive.check("p.drat", clauses).result == "UNSAT"


@pytest.mark.parametrize("strategy", STRATEGIES)
@settings(max_examples=15)
@given(clauses=formulas.map(refutable), trim=st.booleans())
def test_every_strategy(strategy, clauses, trim):
    assert_portable(clauses, derive.run(clauses, strategy), trim)


@settings(max_examples=30)
@given(
    clauses=formulas.map(refutable),
    seed=st.integers(0, 99),
    search=st.sampled_from([(), ("backtrack",), ("learn", "backjump")]),
)
def test_rules_in_any_order(clauses, seed, search):
    assert_portable(clauses, derive.run(clauses, any_order(SIX_RULES, search), seed=seed))


@pytest.mark.parametrize("name", ["one-literal", "pure-literal", "subsumption", "resolution"])
def test_rules_that_are_only_definitions(name):
    clauses = [*pigeonhole(2), [7, 1], [7, 1, 2], [8], [-8, 1, 2]]
    others = [each for each in ("one-literal", "splitting") if each != name]
    derivation = derive.run(clauses, rules=["clean-up", definition_only(name), *others])
    assert name in {step.rule for step in derivation.steps}
    assert_portable(clauses, derivation)


@pytest.mark.parametrize("strategy", STRATEGIES[:4])
def test_a_plug_in_under_each_strategy(cli, strategy):
    Path("mine.py").write_text(PLUGIN)
    clauses = refutable(random_3sat(1, 5, 6))
    plugin = ["--plugin", "mine.py", "--with", "self-subsumption", "--strategy", strategy]
    done = cli("solve", write_dimacs("f", clauses), *plugin, "--proof", "p.lrat", "--json")
    assert done.status == 20 and "self-subsumption" in done.out
    check_lrat(clauses, Path("p.lrat").read_text())


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(
    "clauses",
    [UNTIDY, [[1, 2], [], [1, 1], []], [[7, 2**31 - 1], [-7], [1 - 2**31, 7]], pigeonhole(3)],
    ids=["untidy", "empty clause", "sparse", "pigeons"],
)
def test_solve_keeps_the_numbers_of_clauses_and_variables(cli, strategy, clauses):
    arguments = ["solve", write_dimacs("f", clauses), "--strategy", strategy, "--no-check"]
    assert cli(*arguments, "--proof", "p.lrat", "--dimacs", "copy").status == 20
    check_lrat(clauses, Path("p.lrat").read_text())
    assert Path("copy").read_text() == Path("f").read_text()


@pytest.mark.parametrize("kind", ["lrat", "drat"])
@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_binary_and_compressed_proofs_say_the_same(cli, kind, module):
    clauses = [[literal * 40 for literal in clause] for clause in pigeonhole(4)]
    name = f"p.{kind}." + {gzip: "gz", bz2: "bz2", lzma: "xz"}[module]
    cli("solve", write_dimacs("f", clauses), "--proof", f"p.{kind}")
    cli("solve", "f", "--proof", name, "--binary")
    binary = module.decompress(Path(name).read_bytes())
    text = as_text(binary, len(clauses) if kind == "lrat" else None)
    assert text == Path(f"p.{kind}").read_text()
    assert cli("check", "f", name).out.endswith("s VERIFIED\n")


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_run_and_show_write_the_same_proof(cli, strategy):
    write_dimacs("f", pigeonhole(3))
    cli("run", "f", "--strategy", strategy, "--json", "--trace", "t", "--proof", "a.lrat")
    assert cli("show", "t", "--json", "--proof", "b", "--proof-format", "lrat").status == 0
    assert Path("a.lrat").read_bytes() == Path("b").read_bytes()


def test_a_trimmed_proof_uses_every_step_and_exactly_the_core(cli):
    clauses = [*pigeonhole(3), *([x + 20 * (1 if x > 0 else -1) for x in c] for c in UNTIDY[:3])]
    arguments = ["solve", write_dimacs("f", clauses), "--strategy", "dp"]
    cli(*arguments, "--proof", "whole.lrat")
    cli(*arguments, "--proof", "p.lrat", "--trim", "--core", "core")
    text = Path("p.lrat").read_text()
    count = len(check_lrat(clauses, text))
    assert count < len(check_lrat(clauses, Path("whole.lrat").read_text()))
    hints = [line.split(" 0 ")[1] for line in text.splitlines() if " d " not in line]
    cited = {int(word) for each in hints for word in each.split()[:-1]}
    assert cited == {*range(1, 23), *range(len(clauses) + 1, len(clauses) + count)}
    assert Path("core").read_text().splitlines()[1:] == Path("f").read_text().splitlines()[1:23]


def test_a_typed_formula_goes_out_with_its_table_and_core(cli):
    files = ["--dimacs", "f", "--atom-table", "atoms", "--proof", "p.lrat", "--core", "core"]
    cli("solve", "-e", "(wet | ~rain) & (sun | x) & rain & ~wet", *files)
    assert Path("atoms").read_text() == "1 rain\n2 sun\n3 wet\n4 x\n"
    assert Path("f").read_text() == "p cnf 4 4\n3 -1 0\n2 4 0\n1 0\n-3 0\n"
    check_lrat([[3, -1], [2, 4], [1], [-3]], Path("p.lrat").read_text())
    assert Path("core").read_text(encoding="utf-8") == "(wet ∨ ¬rain) ∧ rain ∧ ¬wet\n"


@pytest.mark.parametrize(
    "text", ["5 1 0 1 2 0\n", "6 0 1 2 0\n", "5 1 0 1 2 3 0\n6 0 5 3 4 0\n", "5 0 1 2 0\n"]
)
def test_the_judge_of_these_tests_can_say_no(text):
    with pytest.raises((AssertionError, AttributeError, ValueError)):
        check_lrat([[1, 2], [1, -2], [-1, 2], [-1, -2]], text)


@pytest.mark.parametrize("strategy", STRATEGIES)
@settings(max_examples=20)
@given(clauses=formulas.map(refutable))
def test_resolution_proofs_and_cores(strategy, clauses):
    derivation = derive.run(clauses, strategy)
    proof, lines, used = derive.resolution_proof(derivation), {}, []
    for line in proof.lines:
        if line.parents:
            left, right = (lines[parent] for parent in line.parents)
            pivot = int(line.pivot)
            assert pivot in left and -pivot in right
            expected = (left - {pivot}) | (right - {-pivot})
            used += line.parents
        else:
            expected = set(clauses[line.input - 1])
        assert set(map(int, line.clause)) == expected
        lines[line.number] = expected
    assert lines[len(lines)] == set() and set(used) == set(range(1, len(lines)))
    if strategy in ("dpll", "block"):
        assert all(used.count(line.number) <= 1 for line in proof.lines if line.parents)
        assert proof.is_tree
    core = derive.unsatisfiable_core(derivation)
    assert all(set(map(int, core[id])) == set(clauses[id - 1]) for id in core)
    assert not satisfiable([clauses[id - 1] for id in core])


def test_there_is_no_resolution_proof_of_a_satisfiable_or_a_large_formula():
    with pytest.raises(derive.DeriveError, match="the result is SAT"):
        derive.resolution_proof(derive.run("p"))
    with pytest.raises(derive.DeriveError, match="more than 30"):
        derive.resolution_proof(derive.run(pigeonhole(3)), 30)
