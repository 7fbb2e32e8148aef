"""Restores the clauses that were dropped with a witness against what a Solver is now given.

After Fazekas, Biere and Scholl, "Incremental Inprocessing in SAT Solving" (SAT 2019).
"""

from typing import Final, final

from mypy_extensions import i64

from derive.base.native import Marks, Stack
from derive.engine.engine import Engine


@final
class Restoration:
    def __init__(self, engine: Engine) -> None:
        self._store: Final = engine.store
        self._rule: Final = engine.rule_number("restoring")
        self._tainted: Final = Marks(engine.store.atom_count + 1)

    def mention(self, literal: i64) -> None:
        """A clause or an assumption is about to hold it. `run` has to come first."""
        if self._store.eliminated[literal >> 1] or self._store.extension.may_falsify(literal):
            self._tainted.add(literal >> 1)

    def mention_all(self) -> None:
        extension = self._store.extension
        for index in range(extension.starts.size):
            self._tainted.add(extension.literals.at(extension.starts.at(index)) >> 1)

    def run(self) -> bool:
        """Derives each clause from its stated copy, at level 0. Tells if there was any need."""
        store, atoms = self._store, self._tainted.members
        if atoms.size == 0:
            return False
        store.back_to(0)
        taken, body, hint = store.extension.take_out(self._tainted), Stack(), Stack().refill([0])
        for index in range(atoms.size):
            store.revive(atoms.at(index))
        for index in range(taken.size):
            if taken.at(index) > 0:
                body.push(taken.at(index))
                continue
            hint.put(0, -taken.at(index))
            store.note_latecomer(store.add(body, hint))
            store.retract(-taken.at(index))
            store.step(self._rule)
            body.clear()
        self._tainted.clear()
        return True
