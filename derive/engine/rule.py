"""The rule protocol. A rule is its definition, and optionally a fast form."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, ClassVar

from attrs import field, frozen

from derive.engine.combinators import Schedule
from derive.engine.steppers import Idle
from derive.errors import DeriveError, PluginError
from derive.logic.clause import Clause
from derive.logic.formula import Formula
from derive.logic.literal import Literal

if TYPE_CHECKING:
    from derive.engine.engine import Engine, Stepper
    from derive.trace.blocks import Transition


def _clauses(clauses: Iterable[Iterable[Literal]]) -> tuple[Clause, ...]:
    given: object = clauses  # nothing has checked the types of a plug-in
    if type(given) is Clause:
        raise TypeError(f"`remove` and `add` take a list of clauses, as in [{clauses}]")
    if clauses == ():
        return ()
    return tuple([each if type(each) is Clause else Clause(each) for each in clauses])


@frozen(kw_only=True)
class Rewrite:
    """One way in which a rule applies to a formula F: take some clauses out and put some in.

    With `split=L`, F is replaced by two formulas instead, F ∪ {{L}} and F ∪ {{¬L}}.
    `on` is the literal or atom that the step is said to act on.
    """

    remove: tuple[Clause, ...] = field(default=(), converter=_clauses)
    add: tuple[Clause, ...] = field(default=(), converter=_clauses)
    split: Literal | None = None
    on: Literal | None = None

    def apply(self, formula: Formula) -> tuple[Formula, ...]:
        """The formulas that replace this one."""
        if self.split is not None:
            return formula | [[self.split]], formula | [[-self.split]]
        removed = set(self.remove)
        return (Formula([*(each for each in formula if each not in removed), *self.add]),)


class Rule(Schedule):
    """Subclass this with a `name` and a `rewrites` method."""

    __slots__ = ()

    name: ClassVar[str]
    summary: ClassVar[str] = ""
    """One line for `derive rules`. Without it, the docstring's first line serves."""
    requires: ClassVar[tuple[str, ...]] = ()
    """The rules without which it cannot work."""
    refines: ClassVar[str] = ""
    """A rule that this one is a variant of, and that takes it along when it is left out."""

    def rewrites(self, formula: Formula) -> Iterable[Rewrite]:
        """The definition: every way in which the rule applies to the formula."""
        raise NotImplementedError("it has no `rewrites` method")

    def start(self, engine: Engine) -> Stepper:
        """The fast form. By default the bridge runs the definition."""
        from derive.engine.bridge import Bridge

        return Bridge(engine, self)

    def admits(self, transition: Transition) -> bool:
        """The second check: whether a recorded step is one that this rule offers."""
        on = transition.step.on
        return transition.stays_on_branch and any(
            set(after) == set(change.after)
            for change in dict.fromkeys((transition.kept_change, transition.change))
            for rewrite in checked_rewrites(self, change.before)
            if on is None or (rewrite.on or rewrite.split or on).atom == on.atom
            for after in _readings(rewrite, change.before, transition.assigned)
        )

    def _stepper(self, engine: Engine) -> Stepper:
        if is_built_in(self):
            return self.start(engine)
        from derive.engine.guards import guarded_stepper

        return guarded_stepper(self, engine)

    def _leaves(self) -> Iterator[Rule]:
        yield self

    def _replacing(self, replace: Callable[[Rule], Schedule | None]) -> Schedule | None:
        return replace(self)

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


class SearchRule(Rule):
    """A rule that works on the trail or the learned clauses, and so has only a fast form."""

    __slots__ = ()

    on_conflict: ClassVar[bool] = False
    """Whether it applies to a finished formula. All other rules leave such a formula alone."""

    def rewrites(self, formula: Formula) -> Iterable[Rewrite]:
        raise DeriveError(f"{self.name} is a search rule, so it has no definition on formulas")

    def admits(self, transition: Transition) -> bool:
        raise NotImplementedError("it has no `admits` method")


class Policy(SearchRule):
    """Takes no step of its own. In a strategy, it changes how other rules choose."""

    __slots__ = ()

    def adopt(self, engine: Engine) -> None:
        raise NotImplementedError("it has no `adopt` method")

    def start(self, engine: Engine) -> Stepper:
        self.adopt(engine)
        return Idle()

    def admits(self, transition: Transition) -> bool:
        return False


def _readings(
    rewrite: Rewrite, formula: Formula, assigned: tuple[Literal, ...]
) -> Iterator[tuple[Formula, ...]]:
    """A split may assign the literal of the branch that it enters at once."""
    after = rewrite.apply(formula)
    yield after
    if rewrite.split is not None and len(assigned) == 1 and assigned[0].atom == rewrite.split.atom:
        yield formula | assigned[0], formula | [[-assigned[0]]]


def check_declaration(rule: Rule) -> None:
    """Raises if what a rule says about itself is of the wrong type."""
    if not isinstance(getattr(rule, "name", None), str):
        raise PluginError(f"the rule {rule!r} has no `name`")
    requires = rule.requires
    if not isinstance(requires, tuple | list) or not all(isinstance(n, str) for n in requires):
        raise PluginError(f"rule {rule.name}: `requires` must be a tuple of rules' names")
    if not isinstance(rule.refines, str):
        raise PluginError(f"rule {rule.name}: `refines` must be a rule's name")


def is_built_in(value: object) -> bool:
    return type(value).__module__.partition(".")[0] in ("derive", "derive_rules")


def has_definition(rule: Rule) -> bool:
    return not isinstance(rule, SearchRule)


@contextmanager
def blaming(culprit: str) -> Iterator[None]:
    """Turns whatever a plug-in raises into one message that names it."""
    try:
        yield
    except MemoryError:
        raise
    except DeriveError as error:
        if str(error).startswith(culprit):
            raise
        raise PluginError(f"{culprit}: {error}") from error
    except (Exception, SystemExit) as error:
        raise PluginError(f"{culprit} raised {_described(error)}") from error


def _described(error: BaseException) -> str:
    from pathlib import Path
    from traceback import extract_tb

    ours = Path(__file__).parents[1]
    frames = [f for f in extract_tb(error.__traceback__) if Path(f.filename).is_file()]
    frames = [f for f in frames if not Path(f.filename).is_relative_to(ours)]
    frames = [f for f in frames if Path(f.filename).name != "contextlib.py"]
    place = f" at {frames[-1].filename}:{frames[-1].lineno}" if frames else ""
    return f"{type(error).__name__}{place}: {error}"


def checked_rewrites(rule: Rule, formula: Formula) -> Iterator[Rewrite]:
    """The rule's rewrites, with a PluginError in place of an exception or of nonsense."""
    try:
        rewrites = rule.rewrites(formula)
        if not hasattr(rewrites, "__iter__"):
            raise PluginError(f"rule {rule.name} must yield Rewrite objects, not give {rewrites!r}")
        for rewrite in rewrites:
            if nonsense := _nonsense(rewrite, formula):
                raise PluginError(f"rule {rule.name} {nonsense}")
            yield rewrite
    except (Exception, SystemExit):
        with blaming(f"rule {rule.name}"):  # entered only now, as this runs for every formula
            raise


def _nonsense(rewrite: object, formula: Formula) -> str | None:
    if not isinstance(rewrite, Rewrite):
        return f"yields {rewrite!r}, which is not a Rewrite"
    for literal in (rewrite.split, rewrite.on):
        if literal is not None and not isinstance(literal, Literal):
            return f"uses {literal!r} as a literal"
    missing: tuple[Clause, ...] = ()
    if not formula.issuperset(rewrite.remove):
        missing = tuple(clause for clause in rewrite.remove if clause not in formula)
    for clause in missing + rewrite.add:
        for literal in clause.literals:
            if not isinstance(literal, Literal):
                return f"uses {literal!r} as a literal"
    if missing:
        return f"removes {missing[0]}, which is not in the formula"
    if rewrite.split is not None and (rewrite.add or rewrite.remove):
        return "splits and changes clauses in one rewrite"
    return None
