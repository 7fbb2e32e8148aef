"""The conclusions about an input that grows, and under assumptions.

Both need more than the kernel's invariant: that the input implies all that is stored. Every move
but Introduce keeps that. It does not matter what has been dropped, since a model is checked
against the premises themselves, and a dropped clause returns only by an Add from a stored copy.
"""

from typing import Final, final

from mypy_extensions import i64

from derive.base.native import Stack, packed
from derive.kernel.checker import MoveChecker
from derive.kernel.faults import Fault, Unsound
from derive.kernel.premises import Premises
from derive.kernel.record import LITERALS
from derive.kernel.table import ABSENT, LENGTH
from derive.logic.cnf import Cnf


@final
class IncrementalChecker:
    """The caller gives each clause of the input to `premises`, and to `Kernel.admit` if needed."""

    def __init__(self, rules: list[str]) -> None:
        self.moves: Final = MoveChecker(Cnf(packed([]), 0), rules)
        self.kernel: Final = self.moves.kernel
        self.premises: Final = Premises()

    def is_refuted(self) -> bool:
        self._require_implied()
        return self.kernel.refuted

    def confirm_model(self, changes: Stack, assumed: Stack) -> None:
        """The last model, with these literals made true in turn, must satisfy everything."""
        premises = self.premises
        for index in range(changes.size):
            if changes.at(index) < 2 or changes.at(index) >= len(premises.true):
                raise Unsound(Fault.NO_SUCH_ATOM)
            premises.assign(changes.at(index))
        premises.confirm()
        for index in range(assumed.size):
            if not premises.true[assumed.at(index)]:
                raise Unsound(Fault.ASSUMPTION_FALSE, literal=assumed.at(index))

    def confirm_core(self, id: i64, assumed: Stack) -> list[int]:
        """The stored clause must negate assumptions only. Gives each once, in their order."""
        self._require_implied()
        table = self.kernel.table
        ref = table.find(id) if id > 0 else i64(ABSENT)
        if ref == ABSENT:
            raise Unsound(Fault.NO_SUCH_CLAUSE, clause=id)
        cells = range(ref + LITERALS, ref + i64(table.cells[ref + LENGTH]))
        failed = {int(table.cells[index]) ^ 1 for index in cells}
        core: list[int] = []
        for literal in assumed.to_list():
            if literal in failed:
                failed.remove(literal)
                core.append(literal)
        if failed:
            raise Unsound(Fault.NOT_ASSUMED, literal=min(failed))
        return core

    def _require_implied(self) -> None:
        if not self.kernel.implied:
            raise Unsound(Fault.MODELS_LOST)
