"""The rule protocol. A rule is its definition, and optionally a fast form."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from enum import Enum, auto
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, TypeGuard

from derive.base.errors import DeriveError, NotJudged, PluginError
from derive.engine.asking import checked_rewrites as checked_rewrites
from derive.engine.detectors import Detector
from derive.engine.engine import Engine, Parts, Stepper
from derive.engine.recorded_step import RecordedStep
from derive.engine.rewrite import Rewrite
from derive.engine.wording import Wording
from derive.logic.clause import Clause
from derive.logic.formula import Formula
from derive.logic.literal import Literal
from derive.trace.replay import FORGETS, LEARNS, UNDOES

if TYPE_CHECKING:
    from derive.engine.actions import Action
    from derive.engine.search_view import SearchView

MOMENTS = ("conflict", "learned", "propagated", "decision")


class RuleKind(Enum):
    """The jobs that the scheduler, the views or the coursework have to tell apart."""

    PROPAGATE = auto()
    SPLIT = auto()
    DECIDE = auto()
    ELIMINATE = auto()
    RESOLVE = auto()
    BACKTRACK = auto()
    LEARN = auto()
    BACKJUMP = auto()
    RESTART = auto()
    ASSUME = auto()
    RECALL = auto()


class Assembler(Protocol):
    """What a schedule needs to set itself to work in one run."""

    engine: Engine
    detector: Detector

    def stepper(self, rule: Rule) -> Stepper: ...


class Schedule:
    """A rule, or a combination of rules. It holds no state: each run has steppers of its own."""

    __slots__ = ()

    # The underscores keep these apart from whatever names a plug-in's class may use.

    def _stepper(self, assembler: Assembler) -> Stepper:
        raise NotImplementedError

    def _leaves(self) -> Iterator[Rule]:
        raise NotImplementedError

    def _at_root(self) -> Iterator[Rule]:
        """The rules that have a turn only at level 0."""
        return iter(())

    def _replacing(self, replace: Callable[[Rule], Schedule | None]) -> Schedule | None:
        """A copy with each rule replaced, or left out where `replace` gives None."""
        raise NotImplementedError


class Rule(Schedule):
    """Subclass this with a `name`, and `rewrites` or else `at_clause` or `at_literal`."""

    __slots__ = ()

    name: ClassVar[str]
    summary: ClassVar[str] = ""
    """One line for `derive rules`. Without it, the docstring's first line serves."""
    wording: ClassVar[Wording]
    """Optional. A value of another type is ignored, as a plug-in may use the name for itself."""
    kind: ClassVar[RuleKind | None] = None
    requires: ClassVar[tuple[str, ...]] = ()
    """The rules without which it cannot work, besides those that provide what it `uses`."""
    refines: ClassVar[str] = ""
    """A rule that this one is a variant of, and that takes it along when it is left out."""
    redundancy: ClassVar[str] = "RUP"
    """The most that its added clauses need. A proof format that holds less is refused at once."""

    # These count only for a rule with a fast form.
    provides: ClassVar[Parts] = ()
    uses: ClassVar[Parts] = ()
    """The parts that `start` is given after the engine."""
    keeps_models: ClassVar[bool] = False
    """Whether the formula stays equivalent, so that clauses and assumptions may follow."""

    def rewrites(self, formula: Formula) -> Iterable[Rewrite]:
        """The definition: every way in which the rule applies to the formula.

        By default they are those at each clause, and then those at each literal.
        """
        at_clauses, at_literals = local_forms(self)
        if not at_clauses and not at_literals:
            raise NotImplementedError("it has no `rewrites`, `at_clause` or `at_literal` method")
        for clause in formula if at_clauses else ():
            yield from self.at_clause(formula, clause)
        for literal in sorted(formula.literals, key=Literal.sort_key) if at_literals else ():
            yield from self.at_literal(formula, literal)

    def at_clause(self, formula: Formula, clause: Clause) -> Iterable[Rewrite]:
        """The definition in its local form: the ways in which it applies at this clause."""
        return ()

    def at_literal(self, formula: Formula, literal: Literal) -> Iterable[Rewrite]:
        """The same, at a literal that occurs."""
        return ()

    def start(self, engine: Engine, *parts: Any, **_: Any) -> Stepper:
        """The fast form, given the parts in `uses`. Without one, the bridge runs `rewrites`."""
        raise NotImplementedError("it has no fast form")

    def admits(self, step: RecordedStep) -> bool:
        """The rule check. A rule that knows which clauses matter looks at those alone."""
        definition = partial(checked_rewrites, self)
        is_local = step.follows_locally(definition, *local_forms(self))
        return is_local or step.follows(definition, step.everything())

    def _stepper(self, assembler: Assembler) -> Stepper:
        return assembler.stepper(self)

    def _leaves(self) -> Iterator[Rule]:
        yield self

    def _replacing(self, replace: Callable[[Rule], Schedule | None]) -> Schedule | None:
        return replace(self)

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


class SearchRule(Rule):
    """A rule that works on the trail or the learned clauses. Subclass it with `name` and `step`.

    A built-in one has a fast form instead, and `admits` states its side condition.
    """

    __slots__ = ()

    when: ClassVar[str | tuple[str, ...]] = "propagated"
    """The moments at which it is asked. Only a rule for conflicts acts on a finished formula."""
    replaces: ClassVar[str | None] = None
    """The rule whose place it takes when it is added to a strategy."""
    remainder: ClassVar[Rule | None] = None
    """What stays in its place when it is replaced."""
    keeps_models: ClassVar[bool] = True

    def step(self, search: SearchView) -> Action | Iterable[Action] | None:
        raise NotImplementedError("it has no `step` method")

    def rewrites(self, formula: Formula) -> Iterable[Rewrite]:
        raise DeriveError(f"{self.name} is a search rule, so it has no definition on formulas")

    def admits(self, step: RecordedStep) -> bool:
        """What `step` returns depends on its state, so only what is no action can be refused."""
        if step.is_decision() or step.effect.kinds in (LEARNS, FORGETS, UNDOES):
            raise NotJudged(f"{self.name} states no side condition")
        return False


class Policy(SearchRule):
    """Takes no step of its own. Its `start` changes how other rules choose, and gives `Idle`."""

    __slots__ = ()

    def admits(self, step: RecordedStep) -> bool:
        return False


def check_declaration(rule: Rule) -> None:
    """Raises if what a rule says about itself is of the wrong type."""
    if not isinstance(getattr(rule, "name", None), str):
        raise PluginError(f"the rule {rule!r} has no `name`")
    requires = rule.requires
    if not isinstance(requires, tuple | list) or not all(isinstance(n, str) for n in requires):
        raise PluginError(f"rule {rule.name}: `requires` must be a tuple of rules' names")
    if not isinstance(rule.refines, str):
        raise PluginError(f"rule {rule.name}: `refines` must be a rule's name")
    if steers(rule):
        if not isinstance(rule.replaces, str | None):
            raise PluginError(f"rule {rule.name}: `replaces` must be a rule's name")
        is_listed = isinstance(rule.when, str | tuple | list) and rule.when
        if not is_listed or any(moment not in MOMENTS for moment in moments_of(rule)):
            raise PluginError(
                f"rule {rule.name}: `when` must be {', '.join(map(repr, MOMENTS))} "
                f"or a tuple of them, not {rule.when!r}"
            )


def is_built_in(value: object) -> bool:
    return type(value).__module__.partition(".")[0] in ("derive", "derive_rules")


def goes_beyond(rule: Rule) -> bool:
    """Whether it says that its steps need more than RUP."""
    return rule.redundancy != "RUP"


def stays_within_resolution(rule: Rule) -> bool:
    """Whether that is known before it runs."""
    return steers(rule) or (is_built_in(rule) and has_fast_form(rule) and not goes_beyond(rule))


def has_definition(rule: Rule) -> bool:
    return not isinstance(rule, SearchRule)


def has_fast_form(rule: Rule) -> bool:
    return _overrides(rule, "start")


def local_forms(rule: Rule) -> tuple[bool, bool]:
    """Whether it is defined at clauses, and whether at literals. `rewrites` goes before both."""
    is_local = not _overrides(rule, "rewrites")
    return is_local and _overrides(rule, "at_clause"), is_local and _overrides(rule, "at_literal")


def _overrides(rule: Rule, method: str) -> bool:
    return bool(getattr(rule, method) != getattr(Rule, method).__get__(rule))


def is_for_conflicts(rule: Rule) -> bool:
    return isinstance(rule, SearchRule) and "conflict" in moments_of(rule)


def is_for_open_formulas(rule: Rule) -> bool:
    return not isinstance(rule, SearchRule) or moments_of(rule) != ("conflict",)


def moments_of(rule: SearchRule) -> tuple[str, ...]:
    return (rule.when,) if isinstance(rule.when, str) else tuple(rule.when)


def steers(rule: Rule) -> TypeGuard[SearchRule]:
    """Whether it is a search rule that acts through `step`, as a plug-in's does."""
    return isinstance(rule, SearchRule) and not has_fast_form(rule)
