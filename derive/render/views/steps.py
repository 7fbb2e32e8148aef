"""One line for each step."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain

from derive.render.changes import description, reason, subject
from derive.render.document import Aside, Look, Part, Phrase, Span, Table
from derive.render.explain import explanation
from derive.render.frame import numbered_input
from derive.render.pen import Pen, say, sentence
from derive.render.walk import Gap, selected
from derive.trace.derivation import Derivation

_MOST_STEPS = 200
_DEEPEST_INDENT = 4


def parts(derivation: Derivation, pen: Pen) -> Iterator[Part]:
    yield from numbered_input(derivation, pen)
    if derivation.steps and derivation.steps[0].position is not None:
        yield sentence(
            "The steps are listed branch by branch, and numbered in the order they were taken in.",
            look=Look.QUIET,
        )
    rows = _rows(derivation, pen)
    first = next(rows, None)
    if first is None:
        yield sentence("No step matches." if len(derivation.steps) else "No step was taken.")
    else:
        heads = ["step", "rule", "reason", "change"]
        yield Table(heads, chain([first], rows), frozenset([0]), in_steps=True)


def _rows(derivation: Derivation, pen: Pen) -> Iterator[Sequence[Phrase] | Aside]:
    for walk in selected(derivation, pen.options, _MOST_STEPS):
        if isinstance(walk, Gap):
            yield Aside(say(walk.note(pen.options), look=Look.STRONG))
            continue
        replay = walk.replay
        yield [
            say(str(replay.effect.position or replay.steps), look=Look.QUIET),
            say(_indent(len(replay.levels)), subject(walk.rule, replay, pen)),
            reason(walk, pen),
            description(replay, pen),
        ]
        if pen.options.explain:
            yield Aside(explanation(walk, pen))


def _indent(level: int) -> Span:
    """A bar for each level. Deep levels are given as a number, to leave room for the rest."""
    if level <= _DEEPEST_INDENT:
        return Span("│ " * level, Look.GUIDE)
    return Span(f"│ {level:>{2 * _DEEPEST_INDENT - 4}}│ ", Look.GUIDE)
