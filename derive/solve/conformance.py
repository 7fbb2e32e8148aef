"""The rule check: that each step is the rule that it names. The verdict does not rest on it."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from attrs import frozen

from derive.engine.blame import blaming
from derive.engine.judge import StepJudge
from derive.engine.registry import Registry, rule_name, standard
from derive.engine.rule import Rule, RuleKind, is_built_in
from derive.trace.blocks import Misplaced
from derive.trace.derivation import Derivation
from derive.trace.ending import Result
from derive.trace.header import Header

_MAX_POSITIONED = 5_000_000
"""Steps times clauses: the order of positions is checked on whole blocks."""
_MAX_NAMESAKES = 2


@frozen
class Conformance:
    steps: int
    judged: int
    fault: str | None = None
    omissions: tuple[str, ...] = ()
    """Why the other steps were not judged, and what else was not."""

    @property
    def note(self) -> str:
        if not self.omissions:
            return "rules: checked; each step is the rule that it names"
        counts = f"{self.judged:,} of {self.steps:,} steps checked"
        if self.judged < self.steps:
            counts += f", {self.steps - self.judged:,} not judged"
        return f"rules: {counts}: {'; '.join(self.omissions)}"


def check_rules(
    derivation: Derivation,
    registry: Registry,
    rules: Iterable[Rule] = (),
    progress: Callable[[int], None] | None = None,
) -> Conformance:
    """For a derivation whose moves have been checked. `rules` go before the registry's."""
    names = derivation.recording().rules
    known = {name: registry.rules[name] for name in names if name in registry.rules}
    given = {rule.name: rule for rule in rules}
    found = _judged(derivation, known | given, progress)
    header = derivation.header
    certain = {n: rule for n, rule in known.items() if not _may_be_namesake(rule, header)}
    if found.fault and certain != known:
        return _judged(derivation, certain | given, progress)
    return found


def _judged(
    derivation: Derivation, known: dict[str, Rule], progress: Callable[[int], None] | None
) -> Conformance:
    recording = derivation.recording()
    steps = len(recording)
    numbered = [*map(known.get, recording.rules)]
    judge = StepJudge(derivation.problem.cnf, numbered, steps, _may_get_stuck(derivation.header))
    for chunk in recording.chunks():
        if fault := _first_fault(judge, chunk, recording.rules):
            return Conformance(steps, judge.judged, fault)
        if progress is not None:
            progress(judge.replay.steps)
    omissions = list(judge.omissions)
    if judge.unknown:
        missing = sorted(recording.rules[number] for number in judge.unknown)
        omissions.append(f"no definition of {', '.join(missing)} is loaded")
    fault = _wrong_ending(derivation.result, judge)
    if judge.has_positions and steps * derivation.problem.cnf.clause_count > _MAX_POSITIONED:
        omissions.append("the derivation is too large to check the order of its positions")
    elif judge.has_positions:
        fault = fault or _misplaced(derivation)
    return Conformance(steps, judge.judged, fault, tuple(omissions))


def _may_get_stuck(header: Header) -> bool:
    """DPLL can always propagate or split. Of another strategy, a trace has only the names."""
    needed = {rule_name(RuleKind.PROPAGATE), rule_name(RuleKind.SPLIT)}
    return header.strategy != standard().dpll.name or not needed.issubset(header.rules)


def _may_be_namesake(rule: Rule, header: Header) -> bool:
    """Whether the trace may be from version 0.1, where a plug-in could have the rule's name.

    Our own later rules come in larger company.
    """
    later = standard().yielding.intersection(header.rules)
    is_early = header.within_resolution and len(later) <= _MAX_NAMESAKES
    return is_early and is_built_in(rule) and rule.name in later


def _first_fault(judge: StepJudge, chunk: bytes, names: list[str]) -> str | None:
    replay = judge.replay
    try:
        admitted = judge.admits(chunk)
    except (Exception, SystemExit):
        with blaming(f"rule {names[replay.effect.rule]}"):
            raise
    if admitted:
        return None
    return f"step {replay.steps} is sound, but it is no {names[replay.effect.rule]} step"


def _wrong_ending(result: Result, judge: StepJudge) -> str | None:
    if result is Result.UNSAT and not judge.is_unsuccessful():
        return "the refutation is sound, but the last block is still open"
    if result is Result.SAT and not judge.is_successful():
        return "the model is right, but no step leads to the empty formula"
    return None


def _misplaced(derivation: Derivation) -> str | None:
    """Steps that claim positions must form a derivation in that order too."""
    positions = {step.position for step in derivation.steps}
    if positions != set(range(1, len(positions) + 1)):
        return "the positions of the steps do not count from 1 without a gap"
    try:
        *_, last = derivation.blocks()
    except Misplaced:
        return "at its position, a step acts on a formula that is not in the block"
    ended = {Result.SAT: last.is_successful, Result.UNSAT: last.is_unsuccessful}
    return None if ended.get(derivation.result, True) else "by position, the last block is open"
