"""A search that goes on from call to call, in an engine that has room for so many atoms."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i32, i64, u8

from derive.base.native import Marks, Stack
from derive.engine.arena import NO_CLAUSE
from derive.engine.assumptions import Assumptions
from derive.engine.scheduler import Scheduler
from derive.solve.incremental.deference import UnderAssumptions
from derive.solve.incremental.meter import Meter, Metered
from derive.solve.incremental.model import RunningModel
from derive.solve.incremental.promotion import BlockingSubsumption
from derive.solve.incremental.restoration import Restoration
from derive.solve.incremental.wiring import IncrementalAssembly
from derive.trace.ending import Reason
from derive.trace.journal import UNLIMITED

_PURGE_TICKS: Final = 8  # of search, for each cell that a purge between two calls reads


@final
class RunningSearch:
    """Between calls the trail stays, and is cut back only as far as what is new demands."""

    def __init__(self, assembly: IncrementalAssembly, meter: Meter, last_model: vec[u8]) -> None:
        engine = assembly.engine
        self.assembly: Final = assembly
        self.engine: Final = engine
        self.store: Final = engine.store
        self.assumptions: Final[Assumptions] = assembly.part(Assumptions)
        self.model: Final = RunningModel(engine.store, last_model)
        self.restoration: Final = Restoration(engine)
        self._trail: Final = engine.store.trail
        self._detector: Final = UnderAssumptions(assembly.detector, self.assumptions)
        rules, search = assembly.steppers()
        self._rules: Final = Metered(engine, meter, rules)
        self._scheduler: Final = Scheduler(self._detector, self._rules, search)
        self._propagation: Final = assembly.propagation()
        self._purging: Final = assembly.purging()
        self._promotion: Final = BlockingSubsumption(engine)
        self._assumed: Final = Marks(engine.store.literal_end)
        self._purged: i64 = 0  # the changes at level 0 as of the last purge,
        self._purged_at: i64 = engine.ticks  # and its time

    def prefer(self, literal: i64) -> None:
        self.store.back_to(0)
        self.restoration.mention(literal)
        self.restoration.mention(literal ^ 1)
        self.store.frozen[literal >> 1] = 1
        self.store.preferred[literal >> 1] = i32(literal)

    def make_way(self, clause: Stack) -> bool:
        """Cuts the trail back until no lower level would have propagated the clause.

        False if level 0 satisfies it, so that the search does not need it.
        """
        trail = self._trail
        highest: i64 = 0  # the two highest levels of its literals, where only false ones have one
        second: i64 = 0
        latest: i64 = 0
        for index in range(clause.size):
            literal = clause.at(index)
            if trail.is_true(literal) and trail.level_of(literal) == 0:
                return False
            level = trail.level_of(literal) if trail.is_false(literal) else i64(UNLIMITED)
            if level > highest:
                highest, second, latest = level, highest, literal
            elif level > second and literal != latest:
                second = level
        if highest != UNLIMITED:
            self._promotion.note_blocking(clause.size)
        if second != UNLIMITED:
            self.store.back_to(second if second < highest else max(second - 1, 0))
        return True

    def solve(self, assumed: Stack) -> Reason:
        """Unless it is stopped, it ends with a model, a refutation or `assumptions.failure`."""
        self._tidy()
        self._assume(assumed)
        reason = self._run()
        if self._has_slighted_assumptions(reason):
            self.assumptions.drop_failure()
            self.assumptions.urgent = True
            self.store.back_to(0)
            reason = self._run()
        if reason is not Reason.STEP_LIMIT and reason is not Reason.INTERRUPTED:
            self.engine.answered_at = self.store.conflicts
        return reason

    def propagate(self, assumed: Stack) -> bool:
        """Decides the assumptions in turn, and leaves the trail. False at a conflict."""
        self.store.back_to(0)
        self.restoration.mention_all()
        self.restoration.run()
        self._assume(Stack())
        if not self._propagates():
            self._run()  # to the empty clause
            return False
        for index in range(assumed.size):
            literal = assumed.at(index)
            if self._trail.is_free(literal):
                self.store.decide(literal)
            if not self._propagates() or self._trail.is_false(literal):
                self._rules.pass_over_conflicts()
                return False
        return True

    def _assume(self, assumed: Stack) -> None:
        """Under the same assumptions the search just goes on. Otherwise it keeps what it can."""
        marks, trail = self._assumed, self._trail
        before = marks.members.size
        is_same = before == assumed.size
        for index in range(assumed.size):
            is_same = is_same and marks.members.at(index) == assumed.at(index)
            self.store.frozen[assumed.at(index) >> 1] = 1
        if not is_same:
            marks.clear()
            for index in range(assumed.size):
                marks.add(assumed.at(index))
            level: i64 = 0
            while level < trail.level and marks.has(trail.assumption(level + 1)):
                level += 1
            self.store.back_to(level)
        self.assumptions.renew(assumed, UNLIMITED)

    def _run(self) -> Reason:
        self._rules.resume()
        reason = self._scheduler.run()
        if reason is self.engine.stop and self.store.conflict != NO_CLAUSE:
            self.store.back_to(0)
        self._rules.count_conflicts()
        return reason

    def _has_slighted_assumptions(self, reason: Reason) -> bool:
        """A rule may have dropped a clause with a witness against one, or decided before them."""
        assumptions = self.assumptions
        if reason is Reason.SUCCESSFUL:
            for index in range(assumptions.literals.size):
                self.restoration.mention(assumptions.literals.at(index))
            return self.restoration.run()
        for index in range(assumptions.negated.size if assumptions.failure else i64(0)):
            if not self._assumed.has(assumptions.negated.at(index) ^ 1):
                return True
        return False

    def _propagates(self) -> bool:
        """To a fixed point, or else to a conflict."""
        store = self.store
        while store.conflict == NO_CLAUSE:
            self._detector.sees_success()  # one that counts finds the conflicts itself
            if store.conflict == NO_CLAUSE and not self._propagation.step():
                return True
        return False

    def _tidy(self) -> None:
        """The strategy's schedule goes by conflicts, and a series of calls may have none."""
        store, ticks = self.store, self.engine.ticks
        is_due = ticks - self._purged_at > _PURGE_TICKS * (store.arena.end + store.atom_count)
        if is_due and store.root_changes() != self._purged and self._rests_at_root():
            self._purging.step()
            self._purged, self._purged_at = store.root_changes(), ticks
        if self._promotion.is_due() and self._rests_at_root():
            self._promotion.run()

    def _rests_at_root(self) -> bool:
        self.store.back_to(0)
        return self._propagates()
