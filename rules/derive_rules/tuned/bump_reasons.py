"""Bump reasons: count the atoms just behind the learned clause as part of the conflict."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.arena import LITERALS, NO_CLAUSE
from derive.engine.engine import Engine
from derive.engine.rule import Policy
from derive_rules.search.lemma import Learner, Lemma

_GROWTH: Final = 10  # at most this many times the atoms that the analysis met


class BumpReasons(Policy):
    name: ClassVar[str] = "bump-reasons"
    summary: ClassVar[str] = "also bumps the atoms in the reasons of the learned clause's literals"
    requires: ClassVar[tuple[str, ...]] = ("decide",)

    def adopt(self, engine: Engine) -> None:
        engine.shared(Lemma).inform_first(ReasonSide(engine))


@final
class ReasonSide(Learner):
    """It goes before the learners that bump what the analysis has seen."""

    def __init__(self, engine: Engine) -> None:
        self._arena: Final = engine.store.arena
        self._trail: Final = engine.store.trail

    def analysed(self, lemma: Lemma) -> None:
        arena, seen = self._arena, lemma.seen
        limit: i64 = _GROWTH * seen.members.size
        for place in range(lemma.literals.size):
            reason = self._trail.reason_of(lemma.literals.at(place))
            if reason != NO_CLAUSE and seen.members.size + arena.size(reason) <= limit:
                for index in range(reason + LITERALS, arena.after(reason)):
                    seen.add(arena.at(index) >> 1)
