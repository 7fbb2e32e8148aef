"""A plain sentence for each step. It rests on the trace alone, so `show` needs no plug-in."""

from __future__ import annotations

from derive.render.changes import Changes, newest_learned, subsuming
from derive.render.document import Look, Phrase
from derive.render.pen import Pen, Words, counted, say
from derive.render.replay import Replay

_FIXED = {
    "clean-up": "A clause with a literal and its negation is always true, so it can go.",
    "binary-resolution": "Two clauses clash on one atom, and their resolvent says something new.",
    "minimise": "Some literals of the learned clause follow from the others, so they can go.",
    "shrink": "One literal implies the learned clause's others of its level, and replaces them.",
    "restart": "The search takes back its choices, and keeps what it has learned.",
    "reuse-trail": "The search takes back its choices, but for those it would make again.",
    "forget": "Learned clauses that have been of little use are deleted.",
    "strengthen": "A resolvent is a subset of one of its parents, and replaces it.",
    "vivify": "Trial propagation shows that a learned clause can be shorter, or can go.",
    "purge": "Clauses and literals that are settled for good are deleted.",
}


def explanation(replay: Replay, rule: str, pen: Pen) -> Phrase:
    words: list[Words] = (
        [_FIXED[rule]]
        if rule in _FIXED
        else _by_rule(replay, rule, pen) or _by_moves(replay, rule, pen)
    )
    if replay.effect.entered and rule != "backtrack":
        words = ["The work turns to the branch ", pen.literal(replay.effect.entered), ". ", *words]
    if falsified := Changes.of(replay).falsified:
        words = [*words, f" That leaves {pen.name(falsified[0])} with no literal that can be true."]
    return say(*words, look=Look.QUIET)


def _by_rule(replay: Replay, rule: str, pen: Pen) -> list[Words]:
    effect = replay.effect
    if rule == "learn" and effect.last_hint in replay.clauses:
        falsified = pen.name(replay.clauses[effect.last_hint])
        return [
            f"Resolving {falsified} with the reasons of its literals ",
            "gives a clause that rules this conflict out.",
        ]
    if rule == "backjump" and (learned := newest_learned(replay)):
        return [
            f"Level {len(replay.levels)} is the lowest ",
            f"at which {pen.name(learned)} forces a literal.",
        ]
    if rule == "subsumption" and effect.dropped and (subset := subsuming(replay)):
        return [
            f"{pen.name(effect.dropped[0])} contains {pen.name(subset)}, so it says nothing more."
        ]
    if not effect.on:
        return []
    on, opposite = pen.literal(effect.on), pen.literal(effect.on ^ 1)
    if rule == "pure-literal":
        return [opposite, " occurs nowhere, so ", on, " can be true, and its clauses can go."]
    if rule in ("resolution", "gate-resolution"):
        resolvents = counted(len(effect.added), "resolvent")
        return [
            "The clauses with ",
            on,
            " or ",
            opposite,
            f" give way to {resolvents}, and the atom is gone.",
        ]
    if rule == "backtrack":
        return ["The branch ", opposite, " is finished without a model, so try ", on, "."]
    return []


def _by_moves(replay: Replay, rule: str, pen: Pen) -> list[Words]:
    effect = replay.effect
    if effect.assumed:
        first, second = pen.literal(effect.assumed), pen.literal(effect.assumed ^ 1)
        return ["Either ", first, " or ", second, " is true. Try ", first, " first."]
    if effect.assigned.size == 1:
        clause, literal = (
            replay.reason_of(effect.assigned.top()),
            pen.literal(effect.assigned.top()),
        )
        return [literal, f" is the only literal left in {pen.name(clause)}, so it must be true."]
    if effect.added or effect.dropped:
        added, dropped = counted(len(effect.added), "clause"), len(effect.dropped)
        return [
            f"The rule {rule} adds {added} and removes {dropped:,}, which keeps satisfiability."
        ]
    if effect.assigned.size or effect.undone_to >= 0:
        return [f"The rule {rule} changes the trail, and no clause."]
    return [f"The rule {rule} only changes how later choices are made."]
