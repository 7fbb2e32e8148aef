"""Random derivations are accepted, and damaged ones only if they are still legal."""

import random
import re
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import derive
from derive.base.errors import InputError
from derive.coursework.assessment import assess
from derive.coursework.conventions import conventions_of
from derive.render import handwritten
from derive.syntax.printing import Alphabet
from tests.coursework.calculus import EMPTY, lines_after, plain, verdict, walk, written
from tests.support import REGISTRY, formulas, random_3sat, satisfiable

FREE = conventions_of({}, REGISTRY)
WHOLE = conventions_of({"forbid": ["omissions"]}, REGISTRY)
LENIENT = conventions_of({"split_assigns": True, "several_propagations": True}, REGISTRY)
seeds = st.integers(0, 10**6)


def small_formula(rng):
    literals = [1, -1, 2, -2, 3, -3, 4, -4]
    return [rng.sample(literals, rng.choice([1, 2, 2, 2, 3, 3])) for _ in range(rng.randint(1, 9))]


def status_for(block):
    return "unfinished" if verdict(block) == "UNKNOWN" else "verified"


@pytest.mark.parametrize("style", ["bars", "braces", "connectives"])
def test_legal_steps_in_any_order_are_accepted_and_give_the_same_blocks(style):
    for seed in range(70):
        rng = random.Random(f"{style}{seed}")
        blocks, rules = walk(small_formula(rng), rng, rng.choice([4, 40]))
        labels = ["", *(rng.choice(["", f"{rule}: "]) for rule in rules)]
        text = "\n".join(a + written(b, rng, style) for a, b in zip(labels, blocks, strict=True))
        found = assess(text, "f", FREE)
        assert (found.status, found.result) == (status_for(blocks[-1]), verdict(blocks[-1])), text
        assert list(map(plain, found.derivation.blocks())) == blocks, text
        again = assess("\n".join(handwritten.lines(found.derivation)), "f", FREE)
        assert list(map(plain, again.derivation.blocks())) == blocks, text


def damaged(block, rng):
    formula = rng.choice(list(block))
    clause = rng.choice([*formula, EMPTY])
    literal = rng.choice([*clause, *clause, 1, -2, 3, -4])
    others = formula - {clause}
    changes = [
        [others],
        [others | {clause ^ {literal}}],
        [others | {clause - {literal} | {-literal}}],
        [formula | {clause ^ {literal}}],
        [formula, others],
        [formula | {EMPTY}],
        [] if len(block) > 1 else [EMPTY],
    ]
    return (block - {formula}) | frozenset(rng.choice(changes))


def test_exactly_the_illegal_lines_of_a_damaged_derivation_are_slips():
    outcomes = set()
    for seed in range(300):
        rng = random.Random(seed)
        blocks, _ = walk(small_formula(rng), rng, 12)
        place = rng.randrange(len(blocks))
        if rng.random() < 0.8 or place == 0:
            blocks[place] = damaged(blocks[place], rng)
        else:
            blocks[place : place + 1] = rng.choice([[], [blocks[place]] * 2])
        if len(blocks[0]) != 1:
            continue
        names = ["", "", "", "", "", "", "", "", "", "one-literal", "pure-literal"]
        labels = ["", *(rng.choice(names) for _ in blocks[1:])]
        lines = [(a and f"{a}: ") + written(b, rng) for a, b in zip(labels, blocks, strict=True)]
        found = assess("\n".join(lines), "f", WHOLE)
        illegal = [
            number
            for number, (old, new) in enumerate(pairwise(blocks), 2)
            if not any(b == new and labels[number - 1] in ("", r) for r, b in lines_after(old))
        ]
        assert [slip.line for slip in found.slips] == illegal, lines
        assert found.status == ("wrong" if illegal else status_for(blocks[-1])), lines
        for slip in found.slips:
            assert_rightly_judged(slip, blocks[slip.line - 2], blocks[slip.line - 1])
            outcomes.add(slip.sound)
        outcomes.add(found.status)
    assert outcomes == {True, False, "wrong", "unfinished", "verified"}


def assert_rightly_judged(slip, old, new):
    was, now = (any(map(satisfiable, block)) for block in (old, new))
    assert slip.sound == (was == now)
    if not slip.sound:
        true = {int(each.signed.replace("x", "")) for each in slip.assignment}
        assert any(all(true & clause for clause in formula) for formula in (old if was else new))


def test_lines_that_hold_several_steps():
    for seed in range(100):
        rng = random.Random(seed)
        blocks, rules = walk(small_formula(rng), rng, 30)
        joined = [a == b == "one-literal" for a, b in pairwise(rules)]
        kept = [b for b, skip in zip(blocks, [False, *joined, False], strict=False) if not skip]
        found = assess("\n".join(written(block, rng) for block in kept), "f", LENIENT)
        assert (found.status, found.result) == (status_for(kept[-1]), verdict(kept[-1])), seed


@settings(max_examples=80)
@given(formulas, st.sampled_from(["block", "dp", "dpll", "cdcl"]), st.sampled_from(Alphabet))
def test_a_printed_run_keeps_the_conventions_of_its_strategy(clauses, strategy, alphabet):
    derivation = derive.run(clauses, strategy)
    course = conventions_of({"strategy": strategy, "order": "natural", "polarity": True}, REGISTRY)
    text = "\n".join(handwritten.lines(derivation, alphabet))
    found = assess(text, "f", course, derivation.problem)
    assert found.result == derivation.result, (text, found.reason)


def replay_cdcl(clauses, lines):
    """The verdict, or None at a line that is no step. A learned clause need only be implied."""
    clauses, trail, level, learned = [set(c) for c in clauses], {}, 0, None
    for line in lines:
        word, numbers = line.split()[0], [int(n) for n in re.findall(r"-?\d+", line)]
        false = [c for c in clauses if all(-x in trail for x in c)]
        if word in ("decide", "propagate"):
            x, *reason = numbers
            unit = set(reason) in clauses and {y for y in reason if -y not in trail} == {x}
            if x in trail or -x in trail or (false if word == "decide" else not unit):
                return None
            level += word == "decide"
            trail[x] = level
        elif word == "conflict" and set(numbers) not in false:
            return None
        elif word == "learn":
            if not false or satisfiable([*clauses, *([-x] for x in numbers)]):
                return None
            if any(-x not in trail for x in numbers):
                return None
            clauses.append(learned := set(numbers))
        elif word == "backjump":
            if learned is None or numbers != sorted([0, 0, *(trail[-x] for x in learned)])[-2:-1]:
                return None
            level, learned = numbers[0], None
            trail = {x: at for x, at in trail.items() if at <= level}
    if level == 0 and any(all(-x in trail for x in c) for c in clauses):
        return "UNSAT"
    return "SAT" if all(c & trail.keys() for c in clauses) else "UNKNOWN"


def damage_numbers(lines, rng):
    place = rng.randrange(len(lines))
    if rng.random() < 0.25:
        return lines[:place] + lines[place + 1 :]
    numbers = list(re.finditer(r"(?<![\d-])-?\d+(?![\d.])", lines[place]))
    if not numbers:
        return lines
    old = rng.choice(numbers)
    new = str(rng.choice([-int(old[0]), rng.randint(1, 6)]))
    line = lines[place][: old.start()] + new + lines[place][old.end() :]
    return [*lines[:place], line, *lines[place + 1 :]]


def assess_or_none(lines, problem):
    try:
        return assess("\n".join(lines), "f", FREE, problem)
    except InputError:
        return None


def test_a_damaged_cdcl_run_is_accepted_only_if_it_is_still_one():
    statuses = []
    for seed in range(100):
        rng, clauses = random.Random(seed), random_3sat(seed, 5, 5)
        run = derive.run(clauses, "cdcl", cut=rng.choice(["first-uip", "decisions"]))
        lines = [line.replace("¬", "-") for line in handwritten.lines(run)][1:]
        assert (
            replay_cdcl(clauses, lines) == assess_or_none(lines, run.problem).result == run.result
        )
        lines = damage_numbers(lines, rng)
        if (found := assess_or_none(lines, run.problem)) is not None:
            statuses.append(found.status)
            assert found.status == "wrong" or replay_cdcl(clauses, lines) == found.result, lines
            assert found.slips or found.status != "wrong", lines
    assert {"wrong", "verified"} <= set(statuses)


def is_refutation(clauses, lines):
    known = {}
    for line in lines:
        label, _, rest = line.partition(". ")
        body, _, cited = rest.partition(" from ")
        clause = {int(n) for n in re.findall(r"-?\d+", body)}
        parents = [known.get(int(n), set()) for n in re.findall(r"-?\d+", cited)]
        c, d = parents or (set(), set())
        resolvents = [(c - {x}) | (d - {-x}) for x in c if -x in d]
        if not parents:
            pairs = [(c, d) for c in known.values() for d in known.values()]
            resolvents = [(c - {x}) | (d - {-x}) for c, d in pairs for x in c if -x in d]
            resolvents += map(set, clauses)
        if clause not in resolvents:
            return False
        known[int(label)] = clause
    return set() in known.values()


def test_a_damaged_refutation_is_accepted_exactly_if_it_is_still_one():
    verdicts = []
    for seed in range(60):
        rng, clauses = random.Random(seed), random_3sat(seed, 4, 7)
        run = derive.run(clauses, "dpll")
        if run.result == "UNSAT":
            resolvents = [
                line.clause for line in derive.resolution_proof(run).lines if line.parents
            ]
            _, *lines = handwritten.numbered_lines(run.formula, resolvents)
            lines = [line.replace("¬", "-") for line in lines]
            assert assess_or_none(lines, run.problem).result == "UNSAT"
            lines = damage_numbers(lines, rng)
            verdicts.append(bool(assess_or_none(lines, run.problem)))
            assert verdicts[-1] == is_refutation(clauses, lines), lines
    assert set(verdicts) == {True, False}


COURSES = [
    "",
    'strategy = "dpll"\norder = ["-3", "2"]\npolarity = false',
    'strategy = "dp"\norder = "natural"',
    'strategy = "cdcl"\norder = "natural"',
    'form = "cdcl"',
    'form = "resolution"',
]


@settings(max_examples=60)
@given(formulas, st.sampled_from(COURSES), seeds)
def test_what_a_worksheet_offers_is_accepted(tmp_path_factory, clauses, course, seed):
    folder, rng = tmp_path_factory.mktemp("sheet"), random.Random(seed)
    (folder / "course.toml").write_text(course)
    clauses = clauses[:8] if "resolution" in course else clauses
    sheet = derive.Worksheet(clauses, course=folder / "course.toml")
    for _ in range(6):
        if offers := list(sheet.offers()):
            before, number = str(sheet), rng.randrange(len(offers))
            assert sheet.take(number + 1) == offers[number]
            if rng.random() < 0.2:
                sheet.undo()
                assert str(sheet) == before
    sheet.finish("dpll" if not course and seed % 2 else None)
    expected = "SAT" if satisfiable(clauses) else "UNSAT"
    assert sheet.result == expected or ("resolution" in course and expected == "SAT")
    # A trace stores the successful branch last, so it may not show which was written first.
    reordered = sheet.result == "SAT" and any(step.position for step in sheet.derivation().steps)
    for name in ["answer.txt"] + ["answer.jsonl"] * (not reordered or "polarity" not in course):
        sheet.save(folder / name)
        found = derive.check(folder / name, clauses, course=folder / "course.toml")
        assert (found.result, found.slips) == (sheet.result, ()), (name, sheet.text())
