"""What a derivation's moves amount to so far: its clauses and its trail, as values."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from attrs import Factory, define

from derive.logic.clause import Clause
from derive.logic.cnf import Cnf
from derive.logic.formula import Formula
from derive.logic.literal import Literal
from derive.trace.moves import Add, Assign, Assume, Drop, Move, Role, Undo


@define
class Level:
    """An assumption, and what an Undo of it has to revert."""

    assumption: Assume
    trail_size: int
    added: list[int] = Factory(list)
    hidden: list[int] = Factory(list)


class State:
    """Follows moves that the checker has accepted, in memory proportional to the live clauses."""

    def __init__(self, cnf: Cnf) -> None:
        self.clauses = {id: cnf.clause(row) for id, row in enumerate(cnf.rows(), 1)}
        """Every clause that can be cited, by ascending id."""
        self.lemmas: dict[int, Role] = {}
        self.hidden: set[int] = set()
        self.trail: dict[Literal, tuple[int, int]] = {}
        """The true literals in order, each with its level and the id of its reason."""
        self.levels: list[Level] = []

    @property
    def level(self) -> int:
        return len(self.levels)

    def apply(self, move: Move) -> None:
        match move:
            case Assign():
                self.trail[move.literal] = self.level, move.reason
            case Assume():
                self.levels.append(Level(move, len(self.trail)))
                self._add(move.id, Role.KEPT, Clause([move.literal]))
            case Add():
                self._add(move.id, move.role, move.clause)
            case Drop():
                self._drop(move.id)
            case Undo():
                while self.level > move.level:
                    self._undo(self.levels.pop())

    def visible(self, learned: bool = True) -> Iterator[tuple[int, Clause]]:
        """The kept clauses, and the learned ones if they are wanted, with their ids."""
        roles = (None, Role.LEARNED) if learned else (None,)
        for id, clause in self.clauses.items():
            if self.lemmas.get(id) in roles and id not in self.hidden:
                yield id, clause

    def reduced(self, clauses: Iterable[Clause]) -> Formula:
        """The clauses under the trail."""
        true = frozenset(self.trail)
        false = frozenset(-literal for literal in true)
        return Formula(
            clause if false.isdisjoint(clause.literals) else clause - false
            for clause in clauses
            if true.isdisjoint(clause.literals)
        )

    def formula(self, learned: bool = True) -> Formula:
        """The current formula."""
        return self.reduced(clause for _, clause in self.visible(learned))

    def _add(self, id: int, role: Role, clause: Clause) -> None:
        self.clauses[id] = clause
        if role is not Role.KEPT:
            self.lemmas[id] = role
        elif self.levels:
            self.levels[-1].added.append(id)

    def _drop(self, id: int) -> None:
        if self.lemmas.pop(id, None) or not self.levels:
            del self.clauses[id]
        else:
            self.hidden.add(id)
            self.levels[-1].hidden.append(id)

    def _undo(self, level: Level) -> None:
        self.hidden.difference_update(level.hidden)
        for id in level.added:
            del self.clauses[id]
        while len(self.trail) > level.trail_size:
            self.trail.popitem()
