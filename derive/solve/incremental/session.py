"""One engine and one kernel, which take in what is given as it comes. Each answer is checked."""

from collections.abc import Callable
from typing import Final, final

from mypy_extensions import i64

from derive.base.errors import CheckError, DeriveError
from derive.base.native import Stack, packed
from derive.engine.arena import NO_CLAUSE
from derive.engine.chain import Chain
from derive.engine.engine import Engine, Outgrown
from derive.engine.store import Store
from derive.kernel.faults import Unsound
from derive.kernel.incremental import IncrementalChecker
from derive.logic.cnf import Cnf
from derive.solve.incremental.given import Given
from derive.solve.incremental.history import History, Legacy
from derive.solve.incremental.lemmas import LemmaLog
from derive.solve.incremental.meter import Meter
from derive.solve.incremental.running import RunningSearch
from derive.solve.incremental.variables import Valuation, VariableMap
from derive.solve.incremental.wiring import IncrementalAssembly, shows_numbers
from derive.solve.plan import Plan
from derive.trace.ending import Reason
from derive.trace.journal import AUXILIARY, UNLIMITED, Journal

_SPARE_ATOMS: Final = 128


@final
class Session:
    """After an exception it is of no use."""

    def __init__(
        self,
        given: Given,
        plan: Plan,
        meter: Meter,
        history: History,
        legacy: Legacy,
        logs_deletions: bool,
        see_signals: Callable[[], None],
    ) -> None:
        self.core: list[int] = []  # the last, with
        self.conclusion: int | None = None  # the tag of its negation; None for the empty clause
        self._given: Final = given
        self._meter: Final = meter
        self._history: Final = history
        self._see_signals: Final = see_signals
        self._loaded: i64 = 0  # of the given numbers
        self._assumed: Final = Stack()
        self._clause: Final = Stack()
        self._variables: Final = VariableMap(shows_numbers(plan))
        self._variables.meet(given.numbers, 0)
        self._journal: Final = Journal(self._check, False)
        self._checker: Final = IncrementalChecker(self._journal.rules)
        self._kernel: Final = self._checker.kernel
        self._log: Final = LemmaLog(
            self._kernel, self._variables, self._record, legacy.last_tag, logs_deletions
        )
        room = self._variables.count + (self._variables.count >> 3) + _SPARE_ATOMS
        store = Store(Cnf(packed([]), 0), self._journal, None, room)
        store.extension.restorable = True
        engine = Engine(store, plan.choices, True, UNLIMITED, self._poll)
        assembly = IncrementalAssembly(engine, plan.strategy)
        self._search = RunningSearch(assembly, meter, self._checker.premises.true)
        self._load()
        self._inherit(legacy)
        self.prefer(list(given.phases.values()))

    def solve(self) -> bool | None:
        """None if it was stopped. After False there is a `core`, and after True a `model`."""
        self._prepare()
        search = self._search
        reason = search.solve(self._assumed)
        self._journal.flush()
        try:
            if self._checker.is_refuted():
                self._log.flush()
                self.core, self.conclusion = [], None
                return False
            if search.assumptions.failure:
                self._confirm_core(search.assumptions.failure)
                return False
            if reason is Reason.SUCCESSFUL:
                self._checker.confirm_model(search.model.update(), self._assumed)
                return True
        except Unsound as unsound:
            raise self._rejection(unsound) from unsound
        if reason is not search.engine.stop:
            raise CheckError("the search has ended with neither a model nor a refutation")
        return None

    def model(self) -> Valuation:
        return Valuation(self._variables, self._checker.premises.true)

    def propagate(self) -> tuple[bool, list[int]]:
        """The kernel checks each assignment, and after a conflict a clause that shows it."""
        self._prepare()
        search = self._search
        store, trail = search.store, search.store.trail
        holds = search.propagate(self._assumed)
        store.record_trail()
        places = range(trail.end_of(0), trail.size)
        literals = [int(self._variables.number(trail.at(place))) for place in places]
        if store.conflict != NO_CLAUSE and trail.level:
            chain = Chain(search.engine)
            chain.explain_clause(store.conflict)
            store.retract(store.state_auxiliary(chain.decisions, chain.hints))
        search.store.back_to(0)
        self._journal.flush()
        return holds, literals

    def is_refuted(self) -> bool:
        return self._kernel.refuted and self._kernel.implied

    def prefer(self, numbers: list[int]) -> None:
        self._meet(Stack().refill(numbers), 0)
        for number in numbers:
            self._search.prefer(self._variables.code(number))
        self._search.restoration.run()

    def legacy(self) -> Legacy:
        """Every clause in it is one that the kernel holds."""
        self._journal.flush()
        self._log.flush()
        legacy = Legacy(last_tag=self._log.last_tag, size=self._history.size)
        arena = self._search.store.arena
        refs = arena.references()
        for index in range(refs.size if self._kernel.implied else i64(0)):
            ref = refs.at(index)
            if arena.is_learned(ref) or (arena.role(ref) == AUXILIARY and arena.size(ref) == 1):
                record = self._kernel.table.find(arena.id(ref))
                if record and self._log.tag(record):
                    legacy.numbers.extend([*self._log.read(record).to_list(), 0])
                    legacy.tags.append(self._log.tag(record))
                    legacy.glues.append(arena.glue(ref))
        return legacy

    def flush(self) -> None:
        """Brings the history up to date."""
        self._log.flush()

    def _prepare(self) -> None:
        self._search.assumptions.drop_failure()
        self._load()
        assumed = self._given.assumed
        self._meet(assumed, 0)
        self._assumed.clear()
        for index in range(assumed.size):
            self._assumed.push(self._variables.code(assumed.at(index)))
            self._search.restoration.mention(self._assumed.top())
        self._search.restoration.run()

    def _load(self) -> None:
        """Takes in the new clauses."""
        numbers, variables, clause = self._given.numbers, self._variables, self._clause
        start, end = self._loaded, numbers.size
        if start == end:
            return
        self._meet(numbers, start)
        search, premises = self._search, self._checker.premises
        if search.store.eliminations or search.store.extension.starts.size:
            for index in range(start, end):
                if numbers.at(index):
                    search.restoration.mention(variables.code(numbers.at(index)))
            search.restoration.run()
        self._journal.flush()  # the kernel takes ids in order
        clause.clear()
        for index in range(start, end):
            if numbers.at(index):
                clause.push(variables.code(numbers.at(index)))
                continue
            premises.add(clause)
            if search.make_way(clause):
                self._admit(search.store.admit(clause), False, premises.count)
            clause.clear()
        self._loaded = end

    def _inherit(self, legacy: Legacy) -> None:
        """To this kernel they are premises. An earlier one has checked them."""
        numbers, clause = Stack().refill(legacy.numbers), self._clause
        self._meet(numbers, 0)
        self._journal.flush()
        clause.clear()
        count: i64 = 0
        for index in range(numbers.size):
            if numbers.at(index):
                clause.push(self._variables.code(numbers.at(index)))
                continue
            id = self._search.store.admit_learned(clause, legacy.glues[count])
            self._admit(id, True, legacy.tags[count])
            clause.clear()
            count += 1

    def _admit(self, id: i64, redundant: bool, tag: i64) -> None:
        try:
            self._log.set_tag(self._kernel.admit(id, self._clause, redundant), tag)
        except Unsound as unsound:
            raise self._rejection(unsound) from unsound

    def _meet(self, numbers: Stack, start: i64) -> None:
        """Declares the new variables. If the spare atoms run out, a larger engine takes over."""
        self._variables.meet(numbers, start)
        count, search = self._variables.count, self._search
        self._checker.premises.make_room(count)
        if count > search.store.atom_count:
            search.assumptions.drop_failure()
            search.store.back_to(0)
            assembly = search.assembly.enlarged(Outgrown(count - (search.store.last_atom >> 1)))
            search = self._search = RunningSearch(
                assembly, self._meter, self._checker.premises.true
            )
        while search.store.last_atom < count:
            search.store.declare()

    def _confirm_core(self, failure: i64) -> None:
        core = self._checker.confirm_core(failure, self._assumed)
        self._log.flush()
        self.core = [int(self._variables.number(code)) for code in core]
        self.conclusion = self._log.tag(self._kernel.table.find(failure))

    def _rejection(self, unsound: Unsound) -> DeriveError:
        code = unsound.literal
        literal = self._variables.number(code) if code else 0
        return CheckError(unsound.fault.value.format(literal=literal, clause=unsound.clause))

    def _check(self, chunk: bytes) -> None:
        self._checker.moves.observe(chunk)

    def _record(self, chunk: bytes) -> None:
        self._history.append(chunk)

    def _poll(self, engine: Engine) -> None:
        """A conflict is met to its end. `Metered` stops the search after it."""
        try:
            self._see_signals()
        except BaseException as error:  # such as Ctrl-C: it waits for the end of a step
            self._meter.signalled = error
        if self._meter.is_spent() and engine.store.conflict == NO_CLAUSE:
            engine.stop = engine.stop or Reason.INTERRUPTED
