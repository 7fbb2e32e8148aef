"""Strategies: named priority lists of rules."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import takewhile

from attrs import evolve, field, frozen

from derive.engine.combinators import AtRoot, Every, Priority, Schedule
from derive.engine.rule import Rule, SearchRule, check_declaration
from derive.errors import DeriveError

_LAST_RESORTS = {"splitting", "resolution", "decide", "vmtf"}


def _parts(schedule: Schedule | Iterable[Schedule]) -> tuple[Schedule, ...]:
    if type(schedule) is Priority:
        return schedule.parts
    return (schedule,) if isinstance(schedule, Schedule) else Priority(*schedule).parts


def _on_conflict(schedule: Schedule) -> bool:
    return all(isinstance(rule, SearchRule) and rule.on_conflict for rule in schedule._leaves())


def _is_no_last_resort(schedule: Schedule) -> bool:
    names = {rule.name for rule in schedule._leaves()}
    return isinstance(schedule, Every) or names.isdisjoint(_LAST_RESORTS)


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

    def __attrs_post_init__(self) -> None:
        for rule in Priority(*self.parts)._leaves():
            check_declaration(rule)

    @property
    def rules(self) -> tuple[Rule, ...]:
        """Each rule once, by priority."""
        return tuple({rule.name: rule for rule in Priority(*self.parts)._leaves()}.values())

    @property
    def rule_names(self) -> tuple[str, ...]:
        return tuple(rule.name for rule in self.rules)

    @property
    def rewriting(self) -> Priority:
        return Priority(*(part for part in self.parts if not _on_conflict(part)))

    @property
    def search(self) -> Priority | None:
        parts = [part for part in self.parts if _on_conflict(part)]
        return Priority(*parts) if parts else None

    def with_rule(self, rule: Rule) -> Strategy:
        """The strategy with the rule before its splitting or resolution, unless it has it."""
        if rule.name in self.rule_names:
            return self
        place = len(list(takewhile(_is_no_last_resort, self.parts)))
        guarded = self.simplifies_at_root and not isinstance(rule, SearchRule)
        parts = [*self.parts[:place], AtRoot(rule) if guarded else rule, *self.parts[place:]]
        return evolve(self, parts=parts)

    def without(self, name: str) -> Strategy:
        """The strategy without the rule, and without any that only refines it."""
        rest = self.replacing(name, None)
        for rule in rest.rules:
            if rule.refines == name:
                rest = rest.without(rule.name)
        return rest

    def replacing(self, name: str, other: Rule | None) -> Strategy:
        parts = Priority(*self.parts)._replacing(lambda rule: other if rule.name == name else rule)
        return evolve(self, parts=parts or ())

    def validate(self) -> None:
        """Raises if its search rules do not fit together."""
        names = self.rule_names
        for rule in self.rules:
            missing = [
                name for name in (*rule.requires, rule.refines) if name and name not in names
            ]
            if missing:
                needs = " and ".join(filter(None, [", ".join(missing[:-1]), missing[-1]]))
                raise DeriveError(f"rule {rule.name} does not work without {needs}")
        if "backtrack" in names and "backjump" in names:
            raise DeriveError("a strategy can have backtrack or backjump, but not both")
