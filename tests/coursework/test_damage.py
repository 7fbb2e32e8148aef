"""Random answers in each layout pass, and damaged ones only if an independent replay lets them."""

from collections import Counter
from itertools import pairwise, product
from random import Random

import pytest

from derive.base.errors import InputError
from tests.coursework import calculus
from tests.coursework.marking import marked
from tests.coursework.test_properties import damaged, small_formula
from tests.coursework.textbook import Run, braced, random_clauses, spelled

TITLES = ["Logic 2, sheet 4", "SAT solving homework", "Ada Lovelace (s0815)", "My solution:"]
ASIDES = ["Nothing else applies here.", "Now it gets easier.", "See the lecture notes, page 12."]
VERDICTS = {
    "SAT": ["SAT", "So the formula is satisfiable.", "It is not unsatisfiable.", "It has a model."],
    "UNSAT": [
        "UNSAT (empty clause)",
        "Hence it isn't satisfiable.",
        "There is no model.",
        "=> unsat",
    ],
}


def in_braces(formula):
    return "{" + ", ".join(map(braced, sorted(formula, key=sorted))) + "}"


def value(x, rng):
    return f"x{abs(x)} = {rng.choice([('0', '1'), ('false', 'true'), ('F', 'T')])[x > 0]}"


def under(formula, true):
    return frozenset(c - {-x for x in true} for c in formula if c.isdisjoint(true))


def judged(lines, verdict, clauses, rng, **course):
    """The verdict that passes, with a title and sentences around the lines."""
    lines = [each for line in lines for each in [line, *rng.sample(ASIDES, rng.random() < 0.2)]]
    text = "\n".join(
        [rng.choice(TITLES), in_braces(clauses), *lines, rng.choice(VERDICTS[verdict])]
    )
    try:
        found = marked(text, **course)
    except InputError as error:
        return None, f"{text}\n{error}"
    assert found or found.slips or found.status == "unfinished", f"{text}\n{found.reason}"
    return (found.result if found else None), f"{text}\n{found.reason}"


def dpll(formula, rng):
    steps, trail = [], []  # the trail has each literal, and whether its other value is untried
    while rest := under(formula, [x for x, _ in trail]):
        units = sorted(x for clause in rest if len(clause) == 1 for x in clause)
        if calculus.EMPTY in rest:
            steps.append(("conflict", 0))
            while trail and not trail[-1][1]:
                trail.pop()
            if not trail:
                return steps, "UNSAT"
            step = "backtrack", -trail.pop()[0]
        elif units:
            step = "propagate", rng.choice(units)
        else:
            step = "decide", rng.choice(sorted({x for clause in rest for x in clause}))
        steps.append(step)
        trail.append((step[1], step[0] == "decide"))
    return steps, "SAT"


def states(formula, steps):
    """Each step with the trail after it, and whether the step is right."""
    trail = []
    for word, x in steps:
        true = [each for each, _ in trail]
        rest = under(formula, true)
        is_right = calculus.EMPTY in rest
        if word == "backtrack":
            last = max((at for at, (_, is_open) in enumerate(trail) if is_open), default=0)
            is_right &= trail[last : last + 1] == [(-x, True)]
            del trail[last:]
        elif word == "propagate":
            is_right = frozenset([x]) in rest
        elif word == "decide":
            is_right = not is_right and x not in true and -x not in true
        trail += [(x, word == "decide")] * bool(x)
        yield word, x, list(trail), is_right


def replayed(formula, steps):
    """The verdict that the steps show. Past the first wrong one, they show nothing."""
    trail = []
    for _, _, trail, is_right in states(formula, steps):  # noqa: B007
        if not is_right:
            return None
    rest = under(formula, [x for x, _ in trail])
    is_over = calculus.EMPTY in rest and not any(is_open for _, is_open in trail)
    return "UNSAT" if is_over else None if rest else "SAT"


def as_words(word, x, trail, formula, rng):
    forms = {
        "decide": ["decide {}", "Decision: {}", "We guess {}.", "splitting {}"],
        "propagate": ["propagate {}", "one-literal {}", "Unit propagation gives {}", "{} (unit)"],
        "backtrack": ["backtrack {}", "Backtrack: {}"],
        "conflict": ["conflict", "Contradiction!", "✗"],
    }
    return [rng.choice(forms[word]).format(rng.choice([spelled(x), value(x, rng)]))]


def as_values(word, x, trail, formula, rng):
    level = sum(is_open for _, is_open in trail)
    return [f"{value(x, rng)} @ {level}" if x else "conflict"]


def as_states(word, x, trail, formula, rng):
    return [" ".join(spelled(each) + "^d" * is_open for each, is_open in trail) + " ‖ F"] * bool(x)


def as_cases(word, x, trail, formula, rng):
    rest, indent = in_braces(under(formula, [each for each, _ in trail])), "  " * len(trail)
    if word in ("decide", "backtrack"):
        return [f"{indent}Case {value(x, rng)}:", f"{indent}  {rest}"]
    return [f"{indent}unit {spelled(x)}: {rest}" if x else f"{indent}closed"]


def broken(steps, rng):
    at = rng.randrange(len(steps))
    word, x = steps[at]
    others = [[], [(word, -x)], [(word, x and rng.choice([1, -2, 3, -4]))], [("conflict", 0)]]
    return rng.choice([steps[:at], *([*steps[:at], *each, *steps[at + 1 :]] for each in others)])


def is_satisfiable(formula):
    return any(not under(formula, model) for model in product(*([x, -x] for x in range(1, 7))))


@pytest.mark.parametrize("layout", [as_words, as_values, as_states, as_cases])
def test_dpll_in_each_layout(layout):
    outcomes = Counter()
    for seed in range(60):
        rng = Random(seed)
        formula = frozenset(random_clauses(rng))
        steps, verdict = dpll(formula, rng)

        def passes(steps, verdict, formula=formula, rng=rng):
            rows = (layout(*state[:3], formula, rng) for state in states(formula, steps))
            return judged([line for row in rows for line in row], verdict, formula, rng)

        result, text = passes(steps, verdict)
        assert result == verdict == ("SAT" if is_satisfiable(formula) else "UNSAT"), text
        assert passes(steps, "SAT" if verdict == "UNSAT" else "UNSAT")[0] is None
        for _ in range(3):
            wrong = broken(steps, rng)
            result, text = passes(wrong, verdict)
            # Values and cases do not say which step they are, so they have more right readings.
            rights = [replayed(formula, each) for each in readings(wrong, formula, layout)]
            assert result is None or result in rights, text
            outcomes[result is None] += 1
    assert outcomes[True] > 100


def readings(steps, formula, layout):
    yield steps
    if layout is as_states:
        yield (steps := [step for step in steps if step[0] != "conflict"])
    if layout in (as_values, as_cases) or (layout is as_states and "decide" not in dict(steps)):
        kept, true = [], []
        for word, x in steps:
            true = next((t for *_, t, _ in list(states(formula, kept))[-1:]), [])
            if (x, False) not in true and (x, True) not in true:
                is_unit = frozenset([x]) in under(formula, [each for each, _ in true])
                kept.append(
                    (
                        "backtrack"
                        if (-x, True) in true
                        else "propagate"
                        if is_unit
                        else "decide"
                        if x
                        else word,
                        x,
                    )
                )
        yield kept


@pytest.mark.parametrize("mark", ["…", "...", None])
def test_blocks_with_dots_or_without_their_closed_branches(mark):
    outcomes = Counter()
    for seed in range(150):
        rng = Random(seed)
        blocks, _ = calculus.walk(small_formula(rng), rng, 40)
        while len(blocks) > 1 and calculus.verdict(blocks[-2]) != "UNKNOWN":
            blocks.pop()
        verdict = calculus.verdict(blocks[-1])
        if verdict == "UNKNOWN" or len(blocks) < 2:
            continue
        lines = []
        for old, new in pairwise(blocks):
            hidden = {f for f in old & new if mark or calculus.EMPTY in f} if new - old else set()
            lines.append(new - hidden)
        rewrites_closed = any(calculus.EMPTY in f for a, b in pairwise(blocks) for f in a - b)
        if rewrites_closed:
            continue

        def passes(lines, start=blocks[0], verdict=verdict, rng=rng):
            texts = [" | ".join([*map(in_braces, each), *[mark] * bool(mark)]) for each in lines]
            return judged(texts, verdict, *start, rng)

        result, text = passes(lines)
        assert result == verdict, text
        at = rng.randrange(len(lines))
        lines[at] = damaged(lines[at], rng)
        result, text = passes(lines)
        assert result is None or result in endings(blocks[0], lines, mark), text
        outcomes[result is None] += 1
    assert outcomes[True] > 30


def endings(start, lines, mark):
    """The verdicts of all derivations of which the lines show enough."""
    possible = {start}
    for shown in lines:
        following = set()
        for old in possible:
            for new in (old, *(block for _, block in calculus.lines_after(old))):
                closed = {f for f in new & old if calculus.EMPTY in f}
                rest = shown - {frozenset([calculus.EMPTY])} if closed else shown
                may_hide = new & old if mark or calculus.EMPTY in shown else closed
                if rest <= new and new - shown <= may_hide:
                    following.add(new)
        possible = following
    return set(map(calculus.verdict, possible))


def test_cdcl_in_other_words():
    forms = {
        "decide": ["Decide {}", "decision: {} (free choice)", "Now we choose {}."],
        "propagate": ["UP: {} from {}", "one-literal {} ({})", "propagate {} because {} is unit"],
        "conflict": ["Conflict in clause {}", "{} is falsified"],
        "learn": ["learned clause: {}", "We learn {} (first UIP)"],
        "backjump": ["jump back to level {}", "Backtrack to level {}"],
    }
    outcomes = Counter()
    for seed in range(80):
        rng = Random(seed)
        run = Run(random_clauses(rng), rng, strict=True)
        if any(word in line for line in run.lines for word in ("restart", "forget")):
            continue

        def passes(lines, run=run, rng=rng):
            texts = []
            for line in lines[1:]:
                word, _, rest = line.partition(" ")
                if " by {" in rest or (
                    word != "propagate" and rest and not (word == "conflict" and rest.isdigit())
                ):
                    line = rng.choice(forms[word]).format(*rest.split(" by "))
                texts.append(line)
            text = "\n".join(
                [rng.choice(TITLES), lines[0], *texts, rng.choice(VERDICTS[run.verdict])]
            )
            return marked(text, strategy="cdcl"), text

        found, text = passes(run.lines)
        assert found.result == run.verdict, f"{text}\n{found.reason}"
        for place, line in rng.sample(run.wrong, min(3, len(run.wrong))):
            found, text = passes([*run.lines[:place], line, *run.lines[place + 1 :]])
            assert found.status == "wrong" and found.slips[0].line == place + 2, text
            outcomes[line.split()[0]] += 1
    assert len(outcomes) == 5
