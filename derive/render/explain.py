"""A plain sentence for each step. It is the rule's own, or else it follows from the moves."""

from __future__ import annotations

from itertools import chain

from derive.engine.rule import RuleKind
from derive.render.changes import Changes, worded
from derive.render.document import Look, Phrase, Span
from derive.render.pen import Pen, Words, counted, say
from derive.render.walk import Traversal
from derive.render.witnesses import why_harmless
from derive.trace.replay import Replay


def explanation(walk: Traversal, pen: Pen) -> Phrase:
    replay = walk.replay
    own = worded(walk.wording.explain, replay, pen, pen.cited)
    said = say(*own, look=Look.QUIET) or _by_moves(replay, pen.rule(walk.rule), pen)
    if replay.effect.entered and walk.kind is not RuleKind.BACKTRACK:
        said = (
            _filled("The work turns to the branch {}. ", pen.literal(replay.effect.entered)) + said
        )
    said += why_harmless(replay, pen)
    if falsified := Changes.of(replay).falsified:
        said += _filled(
            " That leaves {} with no literal that can be true.", pen.cited(falsified[0])
        )
    return said


def _filled(template: str, *values: Words) -> list[Span]:
    """The sentence, with a value at each {}."""
    pairs = zip(template.split("{}"), [*values, ""], strict=True)
    return say(*chain.from_iterable(pairs), look=Look.QUIET)


def _by_moves(replay: Replay, rule: str, pen: Pen) -> list[Span]:
    effect = replay.effect
    if effect.assumed:
        first, second = pen.literal(effect.assumed), pen.literal(effect.assumed ^ 1)
        return _filled("Either {} or {} is true. Try {} first.", first, second, first)
    if effect.assigned.size == 1:
        literal = effect.assigned.top()
        return _filled(
            "{} is the only literal left in {}, so it must be true.",
            pen.literal(literal),
            pen.cited(replay.reason_of(literal)),
        )
    if effect.added or effect.dropped:
        added, dropped = counted(len(effect.added), "clause"), f"{len(effect.dropped):,}"
        return _filled(
            "The rule {} adds {} and removes {}, which keeps satisfiability.", rule, added, dropped
        )
    if effect.assigned.size or effect.undone_to >= 0:
        return _filled("The rule {} changes the trail, and no clause.", rule)
    return _filled("The rule {} only changes how later choices are made.", rule)
