"""Logs the clauses that a Solver's kernel has checked, in the user's numbers."""

from collections.abc import Callable
from typing import Final, final

from mypy_extensions import i32, i64

from derive.base.errors import LimitError
from derive.base.native import Stack
from derive.kernel.kernel import ClauseSink, Kernel
from derive.kernel.record import LITERALS, TAG
from derive.kernel.table import LENGTH
from derive.proof.log import ProofLog
from derive.solve.incremental.variables import VariableMap

PREMISES: Final = 1 << 30
"""Up to here a tag is the number of a premise. Those of derived clauses count on from here."""
_MAX_TAG: Final = (1 << 31) - 1


@final
class LemmaLog(ClauseSink):
    """A tautology, which no hint can fire, has the tag 0. The log ends with the empty clause."""

    def __init__(
        self,
        kernel: Kernel,
        variables: VariableMap,
        deliver: Callable[[bytes], None],
        last_tag: i64,
        logs_deletions: bool,
    ) -> None:
        self.last_tag = last_tag
        self._table: Final = kernel.table
        self._variables: Final = variables
        self._log: Final = ProofLog(deliver)
        self._logs_deletions: Final = logs_deletions
        self._finished = False
        self._literals: Final = Stack()
        kernel.sink = self

    def added(self, ref: i64, fired: Stack) -> None:
        self._table.cells[ref + TAG] = 0
        if fired.size and not self._finished:
            if self.last_tag == _MAX_TAG:
                raise LimitError(f"the Solver has derived its limit of {PREMISES - 1:,} clauses")
            self.last_tag += 1
            self._table.cells[ref + TAG] = i32(self.last_tag)
            self._log.add(self.last_tag, self.read(ref), fired)
            self._finished = self._literals.size == 0

    def removed(self, ref: i64) -> None:
        """A premise stays, since the next engine starts from all of them."""
        if self._logs_deletions and self.tag(ref) > PREMISES and not self._finished:
            self._log.delete(self.tag(ref), self.read(ref))

    def tag(self, ref: i64) -> i64:
        return i64(self._table.cells[ref + TAG])

    def set_tag(self, ref: i64, tag: i64) -> None:
        self._table.cells[ref + TAG] = i32(tag)

    def read(self, ref: i64) -> Stack:
        cells, literals = self._table.cells, self._literals
        literals.clear()
        for index in range(ref + LITERALS, ref + i64(cells[ref + LENGTH])):
            literals.push(self._variables.number(i64(cells[index])))
        return literals

    def flush(self) -> None:
        self._log.flush()
