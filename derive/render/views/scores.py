"""The heuristic's scores at each choice. A trace holds none, so they come from its definition."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, groupby
from math import isnan
from numbers import Real

from derive.base.errors import PluginError
from derive.engine.blame import blaming
from derive.engine.recorded_step import RecordedStep
from derive.engine.registry import Registry
from derive.engine.rule import RuleKind
from derive.engine.wording import Scoring, scoring_key, scoring_of
from derive.logic.clause import Clause
from derive.logic.literal import Literal, natural_key
from derive.render.changes import subject
from derive.render.document import Aside, Look, Part, Phrase, Table
from derive.render.pen import Pen, say, sentence
from derive.render.walk import Traversal, step_range, unshown_steps
from derive.trace.derivation import Derivation
from derive.trace.replay import Replay

Scores = Mapping[Literal, float]

_MOST_CHOICES = 30
_MOST_RANKS = 6
_MOST_TIED = 12
_DIGITS = 9  # beyond which two sums differ only by the order of their terms


def parts(derivation: Derivation, pen: Pen) -> Iterator[Part]:
    name, registry = derivation.header.options.get("heuristic"), Registry()
    scoring = derivation.header.wordings.get(scoring_key(str(name)))
    if scoring is None and isinstance(name, str) and name in registry.heuristics:
        scoring = scoring_of(registry.heuristics[name])
    if not isinstance(scoring, Scoring):
        scored = [each for each in registry.heuristics if scoring_of(registry.heuristics[each])]
        yield sentence(
            f"No scores are known for the heuristic {name}."
            if name
            else "The run had no --heuristic, so there are no scores to show.",
            f" These have scores: {', '.join(scored)}.",
        )
        return
    rows = _rows(derivation, scoring, pen)
    first = next(rows, None)
    if first is None:
        yield sentence("No step makes a choice, so there are no scores to show.")
        return
    yield sentence(
        f"The scores are worked out from the steps, by the definition of {name}. ",
        scoring.definition,
        look=Look.QUIET,
    )
    heads = ["step", "choice", "score", f"best first, by {name}"]
    yield Table(heads, chain([first], rows), frozenset([0, 2]), in_steps=True)


def choices(
    derivation: Derivation, scoring: Scoring, pen: Pen
) -> Iterator[tuple[Traversal, Scores]]:
    """The walk after each split or elimination, with the scores just before it."""
    first, last = step_range(derivation, pen.options)
    walk = Traversal(derivation)
    replay, effect = walk.replay, walk.replay.effect
    activities: dict[str, float] = {}
    for step in range(1, last + 1):
        walk.go_to(step)
        if walk.kind is RuleKind.LEARN and scoring.scores is None:
            met = filter(None, map(replay.clauses.get, effect.hints.to_list()))
            activities = {atom: scoring.decay * score for atom, score in activities.items()}
            for atom in {pen.value(k).atom for each in met for k in each.literals}:
                activities[atom] = activities.get(atom, 0.0) + 1
        elif step >= first and effect.on and (effect.assumed or walk.kind is RuleKind.ELIMINATE):
            clauses = _clauses_before(replay, pen)
            atoms = _on_offer(clauses, splits=bool(effect.assumed))
            yield walk, _scores(scoring, clauses, atoms, activities)


def _clauses_before(replay: Replay, pen: Pen) -> list[Clause]:
    step = RecordedStep(replay)
    stored = {*(c for c in replay.clauses.values() if c.present), *replay.effect.dropped}
    current = (each for each in stored if not each.learned and step.was_current(each))
    ordered = sorted(current, key=lambda clause: clause.id)
    return [Clause(map(pen.value, step.free_before(each))) for each in ordered]


def _on_offer(clauses: Sequence[Clause], splits: bool) -> list[str]:
    literals = {literal for clause in clauses for literal in clause}
    atoms = {each.atom for each in literals if splits or -each in literals}
    settled = {atom for clause in clauses if splits and len(clause) == 1 for atom in clause.atoms}
    return sorted(atoms - settled, key=natural_key)


def _scores(
    scoring: Scoring, clauses: list[Clause], atoms: list[str], activities: dict[str, float]
) -> Scores:
    if scoring.scores is None:
        return {Literal(atom): activities.get(atom, 0.0) for atom in atoms}
    with blaming("the heuristic's scoring"):
        scores = dict(scoring.scores(clauses, atoms))
        for literal, score in scores.items():
            if not (isinstance(literal, Literal) and isinstance(score, Real)) or isnan(score):
                raise PluginError(f"it gives {literal!r}: {score!r}, not a literal and a number")
    return scores


def _rows(derivation: Derivation, scoring: Scoring, pen: Pen) -> Iterator[Sequence[Phrase] | Aside]:
    order = derivation.header.options.get("order")
    ordered = {str(each).removeprefix("-") for each in order} if isinstance(order, list) else ()
    last = step_range(derivation, pen.options)[1]
    sign = 1 if scoring.lowest_wins else -1
    for count, (walk, scores) in enumerate(choices(derivation, scoring, pen)):
        replay = walk.replay
        if count >= _MOST_CHOICES and (note := unshown_steps(replay.steps, last, pen.options)):
            yield Aside(say(note, look=Look.STRONG))
            return
        rounded = {each: float(f"{float(scores[each]):.{_DIGITS}g}") for each in scores}
        ranked = sorted(rounded, key=lambda each: (sign * rounded[each], each.sort_key()))
        ranks = [(score, list(tied)) for score, tied in groupby(ranked, rounded.__getitem__)]
        chosen = pen.value(replay.effect.on)
        by_atom = scoring.on_atoms or not replay.effect.assumed
        best = ranks[0][1] if ranks else []
        remark = ""
        if chosen.atom in ordered:
            remark = " (by the given order)"
        elif best and not any(
            each == chosen or (by_atom and each.atom == chosen.atom) for each in best
        ):
            remark = " (not by these scores)"
        number = say(str(replay.effect.position or replay.steps), look=Look.QUIET)
        heading: list[Phrase] = [
            number,
            say(subject(walk.rule, replay, pen), remark, look=Look.QUIET),
        ]
        for score, literals in _ranking(ranks, pen):
            yield [*heading, score, literals]
            heading = [(), ()]


def _ranking(ranks: list[tuple[float, list[Literal]]], pen: Pen) -> Iterator[tuple[Phrase, Phrase]]:
    most = pen.options.most(_MOST_RANKS)
    most += len(ranks) == most + 1
    for place, (score, tied) in enumerate(ranks[:most]):
        figure = f"{score:,.0f}" if abs(score) >= 10_000 else f"{score:,.5g}"
        look = Look.PLAIN if place else Look.STRONG
        yield (
            say(figure.replace("inf", "infinite"), look=look),
            pen.some(tied, pen.literal, _MOST_TIED),
        )
    if rest := sum(len(tied) for _, tied in ranks[most:]):
        yield (), say(f"and {rest:,} more", look=Look.QUIET)
    if not ranks:
        yield (), say("none has a score", look=Look.QUIET)
