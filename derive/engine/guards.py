"""Stands between the engine and a plug-in's own fast form, so that a fault names the plug-in."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from derive.engine.choosers import Chooser, Eligibility
from derive.engine.engine import Engine, Stepper
from derive.engine.rule import Rule, blaming, is_built_in
from derive.errors import PluginError

if TYPE_CHECKING:
    from derive.engine.choices import Heuristic

T = TypeVar("T")


def guarded_stepper(rule: Rule, engine: Engine) -> Stepper:
    culprit = f"rule {rule.name}"
    stepper = _started(culprit, Stepper, lambda: rule.start(engine))
    return stepper if is_built_in(stepper) else _BlamedStepper(culprit, stepper)


def guarded_chooser(heuristic: Heuristic, engine: Engine, eligibility: Eligibility) -> Chooser:
    culprit = f"heuristic {heuristic.name}"
    chooser = _started(culprit, Chooser, lambda: heuristic.start(engine, eligibility))
    return chooser if is_built_in(chooser) else _BlamedChooser(culprit, chooser)


def _started(culprit: str, kind: type[T], start: Callable[[], object]) -> T:
    culprit = f"`start` of {culprit}"
    with blaming(culprit):
        started = start()
    if not isinstance(started, kind):
        raise PluginError(
            f"{culprit} gives {started!r}, which is no {kind.__name__}; "
            "that name is kept for a fast form"
        )
    return started


class _BlamedStepper(Stepper):
    def __init__(self, culprit: str, stepper: Stepper) -> None:
        self._culprit = culprit
        self._stepper = stepper

    def step(self) -> bool:
        with blaming(self._culprit):
            return bool(self._stepper.step())


class _BlamedChooser(Chooser):
    def __init__(self, culprit: str, chooser: Chooser) -> None:
        self._culprit = culprit
        self._chooser = chooser

    def choose(self) -> int:
        with blaming(self._culprit):
            return int(self._chooser.choose())
