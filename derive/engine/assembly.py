"""Sets a strategy to work: builds the parts that its rules declare, and hands them out."""

from __future__ import annotations

from collections.abc import Iterable
from copy import deepcopy
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Self

from derive.engine.blame import BlamedChooser, BlamedStepper, blaming, started
from derive.engine.choices import Heuristic
from derive.engine.choosers import Chooser, Choosers, Eligibility
from derive.engine.detectors import Counting, Detector
from derive.engine.engine import Engine, Outgrown, Stepper
from derive.engine.learned_clause import LearnedClause
from derive.engine.rule import (
    Rule,
    Schedule,
    SearchRule,
    has_fast_form,
    is_built_in,
    moments_of,
    steers,
)
from derive.engine.scheduler import Scheduler
from derive.engine.strategy import AtMoment, Strategy

if TYPE_CHECKING:
    from derive.engine.actor import Actor
    from derive.engine.mirror import Mirror


class Assembly:
    """Each part is built once, when its first user starts, unless the caller has `given` it."""

    def __init__(self, engine: Engine, strategy: Strategy, given: Iterable[object] = ()) -> None:
        heuristic = engine.choices.heuristic
        choosers = Choosers(engine, partial(self._chooser, heuristic) if heuristic else None)
        self.engine = engine
        self._strategy = strategy
        self._actors: dict[str, Actor] = {}
        self._copies: dict[str, SearchRule] = {}
        self._provided = strategy.provided
        self._parts: dict[type[Any], Any] = {type(part): part for part in (choosers, *given)}
        detectors = (kind for kind in self._provided if issubclass(kind, Detector))
        self.detector: Detector = self.part(next(detectors, Counting))

    def scheduler(self) -> Scheduler:
        return Scheduler(self.detector, *self.steppers())

    def steppers(self) -> tuple[Stepper, Stepper | None]:
        """For an open formula, and for a finished one."""
        rules, search = self.start(self._strategy.rewriting), self._strategy.search
        return rules, self.start(search) if search else None

    def enlarged(self, outgrown: Outgrown) -> Self:
        """The same strategy on a larger store, after the step that did not fit."""
        larger = type(self)(self.engine.enlarged(outgrown.atoms), self._strategy)
        larger._copies = self._copies
        if isinstance(outgrown.step, tuple):
            from derive.engine.rewriter import Rewriter

            Rewriter(larger.engine, larger._mirror).take(*outgrown.step)
        return larger

    def start(self, schedule: Schedule) -> Stepper:
        return schedule._stepper(self)

    def stepper(self, rule: Rule) -> Stepper:
        if steers(rule):
            return self._steering(rule)
        if not has_fast_form(rule):
            from derive.engine.bridge import Bridge

            return Bridge(self.engine, rule, self._mirror)
        parts = [self.part(kind) for kind in rule.uses]
        if is_built_in(rule):
            return rule.start(self.engine, *parts)
        culprit = f"rule {rule.name}"
        stepper = started(culprit, Stepper, lambda: rule.start(self.engine, *parts))
        return stepper if is_built_in(stepper) else BlamedStepper(culprit, stepper)

    def _chooser(self, heuristic: Heuristic, eligibility: Eligibility) -> Chooser:
        """A heuristic serves any strategy, so it gets None for a part that no rule provides."""
        fast: Any = heuristic
        if not hasattr(fast, "start"):
            from derive.engine.choice_bridge import ChoiceBridge

            return ChoiceBridge(self.engine, eligibility, heuristic, self._mirror)
        used = getattr(fast, "uses", ())
        parts = [self.part(kind) if kind in self._provided else None for kind in used]
        culprit = f"heuristic {heuristic.name}"
        chooser = started(culprit, Chooser, lambda: fast.start(self.engine, eligibility, *parts))
        return chooser if is_built_in(chooser) else BlamedChooser(culprit, chooser)

    def part(self, kind: type[Any]) -> Any:
        if kind not in self._parts:
            self._parts[kind] = kind(self.engine, *map(self.part, kind.uses))
        return self._parts[kind]

    def _steering(self, placed: SearchRule) -> Stepper:
        from derive.engine.actor import Actor
        from derive.engine.steering import Steering

        rule = placed.rule if isinstance(placed, AtMoment) else placed
        name = rule.name
        if name not in self._copies:
            with blaming(f"rule {name} cannot be copied for the run: it"):
                self._copies[name] = deepcopy(rule)
        if name not in self._actors:
            self._actors[name] = Actor(self.engine, name, self.part(LearnedClause))
        duties = [each.kind for each in self._strategy.stood_in_for(rule)]
        return Steering(
            self.detector, self._actors[name], self._copies[name], moments_of(placed), duties
        )

    @cached_property
    def _mirror(self) -> Mirror:
        from derive.engine.mirror import Mirror

        return Mirror(self.engine)
