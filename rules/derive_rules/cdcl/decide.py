"""Decide: assume and assign the most active free atom.

Unlike `splitting` it does not ask whether the atom still occurs, which watches cannot tell.
"""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.choosers import Choosers
from derive.engine.engine import Engine, Parts, Stepper
from derive.engine.learned_clause import LearnedClause
from derive.engine.recorded_step import RecordedStep
from derive.engine.rule import RuleKind, SearchRule
from derive_rules.calculus.splitting import Splitting
from derive_rules.cdcl.activities import Activities
from derive_rules.cdcl.phases import Phases
from derive_rules.cdcl.restart_policy import RestartPolicy
from derive_rules.cdcl.trial import TrialPropagation
from derive_rules.cdcl.variable_order import Ranking, VariableOrder

_DECAY: Final = 0.95


class Deciding(SearchRule):
    name: ClassVar[str] = "decide"
    summary: ClassVar[str] = "assumes and assigns a free atom, chosen by VSIDS"
    kind: ClassVar[RuleKind | None] = RuleKind.DECIDE
    provides: ClassVar[Parts] = (RestartPolicy, VariableOrder, Phases, TrialPropagation)
    uses: ClassVar[Parts] = (VariableOrder, Phases, Choosers)

    def start(
        self, engine: Engine, variables: VariableOrder, phases: Phases, choosers: Choosers
    ) -> Stepper:
        variables.stable = ByActivity(engine)
        if user_chooses(engine):
            return Splitting().start(engine, choosers)
        return Decision(engine, engine.rule_number(self.name), variables.stable, variables, phases)

    def admits(self, step: RecordedStep) -> bool:
        """It opens a level with any literal that is free."""
        return step.is_decision()


def user_chooses(engine: Engine) -> bool:
    return bool(engine.choices.order) or engine.choices.heuristic is not None


@final
class Decision(Stepper):
    """Applies while its ranking is the one in force."""

    def __init__(
        self, engine: Engine, rule: i64, ranking: Ranking, variables: VariableOrder, phases: Phases
    ) -> None:
        self._store: Final = engine.store
        self._rule: Final = rule
        self._ranking: Final = ranking
        self._variables: Final = variables
        self._phases: Final = phases

    def step(self) -> bool:
        if self._variables.ranking() is not self._ranking:
            return False
        atom = self._ranking.next_atom()
        if atom == 0:
            return False
        literal = self._store.with_preferred_sign(self._phases.literal(atom))
        self._store.decide(literal)
        self._store.step(self._rule, literal)
        return True


@final
class ByActivity(Ranking):
    """Every free atom that has not been eliminated is in the heap."""

    def __init__(self, engine: Engine) -> None:
        self._trail: Final = engine.store.trail
        self._eliminated: Final = engine.store.eliminated
        self._activities: Final = Activities(engine.store.atom_count, _DECAY)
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

    def bump(self, learned: LearnedClause) -> None:
        self._activities.bump(learned.seen.members)

    def release(self, start: i64) -> None:
        for position in range(start, self._trail.size):
            self._activities.offer(self._trail.at(position) >> 1)

    def offer(self, atom: i64) -> None:
        self._activities.offer(atom)
