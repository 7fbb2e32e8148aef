"""What the fast form of a rule works with during one run."""

from collections.abc import Callable
from typing import Any, Final, TypeVar, final

from librt.time import time
from mypy_extensions import i64, mypyc_attr

from derive.base.errors import Halted
from derive.engine.branches import Branches
from derive.engine.choices import Choices
from derive.engine.occurrences import Occurrences
from derive.engine.root import RootUnits
from derive.engine.store import Store
from derive.trace.ending import Reason

T = TypeVar("T")

Parts = tuple[type[Any], ...]
"""A *part* is a structure that several rules work on. docs/architecture.md has the protocol."""

_POLL_SECONDS: Final = 0.05


@mypyc_attr(allow_interpreted_subclasses=True)
class Stepper:
    """A rule or a combination of rules at work in one run."""

    def step(self) -> bool:
        """Takes a step and tells whether it could. If it could not, the formula is as it was."""
        raise NotImplementedError


class Outgrown(BaseException):
    """A rule wants more spare atoms than the store has. It has made no move of its step yet."""

    def __init__(self, atoms: int, step: object = None) -> None:
        super().__init__()
        self.atoms: Final = atoms
        self.step: Final = step  # what a plug-in has offered, which it may not offer again


@final
class Engine:
    def __init__(
        self,
        store: Store,
        choices: Choices,
        assigns_at_once: bool,
        max_clauses: i64,
        supervise: "Callable[[Engine], None]",
    ) -> None:
        self.store: Final = store
        self.choices: Final = choices
        self.branches: Final = Branches(store, assigns_at_once)
        self.root: Final = RootUnits(store)
        self.stop: Reason | None = None
        self.is_whole = False  # the formula is all there is: no cube, and nothing will be added
        self.ticks: i64 = 0  # about the cache lines that watches touch: a clock alike in every run
        self.answered_at: i64 = 0  # the conflicts so far when a Solver last gave an answer
        self._in_plugin = False
        self.figures: Final[dict[str, Callable[[], int]]] = {}
        self._assigns_at_once: Final = assigns_at_once
        self._max_clauses: Final[i64] = store.irredundant_count + max_clauses
        self._supervise: Final = supervise
        self._last_poll = time()
        self._occurrences: Occurrences | None = None

    def occurrences(self) -> Occurrences:
        """The occurrence lists, up to date. They are built on first use."""
        if self._occurrences is None:
            self._occurrences = Occurrences(self.store)
        self._occurrences.sync()
        return self._occurrences

    def rule_number(self, name: str) -> i64:
        return self.store.journal.rule_number(name)

    def has_room(self, clauses: i64) -> bool:
        """Whether the formula may grow by that much. If not, the run stops."""
        if self.store.irredundant_count + clauses > self._max_clauses:
            self.stop = Reason.CLAUSE_LIMIT
        return self.stop is not Reason.CLAUSE_LIMIT

    def may_introduce(self) -> bool:
        """Whether a step may lose models, or declare an atom."""
        return self.is_whole and self.store.trail.level == 0

    def need_atoms(self, count: i64, step: object = None) -> None:
        if self.store.last_atom + count > self.store.atom_count:
            raise Outgrown(count, step)

    def enlarged(self, atoms: i64) -> "Engine":
        """Growth is geometric, since every rule starts afresh."""
        old = self.store
        store = Store(old.cnf, old.journal, old, old.last_atom + atoms + (old.last_atom >> 1) + 16)
        room = self._max_clauses - store.irredundant_count
        engine = Engine(store, self.choices, self._assigns_at_once, room, self._supervise)
        engine.is_whole, engine.ticks = self.is_whole, self.ticks
        engine.answered_at = self.answered_at
        return engine

    def consult(self, ask: Callable[[], T]) -> T | None:
        """Runs a plug-in's code, which changes nothing. None if the run was halted meanwhile."""
        try:
            try:
                self._in_plugin = True
                return None if self.stop else ask()  # a signal may have come just before
            finally:
                self._in_plugin = False
        except Halted:
            return None

    def halt(self, reason: Reason) -> None:
        """For a signal handler. It breaks into what `consult` runs."""
        self.stop = self.stop or reason
        if self._in_plugin:
            self._in_plugin = False
            raise Halted

    def must_stop(self) -> bool:
        """Long work calls this often. Compiled code sees no signal, so it lets Python run."""
        now = time()
        if abs(now - self._last_poll) >= _POLL_SECONDS:
            self._last_poll = now
            self._supervise(self)
        return self.stop is not None or self.store.journal.overrun
