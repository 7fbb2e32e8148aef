"""The lemmas decided the slow way, on whole blocks and by brute force, to compare with."""

from itertools import product

from derive import Block, Formula
from tests.support import successors


def satisfiable(block):
    return any(_has_model(formula) for formula in block)


def _has_model(formula):
    choices = product(*[(atom, f"-{atom}") for atom in formula.atoms])
    return any(satisfies(true, formula) for true in choices)


def satisfies(true, formula):
    return all(any(literal.signed in true for literal in clause) for clause in formula)


def block_of(formulas):
    return Block(Formula.of(*formula) for formula in formulas)


def following(block, rules):
    return {after for rule in rules for after in successors(block, rule)}


def dead_ends(formula, rules):
    """Which of success and failure break, by the last blocks of all maximal derivations."""
    start = Block([formula])
    queue, seen, ends = [start], {start}, []
    for block in queue:
        after = following(block, rules)
        ends += [] if after else [block]
        queue += after - seen
        seen |= after
    if satisfiable(start):
        return set() if all(block.is_successful for block in ends) else {"success"}
    return set() if all(block.is_unsuccessful for block in ends) else {"failure"}


def assert_shows(lemma, example, rules):
    """A counterexample, as JSON, is a derivation by these rules, and does break the lemma."""
    lines = example["derivation"]
    blocks = [block_of(line["block"]) for line in lines]
    by_name = {rule.name: rule for rule in rules}
    assert blocks[0] == block_of([example["formula"]])
    for before, line, after in zip(blocks, lines[1:], blocks[1:], strict=False):
        assert after in following(before, [by_name[line["rule"]]])
    if lemma == "preservation":
        (modelled,) = filter(satisfiable, blocks[-2:])
        assert any(satisfies(example["assignment"], formula) for formula in modelled)
    elif lemma == "termination":
        line = int(example["fault"].split("of line ")[1].split()[0])
        assert line < len(blocks) - 1 and blocks[line] & blocks[-1]
    else:
        assert not following(blocks[-1], rules)
        assert satisfiable(blocks[0]) == (lemma == "success")
        assert not (blocks[-1].is_successful if lemma == "success" else blocks[-1].is_unsuccessful)
