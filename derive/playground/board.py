"""A worksheet as the page draws it, with literals to click."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from derive.coursework.block_board import BlockBoard
from derive.coursework.boards import Refusal
from derive.coursework.trail_board import TrailBoard
from derive.coursework.worksheet import Worksheet
from derive.logic.clause import Clause
from derive.logic.literal import Literal
from derive.syntax.printing import Alphabet, literal_text
from derive.trace.ending import Result

Json = dict[str, Any]
_FINISH = "finish"
_MOST_OFFERS = 60


class ClickedSheet(Worksheet):
    taken: tuple[str, ...] = ()

    def go_to(self, steps: Sequence[str]) -> None:
        """Takes back what differs, and takes the rest. It raises at the first that is illegal."""
        while self.taken != tuple(steps[: len(self.taken)]):
            self.undo()
            self.taken = self.taken[:-1]
        for step in steps[len(self.taken) :]:
            if step != _FINISH:
                step = self.take(step).name
            elif not self.finish():
                raise Refusal("no step is left to take")
            self.taken += (step,)

    def drawn(self) -> Json:
        offers = islice(self.offers(), _MOST_OFFERS)
        model = self.derivation().model if self.result is not Result.UNKNOWN else None  # checks it
        return {
            "steps": self.taken,
            "result": self.result,
            "model": [self._assignment(each) for each in model or ()],
            "rules": self.rules,
            "offers": [{"name": each.name, "effect": each.effect} for each in offers],
            "text": self.text(),
            **self._state(),
        }

    def _state(self) -> Json:
        if isinstance(self._board, BlockBoard):
            formulas = [self._clauses(each, ()) for each in self._board.block]
            return {"formulas": formulas, "trail": None}
        assert isinstance(self._board, TrailBoard)
        search = self._board.search
        levels: list[list[str]] = [[] for _ in range(search.state.level + 1)]
        for literal, (level, _) in search.state.trail.items():
            levels[level].append(self._assignment(literal))
        return {"formulas": [self._clauses(search.clauses, search.state.trail)], "trail": levels}

    def _assignment(self, literal: Literal) -> str:
        return self._board.conventions.dialect.assignment(literal)

    def _clauses(self, clauses: Iterable[Clause], trail: Iterable[Literal]) -> list[list[Json]]:
        values = dict.fromkeys(trail, True) | {-each: False for each in trail}
        return [
            [
                {
                    "text": literal_text(each, Alphabet.UNICODE),
                    "opposite": literal_text(-each, Alphabet.UNICODE),
                    "value": values.get(each),
                }
                for each in self.retold.in_order(clause)
            ]
            for clause in clauses
        ]
