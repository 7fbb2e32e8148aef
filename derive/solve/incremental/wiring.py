"""A Solver's strategy, and how it is set to work."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from attrs import evolve

from derive.base.errors import DeriveError
from derive.engine.assembly import Assembly
from derive.engine.assumptions import Assumptions
from derive.engine.engine import Stepper
from derive.engine.registry import standard
from derive.engine.rule import Rule, RuleKind, has_fast_form, is_built_in
from derive.engine.steppers import Idle
from derive.solve.incremental.deference import Deferring
from derive.solve.incremental.search import can_assume
from derive.solve.plan import Plan, make_plan


def incremental_plan(options: dict[str, Any]) -> Plan:
    """From the arguments of `make_plan`. The usual one takes longer to make than a small call."""
    is_usual = type(options["seed"]) is int and not any(options[k] for k in options if k != "seed")
    return _usual_plan(options["seed"]) if is_usual else _plan(options)


@lru_cache(maxsize=8)
def _usual_plan(seed: int) -> Plan:
    return _plan({"seed": seed})


def _plan(options: dict[str, Any]) -> Plan:
    plan = make_plan(default="tuned", **options)
    strategy = plan.strategy
    needed = [RuleKind.BACKJUMP], [RuleKind.PROPAGATE], [RuleKind.DECIDE, RuleKind.SPLIT]
    if not can_assume(plan) or not all(any(map(strategy.rule_for, kinds)) for kinds in needed):
        raise DeriveError(
            "a Solver needs a strategy that propagates, decides, learns and backjumps, "
            f"as cdcl and tuned do; {strategy.name}, as it is given, does not"
        )
    return evolve(plan, strategy=strategy.with_rule(standard()[RuleKind.ASSUME]))


def shows_numbers(plan: Plan) -> bool:
    """Whether anything but our own rules sees the atoms, which must then be the user's."""
    return plan.choices.heuristic is not None or not all(map(is_built_in, plan.strategy.rules))


class IncrementalAssembly(Assembly):
    def stepper(self, rule: Rule) -> Stepper:
        stepper = super().stepper(rule)
        is_harmless = is_built_in(rule) and has_fast_form(rule) and rule.keeps_models
        if is_harmless or rule.kind is RuleKind.PROPAGATE or isinstance(stepper, Idle):
            return stepper
        return Deferring(self.engine, self.part(Assumptions), stepper)

    def propagation(self) -> Stepper:
        rule = self._strategy.rule_for(RuleKind.PROPAGATE)
        assert rule is not None
        return self.stepper(rule)

    def purging(self) -> Stepper:
        purge = standard().purge
        return self.stepper(purge) if purge.name in self._strategy.rule_names else Idle()
