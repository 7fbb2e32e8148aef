"""Decide: assume and assign the most active free atom.

Unlike `splitting` it does not ask whether the atom still occurs, which watches cannot tell.
"""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.engine import Engine, Stepper
from derive.engine.rule import SearchRule
from derive.trace.blocks import Transition
from derive.trace.moves import Assign, Assume
from derive_rules.heuristics.vsids import Activities
from derive_rules.search.lemma import Lemma
from derive_rules.splitting import Splitting
from derive_rules.tuned.agenda import Agenda, Order
from derive_rules.tuned.phases import Phases


class Decide(SearchRule):
    name: ClassVar[str] = "decide"
    summary: ClassVar[str] = "assumes and assigns a free atom, chosen by VSIDS"
    requires: ClassVar[tuple[str, ...]] = ("learn",)

    def start(self, engine: Engine) -> Stepper:
        agenda = engine.shared(Agenda)
        agenda.stable = ByActivity(engine)
        if user_chooses(engine):
            return Splitting().start(engine)
        return Decision(engine, engine.rule_number(self.name), agenda.stable)

    def admits(self, transition: Transition) -> bool:
        if transition.kinds != {Assume, Assign} or len(transition.moves) != 2:
            return False
        return transition.assigned == (transition.state.levels[-1].assumption.literal,)


def user_chooses(engine: Engine) -> bool:
    return bool(engine.choices.order) or engine.choices.heuristic is not None


@final
class Decision(Stepper):
    """Applies while its order is the one in force."""

    def __init__(self, engine: Engine, rule: i64, order: Order) -> None:
        self._store: Final = engine.store
        self._rule: Final = rule
        self._order: Final = order
        self._agenda: Final = engine.shared(Agenda)
        self._phases: Final = engine.shared(Phases)

    def step(self) -> bool:
        if self._agenda.order() is not self._order:
            return False
        atom = self._order.next_atom()
        if atom == 0:
            return False
        literal = self._phases.literal(atom)
        self._store.decide(literal)
        self._store.step(self._rule, literal)
        return True


@final
class ByActivity(Order):
    """Every free atom that has not been eliminated is in the heap."""

    def __init__(self, engine: Engine) -> None:
        self._trail: Final = engine.store.trail
        self._eliminated: Final = engine.shared(Agenda).eliminated
        self._activities: Final = Activities(engine.store.atom_count)
        for atom in range(engine.store.atom_count, 0, -1):
            self._activities.scores[atom] = 1e-9 * (1.0 - 1.0 / float(atom))
            self._activities.offer(atom)

    def next_atom(self) -> i64:
        activities = self._activities
        while activities.size:
            atom = activities.top()
            if self._trail.is_free(2 * atom) and not self._eliminated[atom]:
                return atom
            activities.pop()
        return 0

    def precedes(self, atom: i64, other: i64) -> bool:
        return self._activities.scores[atom] > self._activities.scores[other]

    def bump(self, lemma: Lemma) -> None:
        self._activities.bump(lemma.seen.members)

    def release(self, start: i64) -> None:
        for position in range(start, self._trail.size):
            self._activities.offer(self._trail.at(position) >> 1)
