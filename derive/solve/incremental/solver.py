"""The incremental solver. docs/assumptions.md describes it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from time import process_time
from typing import Any, Self, SupportsFloat, SupportsIndex, TypeVar

from derive.base.errors import DeriveError
from derive.base.native import packed
from derive.engine.choices import Heuristic
from derive.engine.registry import standard
from derive.engine.rule import RuleKind
from derive.engine.strategy import Strategy
from derive.logic.cnf import Cnf
from derive.logic.literal import Literal, integer
from derive.logic.problem import Notation, Problem
from derive.solve.incremental.given import Given, checked_literals
from derive.solve.incremental.history import History, Legacy
from derive.solve.incremental.meter import Meter
from derive.solve.incremental.pysat import CARDINALITY, PysatExtras, check_name, refuse
from derive.solve.incremental.session import Session
from derive.solve.incremental.variables import Valuation
from derive.solve.incremental.wiring import incremental_plan
from derive.solve.plan import Rules
from derive.solve.verification import check_moves
from derive.trace.derivation import Derivation
from derive.trace.ending import End, Reason
from derive.trace.header import Header
from derive.trace.recording import Recording

T = TypeVar("T")
Literals = Iterable[SupportsIndex | Literal]

_FIGURES = "restarts", "conflicts", "decisions", "propagations"
_BUDGETS = "conflict_budget", "decision_budget", "propagation_budget", "time_budget", "interrupted"
_MAX_BUDGET = 1 << 60


class Solver(PysatExtras):
    """Solves a growing formula under assumptions, and keeps what it learns. Answers are checked.

    Literals are non-zero integers, and the calls are those of `pysat.solvers.Solver`.
    The clauses may come first, in place of the name of one of PySAT's solvers, which is ignored.
    """

    def __init__(
        self,
        name: str | Iterable[Literals] | None = None,
        bootstrap_with: Iterable[Literals] | None = None,
        use_timer: bool = False,
        *,
        seed: SupportsIndex = 0,
        strategy: str | Strategy | None = None,
        with_rules: Rules = (),
        without: Rules = (),
        plugins: Iterable[str | os.PathLike[str]] = (),
        heuristic: str | Heuristic | None = None,
        with_proof: bool = False,
        incr: bool = False,
        warm_start: bool = False,
        native_card: bool = False,
        sync_with: object = None,
    ) -> None:
        if isinstance(name, str):
            check_name(name)
        elif name is not None:
            if bootstrap_with is not None:
                raise DeriveError("the clauses come first or as bootstrap_with, but not both")
            bootstrap_with = name
        if native_card:
            refuse(CARDINALITY)
        lists = {"with_rules": with_rules, "without": without, "plugins": plugins}
        self._options: dict[str, Any] = {"seed": seed, "strategy": strategy, "heuristic": heuristic}
        for key, value in lists.items():
            self._options[key] = [*value] if isinstance(value, Iterator | list) else value
        self._plan = incremental_plan(self._options)
        self._given, self._meter = Given(), Meter()
        self._history, self._legacy = History(), Legacy()
        self._session: Session | None = None
        self._is_busy = self._is_refuted = False
        self._use_timer, self._with_proof = bool(use_timer), bool(with_proof)
        self._time = self._total_time = 0.0
        self._status: bool | None = None
        self._model: Valuation | list[int] | None = None
        self._model_size = 0
        self._core: list[int] | None = None
        self._conclusion: int | None = None
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def add_clause(self, clause: Literals, no_return: bool = True) -> bool | None:
        """Unless `no_return`, tells whether unit propagation still finds no conflict."""
        self._require_idle()
        self._given.add_clause(clause)
        self._model = None
        return None if no_return else self.propagate()[0]

    def append_formula(
        self,
        clauses: Iterable[Literals] = (),
        no_return: bool = True,
        *,
        formula: Iterable[Literals] | None = None,
    ) -> bool | None:
        """`formula` is PySAT's name for the clauses."""
        clauses = clauses if formula is None else formula
        if getattr(clauses, "atmosts", None):
            refuse(CARDINALITY)
        self._require_idle()
        count = self._given.clause_count
        self._given.add_clauses(clauses)
        if self._given.clause_count > count:
            self._model = None
        return None if no_return else self.propagate()[0]

    def solve(self, assumptions: Literals = ()) -> bool:
        """Whether the formula has a model in which the assumptions are true."""
        status = self._solve(assumptions, False)
        if status is None:
            raise DeriveError("a rule has stopped the search before there was an answer")
        return status

    def solve_limited(
        self, assumptions: Literals = (), expect_interrupt: bool = False
    ) -> bool | None:
        """As `solve`, but None if a budget runs out or `interrupt` has been called."""
        return self._solve(assumptions, True)

    def conf_budget(self, budget: SupportsIndex = -1) -> None:
        """The conflicts for each limited call, until the next `solve`. 0 or -1 is no limit."""
        self._meter.conflict_budget = _budget(budget)

    def prop_budget(self, budget: SupportsIndex = -1) -> None:
        self._meter.propagation_budget = _budget(budget)

    def dec_budget(self, budget: SupportsIndex = -1) -> None:
        self._meter.decision_budget = _budget(budget)

    def time_budget(self, seconds: SupportsFloat = -1) -> None:
        if not isinstance(seconds, SupportsFloat) or float(seconds) != float(seconds):
            raise DeriveError(f"a time budget is a number of seconds, not {seconds!r:.80}")
        self._meter.time_budget = max(float(seconds), 0.0)

    def interrupt(self) -> None:
        """From any thread: stops limited calls, until `clear_interrupt`."""
        self._meter.interrupted = True

    def clear_interrupt(self) -> None:
        self._meter.interrupted = False

    def propagate(
        self, assumptions: Literals = (), phase_saving: int = 0
    ) -> tuple[bool, list[int]]:
        """Whether unit propagation finds no conflict, and what the assumptions have made true."""
        self._assume(assumptions)
        self._meter.is_limited = False
        return (False, []) if self._is_refuted else self._call(Session.propagate)

    def set_phases(self, literals: Literals = (), hard: bool = False) -> None:
        """From now on, a decision on one of their variables takes that sign."""
        self._require_idle()
        numbers = self._given.prefer(literals)
        if self._session is not None and not self._is_refuted:
            self._call(lambda session: session.prefer(numbers), False)

    def enum_models(
        self, assumptions: Literals = (), projection: Iterable[SupportsIndex] = ()
    ) -> Iterator[list[int]]:
        """Each model, or its part on those variables. A clause that blocks it is added for good."""
        assumed, variables = checked_literals(assumptions), [*map(integer, projection)]
        shown = [each for each in variables if each is not None and each > 0]
        if len(set(shown)) < len(variables):
            raise ValueError("a projection is a list of distinct variables, each from 1")
        while self.solve(assumed):
            model = self.get_model() or []
            if shown and max(shown) > len(model):
                raise ValueError(f"the projection has {max(shown)}, which is not in the model")
            model = [model[each - 1] for each in shown] or model
            self.add_clause([-each for each in model])
            yield model

    def get_status(self) -> bool | None:
        """The last answer."""
        return self._status

    def get_model(self) -> list[int] | None:
        """After a satisfiable call, and until a clause is added, a literal of each variable."""
        if isinstance(self._model, Valuation):
            return self._model.literals(self._model_size)
        return None if self._model is None else list(self._model)

    def get_core(self) -> list[int] | None:
        """After an unsatisfiable call, the failed assumptions. They need not be minimal."""
        return None if self._core is None else list(self._core)

    def get_derivation(self) -> Derivation | None:
        """After an unsatisfiable call, a refutation of the clauses and the failed assumptions."""
        if self._core is None:
            return None
        units = [number for literal in self._core for number in (literal, 0)]
        cnf = Cnf(packed(self._given.numbers.to_list() + units), self._given.highest)
        steps = Recording.of(cnf, self._history.refutation(cnf, len(self._core), self._conclusion))
        header = Header(
            Problem(cnf, Notation.DIMACS), "incremental", (standard()[RuleKind.RECALL].name,)
        )
        derivation = Derivation(header, steps, End(Reason.UNSUCCESSFUL, len(steps), 1))
        check_moves(derivation)
        return derivation

    def get_proof(self) -> list[str] | None:
        """With `with_proof`, the lines of a DRUP proof of all that has been derived."""
        if not self._with_proof:
            return None
        if self._session is not None:
            self._call(Session.flush, False)
        return list(self._history.drup())

    def nof_vars(self) -> int:
        return self._given.highest

    def nof_clauses(self) -> int:
        return self._given.clause_count

    def accum_stats(self) -> dict[str, int]:
        return {name: getattr(self._meter, name) for name in _FIGURES}

    def time(self) -> float:
        """With `use_timer`, the seconds of processor time that the last call took."""
        return self._time

    def time_accum(self) -> float:
        return self._total_time

    def delete(self) -> None:
        """Frees the engine. The clauses stay, so a later call still works."""
        if self._session is not None:
            self._legacy, self._session = self._call(Session.legacy, False), None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.delete()

    def __getstate__(self) -> dict[str, Any]:
        """It shares nothing that changes. A copy builds its own engine, as after `delete`."""
        self._require_idle()
        given = self._given
        legacy = self._legacy if self._session is None else self._call(Session.legacy, False)
        return vars(self) | {
            "_plan": None,
            "_given": (
                given.numbers.to_list(),
                given.clause_count,
                given.highest,
                {**given.phases},
            ),
            "_meter": {name: getattr(self._meter, name) for name in _FIGURES + _BUDGETS},
            "_history": copy(self._history),
            "_legacy": legacy,
            "_session": None,
            "_model": self.get_model(),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._plan = incremental_plan(self._options)
        given, self._meter = Given(), Meter()
        numbers, given.clause_count, given.highest, phases = state["_given"]
        given.numbers.refill(numbers)
        given.phases.update(phases)
        self._given = given
        for name, value in state["_meter"].items():
            setattr(self._meter, name, value)

    def _solve(self, assumptions: Literals, is_limited: bool) -> bool | None:
        self._assume(assumptions)
        self._status = self._model = self._core = self._conclusion = None
        self._meter.begin(is_limited)
        if self._is_refuted:
            self._status, self._core, self._time = False, [], 0.0
            return False
        if is_limited and self._meter.interrupted:
            return None
        status = self._call(Session.solve)
        session = self._session
        assert session is not None
        if status:
            self._model, self._model_size = session.model(), self._given.highest
        elif status is not None:
            self._core, self._conclusion = session.core, session.conclusion
        self._status = status
        return status

    def _assume(self, assumptions: Literals) -> None:
        self._require_idle()
        self._given.assume(assumptions)

    def _require_idle(self) -> None:
        if self._is_busy:
            raise DeriveError(
                "the Solver is in the middle of a call; only `interrupt` may come now"
            )

    def _call(self, work: Callable[[Session], T], is_timed: bool = True) -> T:
        self._require_idle()
        start = process_time() if self._use_timer else 0.0
        session, self._session = self._session, None
        try:
            self._is_busy = True
            session = session or self._new_session()
            result = work(session)
            if not self._is_refuted and session.is_refuted():
                session.flush()
                self._is_refuted = True
        except BaseException:  # the engine may be in the middle of a step
            if not self._is_refuted:
                self._status = self._core = None
                self._history.size = self._legacy.size
            raise
        finally:
            self._is_busy = False
            signalled, self._meter.signalled = self._meter.signalled, None
        self._session = session
        if self._use_timer and is_timed:
            self._time = process_time() - start
            self._total_time += self._time
        if signalled is not None:
            raise signalled
        return result

    def _new_session(self) -> Session:
        history, legacy, deletes = self._history, self._legacy, self._with_proof
        return Session(self._given, self._plan, self._meter, history, legacy, deletes, _see_signals)


def _see_signals() -> None:
    """Compiled code lets no signal's handler and no other thread run. Any Python call does."""


def _budget(budget: SupportsIndex) -> int:
    number = integer(budget)
    if number is None:
        raise DeriveError(f"a budget is a whole number, not {budget!r:.80}")
    return min(max(number, 0), _MAX_BUDGET)
