"""The block after each step, with what went struck out and what came marked."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice

from attrs import evolve, frozen

from derive.logic.clause import Clause
from derive.logic.formula import Block, Formula
from derive.logic.literal import Literal
from derive.render.changes import subject
from derive.render.document import Aside, Look, Part, Phrase, Span, Table
from derive.render.explain import explanation
from derive.render.pen import Pen, Words, counted, say, sentence
from derive.render.views import steps
from derive.render.walk import Gap, Traversal, ends, step_range
from derive.render.witnesses import first_witness, new_atoms
from derive.trace.blocks import Change, changed_at, transitions
from derive.trace.derivation import Derivation
from derive.trace.moves import Step
from derive.trace.replay import Replay

_MOST_STEPS = 48
_MOST_CLAUSES = 24
_MOST_IN_A_ROW = 2  # formulas that a step leaves alone
_MOST_WORK = 300_000  # steps times clauses

Row = Sequence[Phrase] | Aside


@frozen
class _Shown:
    step: Step
    level: int
    block: Block
    change: Change | None
    """None if the step went back, so that there is nothing to compare with."""
    assigned: frozenset[Literal]
    learned: list[Clause]
    stored_as: int


def parts(derivation: Derivation, pen: Pen) -> Iterator[Part]:
    if not pen.options.all and _work(derivation, pen) > _MOST_WORK:
        yield sentence(
            "These blocks are too many or too large to build quickly, so here is what each step "
            "changed. --all prints the blocks, and so does a short, early range of --steps."
        )
        yield from steps.parts(derivation, pen)
        return
    yield sentence(
        "Marks: ", Span("removed", Look.GONE), ", ", Span("new", Look.NEW), look=Look.QUIET
    )
    yield Table(
        ["step", "rule", "", "block"], _rows(derivation, pen), frozenset([0]), in_steps=True
    )


def _work(derivation: Derivation, pen: Pen) -> int:
    last = step_range(derivation, pen.options)[1]
    work = max(last, 1) * derivation.problem.cnf.clause_count
    if work > _MOST_WORK:
        return work
    return max(last, 1) * (Traversal(derivation).go_to(last).replay.numbered + last // 50)


def _entries(derivation: Derivation) -> Iterator[_Shown]:
    """In the order in which the steps were taken, which may not be the stored one."""
    positioned: dict[int, tuple[_Shown, Change]] = {}
    for number, each in enumerate(transitions(derivation.problem.cnf, derivation.steps), 1):
        change = each.change if each.stays_on_branch else None
        true = frozenset(each.assigned)
        entry = _Shown(each.step, each.state.level, each.block, change, true, each.learned, number)
        if each.step.position is None:
            yield entry
        else:
            positioned[each.step.position] = entry, each.change
    block = Block([derivation.formula] if positioned else [])
    for position, (entry, change) in sorted(positioned.items()):
        block = changed_at(position, block, change)
        yield evolve(entry, block=block, change=change)


def _rows(derivation: Derivation, pen: Pen) -> Iterator[Row]:
    options = pen.options
    first, last = step_range(derivation, options)
    if first == 1:
        yield [(), say("start", look=Look.QUIET), (), _formula(derivation.formula, pen)]
    wanted: Iterable[tuple[int, _Shown]] = (
        (number, entry)
        for number, entry in islice(enumerate(_entries(derivation), 1), first - 1, last)
        if not options.rule or entry.step.rule in options.rule
        if options.depth is None or entry.level <= options.depth
    )
    head = left_out = 0
    if not options.all:
        wanted = listed = list(wanted)
        head, left_out = ends(len(listed), options, _MOST_STEPS)
    walk = Traversal(derivation)
    for index, (number, entry) in enumerate(wanted):
        if left_out and index == head:
            gap = Gap(left_out, number, listed[head + left_out - 1][0])
            yield Aside(say(gap.note(options), look=Look.STRONG))
        if head <= index < head + left_out:
            continue
        walk = walk if walk.replay.steps <= entry.stored_as else Traversal(derivation)
        yield from _step_rows(number, entry, walk.go_to(entry.stored_as).replay, pen)
        if options.explain:
            yield Aside(explanation(walk, pen))
        if number == len(derivation.steps):
            heading = say("end", look=Look.QUIET)
            for sign, formula in _signed(_formulas(evolve(entry, change=None), pen)):
                yield [(), heading, sign, formula]
                heading = []


def _step_rows(number: int, entry: _Shown, replay: Replay, pen: Pen) -> Iterator[Row]:
    label = subject(entry.step.rule, replay, pen)
    heading: list[Phrase] = [say(str(number), look=Look.QUIET), label]
    for sign, formula in [*_remarks(entry, replay, pen), *_signed(_formulas(entry, pen))]:
        yield [*heading, sign, formula]
        heading = [(), ()]


def _remarks(entry: _Shown, replay: Replay, pen: Pen) -> Iterator[tuple[Phrase, Phrase]]:
    """What the block does not tell, since it holds a learned clause without its false literals."""
    for remark in filter(None, [new_atoms(replay, pen), first_witness(replay, pen)]):
        yield (), remark
    if entry.learned:
        yield (), say("learns ", pen.some(entry.learned, pen.clause, _MOST_IN_A_ROW))
    if entry.change is None:
        yield (), say(f"back to level {entry.level}")


def _signed(formulas: Iterable[Phrase]) -> Iterator[tuple[Phrase, Phrase]]:
    for index, formula in enumerate(formulas):
        yield say("∨" if index else "", look=Look.STRONG), formula


def _formulas(entry: _Shown, pen: Pen) -> Iterator[Phrase]:
    change = entry.change
    made = change.after if change else ()
    for (is_new, is_closed), group in groupby(
        entry.block, lambda f: (f in made, f.has_empty_clause)
    ):
        formulas = list(group)
        if change and is_new:
            for formula in formulas:
                assigned = entry.assigned if formula == made[0] else frozenset()
                yield _difference(change.before, formula, assigned, pen)
        elif change and len(formulas) > pen.options.most(_MOST_IN_A_ROW):
            kind = "closed formula" if is_closed else "open formula"
            yield say(f"{counted(len(formulas), kind)}, unchanged", look=Look.QUIET)
        else:
            is_few = len(formulas) <= pen.options.most(_MOST_IN_A_ROW + 3)
            shown = formulas if is_few else formulas[: _MOST_IN_A_ROW + 1]
            yield from (_formula(formula, pen) for formula in shown)
            if len(shown) < len(formulas):
                yield say(counted(len(formulas) - len(shown), "more formula"), look=Look.QUIET)


def _formula(formula: Formula, pen: Pen) -> Phrase:
    def write(clause: Clause) -> Span:
        return pen.clause(clause, Look.PLAIN if clause else Look.BAD, len(formula) > 1)

    return pen.formula(formula, write, _MOST_CLAUSES)


def _difference(before: Formula, after: Formula, true: frozenset[Literal], pen: Pen) -> Phrase:
    false = {-literal for literal in true}
    rests = {c: c - false for c in before if true.isdisjoint(c) and c - false in after}
    staying = set(rests.values())
    clauses = [*before, *(clause for clause in after if clause not in staying)]
    inner = len(clauses) > 1

    def write(clause: Clause) -> Words:
        if clause not in before:
            return pen.clause(clause, Look.NEW, inner)
        if clause not in rests:
            return pen.clause(clause, Look.GONE, inner)
        return pen.marked(clause, false, inner)

    if len(clauses) > pen.options.most(_MOST_CLAUSES):  # what changed must not be cut off
        clauses.sort(key=lambda clause: rests.get(clause) == clause)
    written = pen.formula(clauses, write, _MOST_CLAUSES)
    if after.has_empty_clause and not before.has_empty_clause:
        return say(written, "  ", Span("holds\u00a0□", Look.BAD))
    return say(written, "  ", Span("empty", Look.GOOD)) if not after else written
