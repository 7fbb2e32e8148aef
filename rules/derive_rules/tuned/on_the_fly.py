"""On-the-fly strengthening: conflict analysis may pass a resolvent that subsumes its reason."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.arena import USED
from derive.engine.engine import Engine, Stepper
from derive.engine.rule import SearchRule
from derive.engine.store import Index
from derive.native import Stack
from derive.trace.blocks import Transition
from derive.trace.journal import LEARNED
from derive.trace.moves import Add, Drop
from derive_rules.search.lemma import Learner, Lemma


class OnTheFly(SearchRule):
    name: ClassVar[str] = "on-the-fly"
    summary: ClassVar[str] = "shortens the reasons that a resolvent of the last conflict subsumes"
    requires: ClassVar[tuple[str, ...]] = ("learn",)

    def start(self, engine: Engine) -> Stepper:
        return DropPivots(engine, engine.rule_number(self.name))

    def admits(self, transition: Transition) -> bool:
        return transition.kinds <= {Add, Drop} and transition.keeps_formula


@final
class Findings(Index):
    """The reasons that can lose their pivots, in the order of resolution, and the hints for that.

    They wait for the backjump, which frees the reasons, and lapse if a clause goes or moves.
    """

    def __init__(self) -> None:
        self.hold = False
        self.pivots: Final = Stack()
        self.reasons: Final = Stack()
        self.antecedents: Final = Stack()

    def removed(self, ref: i64) -> None:
        self.hold = False

    def relocated(self) -> None:
        self.hold = False


@final
class Finder(Learner):
    def __init__(self, engine: Engine, findings: Findings) -> None:
        self._trail: Final = engine.store.trail
        self._findings: Final = findings

    def analysed(self, lemma: Lemma) -> None:
        found = self._findings
        found.hold = lemma.needless.size > 0
        if found.hold:
            found.pivots.copy(lemma.needless)
            found.antecedents.copy(lemma.antecedents)
            found.reasons.clear()
            for index in range(found.pivots.size):
                found.reasons.push(self._trail.reason_of(found.pivots.at(index)))


@final
class DropPivots(Stepper):
    """The last resolvent goes first, because its hints cite the reasons of the others."""

    def __init__(self, engine: Engine, rule: i64) -> None:
        self._store: Final = engine.store
        self._rule: Final = rule
        self._found: Final = Findings()
        self._literals: Final = Stack()
        self._hints: Final = Stack()
        engine.store.inform(self._found)
        engine.shared(Lemma).inform(Finder(engine, self._found))

    def step(self) -> bool:
        found, stepped = self._found, False
        if found.hold:
            found.hold = False
            while found.pivots.size:
                stepped = self._shorten(found.reasons.pop(), found.pivots.pop()) or stepped
        return stepped

    def _shorten(self, ref: i64, pivot: i64) -> bool:
        store, learned = self._store, self._store.arena.is_learned(ref)
        is_lemma = self._found.antecedents.at(0) == store.arena.id(ref)  # which is stored already
        if store.is_reason(ref) or (is_lemma and not learned):
            return False
        self._derive(ref, pivot)
        if is_lemma:
            store.drop_lemma(ref)
        elif learned:
            store.replace(ref, self._literals, self._hints)
        else:  # an Undo would take back the replacement of a kept clause
            store.arena.set(store.add_lemma(LEARNED, self._literals, self._hints), USED)
        store.step(self._rule, pivot)
        return True

    def _derive(self, ref: i64, pivot: i64) -> None:
        """The hints run from this reason to the conflict."""
        arena, antecedents = self._store.arena, self._found.antecedents
        self._literals.clear()
        arena.copy_literals(ref, self._literals, pivot)
        self._hints.clear()
        for index in range(antecedents.size):
            if self._hints.size or antecedents.at(index) == arena.id(ref):
                self._hints.push(antecedents.at(index))
