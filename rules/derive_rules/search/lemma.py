"""The clause that is being learned from the current conflict."""

from typing import Final, final

from librt.vecs import append, extend, vec
from mypy_extensions import i64

from derive.engine.engine import Engine
from derive.native import Marks, Stack
from derive.trace.journal import LEARNED
from derive_rules.search.chain import Chain


class Learner:
    """Anything that adapts to conflicts."""

    def analysed(self, lemma: "Lemma") -> None:
        """The conflict is still on the trail, and the lemma has not been shortened."""


@final
class Lemma:
    """`learn` fills it, other rules shorten it, and `backjump` stores it.

    Its literals are false, and the first is the only one of the highest level. Once they and the
    `removed` ones are false, the `antecedents` propagate to a conflict, and the removed ones are
    false because of those that remain. Only a complete journal gets the forms in between.
    """

    def __init__(self, engine: Engine) -> None:
        self.literals: Final = Stack()
        self.removed: Final = Stack()
        self.antecedents: Final = Stack()
        self.needless: Final = Stack()  # pivots whose resolvent is a subset of their reason
        self.seen: Final = Marks(engine.store.atom_count + 1)  # atoms that the analysis met
        self.glue: i64 = 0
        self.conflict: i64 = 0  # the number of the conflict that it comes from
        self.learners = vec[Learner]()
        self._store: Final = engine.store
        self._chain: Final = engine.shared(Chain)
        self._id: i64 = 0  # of its latest form in the journal

    def inform(self, learner: Learner) -> None:
        self.learners = append(self.learners, learner)

    def inform_first(self, learner: Learner) -> None:
        self.learners = extend(vec[Learner]([learner]), self.learners)

    def is_current(self) -> bool:
        return self._store.conflict != 0 and self.conflict == self._store.conflicts

    def begin(self) -> None:
        self.literals.clear()
        self.removed.clear()
        self.antecedents.clear()
        self.needless.clear()
        self.seen.clear()
        self.conflict = self._store.conflicts
        self._id = 0

    def step(self, rule: i64) -> None:
        """Ends a step that made or shortened the lemma."""
        if self._store.journal.complete:
            self._publish()
        self._store.step(rule)

    def commit(self) -> i64:
        """Puts the final form in the journal, and gives its id."""
        if self._id == 0:
            self._publish()
        return self._id

    def _publish(self) -> None:
        store, earlier = self._store, self._id
        self._id = store.fresh_id()
        if store.journal.enabled:
            store.journal.add(self._id, LEARNED, self.literals, self._hints())
        if earlier:
            store.journal.drop(earlier, 0, store.no_hints)
        self.removed.clear()
        self.antecedents.clear()
        self.antecedents.push(self._id)

    def _hints(self) -> Stack:
        chain = self._chain
        chain.begin()
        if self.removed.size:
            for index in range(self.literals.size):
                chain.take_for_granted(self.literals.at(index))
            for index in range(self.removed.size):
                chain.explain(self.removed.at(index))
        chain.hints.extend(self.antecedents)
        return chain.hints
