"""What a Solver has derived in all its calls, kept until a derivation or a proof is asked for."""

from __future__ import annotations

import weakref
from collections.abc import Iterator
from tempfile import SpooledTemporaryFile
from typing import Any

from attrs import Factory, frozen

from derive.base.errors import OutputError
from derive.base.native import Stack
from derive.engine.registry import standard
from derive.engine.rule import RuleKind
from derive.logic.cnf import Cnf
from derive.proof.log import Renumbering, replay
from derive.proof.trimming import Trimmer
from derive.solve.incremental.lemmas import PREMISES
from derive.trace.journal import ADD, DROP, END, Cursor
from derive.trace.moves import Add, Role, Step

_IN_MEMORY_BYTES = 1 << 20
_SIZE_BYTES = 8


@frozen
class Legacy:
    """The learned clauses that one engine leaves to the next, as its kernel had them."""

    numbers: list[int] = Factory(list)  # as in a Cnf
    glues: list[int] = Factory(list)
    tags: list[int] = Factory(list)
    last_tag: int = PREMISES
    size: int = 0  # of the history that derives them


class History:
    """The chunks of a LemmaLog, each after its size."""

    def __init__(self) -> None:
        self.size = 0
        self._file = SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def __getstate__(self) -> dict[str, Any]:
        self._file.seek(0)
        return {"log": self._file.read(self.size)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        History.__init__(self)
        self._write(state["log"])

    def append(self, chunk: bytes) -> None:
        self._write(len(chunk).to_bytes(_SIZE_BYTES) + chunk)

    def refutation(self, cnf: Cnf, units: int, conclusion: int | None) -> Iterator[Step]:
        """The clauses that the empty one needs. It ends the history, or else it follows from
        the clause with the tag `conclusion` and from the unit clauses at the end of the formula.
        """
        trimmer, last = Trimmer(cnf), int(cnf.clause_count)
        ids = Renumbering(PREMISES, [], last)
        last += sum(replay(chunk, ids, [trimmer]) for chunk in self._chunks())
        if conclusion is not None:
            hints = [*range(cnf.clause_count - units + 1, cnf.clause_count + 1)]
            if conclusion:  # a tautology, from opposite assumptions, has no tag and is not needed
                hints.append(ids.of(conclusion))
            trimmer.add(last + 1, Stack(), Stack().refill(hints))
        rule = standard()[RuleKind.RECALL].name
        for id, literals, hints in trimmer.steps():
            yield Step(rule, None, (Add(id, Role.LEARNED, cnf.clause(literals), (*hints,)),))

    def drup(self) -> Iterator[str]:
        for cursor in map(Cursor, self._chunks()):
            while (kind := cursor.advance()) != END:
                if kind == ADD:
                    yield " ".join(map(str, [*cursor.literals.to_list(), 0]))
                elif kind == DROP:
                    yield " ".join(map(str, ["d", *cursor.hints.to_list(), 0]))

    def _write(self, data: bytes) -> None:
        try:
            if self._file.tell() != self.size:
                self._file.seek(self.size)
            self._file.write(data)
        except OSError as error:
            raise OutputError(f"cannot keep the steps in a temporary file: {error}") from None
        self.size += len(data)

    def _chunks(self) -> Iterator[bytes]:
        self._file.seek(0)
        while self._file.tell() < self.size:
            yield self._file.read(int.from_bytes(self._file.read(_SIZE_BYTES)))
