"""The verified checker against the kernel: python -m tests.verified.traces [--count N].

Half of the N traces are damaged. Both must reach the same verdict, or reject the same move.
"""

import argparse
import json
import random
import re
import subprocess
import sys
from collections import Counter
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import derive
from derive.base.errors import CheckError
from derive.kernel.checker import MoveChecker
from derive.kernel.faults import Fault
from derive.trace.derivation import read_trace
from derive.trace.reader import DamagedTrace
from derive.trace.writer import TraceWriter
from tests.beyond import random_rule, symmetric
from tests.planted import counting, parity, symmetry
from tests.solve.traces import hurried, in_cubes, searching, small
from tests.support import SIX_RULES, STRATEGIES, any_order, pigeonhole
from tests.verified.damage import DAMAGES
from tests.verified.programs import CHECK_TRACE

IN_NO_TRACE = ["MODELS_LOST", "ASSUMPTION_FALSE", "NOT_ASSUMED"]  # they concern a growing input
MOVES = ["assume", "assign", "add", "drop", "undo", "declare", "introduce"]


def derivation(rng):
    seed, origin = rng.randrange(10**6), rng.random()
    if origin < 0.3:
        return derive.run(small(rng), rng.choice(STRATEGIES), max_steps=rng.choice([5, 200, 200]))
    if origin < 0.45:
        rules = any_order([*SIX_RULES, "binary-resolution"])
        return derive.run(small(rng), rules, seed=seed, max_steps=40)
    if origin < 0.6:
        return hurried(searching(rng))
    if origin < 0.62:
        return in_cubes(pigeonhole(3), rng.randint(5, 20), 2, strategy="cdcl")
    if origin < 0.7:
        planted = rng.choice([symmetry, parity, counting]).planted(seed)
        return derive.run(planted, "strong", max_steps=100)
    rule = random_rule(seed, rng.choice(["rat", "pr", "sr"]), 4)
    clauses = rng.choice([small(rng), symmetric(seed, 6)])
    return derive.run(clauses, rng.choice(["dpll", "cdcl", "block"]), with_rules=[rule])


def right_and_damaged(seed):
    rng, parts = random.Random(seed), []
    while not (made := derivation(rng)).steps or not made.steps[0].moves:
        pass
    made.replay(TraceWriter(parts.append, made.header, made.recording().rules))
    right = damaged = b"".join(parts).decode()
    while damaged == right:
        records = list(map(json.loads, right.splitlines()))
        rng.choice(DAMAGES)(rng, records)
        damaged = "".join(json.dumps(each, separators=(",", ":")) + "\n" for each in records)
    return right, damaged


def kernel_answer(path):
    """The verdict or the fault's name, and a pattern for Lean's answer."""
    try:
        with path.open("rb") as stream:
            trace = read_trace(stream, path.name)
    except DamagedTrace:
        return "malformed", "REJECTED .*"
    checker = MoveChecker(trace.problem.cnf, trace.recording().rules)
    try:
        trace.replay(checker)
    except CheckError as error:
        move = re.search(r", (move \d+) ", str(error))
        place = f"step {checker.steps + 1}, {move[1]}:" if move else "(?!step)"
        return error.__cause__.fault.name, rf"REJECTED line \d+: {place}.*"
    return str(trace.result), str(trace.result)


def compare(seeds, folder):
    """Counts the outcomes of right and of damaged traces, and the kinds of move in right ones."""
    right, damaged, moves = Counter(), Counter(), Counter()
    while batch := list(islice(seeds, 100)):
        paths = []
        for seed in batch:
            texts = right_and_damaged(seed)
            moves.update(re.findall(rf'\["({"|".join(MOVES)})",', texts[0]))
            for kind, text in zip(("right", "damaged"), texts, strict=True):
                paths.append(folder / f"{kind}-{seed}.jsonl")
                paths[-1].write_text(text)
        done = subprocess.run([CHECK_TRACE, *paths], stdout=subprocess.PIPE, text=True)
        for path, answer in zip(paths, done.stdout.splitlines(), strict=True):
            outcome, pattern = kernel_answer(path)
            if not re.fullmatch(pattern, answer):
                sys.exit(f"{path.name}: the kernel says {outcome} ({pattern}), and Lean {answer}")
            (right if path.name.startswith("right") else damaged)[outcome] += 1
            path.unlink()
    return right, damaged, moves


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=10_000)
    count = parser.parse_args().count
    with TemporaryDirectory() as folder:
        right, damaged, moves = compare(iter(range(count // 2)), Path(folder))
    print(f"they agree on {right.total():,} right traces: {dict(right)}\nwith {dict(moves)}")
    print(f"and on {damaged.total():,} damaged ones: {dict(damaged.most_common())}")
    if right.keys() != {"SAT", "UNSAT", "UNKNOWN"}:
        sys.exit("the right traces should have each verdict, and no fault")
    if unseen := {*MOVES, *Fault.__members__} - {*moves, *damaged, *IN_NO_TRACE}:
        sys.exit(f"no trace had {', '.join(sorted(unseen))}")


if __name__ == "__main__":
    main()
