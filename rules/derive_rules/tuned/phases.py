"""Phases: the sign that a decision gives its atom."""

from typing import ClassVar, Final, final

from librt.vecs import vec
from mypy_extensions import i64, u8

from derive.engine.engine import Engine
from derive.engine.rule import Policy
from derive.engine.store import Index
from derive_rules.search.pace import Pace


class PhaseSaving(Policy):
    name: ClassVar[str] = "phase-saving"
    summary: ClassVar[str] = "a decision gives an atom the value that it last had"
    requires: ClassVar[tuple[str, ...]] = ("decide",)

    def adopt(self, engine: Engine) -> None:
        engine.store.inform(engine.shared(Phases))


@final
class Phases(Index):
    """Signs by atom, as the low bit of a literal. As an index it saves those that Undo takes."""

    def __init__(self, engine: Engine) -> None:
        self.saved: Final = vec[u8]([0] * (engine.store.atom_count + 1))
        self.target: Final = vec[u8]([0] * (engine.store.atom_count + 1))
        self.target_size: i64 = 0  # of the trail that `target` is from; 0 if it is not in force
        self.probing = False  # the trail is an experiment, not the search's
        self._trail: Final = engine.store.trail
        self._pace: Final = engine.shared(Pace)

    def literal(self, atom: i64) -> i64:
        signs = self.target if self._pace.stable and self.target_size else self.saved
        return 2 * atom + i64(signs[atom])

    def undoing(self, size: i64) -> None:
        if not self.probing:
            self.copy_trail(self.saved, size, self._trail.size)

    def copy_trail(self, signs: vec[u8], start: i64, end: i64) -> None:
        literals = self._trail.literals
        for position in range(start, end):
            literal = i64(literals[position])
            signs[literal >> 1] = u8(literal & 1)


def copy_signs(source: vec[u8], target: vec[u8]) -> None:
    for atom in range(len(source)):
        target[atom] = source[atom]
