"""From the names and numbers that a user gives to a strategy, its choices and its limits."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from functools import reduce
from typing import SupportsIndex

from attrs import asdict, evolve, field, frozen

from derive.base.errors import DeriveError
from derive.engine.choices import Choices, Cut, Heuristic
from derive.engine.combinators import AnyOrder, Combinator
from derive.engine.registry import Registry, standard, unknown, wordings
from derive.engine.rule import Rule, has_fast_form, is_built_in, stays_within_resolution, steers
from derive.engine.strategy import Strategy
from derive.engine.wording import scorings
from derive.logic.literal import Literal
from derive.logic.problem import Problem
from derive.syntax.options import plain_number
from derive.trace.header import Header

DEFAULT_MAX_CLAUSES = 1_000_000
_DPLL_ATOMS = 32

Rules = str | Iterable[str | Rule]


@frozen(kw_only=True)
class Limits:
    timeout: float | None = field(default=None, converter=plain_number)
    max_steps: int | None = field(default=None, converter=plain_number)
    max_clauses: int = field(default=DEFAULT_MAX_CLAUSES, converter=plain_number)
    """By how many clauses the formula may outgrow the input."""

    def __attrs_post_init__(self) -> None:
        for name, value in asdict(self).items():
            if value is None and name != "max_clauses":
                continue
            if not hasattr(value, "__float__" if name == "timeout" else "__index__"):
                kind = "number" if name == "timeout" else "whole number"
                raise DeriveError(f"{name} must be a {kind}, not {value!r}")
            if not value >= 0:
                raise DeriveError(f"{name} must be 0 or more, not {value}")


@frozen
class Plan:
    strategy: Strategy
    choices: Choices = Choices()  # noqa: RUF009
    limits: Limits = Limits()
    unused: tuple[str, ...] = ()
    """The rules of plug-in files that the strategy does not have."""
    if_large: Strategy | None = None
    """For an entailment or equivalence that is too large for the default. What is shown plays no
    part, so that --quiet and --json give the same countermodel."""
    prefers_resolution: bool = False
    """Whether an easy formula does without the rules beyond resolution. Its trace then gives a
    core and any proof."""
    order_for: Callable[[Problem], tuple[Literal, ...]] | None = None
    """For an order that depends on the atoms, as a course's does."""

    @property
    def may_read_seed(self) -> bool:
        """False only if every seed is certain to give the same run."""
        parts = [*self.strategy.parts, *(self.if_large.parts if self.if_large else ())]
        return any(map(_may_read_seed, [*parts, self.choices.heuristic]))

    def fitted(self, problem: Problem) -> Plan:
        """With the order in the clauses' own atoms. Raises if the plan does not fit the problem."""
        if self.order_for is not None:
            choices = evolve(self.choices, order=self.order_for(problem))
            return evolve(self, choices=choices, order_for=None).fitted(problem)
        if self.if_large is not None and problem.cnf.atom_count > _DPLL_ATOMS:
            return evolve(self, strategy=self.if_large, if_large=None).fitted(problem)
        if all(map(problem.cnf.number, self.choices.order)):
            return self
        from derive.solve.order import fitted_order

        order = fitted_order(self.choices.order, problem)
        return evolve(self, choices=evolve(self.choices, order=order))

    def without(self, names: Iterable[str]) -> Plan:
        return evolve(self, strategy=reduce(Strategy.without, names, self.strategy))

    def header(self, problem: Problem) -> Header:
        choices = self.fitted(problem).choices
        options = {
            "order": [literal.signed for literal in choices.order],
            "heuristic": choices.heuristic and choices.heuristic.name,
            "seed": choices.seed,
            "cut": None if choices.cut is Cut.FIRST_UIP else choices.cut,
        }
        given = {name: value for name, value in options.items() if value}
        strategy = self.strategy
        within = all(map(stays_within_resolution, strategy.rules))
        words = wordings(strategy.rules) | scorings(filter(None, [choices.heuristic]))
        return Header(problem, strategy.name, strategy.rule_names, given, words, within)


def choose_strategy(
    registry: Registry,
    strategy: str | Strategy | None,
    rules: Rules | None = None,
    with_rules: Rules = (),
    without: Rules = (),
    *,
    default: str = "dpll",
) -> Strategy:
    """With `rules` alone it is the block calculus. A strategy named too lends its search rules."""
    if rules is not None and strategy is None:
        chosen = Strategy("custom", ())
    elif isinstance(strategy, Strategy):
        chosen = strategy
    elif strategy is None:
        chosen = registry.strategies.original(default)
    else:
        chosen = registry.strategies[strategy]
    added = _listed(with_rules)
    own = {each.name for each in added if isinstance(each, Rule) and not is_built_in(each)}
    for rule in filter(is_built_in, chosen.rules):
        if registry.rules.is_overridden(rule.name) or (
            rule.name in own and rule.name in standard().yielding
        ):
            chosen = chosen.without(rule.name)
    if rules is not None:
        listed = [_rule(registry, each) for each in _listed(rules)]
        if not listed:
            raise DeriveError("the list of rules is empty")
        search = chosen.search.parts if chosen.search else ()
        chosen = Strategy("custom", [*search, *listed])
    for each in _listed(without):
        name = each.name if isinstance(each, Rule) else each
        if name not in chosen.rule_names and name not in registry.rules:
            raise unknown("rule", name, [*chosen.rule_names, *registry.rules])
        chosen = chosen.without(name)
    for each in added:
        rule = _rule(registry, each)
        chosen, known = chosen.with_rule(rule), [*chosen.rule_names, *registry.rules]
        if steers(rule) and rule.replaces and rule.replaces not in known:
            raise DeriveError(f"rule {rule.name}: {unknown('rule', rule.replaces, known)}")
    if chosen.name in registry.strategies:  # version 0.1 had no such rules to leave out by name
        asked = {_rule(registry, each).name for each in added}
        chosen = chosen.without_unmet(standard().yielding - asked)
    chosen.validate()
    return chosen


def make_plan(
    *,
    strategy: str | Strategy | None = None,
    default: str = "dpll",
    question: bool = False,
    rules: Rules | None = None,
    with_rules: Rules = (),
    without: Rules = (),
    plugins: Iterable[str | os.PathLike[str]] = (),
    order: str | Iterable[Literal | str | SupportsIndex] = (),
    heuristic: str | Heuristic | None = None,
    seed: SupportsIndex = 0,
    cut: str = Cut.FIRST_UIP,
    timeout: float | None = None,
    max_steps: int | None = None,
    max_clauses: int = DEFAULT_MAX_CLAUSES,
) -> Plan:
    registry = Registry(plugins)
    if not isinstance(seed := plain_number(seed), int):
        raise DeriveError(f"seed must be a whole number, not {seed!r}")
    if cut not in list(Cut):
        raise unknown("cut", cut, map(str, Cut))
    choices = Choices(order=_literals(order), seed=seed, cut=Cut(cut))
    if heuristic is not None:
        found = heuristic if isinstance(heuristic, Heuristic) else registry.heuristics[heuristic]
        choices = evolve(choices, heuristic=found)
    chosen = choose_strategy(registry, strategy, rules, with_rules, without, default=default)
    is_open = question and strategy is None and rules is None and not with_rules and not without
    return Plan(
        chosen,
        choices,
        Limits(timeout=timeout, max_steps=max_steps, max_clauses=max_clauses),
        tuple(name for name in registry.rules.adopted if name not in chosen.rule_names),
        registry.strategies["tuned"] if is_open else None,
    )


def _may_read_seed(part: object) -> bool:
    if isinstance(part, Combinator):
        return isinstance(part, AnyOrder) or any(map(_may_read_seed, part.parts))
    if is_built_in(part):
        return getattr(part, "reads_seed", False)
    # A plug-in's fast form is given the engine, and with it the seed.
    return has_fast_form(part) if isinstance(part, Rule) else hasattr(part, "start")


def _listed(rules: Rules) -> list[str | Rule]:
    listed: list[str | Rule] = []
    for each in [rules] if isinstance(rules, str | Rule) else rules:
        listed += filter(None, map(str.strip, each.split(","))) if isinstance(each, str) else [each]
    return listed


def _rule(registry: Registry, rule: str | Rule) -> Rule:
    found = registry.rules[rule] if isinstance(rule, str) else rule
    if not isinstance(found, Rule) or not isinstance(getattr(found, "name", None), str):
        raise DeriveError(f"{rule!r} is neither a rule's name nor a Rule object with a name")
    return found


def _literals(order: str | Iterable[Literal | str | SupportsIndex]) -> tuple[Literal, ...]:
    if isinstance(order, str) and order:
        from derive.syntax.read import read_literals

        return tuple(read_literals(order))
    try:
        return tuple(map(Literal.of, order))
    except (ValueError, TypeError) as error:
        raise DeriveError(f"in the order, {error}") from None
