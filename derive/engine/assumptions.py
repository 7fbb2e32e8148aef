"""The literals that one call assumes, which the caller hands to the rule that decides them."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.base.native import Stack
from derive.engine.engine import Engine, Parts
from derive.engine.store import StoreListener
from derive.trace.journal import UNLIMITED


@final
class Assumptions(StoreListener):
    provider: ClassVar[str] = "a rule that decides assumptions"
    uses: ClassVar[Parts] = ()

    def __init__(self, engine: Engine) -> None:
        self.literals: Final = Stack()
        self.failure: i64 = 0  # the id of a stated clause that negates some of them
        self.negated: Final = Stack()  # that clause's literals
        self.deadline: i64 = UNLIMITED  # from the step of this number on, decisions wait
        self.urgent = False  # a rule has got in their way, so in this call they go first
        self._store: Final = engine.store
        self._trail: Final = engine.store.trail
        self._true: i64 = 0  # so many at the front are known to be true
        self._needed: i64 = 0  # and stay so while the trail has this size
        engine.store.subscribe(self)

    def renew(self, literals: Stack, deadline: i64) -> None:
        self.literals.copy(literals)
        self.deadline, self.urgent = deadline, False
        self._true = 0

    def drop_failure(self) -> None:
        if self.failure:
            self._store.retract(self.failure)
            self.failure = 0

    def first_untrue(self) -> i64:
        """The first that is free or false, or 0."""
        while self._true < self.literals.size:
            if not self._trail.is_true(self.literals.at(self._true)):
                return self.literals.at(self._true)
            self._true += 1
            self._needed = self._trail.size
        return 0

    def level(self) -> i64:
        """The lowest at which they all hold. 0 if they do not."""
        level: i64 = 0
        for index in range(i64(0) if self.first_untrue() else self.literals.size):
            level = max(level, self._trail.level_of(self.literals.at(index)))
        return level

    def undoing(self, size: i64) -> None:
        if size < self._needed:
            self._true = 0
