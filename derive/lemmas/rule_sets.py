"""From the options that name rules to the definitions that the lemmas are about."""

from __future__ import annotations

import os

from attrs import frozen

from derive.engine.registry import Registry
from derive.engine.rule import Rule, has_definition
from derive.engine.strategy import Strategy
from derive.errors import DeriveError
from derive.session.plan import choose_strategy

SIMPLIFICATIONS = ("one-literal", "pure-literal", "subsumption", "clean-up")
SIX_RULES = (*SIMPLIFICATIONS, "splitting", "resolution")


@frozen
class RuleSet:
    strategy: Strategy
    rules: tuple[Rule, ...]
    """The strategy's rules that have a definition. Their order does not matter to the lemmas."""
    stands_for_all: bool
    """Whether no strategy was named, so that the properties of each are of interest."""


def definitions(strategy: Strategy) -> tuple[Rule, ...]:
    defined = [rule for rule in strategy.rules if has_definition(rule)]
    if "decide" in strategy.rule_names and "splitting" not in strategy.rule_names:
        defined.append(Registry().rules["splitting"])  # a decision is a split, on the trail
    if not defined:
        raise DeriveError("the rule set has no rule with a definition on formulas")
    return tuple(defined)


@frozen(kw_only=True)
class Selection:
    """The options as they were given, so that another process or a user can give them again."""

    strategy: str | None = None
    rules: str | None = None
    with_rules: tuple[str | Rule, ...] = ()
    without: tuple[str, ...] = ()
    plugins: tuple[str | os.PathLike[str], ...] = ()

    @property
    def starts_from_six(self) -> bool:
        return self.strategy is None and self.rules is None

    def load(self) -> RuleSet:
        registry = Registry(self.plugins)
        rules: str | list[str] | None = self.rules
        if self.starts_from_six:
            # Whoever loads a file and names no rule means the rules in it.
            installed = Registry().rules
            loaded = [name for name in registry.rules if name not in installed]
            rules = [*(() if self.with_rules else loaded), *SIX_RULES]
        strategy = choose_strategy(registry, self.strategy, rules, self.with_rules, self.without)
        return RuleSet(strategy, definitions(strategy), self.starts_from_six)

    def definitions(self) -> tuple[Rule, ...]:
        return self.load().rules

    def arguments(self) -> list[str]:
        options = [
            *(("--plugin", os.fspath(path)) for path in self.plugins),
            ("--strategy", self.strategy),
            ("--rules", self.rules),
            *(("--with", getattr(rule, "name", rule)) for rule in self.with_rules),
            *(("--without", name) for name in self.without),
        ]
        return [str(word) for option in options if option[1] is not None for word in option]
