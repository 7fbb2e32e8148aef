"""The Lean rules against the Python definitions: python -m tests.verified.rules [--count N].

Both must give the same successors by each of the seven rules, from all formulas over two atoms, and
from N larger ones. Those come in blocks, as lists with repeats, since Lean has lists for sets.
"""

import argparse
import json
import random
import subprocess
import sys
from collections import Counter
from itertools import islice

from derive import Block, Formula
from tests.support import REGISTRY, SIX_RULES, integers, successors
from tests.verified.programs import SUCCESSORS

RULES = {name: REGISTRY.rules[name] for name in [*SIX_RULES, "binary-resolution"]}


def subsets(items):
    return ([x for k, x in enumerate(items) if bits >> k & 1] for bits in range(1 << len(items)))


def over_two_atoms():
    return ([formula] for formula in subsets(list(subsets([1, -1, 2, -2]))))


def larger(seed):
    rng = random.Random(seed)
    literals = [sign * atom for atom in range(1, rng.randint(4, 8)) for sign in (1, -1)]

    def formula():
        while True:
            lengths = rng.choices(range(6), [1, 8, 20, 20, 8, 2], k=rng.randint(2, 10))
            clauses = [rng.choices(literals, k=length) for length in lengths]
            if len({abs(literal) for clause in clauses for literal in clause}) > 2:
                return clauses + [clause[::-1] for clause in clauses if rng.random() < 0.1]

    first = formula()
    copy = [clause[::-1] for clause in reversed(first)]
    return [first, *rng.choice([[], [], [], [copy], [formula()], [first[1:], copy]])]


def as_sets(blocks):
    return {frozenset(frozenset(map(frozenset, each)) for each in block) for block in blocks}


def compare(blocks, rules=RULES):
    """Counts the blocks and the successors by rule. A difference ends the program."""
    counts = Counter()
    while batch := list(islice(blocks, 2000)):
        text = "".join(json.dumps(block) + "\n" for block in batch)
        lines = subprocess.check_output([SUCCESSORS], input=text, text=True).splitlines()
        for lists, found in zip(batch, map(json.loads, lines), strict=True):
            counts["blocks"] += 1
            block = Block(Formula.of(*each) for each in lists)
            for name, rule in rules.items():
                ours = as_sets(map(integers, each) for each in successors(block, rule))
                if ours != as_sets(found[name]):
                    sys.exit(f"{name} differs on {lists}: Lean gives {found[name]}")
                counts[name] += len(ours)
    return dict(counts)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=10_000)
    count = parser.parse_args().count
    print("the same over two atoms:", compare(over_two_atoms()), flush=True)
    print("the same on larger ones:", compare(map(larger, range(count))))


if __name__ == "__main__":
    main()
