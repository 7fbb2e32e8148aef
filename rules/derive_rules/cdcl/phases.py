"""Phases: the sign that a decision gives its atom."""

from typing import ClassVar, Final, final

from librt.vecs import vec
from mypy_extensions import i64, u8

from derive.engine.engine import Engine, Parts, Stepper
from derive.engine.rule import Policy
from derive.engine.steppers import Idle
from derive.engine.store import StoreListener
from derive_rules.cdcl.restart_policy import RestartPolicy


@final
class Phases(StoreListener):
    """Signs by atom, as the low bit of a literal. As a listener it saves those that Undo takes."""

    provider: ClassVar[str] = "decide"
    uses: ClassVar[Parts] = (RestartPolicy,)

    def __init__(self, engine: Engine, policy: RestartPolicy) -> None:
        self.saved: Final = vec[u8]([0] * (engine.store.atom_count + 1))
        self.target: Final = vec[u8]([0] * (engine.store.atom_count + 1))
        self.target_size: i64 = 0  # of the trail that `target` is from; 0 if it is not in force
        self.best: Final = vec[u8]([0] * (engine.store.atom_count + 1))
        self.best_size: i64 = 0  # likewise, but a switch of modes does not reset it
        self.probing = False  # the trail is an experiment, not the search's
        self._trail: Final = engine.store.trail
        self._policy: Final = policy

    def literal(self, atom: i64) -> i64:
        signs = self.target if self._policy.stable and self.target_size else self.saved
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


class PhaseSaving(Policy):
    name: ClassVar[str] = "phase-saving"
    summary: ClassVar[str] = "a decision gives an atom the value that it last had"
    uses: ClassVar[Parts] = (Phases,)

    def start(self, engine: Engine, phases: Phases) -> Stepper:
        engine.store.subscribe(phases)
        return Idle()
