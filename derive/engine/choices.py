"""The choices that the rules leave open, and the protocol for heuristics that make them."""

from __future__ import annotations

from collections.abc import Sequence
from enum import StrEnum
from typing import TYPE_CHECKING, ClassVar

from attrs import frozen

from derive.engine.rule import is_built_in
from derive.logic.formula import Formula
from derive.logic.literal import Literal

if TYPE_CHECKING:
    from derive.engine.choosers import Chooser, Eligibility
    from derive.engine.engine import Engine


class Cut(StrEnum):
    FIRST_UIP = "first-uip"
    DECISIONS = "decisions"


class Heuristic:
    """Chooses the atom for splitting or resolution. Subclass this with a `name` and `choose`."""

    __slots__ = ()

    name: ClassVar[str]
    summary: ClassVar[str] = ""

    def choose(self, formula: Formula, atoms: Sequence[str]) -> Literal:
        """A literal of one of the atoms, which are in natural order. Its branch is tried first."""
        raise NotImplementedError("it has no `choose` method")

    def start(self, engine: Engine, eligibility: Eligibility) -> Chooser:
        """The fast form. By default the bridge asks `choose`."""
        from derive.engine.bridge import ChoiceBridge

        return ChoiceBridge(engine, eligibility, self)

    def _chooser(self, engine: Engine, eligibility: Eligibility) -> Chooser:
        if is_built_in(self):
            return self.start(engine, eligibility)
        from derive.engine.guards import guarded_chooser

        return guarded_chooser(self, engine, eligibility)


@frozen(kw_only=True)
class Choices:
    order: tuple[Literal, ...] = ()
    heuristic: Heuristic | None = None
    """For the atoms that `order` does not settle. None is natural order."""
    seed: int = 0
    cut: Cut = Cut.FIRST_UIP
    pace: int = 1
    """Divides every interval, so that tests reach rare techniques on small formulas."""

    def interval(self, conflicts: int) -> int:
        return -(-conflicts // self.pace)
