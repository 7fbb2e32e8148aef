"""Moves through a derivation, and picks the steps to show."""

from __future__ import annotations

from collections.abc import Iterator
from difflib import get_close_matches

from attrs import frozen

from derive.base.errors import DeriveError
from derive.engine.registry import installed_wording, rule_kind, rule_name
from derive.engine.rule import RuleKind
from derive.engine.wording import Wording
from derive.render.options import NO_LIMIT, VIEWS_OF, Options
from derive.render.scanning import Sieve, Survey
from derive.trace.derivation import Derivation
from derive.trace.replay import Replay


class Traversal:
    """A replay that fetches its own chunks. It only moves forwards."""

    def __init__(self, derivation: Derivation) -> None:
        recording = derivation.recording()
        self.replay = Replay(derivation.problem.cnf)
        self.rules = recording.rules
        self._wordings = derivation.header.wordings
        self._chunks = recording.chunks()
        self._everything = Sieve([True] * len(self.rules), NO_LIMIT)

    @property
    def rule(self) -> str:
        """The rule of the latest step."""
        return self.rules[self.replay.effect.rule]

    @property
    def kind(self) -> RuleKind | None:
        return rule_kind(self.rule)

    @property
    def wording(self) -> Wording:
        given = self._wordings.get(self.rule)
        return given if isinstance(given, Wording) else installed_wording(self.rule)

    def go_to(self, step: int) -> Traversal:
        self.skip(self._everything, NO_LIMIT, step)
        return self

    def skip(self, sieve: Sieve, wanted: int, last: int) -> int:
        found = sieve.skip(self.replay, wanted, last)
        while found < wanted and self.replay.steps < last and self._feed():
            found += sieve.skip(self.replay, wanted - found, last)
        return found

    def survey(self, stride: int, conflict: int = 0, unsatisfied_only: bool = False) -> Survey:
        survey = Survey(self.rules, rule_name(RuleKind.LEARN), stride, conflict)
        while not survey.stopped and self._feed():
            survey.take(self.replay, unsatisfied_only)
        return survey

    def _feed(self) -> bool:
        chunk = next(self._chunks, None)
        self.replay.feed(chunk or b"")
        return chunk is not None


@frozen
class Gap:
    """Wanted steps that are left out, between the steps `first` and `last`."""

    count: int
    first: int
    last: int

    def note(self, options: Options) -> str:
        narrow = " or ".join(f"--{n}" for n in ("rule", "depth") if options.view in VIEWS_OF[n])
        return (
            f"… {self.count:,} steps left out. See them with --all or "
            f"--steps {self.first}-{self.last}" + (f", or narrow with {narrow}." if narrow else ".")
        )


def unshown_steps(first: int, last: int, options: Options) -> str:
    """The note of a view that shows only its start, or nothing if these steps were asked for."""
    if options.all or (options.steps and options.steps[1] is not None):
        return ""
    return Gap(last - first + 1, first, last).note(options)


def step_range(derivation: Derivation, options: Options) -> tuple[int, int]:
    total = len(derivation.steps)
    first, last = options.steps or (1, None)
    if options.steps and first > total:
        raise DeriveError(f"there is no step {first}: the derivation has {total:,}")
    return first, total if last is None else min(last, total)


def check_rule_names(derivation: Derivation, options: Options) -> None:
    known = list(dict.fromkeys([*derivation.header.rules, *derivation.recording().rules]))
    for name in options.rule:
        if name not in known:
            close = ", ".join(get_close_matches(name, known, 1) or known)
            raise DeriveError(f"this derivation has no rule {name}; try {close}")


def ends(count: int, options: Options, most: int) -> tuple[int, int]:
    """How many items to show from the start, and how many to leave out after them."""
    if count <= options.most(most) or (options.steps and options.steps[1] is not None):
        return count, 0
    return most // 2, count - most // 2 - most // 4


def selected(derivation: Derivation, options: Options, most: int) -> Iterator[Traversal | Gap]:
    """The walk after each step to show. Of more than `most` steps, only the start and the end."""
    first, last = step_range(derivation, options)
    walk = Traversal(derivation).go_to(first - 1)
    rules = [not options.rule or rule in options.rule for rule in walk.rules]
    sieve = Sieve(rules, options.deepest)
    count = last - first + 1
    if options.rule or options.depth is not None:
        count = Traversal(derivation).go_to(first - 1).skip(sieve, NO_LIMIT, last)
    head, left_out = ends(count, options, most)
    for index in range(count - left_out):
        if index == head:
            start = walk.replay.steps + 1
            walk.skip(sieve, left_out, last)
            yield Gap(left_out, start, walk.replay.steps)
        walk.skip(sieve, 1, last)
        yield walk
