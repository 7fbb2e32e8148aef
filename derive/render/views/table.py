"""The trail, and the status of each clause: step by step, and in full after the last step."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from derive.logic.clause import Status
from derive.render.changes import reason, subject
from derive.render.conflict import at_conflict, is_decision
from derive.render.document import Aside, Legend, Look, Part, Phrase, Span, Table
from derive.render.frame import numbered_input
from derive.render.pen import Pen, counted, say, sentence
from derive.render.walk import Gap, Traversal, ends, selected, step_range
from derive.trace.derivation import Derivation
from derive.trace.replay import Replay, Stored

Rows = Iterator[Sequence[Phrase] | Aside]

_MOST_STEPS = 80
_MOST_CLAUSES = 48
_MOST_LEVELS = 24
_MOST_LITERALS = 16
_MOST_COUNTED = 5_000  # clauses, which are counted anew for each step
_BESIDE_THE_GRID = 40  # columns
_SIGNS = {  # in the order of interest
    Status.FALSIFIED: Span("✗", Look.BAD),
    Status.UNIT: Span("u", Look.STRONG),
    Status.UNRESOLVED: Span("·"),
    Status.SATISFIED: Span("✓", Look.GOOD),
}


def parts(derivation: Derivation, pen: Pen) -> Iterator[Part]:
    first, last = step_range(derivation, pen.options)
    if pen.options.conflict:
        replay = at_conflict(derivation, pen.options.conflict).replay
    else:
        replay = Traversal(derivation).go_to(last).replay
        if first < last:
            history = list(_history(derivation, replay, pen))
            yield from history
            if history and pen.options.figure:
                return
    yield sentence(f"After step {replay.steps:,}:" if replay.steps else "At the start:")
    yield trail_table(replay, pen)
    yield clause_table(replay, pen)
    if replay.trail.size and replay.stored:
        yield sentence("Marks: ", Span("false", Look.GONE), look=Look.QUIET)


def status(replay: Replay, clause: Stored) -> Status:
    if replay.satisfied_at(clause):
        return Status.SATISFIED
    return {0: Status.FALSIFIED, 1: Status.UNIT}.get(len(replay.free(clause)), Status.UNRESOLVED)


def trail_table(replay: Replay, pen: Pen) -> Part:
    if not replay.trail.size:
        return sentence("The trail is empty.")
    return Table(["level", "decision", "implied (reason)"], _levels(replay, pen), frozenset([0]))


def clause_table(replay: Replay, pen: Pen) -> Part:
    if not replay.stored:
        return sentence("No clause is left.")
    return Table(["", "clause", "status"], _clauses(replay, pen))


def _levels(replay: Replay, pen: Pen) -> Rows:
    def decision(literal: int) -> Span:
        return pen.assignment(literal, Look.STRONG, replay.level_of(literal))

    def consequence(literal: int) -> Phrase:
        return pen.implied(literal, replay.reason_of(literal), replay.level_of(literal))

    levels = [(level, [*true]) for level, true in groupby(replay.trail.to_list(), replay.level_of)]
    head, left_out = ends(len(levels), pen.options, _MOST_LEVELS)
    for index, (level, literals) in enumerate(levels):
        if left_out and index == head:
            yield Aside(say(f"… {left_out:,} levels left out. See them with --all."))
        if not head <= index < head + left_out:
            decided = [each for each in literals if is_decision(replay, each)]
            implied = [each for each in literals if each not in decided]
            yield [
                say(str(level)),
                pen.some(decided, decision, _MOST_LITERALS),
                pen.some(implied, consequence, _MOST_LITERALS),
            ]


def _clauses(replay: Replay, pen: Pen) -> Rows:
    statuses = {c: status(replay, c) for c in replay.clauses.values() if c.present and c.number}
    by_interest = [c for wanted in _SIGNS for c, each in statuses.items() if each is wanted]
    most = pen.options.most(_MOST_CLAUSES)
    for clause in sorted(by_interest[:most], key=lambda clause: clause.number):
        false = {pen.value(each) for each in clause.literals if replay.place(each ^ 1)}
        literals = [pen.value(each) for each in clause.literals]
        verdict = Span(statuses[clause], _SIGNS[statuses[clause]].look)
        yield [
            say(pen.name(clause), look=Look.QUIET),
            pen.marked(literals, false, inner=False),
            say(verdict, " (learned)" if clause.learned else "", look=Look.QUIET),
        ]
    if rest := Counter(statuses[clause] for clause in by_interest[most:]):
        kinds = ", ".join(f"{count:,} {each}" for each, count in rest.items())
        yield Aside(say(f"… {counted(rest.total(), 'more clause')} ({kinds}). See --all."))


def _history(derivation: Derivation, final: Replay, pen: Pen) -> Iterator[Part]:
    """A column for each clause if they fit, and otherwise one for each status."""
    heads = ["step", "level", "rule", "reason"]
    room = pen.options.width - _BESIDE_THE_GRID
    names = [pen.label(number) for number in range(1, min(final.numbered, room) + 1)]
    if 0 < sum(len(name) + 2 for name in names) <= room:
        yield from numbered_input(derivation, pen)
        yield Table(
            [*heads, *names], _steps(derivation, pen, len(names)), frozenset([0, 1]), in_steps=True
        )
        yield Legend([say(sign, f"\u00a0{each}") for each, sign in reversed(_SIGNS.items())])
    elif max(final.stored, derivation.problem.cnf.clause_count) <= pen.options.most(_MOST_COUNTED):
        numbers = frozenset([0, 1, 4, 5, 6, 7])
        yield Table(
            [*heads, *(s.text for s in _SIGNS.values())],
            _steps(derivation, pen),
            numbers,
            in_steps=True,
        )
        yield Legend([say(sign, f"\u00a0{each}") for each, sign in _SIGNS.items()])


def _steps(derivation: Derivation, pen: Pen, columns: int = 0) -> Rows:
    for walk in selected(derivation, pen.options, _MOST_STEPS):
        if isinstance(walk, Gap):
            yield Aside(say(walk.note(pen.options), look=Look.STRONG))
            continue
        replay = walk.replay
        present = (c for c in replay.clauses.values() if c.present and c.number)
        statuses = {clause.number: status(replay, clause) for clause in present}
        counts = Counter(statuses.values())
        cells = [[_SIGNS[statuses[k]]] if k in statuses else [] for k in range(1, columns + 1)]
        yield [
            say(str(replay.effect.position or replay.steps), look=Look.QUIET),
            say(str(len(replay.levels))),
            subject(walk.rule, replay, pen),
            reason(walk, pen),
            *(cells or [say(f"{counts[each]:,}") for each in _SIGNS]),
        ]
