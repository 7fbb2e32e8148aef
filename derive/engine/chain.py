"""Collects the hints of an Add by walking the implication graph backwards."""

from typing import Final, final

from mypy_extensions import i64

from derive.base.native import Marks, Stack
from derive.engine.arena import LITERALS, NO_CLAUSE
from derive.engine.engine import Engine


@final
class Chain:
    """In `hints`, each reason comes after the reasons that make it unit."""

    def __init__(self, engine: Engine) -> None:
        self.hints: Final = Stack()
        self.decisions: Final = Stack()  # the negated decisions that the walk came to
        self._arena: Final = engine.store.arena
        self._trail: Final = engine.store.trail
        self.visited: Final = Marks(engine.store.atom_count + 1)
        self._work: Final = Stack()  # a false literal to visit, or minus an id to cite

    def begin(self) -> None:
        self.visited.clear()
        self.hints.clear()
        self.decisions.clear()

    def take_for_granted(self, literal: i64) -> None:
        self.visited.add(literal >> 1)

    def explain(self, literal: i64) -> None:
        """Cites what makes the literal false."""
        work = self._work
        work.push(literal)
        while work.size:
            item = work.pop()
            if item < 0:
                self.hints.push(-item)
            elif self.visited.add(item >> 1):
                self._expand(item)

    def explain_clause(self, ref: i64) -> None:
        """Cites what makes the clause's literals false, and then the clause."""
        for index in range(ref + LITERALS, self._arena.end_of(ref)):
            self.explain(self._arena.at(index))
        self.hints.push(self._arena.id(ref))

    def _expand(self, literal: i64) -> None:
        reason = self._trail.reason_of(literal)
        if reason == NO_CLAUSE:
            self.decisions.push(literal)
            return
        cells, visited = self._arena.cells, self.visited.flags
        self._work.push(-self._arena.id(reason))
        for index in range(reason + LITERALS, self._arena.end_of(reason)):
            if not visited[i64(cells[index]) >> 1]:
                self._work.push(i64(cells[index]))
