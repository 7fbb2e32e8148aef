"""Strengthen: replace a clause by a resolvent that subsumes it."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.engine import Engine, Stepper
from derive.engine.rule import SearchRule
from derive.native import Stack
from derive.trace.blocks import Transition
from derive.trace.moves import Add, Drop
from derive_rules.tuned.comparison import Comparison


class Strengthen(SearchRule):
    name: ClassVar[str] = "strengthen"
    summary: ClassVar[str] = "removes a literal from a clause by self-subsuming resolution"
    requires: ClassVar[tuple[str, ...]] = ("purge", "clean-up")

    def start(self, engine: Engine) -> Stepper:
        return DropClash(engine, engine.rule_number(self.name))

    def admits(self, transition: Transition) -> bool:
        match transition.moves:
            case (Add(id=id, clause=shorter), Drop(hints=hints)):
                before = transition.kept_change.before
                return hints == (id,) and any(shorter < clause for clause in before)
        return False


@final
class DropClash(Stepper):
    def __init__(self, engine: Engine, rule: i64) -> None:
        self._store: Final = engine.store
        self._rule: Final = rule
        self._comparison: Final = engine.shared(Comparison)
        self._comparison.strengthens = True
        self._literals: Final = Stack()
        self._hints: Final = Stack().refill([0, 0])

    def step(self) -> bool:
        store, match = self._store, self._comparison
        if not match.find() or match.clash == 0:
            return False
        self._literals.clear()
        store.arena.copy_literals(match.larger, self._literals, match.clash)
        self._hints.put(0, store.arena.id(match.smaller))
        self._hints.put(1, store.arena.id(match.larger))
        store.replace(match.larger, self._literals, self._hints)
        store.step(self._rule, match.clash)
        return True
