"""Independent judges and generators that the engine's tests share."""

import random
from itertools import product

from hypothesis import strategies as st

import derive
from derive import AnyOrder, Block, Rule, Strategy
from derive.engine.registry import Registry
from derive.logic.conversion import original
from derive.syntax.read import as_problem

REGISTRY = Registry()
STRATEGIES = ["block", "dp", "dpll", "cdcl", "tuned"]
SIX_RULES = ["one-literal", "pure-literal", "subsumption", "clean-up", "splitting", "resolution"]


def as_proposition(source):
    return original(as_problem(source))


def satisfiable(clauses):
    """Brute force, on lists of integers."""
    atoms = sorted({abs(literal) for clause in clauses for literal in clause})
    choices = product(*[(atom, -atom) for atom in atoms])
    return any(all(not true.isdisjoint(c) for c in clauses) for true in map(set, choices))


def integers(formula):
    return [[int(literal) for literal in clause] for clause in formula]


def random_3sat(seed, atoms, ratio=4.3):
    rng = random.Random(seed)
    return [
        [rng.choice((atom, -atom)) for atom in rng.sample(range(1, atoms + 1), 3)]
        for _ in range(round(ratio * atoms))
    ]


def pigeonhole(holes):
    pigeons = [[p * holes + h + 1 for h in range(holes)] for p in range(holes + 1)]
    return pigeons + [
        [-a[h], -b[h]] for k, a in enumerate(pigeons) for b in pigeons[:k] for h in range(holes)
    ]


def failing_chain():
    """Atom 1 leads to a conflict by way of atom 20. The pigeons come after the chain."""
    chain = [[-atom, atom + 1] for atom in range(1, 22)] + [[-20, -21, -22]]
    return chain + [[x + 22 * (x // abs(x)) for x in each] for each in pigeonhole(5)]


def circuit(seed, inputs=6, gates=14):
    """Random AND gates under random constraints, which is what elimination thrives on."""
    rng, clauses = random.Random(seed), []
    for output in range(inputs + 1, inputs + gates + 1):
        a, b = (rng.choice((n, -n)) for n in rng.sample(range(1, output), 2))
        clauses += [[-output, a], [-output, b], [output, -a, -b]]
    return clauses + random_3sat(seed, inputs + gates, 1.5)


GATES = {
    "and": (2, lambda o, a, b: [[-o, a], [-o, b], [o, -a, -b]]),
    "xor": (2, lambda o, a, b: [[-o, a, b], [-o, -a, -b], [o, -a, b], [o, a, -b]]),
    "ite": (3, lambda o, c, t, e: [[-o, -c, t], [o, -c, -t], [-o, c, e], [o, c, -e]]),
}


def miter(seed, inputs, gates, kinds=tuple(GATES), faulty=False):
    """Says that two copies of a random circuit differ. Only a faulty copy can, by a wrong sign."""
    rng, clauses = random.Random(seed), []
    fault = rng.randint(inputs + 1, inputs + gates) if faulty else None

    def copy(literal):
        return literal + gates * ((literal > inputs) - (literal < -inputs))

    for output in range(inputs + 1, inputs + gates + 1):
        arity, define = GATES[rng.choice(kinds)]
        recent = range(max(output - 2 * inputs, 1), output)
        first, *rest = (rng.choice((n, -n)) for n in rng.sample(recent, arity))
        clauses += define(output, first, *rest)
        clauses += define(*map(copy, (output, -first if output == fault else first, *rest)))
    differences = range(inputs + 2 * gates + 1, inputs + 2 * gates + 4)
    for output, difference in enumerate(differences, inputs + gates - 2):
        clauses += GATES["xor"][1](difference, output, copy(output))
    return [*clauses, list(differences)]


_literals = st.sampled_from([1, -1, 2, -2, 3, -3, 4, -4, 5, -5])
untidy_formulas = st.lists(st.lists(_literals, max_size=4), max_size=10)
hard_formulas = st.builds(
    random_3sat, st.integers(0, 10**6), st.integers(4, 6), st.sampled_from([3, 4.5, 6])
)
formulas = st.one_of(
    untidy_formulas,
    st.lists(st.lists(_literals, min_size=2, max_size=3), max_size=16),
    hard_formulas,
)


def any_order(names, search=()):
    rules = [REGISTRY.rules[name] for name in names]
    return Strategy("any", [*(REGISTRY.rules[name] for name in search), AnyOrder(*rules)])


def definition_only(name):
    """The built-in rule without its fast form, so that the bridge has to run it."""
    rule = REGISTRY.rules[name]
    return type("Slow", (Rule,), {"name": name, "rewrites": staticmethod(rule.rewrites)})()


def assert_sound(clauses, derivation):
    """The verdict is brute force's, the model is one, and both checks pass in full."""
    assert derivation.result == ("SAT" if satisfiable(clauses) else "UNSAT")
    if derivation.model is not None:
        true = {int(literal) for literal in derivation.model}
        assert all(true.intersection(clause) for clause in clauses)
    report = derive.check(derivation)
    assert report, report.reason
    assert report.notes[-1] == "rules: checked; each step is the rule that it names"


def successors(block, rule):
    """Every block that the rule's definition leads to, with nothing from the engine."""
    for formula in block:
        for rewrite in rule.rewrites(formula):
            yield Block([*(block - {formula}), *rewrite.apply(formula)])


def block_satisfiable(block):
    return any(satisfiable(integers(formula)) for formula in block)


def hasten(patch):
    """Makes rare techniques come after a few conflicts."""
    patch.setattr("derive.engine.choices.Choices.interval", lambda _, count: -(-count // 1000))
