"""Strategies: named priority lists of rules."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cached_property
from itertools import takewhile

from attrs import evolve, field, frozen

from derive.base.errors import DeriveError
from derive.engine.choosers import Choosers
from derive.engine.combinators import AtRoot, Every, Priority
from derive.engine.engine import Parts
from derive.engine.learned_clause import LearnedClause
from derive.engine.rule import (
    Rule,
    RuleKind,
    Schedule,
    SearchRule,
    check_declaration,
    goes_beyond,
    has_definition,
    has_fast_form,
    is_built_in,
    is_for_conflicts,
    is_for_open_formulas,
    moments_of,
    steers,
)

_LAST_RESORTS = (RuleKind.SPLIT, RuleKind.DECIDE, RuleKind.ELIMINATE)


def _parts(schedule: Schedule | Iterable[Schedule]) -> tuple[Schedule, ...]:
    if type(schedule) is Priority:
        return schedule.parts
    return (schedule,) if isinstance(schedule, Schedule) else Priority(*schedule).parts


def _is_no_last_resort(schedule: Schedule) -> bool:
    return isinstance(schedule, Every) or not any(map(_is_last_resort, schedule._leaves()))


def _is_last_resort(rule: Rule) -> bool:
    return "decision" in moments_of(rule) if steers(rule) else rule.kind in _LAST_RESORTS


def _does_not_propagate(schedule: Schedule) -> bool:
    return all(rule.kind is not RuleKind.PROPAGATE for rule in schedule._leaves())


def _with_their_needs(parts: Parts) -> Parts:
    return (*parts, *(need for part in parts for need in _with_their_needs(part.uses)))


class AtMoment(SearchRule):
    """A search rule of several moments has a place in the strategy for each."""

    def __init__(self, rule: SearchRule, moment: str) -> None:
        self.rule = rule
        vars(self).update(name=rule.name, replaces=rule.replaces, when=moment)

    def __repr__(self) -> str:
        return f"{self.rule!r} at {self.when}"


@frozen
class Strategy:
    """The first part that applies is used.

    With no rule for conflicts this is the block calculus: a split only adds its unit clause, and
    the run turns to the next formula by itself. With one, a split assigns its literal at once.
    """

    name: str
    parts: tuple[Schedule, ...] = field(converter=_parts)
    summary: str = ""
    simplifies_at_root: bool = field(default=False, kw_only=True)
    """Whether a rule that a user adds runs only while nothing is assumed."""
    replaced: tuple[Rule, ...] = field(default=(), kw_only=True, repr=False)
    """The rules whose places search rules have taken. Their parts are still built."""

    def __attrs_post_init__(self) -> None:
        for rule in self._leaves():
            check_declaration(rule)

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        """Each rule once, by priority."""
        rules = (each.rule if isinstance(each, AtMoment) else each for each in self._leaves())
        return tuple({rule.name: rule for rule in rules}.values())

    @cached_property
    def rule_names(self) -> tuple[str, ...]:
        return tuple(rule.name for rule in self.rules)

    @property
    def rewriting(self) -> Priority:
        """The schedule of the rules for an open formula."""
        return self._only(is_for_open_formulas)

    @property
    def search(self) -> Priority | None:
        """The schedule of the rules for a finished formula, if there are any."""
        schedule = self._only(is_for_conflicts)
        return schedule if schedule.parts else None

    @cached_property
    def provided(self) -> Parts:
        rules = [each for rule in self._leaves() for each in (rule, *self.stood_in_for(rule))]
        parts = [part for rule in filter(has_fast_form, rules) for part in rule.provides]
        return Choosers, *parts, *(LearnedClause for _ in filter(steers, rules))

    def stood_in_for(self, rule: Rule) -> list[Rule]:
        return [each for each in self.replaced if steers(rule) and each.name == rule.replaces]

    def with_rule(self, rule: Rule) -> Strategy:
        """The strategy with the rule before its splitting or resolution, unless it has it."""
        if rule.name in self.rule_names:
            return self
        if steers(rule):
            return self._steered_by(rule)
        place = len(list(takewhile(_is_no_last_resort, self.parts)))
        at_root = self.simplifies_at_root and has_definition(rule)
        parts = [*self.parts[:place], AtRoot(rule) if at_root else rule, *self.parts[place:]]
        return evolve(self, parts=parts)

    def without(self, name: str) -> Strategy:
        """The strategy without the rule, and without any that only refines it.

        One of ours that goes beyond resolution is an extra, so it goes with a rule that it needs.
        """
        rest = self.replacing(name, None)
        for rule in rest.rules:
            is_extra = is_built_in(rule) and goes_beyond(rule)
            if rule.refines == name or (is_extra and name in rule.requires):
                rest = rest.without(rule.name)
        return rest

    def without_unmet(self, names: Collection[str]) -> Strategy:
        """Without those of these built-in rules that lack something that they need."""
        unmet = [r for r in self.rules if r.name in names and is_built_in(r) and self._missing(r)]
        return self.without(unmet[0].name).without_unmet(names) if unmet else self

    def replacing(self, name: str, other: Schedule | None) -> Strategy:
        parts = Priority(*self.parts)._replacing(lambda rule: other if rule.name == name else rule)
        return evolve(self, parts=parts or ())

    def validate(self) -> None:
        """Raises if a requirement is not met, or if a rule could never run."""
        schedule = Priority(*self.parts)
        for rule in schedule._leaves():
            if missing := self._missing(rule):
                needs = " and ".join(filter(None, [", ".join(missing[:-1]), missing[-1]]))
                raise DeriveError(f"rule {rule.name} does not work without {needs}")
        for rule in filter(is_for_conflicts, schedule._at_root()):
            raise DeriveError(f"rule {rule.name} applies only above level 0, so not under AtRoot")
        returning = (RuleKind.BACKTRACK, RuleKind.BACKJUMP)
        names = [each.name for each in map(self.rule_for, returning) if each]
        if len(names) > 1:
            raise DeriveError(f"a strategy can have {' or '.join(names)}, but not both")

    def rule_for(self, kind: RuleKind) -> Rule | None:
        rules = (each for rule in self.rules for each in (rule, *self.stood_in_for(rule)))
        return next((rule for rule in rules if rule.kind is kind), None)

    def _leaves(self) -> Iterator[Rule]:
        return Priority(*self.parts)._leaves()

    def _steered_by(self, rule: SearchRule) -> Strategy:
        """It goes where each of its moments comes."""
        check_declaration(rule)
        strategy = self._making_room(rule)
        moments = dict.fromkeys(moments_of(rule))
        for moment in moments:
            parts = list(strategy.parts)
            place = 0
            if moment == "decision":
                place = len(list(takewhile(_is_no_last_resort, parts)))
            elif moment == "propagated":
                place = len(list(takewhile(_does_not_propagate, parts))) + 1
            parts.insert(place, rule if len(moments) == 1 else AtMoment(rule, moment))
            strategy = evolve(strategy, parts=parts)
        return strategy

    def _making_room(self, rule: SearchRule) -> Strategy:
        """Without the rule that it replaces, and those that refine it or do the same job."""
        old = next((each for each in self._leaves() if each.name == rule.replaces), None)
        if old is None:
            return self
        if has_definition(old) and old.kind is not RuleKind.SPLIT:
            raise DeriveError(f"rule {rule.name} is a search rule, so it cannot replace {old.name}")

        def rest(each: Rule) -> Rule | None:
            if old.name in (each.name, each.refines) or (old.kind and each.kind is old.kind):
                return each.remainder if isinstance(each, SearchRule) else None
            return each

        parts = Priority(*self.parts)._replacing(rest) or ()
        return evolve(self, parts=parts, replaced=(*self.replaced, old))

    @cached_property
    def _answers_to(self) -> tuple[str | None, ...]:
        """The names that meet a requirement."""
        return "", *self.rule_names, *(each.replaces for each in self.rules if steers(each))

    def _missing(self, rule: Rule) -> list[str]:
        names, provided = self._answers_to, self.provided
        if steers(rule) and LearnedClause.provider not in names:
            return [LearnedClause.provider]
        used = _with_their_needs(rule.uses) if has_fast_form(rule) else ()
        missing = [name for name in (*rule.requires, rule.refines) if name not in names]
        missing += [part.provider for part in used if part not in provided]
        alternatives = {name: name.split(" or ") for name in missing}
        return [n for n, ways in alternatives.items() if ways == [n] or not {*ways} & {*missing}]

    def _only(self, is_wanted: Callable[[Rule], bool]) -> Priority:
        schedule = Priority(*self.parts)._replacing(lambda rule: rule if is_wanted(rule) else None)
        return Priority(*_parts(schedule or ()))
