"""The order in which atoms are decided."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64, u8

from derive.engine.engine import Engine
from derive.engine.store import Index
from derive_rules.search.lemma import Learner, Lemma
from derive_rules.search.pace import Pace


class Order:
    """Ranks atoms by their part in conflicts. This one, for a run without `decide`, has none."""

    def next_atom(self) -> i64:
        """The best atom that is neither assigned nor eliminated, or 0."""
        return 0

    def precedes(self, atom: i64, other: i64) -> bool:
        return False

    def bump(self, lemma: Lemma) -> None:
        """The atoms that the analysis has seen were in a conflict."""

    def release(self, start: i64) -> None:
        """The atoms from this position of the trail on are about to be unassigned."""


@final
class Agenda(Index):
    """Keeps the order of the current mode informed. Modes switch at level 0 only."""

    def __init__(self, engine: Engine) -> None:
        self.eliminated: Final = vec[u8]([0] * (engine.store.atom_count + 1))
        self.stable = Order()
        self.focused: Order | None = None
        self._pace: Final = engine.shared(Pace)
        engine.store.inform(self)
        engine.shared(Lemma).inform(Bumper(self))

    def order(self) -> Order:
        focused, pace = self.focused, self._pace
        return self.stable if focused is None or pace.stable or not pace.local else focused

    def undoing(self, size: i64) -> None:
        self.order().release(size)


@final
class Bumper(Learner):
    def __init__(self, agenda: Agenda) -> None:
        self._agenda: Final = agenda

    def analysed(self, lemma: Lemma) -> None:
        self._agenda.order().bump(lemma)
