"""Measures `derive.Solver`, with its checks, beside PySAT's Cadical195, and its memory over time.

Times are of the processor, the best of some rounds in turn. The exit status is 1 on a miss.
"""

import random
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import count
from multiprocessing import get_context
from statistics import geometric_mean
from time import process_time

from processes import judge
from pysat.solvers import Cadical195

import derive

ROUNDS = 5


class Circuit:
    """Gives gates to a solver."""

    def __init__(self, solver):
        self.add, self.new = solver.add_clause, count(1).__next__

    def conjunction(self, a, b):
        out = self.new()
        for clause in [-out, a], [-out, b], [out, -a, -b]:
            self.add(clause)
        return out

    def xor(self, a, b):
        out = self.new()
        for clause in [-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]:
            self.add(clause)
        return out

    def zeros(self, width):
        bits = [self.new() for _ in range(width)]
        for bit in bits:
            self.add([-bit])
        return bits

    def incremented(self, bits, carry):
        result = []
        for bit in bits:
            result.append(self.xor(bit, carry))
            carry = self.conjunction(bit, carry)
        return result


def counter(solver, frames):
    """Can a 16-bit counter with a free enable be all ones? Each frame says no."""
    circuit = Circuit(solver)
    bits, answers = circuit.zeros(16), []
    for _ in range(frames):
        bits = circuit.incremented(bits, circuit.new())
        answers.append(solver.solve(bits))
    return answers


def scrambler(solver, frames):
    """Can a non-linear shift register with a free input show a pattern? Most frames say yes."""
    circuit, rng = Circuit(solver), random.Random(1)
    bits, answers = circuit.zeros(24), []
    for _ in range(frames):
        mixed = circuit.xor(circuit.conjunction(bits[3], -bits[11]), bits[-1])
        bits = [circuit.xor(mixed, circuit.new()), *bits[:-1]]
        answers.append(solver.solve([rng.choice((bit, -bit)) for bit in bits[::3]]))
    return answers


def random_literals(rng, variables, size):
    return [rng.choice((each, -each)) for each in rng.sample(range(1, variables + 1), size)]


def queries(variables, ratio, size, solver, calls):
    """Random 3-SAT under random assumptions. It fetches each model or core."""
    rng = random.Random(2)
    solver.append_formula(
        [random_literals(rng, variables, 3) for _ in range(int(ratio * variables))]
    )
    answers = []
    for assumed in [random_literals(rng, variables, size) for _ in range(calls)]:
        answers.append(solver.solve(assumed))
        solver.get_model() if answers[-1] else solver.get_core()
    return answers


def enumeration(solver, models):
    """Blocks the models of 11 clauses that have three each."""
    solver.append_formula([[2 * k + 1, 2 * k + 2] for k in range(11)])
    for _ in range(models):
        assert solver.solve()
        solver.add_clause([-literal for literal in solver.get_model()])
    return solver.nof_vars()


def best_times(work, size, rival=Cadical195):
    """Ours and the rival's. They must give the same answers."""
    times, answers = {derive.Solver: [], rival: []}, []
    for _ in range(ROUNDS):
        for kind, taken in times.items():
            start = process_time()
            with kind() as solver:
                answers.append(work(solver, size))
            taken.append(process_time() - start)
        if answers[-1] != answers[-2]:
            sys.exit("the answers differ")
    return [min(taken) for taken in times.values()]


def race(name, work, size, limit, grows=False):
    ours, theirs = best_times(work, size)
    met = judge(f"{size:,} {name}: {ours:.3f} s over {theirs:.3f} s", ours / theirs, limit)
    if not grows:
        return met
    less, their_less = best_times(work, size // 10)
    label = f"  growth from a tenth, which takes {less:.3f} s and {their_less:.3f} s"
    return judge(label, ours / less / (theirs / their_less), 1) and met


def worth_of(rule, name, work, sizes):
    """Several sizes, since any change of the search brings luck with it."""
    pairs = [best_times(work, size, partial(derive.Solver, without=rule)) for size in sizes]
    ratio = geometric_mean(ours / plain for ours, plain in pairs)
    return judge(f"{name} with {rule}, over without", ratio, 1)


def peaks(clauses):
    """In kilobytes, after 10,000 queries and after 100,000."""
    rng, found = random.Random(3), []
    solver = derive.Solver([random_literals(rng, 100, 3) for _ in range(clauses)])
    for calls in 10_000, 90_000:
        for _ in range(calls):
            solver.solve(random_literals(rng, 100, 8))
        found.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    return found


def memory(name, clauses, limit):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        early, late = pool.submit(peaks, clauses).result()
    label = f"memory after 100,000 {name} over 10,000: {late >> 10} MB over {early >> 10} MB"
    return judge(label, late / early, limit)


def main():
    met = [
        memory("easy queries", 250, 1.1),
        # As in any run, the learned clauses grow with the root of the conflicts.
        memory("harder queries", 350, 2),
        race("frames of a counter", counter, 200, 2, grows=True),
        worth_of("reuse-trail", "frames of a counter", counter, (100, 200, 300, 400)),
        race("frames of a shift register", scrambler, 2000, 2, grows=True),
        race("queries on a large formula", partial(queries, 2000, 3.0, 20), 1000, 2),
        race("queries on a small one", partial(queries, 100, 3.5, 8), 5000, 2),
        race("queries on a hard one", partial(queries, 150, 3.9, 5), 100, 2),
        race("models", enumeration, 6561, 3),
        race("models", enumeration, 65_610, 3, grows=True),
    ]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
