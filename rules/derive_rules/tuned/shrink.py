"""Shrink: replace the learned clause's literals of one level by that level's own UIP."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.arena import LITERALS, NO_CLAUSE
from derive.engine.engine import Engine, Stepper
from derive.native import Marks
from derive_rules.minimise import Minimise
from derive_rules.search.implied import Implied
from derive_rules.search.lemma import Lemma
from derive_rules.search.root import Root
from derive_rules.sorting import Sorter


class Shrink(Minimise):
    name: ClassVar[str] = "shrink"
    summary: ClassVar[str] = "cuts a level of the clause just learned down to one literal"

    def start(self, engine: Engine) -> Stepper:
        return Shrinking(engine, engine.rule_number(self.name))


@final
class Shrinking(Stepper):
    """It succeeds on a level if resolving there brings in nothing new from lower levels."""

    def __init__(self, engine: Engine, rule: i64) -> None:
        self._arena: Final = engine.store.arena
        self._trail: Final = engine.store.trail
        self._rule: Final = rule
        self._lemma: Final = engine.shared(Lemma)
        self._implied: Final = engine.shared(Implied)
        self._root: Final = engine.shared(Root)
        self._sorted: Final = Sorter()
        self._open: Final = Marks(engine.store.atom_count + 1)
        self._done: i64 = 0

    def step(self) -> bool:
        lemma, trail, ordered = self._lemma, self._trail, self._sorted
        if self._done == lemma.conflict or not lemma.is_current():
            return False
        self._done = lemma.conflict
        size = lemma.literals.size
        if size <= lemma.glue + 1:
            return False
        self._implied.prepare()
        ordered.clear()
        for index in range(1, size):
            ordered.push(trail.position_of(lemma.literals.at(index)), lemma.literals.at(index))
        ordered.sort()
        lemma.literals.size = 1
        start: i64 = 0
        for end in range(1, ordered.size + 1):
            level = trail.level_of(ordered.item(start))
            if end == ordered.size or trail.level_of(ordered.item(end)) != level:
                self._shrink_block(start, end, level)
                start = end
        if lemma.literals.size == size:
            return False
        self._root.fix()
        lemma.step(self._rule)
        return True

    def _shrink_block(self, start: i64, end: i64, level: i64) -> None:
        uip = self._block_uip(start, end, level) if end - start > 1 and level else 0
        target = self._lemma.removed if uip else self._lemma.literals
        for index in range(start, end):
            target.push(self._sorted.item(index))
        if uip:
            self._lemma.literals.push(uip)
            self._implied.admit(uip)

    def _block_uip(self, start: i64, end: i64, level: i64) -> i64:
        trail, marks = self._trail, self._open
        marks.clear()
        for index in range(start, end):
            marks.add(self._sorted.item(index) >> 1)
        resolved: i64 = 0
        position = self._sorted.key(end - 1)
        while True:
            literal = trail.at(position)
            position -= 1
            if marks.has(literal >> 1):
                resolved += 1
                if resolved == marks.members.size:
                    return literal ^ 1
                if not self._resolve_with(trail.reason_of(literal), level):
                    return 0

    def _resolve_with(self, reason: i64, level: i64) -> bool:
        if reason == NO_CLAUSE:
            return False
        cells, levels = self._arena.cells, self._trail.levels
        for index in range(reason + LITERALS, self._arena.after(reason)):
            literal = i64(cells[index])
            if i64(levels[literal >> 1]) == level:
                self._open.add(literal >> 1)
            elif not self._implied.follows(literal):
                return False
        return True
