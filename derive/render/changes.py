"""What a step did to the formula, in a few words."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from attrs import frozen

from derive.engine.registry import rule_kind
from derive.engine.rule import RuleKind
from derive.engine.wording import filled, literal_fields
from derive.render.document import Look, Phrase, Span
from derive.render.pen import Pen, Words, counted, joined, say
from derive.render.walk import Traversal
from derive.render.witnesses import first_witness, new_atoms
from derive.trace.replay import Replay, Stored

_NAMED = 5
_SPELLED = 4


@frozen
class Changes:
    """The clauses that the latest step's assignments and additions have touched."""

    satisfied: list[Stored]
    shortened: list[Stored]
    falsified: list[Stored]

    @staticmethod
    def of(replay: Replay) -> Changes:
        satisfied: list[Stored] = []
        shortened: dict[Stored, None] = {}
        for literal in replay.effect.assigned.to_list():
            place = replay.place(literal)
            holding = replay.holding(literal)
            satisfied += [c for c in holding if c.number and replay.satisfied_at(c) == place]
            opposed = replay.holding(literal ^ 1)
            shortened.update((c, None) for c in opposed if not replay.satisfied_at(c))
        irredundant = [c for c in replay.effect.added if c.present and not c.learned]
        falsified = [c for c in (*shortened, *irredundant) if not replay.free(c)]
        return Changes(satisfied, [c for c in shortened if replay.free(c)], falsified)


def subject(rule: str, replay: Replay, pen: Pen) -> list[Span]:
    """The rule and what it acted on. A backjump's literal is set only by the next step."""
    name, on = Span(pen.rule(rule), Look.RULE), replay.effect.on
    if not on or rule_kind(rule) is RuleKind.BACKJUMP:
        return [name]
    if on in replay.effect.assigned.to_list():
        return say(name, " ", pen.assignment(on, Look.STRONG, replay.level_of(on)))
    return say(name, " ", pen.literal(on, Look.STRONG))


def reason(walk: Traversal, pen: Pen) -> list[Span]:
    replay, effect = walk.replay, walk.replay.effect
    if effect.assumed:
        return say("choice")
    if effect.entered and effect.entered == effect.on:
        return say("2nd try")
    if effect.assigned.size:
        clause = replay.reason_of(effect.assigned.at(0))
        return say("split" if clause and not clause.number else pen.name(clause))
    return say(*worded(walk.wording.reason, replay, pen, pen.name))


def worded(template: str, replay: Replay, pen: Pen, cite: Callable[[Stored], Words]) -> list[Words]:
    """A template of a rule's wording, filled in for the latest step."""
    effect = replay.effect
    literals = literal_fields(pen.value(effect.on) if effect.on else None)
    figures = {
        "level": str(len(replay.levels)),
        "resolvents": counted(len(effect.added), "resolvent"),
    }
    clauses: dict[str, Callable[[], Stored | None]] = {
        "removed": lambda: effect.dropped[0] if effect.dropped else None,
        "subset": lambda: _subsuming(replay) if effect.dropped else None,
        "conflict": lambda: replay.clauses.get(effect.last_hint),
        "learned": replay.newest_learned,
    }

    def value_of(field: str) -> Words | None:
        if field in clauses:
            return cite(clause) if (clause := clauses[field]()) else None
        return pen.literal(literals[field]) if field in literals else figures.get(field)

    return filled(template, value_of)


def _subsuming(replay: Replay) -> Stored | None:
    """A clause of the formula that is a subset of the first that the step removed."""
    removed = set(replay.free(replay.effect.dropped[0]))
    candidates = (c for literal in sorted(removed) for c in replay.holding(literal))
    subsets = (c for c in candidates if not replay.satisfied_at(c) and removed >= {*replay.free(c)})
    return next(subsets, None)


def description(replay: Replay, pen: Pen) -> list[Span]:
    phrases = [*_movement(replay, pen), new_atoms(replay, pen), *_clauses(replay, pen)]
    phrases += first_witness(replay, pen), *_assignment(replay, pen)
    return joined(filter(None, phrases), "; ") or say("no clause changes", look=Look.QUIET)


def _movement(replay: Replay, pen: Pen) -> Iterator[Phrase]:
    effect = replay.effect
    assigned = effect.assigned.to_list()
    if effect.entered:
        at_once = effect.entered == effect.on and not effect.assumed
        yield from [] if at_once else [say("in the branch ", pen.literal(effect.entered))]
    elif effect.undone_to >= 0:
        yield say(f"back to level {effect.undone_to}")
    if effect.assumed and effect.assumed not in assigned:
        first, second = (pen.codes([effect.assumed ^ sign], Look.NEW) for sign in (0, 1))
        yield say("branches ", first, " and ", second)
    if assigned and assigned != [effect.on]:
        yield say("sets ", pen.some(assigned, pen.assignment, _NAMED))


def _clauses(replay: Replay, pen: Pen) -> Iterator[Phrase]:
    def spelled(clause: Stored) -> Phrase:
        literals = list(clause.literals) if clause.learned else replay.free(clause)
        return say(pen.name(clause), "\u00a0=\u00a0", pen.codes(literals, Look.STRONG))

    effect = replay.effect
    passing = set(effect.added).intersection(effect.dropped)
    added = [clause for clause in effect.added if clause not in passing]
    dropped = [clause for clause in effect.dropped if clause not in passing]
    if len(added) == len(dropped) == 1 and {*added[0].literals} < {*dropped[0].literals}:
        yield say(f"shortens {pen.name(dropped[0])} to ", spelled(added[0]))
        return
    if dropped:
        verb = "forgets " if all(clause.learned for clause in dropped) else "removes "
        yield say(verb, _names(sorted(dropped, key=lambda clause: clause.number), pen))
    if added:
        verb = "learns " if all(clause.learned for clause in added) else "adds "
        if len(added) <= pen.options.most(_SPELLED):
            yield say(verb, joined(map(spelled, added)))
        else:
            span = f"{pen.name(added[0])}\u00a0to\u00a0{pen.name(added[-1])}"
            yield say(verb, f"{counted(len(added), 'clause')}, {span}")


def _assignment(replay: Replay, pen: Pen) -> Iterator[Phrase]:
    def rest(clause: Stored) -> Phrase:
        return say(pen.name(clause), "\u00a0→\u00a0", pen.codes(replay.free(clause)))

    changes = Changes.of(replay)
    if changes.satisfied:
        yield say("satisfies ", _names(changes.satisfied, pen))
    literals = sum(len(clause.literals) for clause in changes.shortened)
    if literals > pen.options.most(0 if pen.is_large else 3 * _SPELLED):
        yield say("shortens ", _names(changes.shortened, pen))
    elif changes.shortened:
        yield joined(map(rest, changes.shortened))
    if changes.falsified:
        yield say("conflict in ", _names(changes.falsified, pen), look=Look.BAD)


def _names(clauses: list[Stored], pen: Pen) -> str:
    if len(clauses) > pen.options.most(1 if pen.is_large else _NAMED):
        return counted(len(clauses), "clause")
    return ", ".join(map(pen.name, clauses))
