"""Bump reasons: count the atoms just behind the learned clause as part of the conflict."""

from typing import ClassVar, Final, final

from mypy_extensions import i32, i64

from derive.engine.arena import LITERALS, NO_CLAUSE
from derive.engine.engine import Engine, Parts, Stepper
from derive.engine.learned_clause import ConflictListener, LearnedClause
from derive.engine.rule import Policy
from derive.engine.steppers import Idle

_GROWTH: Final = 10  # at most this many times the atoms that the analysis met


class BumpReasons(Policy):
    name: ClassVar[str] = "bump-reasons"
    summary: ClassVar[str] = "also bumps the atoms in the reasons of the learned clause's literals"
    requires: ClassVar[tuple[str, ...]] = ("decide",)
    uses: ClassVar[Parts] = (LearnedClause,)

    def start(self, engine: Engine, learned: LearnedClause) -> Stepper:
        learned.subscribe_first(ReasonSide(engine))
        return Idle()


@final
class ReasonSide(ConflictListener):
    """It goes before the listeners that bump what the analysis has seen."""

    def __init__(self, engine: Engine) -> None:
        self._arena: Final = engine.store.arena
        self._trail: Final = engine.store.trail

    def analysed(self, learned: LearnedClause) -> None:
        arena, seen = self._arena, learned.seen
        limit: i64 = _GROWTH * seen.members.size
        seen.members.reserve(limit)
        cells, flags, atoms, size = arena.cells, seen.flags, seen.members.items, seen.members.size
        for place in range(learned.literals.size):
            reason = self._trail.reason_of(learned.literals.at(place))
            if reason != NO_CLAUSE and size + arena.size(reason) <= limit:
                for index in range(reason + LITERALS, arena.end_of(reason)):
                    atom = i64(cells[index]) >> 1
                    atoms[size] = i32(atom)
                    size += 1 - i64(flags[atom])  # as in the analysis, without a branch
                    flags[atom] = 1
        seen.members.size = size
