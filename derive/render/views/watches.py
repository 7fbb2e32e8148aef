"""Two watched literals, by the textbook's rule, along the run's own trail.

A trace holds no watches, and most strategies keep none.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from derive.render.changes import subject
from derive.render.document import Aside, Look, Part, Phrase, Table
from derive.render.pen import Pen, counted, joined, say, sentence
from derive.render.walk import Traversal, step_range, unshown_steps
from derive.trace.derivation import Derivation
from derive.trace.replay import Replay, Stored

Row = Sequence[Phrase] | Aside

_MOST_ROWS = 120
_MOST_CLAUSES = 48
_RULE = (
    "These watches follow the textbook's rule along this run's trail; they are not recorded. "
    "A clause starts by watching its first two literals. When a watch becomes false and the "
    "other is not true, it moves to the first unwatched literal that is not false. "
    "Going back moves none. A new clause watches the literals that are false last, or not at all."
)


def parts(derivation: Derivation, pen: Pen) -> Iterator[Part]:
    yield sentence(_RULE, look=Look.QUIET)
    walk = Traversal(derivation)
    watcher = TextbookWatches(walk.replay, pen)
    heads = ["step", "rule", "", "clause", "watches", "by the textbook's rule"]
    yield Table(heads, _rows(derivation, walk, watcher, pen), frozenset([0]), in_steps=True)
    yield sentence("Marks: ", say("false", look=Look.GONE), look=Look.QUIET)


class TextbookWatches:
    """If a watch is false, then the other was true before, or all unwatched literals were false."""

    def __init__(self, replay: Replay, pen: Pen) -> None:
        self.watches: dict[Stored, list[int]] = {}
        self._replay, self._pen = replay, pen
        for clause in replay.clauses.values():
            self._attach(clause, 0)

    def follow(self) -> Iterator[tuple[Stored, int, Phrase]]:
        """Each clause that the latest step makes it visit, with the trail's size and the event."""
        replay = self._replay
        assigned = replay.effect.assigned.to_list()
        size = replay.trail.size - len(assigned)
        for clause in replay.effect.dropped:
            if clause.id not in replay.clauses:
                self.watches.pop(clause, None)
        for clause in replay.effect.added:
            if clause.present:
                self._attach(clause, size)
                yield clause, size, say("is new")
        for place, true in enumerate(assigned, size + 1):
            for clause in replay.holding(true ^ 1):
                if true ^ 1 in self.watches.get(clause, ()):
                    yield clause, place, self._visit(clause, true ^ 1, place)

    def literals(self, clause: Stored) -> list[int]:
        """In the order in which they are printed."""
        codes = {self._pen.value(each): each for each in clause.literals}
        return [codes[each] for each in self._pen.in_order(list(codes))]

    def is_true(self, literal: int, size: int) -> bool:
        return 0 < self._replay.place(literal) <= size

    def _attach(self, clause: Stored, size: int) -> None:
        def lateness(literal: int) -> int:
            return self._replay.place(literal ^ 1) if self.is_true(literal ^ 1, size) else size + 1

        self.watches[clause] = sorted(self.literals(clause), key=lateness, reverse=True)[:2]

    def _visit(self, clause: Stored, false: int, size: int) -> Phrase:
        pen, watches = self._pen, self.watches[clause]
        other = next((each for each in watches if each != false), false)
        if self.is_true(other, size):
            return say("stays: ", pen.literal(other), " is true")
        for literal in self.literals(clause):
            if literal not in watches and not self.is_true(literal ^ 1, size):
                watches[watches.index(false)] = literal
                return say("moves from ", pen.literal(false), " to ", pen.literal(literal))
        if self.is_true(other ^ 1, size):
            return say("stays: conflict", look=Look.BAD)
        return say("stays: ", pen.literal(other, Look.STRONG), " is implied")


def _rows(
    derivation: Derivation, walk: Traversal, watcher: TextbookWatches, pen: Pen
) -> Iterator[Row]:
    replay = walk.replay

    def cells(clause: Stored, size: int) -> list[Phrase]:
        literals, watches = watcher.literals(clause), watcher.watches[clause]
        false = {pen.value(each) for each in literals if watcher.is_true(each ^ 1, size)}
        return [
            say(pen.name(clause), look=Look.QUIET),
            pen.marked([pen.value(each) for each in literals], false, inner=False),
            joined(pen.literal(each, Look.STRONG) for each in literals if each in watches),
        ]

    first, last = step_range(derivation, pen.options)
    while replay.steps < first - 1:
        walk.go_to(replay.steps + 1)
        list(watcher.follow())
    present = [clause for clause in watcher.watches if clause.present]
    heading = say(f"after step {first - 1:,}" if first > 1 else "start", look=Look.QUIET)
    most = pen.options.most(_MOST_CLAUSES)
    for index, clause in enumerate(islice(present, most)):
        yield [(), () if index else heading, *cells(clause, replay.trail.size), ()]
    if len(present) > most:
        yield Aside(say(f"… {counted(len(present) - most, 'more clause')}. See --all."))
    room = pen.options.most(_MOST_ROWS)
    for step in range(first, last + 1):
        if room <= 0 and (note := unshown_steps(step, last, pen.options)):
            yield Aside(say(note, look=Look.STRONG))
            return
        walk.go_to(step)
        rows = [[*cells(clause, size), event] for clause, size, event in watcher.follow()]
        rows = rows or [[(), (), (), say("no clause is visited", look=Look.QUIET)]]
        number = say(str(replay.effect.position or step), look=Look.QUIET)
        yield [number, subject(walk.rule, replay, pen), *rows[0]]
        yield from ([(), (), *row] for row in rows[1:most])
        if len(rows) > most:
            yield Aside(say(f"… {counted(len(rows) - most, 'more clause')}. See --all."))
        room -= len(rows)
