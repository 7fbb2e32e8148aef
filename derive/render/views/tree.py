"""The search tree. An edge is a choice or a backjump, and a node holds the steps after it."""

from __future__ import annotations

from collections.abc import Iterator

from attrs import Factory, define, evolve

from derive.engine.registry import rule_name
from derive.engine.rule import RuleKind
from derive.render.changes import Changes
from derive.render.document import Look, Node, Part, Phrase, Span, Tree
from derive.render.frame import numbered_input
from derive.render.options import NO_LIMIT
from derive.render.pen import Pen, Words, counted, omission, say, sentence
from derive.render.scanning import Sieve
from derive.render.walk import Gap, Traversal, ends, step_range
from derive.trace.derivation import Derivation
from derive.trace.ending import Result
from derive.trace.replay import Stored

_MOST_NODES = 64
_MOST_STEPS_IN_A_NODE = 16
_MOST_LEVELS_ABOVE = 6


def parts(derivation: Derivation, pen: Pen) -> Iterator[Part]:
    yield from numbered_input(derivation, pen)
    first, last = step_range(derivation, pen.options)
    walk = Traversal(derivation).go_to(first - 1)
    sieve = Sieve([True] * len(walk.rules), pen.options.deepest, branching=True)
    count = Traversal(derivation).go_to(first - 1).skip(sieve, NO_LIMIT, last)
    head, left_out = ends(count, pen.options, _MOST_NODES)
    if left_out:
        walk.skip(sieve, head + 1, last)
        start = walk.replay.steps
        walk.skip(sieve, left_out, last)
        gap = Gap(walk.replay.steps - start, start, walk.replay.steps - 1)
        yield search_tree(derivation, pen, first, start - 1)
        yield omission(gap.note(pen.options))
        first = gap.last + 1
    yield search_tree(derivation, pen, first, last)
    if not count and not pen.options.steps and pen.options.depth is None:
        yield sentence("The run never splits, so the tree is a single node.")


def search_tree(derivation: Derivation, pen: Pen, first: int, last: int) -> Tree:
    """What those steps add to the tree, below the choices that were open before them."""
    walk = Traversal(derivation).go_to(first - 1)
    grower = _Grower(walk, pen, backtracks=rule_name(RuleKind.LEARN) not in derivation.header.rules)
    for step in range(first, last + 1):
        walk.go_to(step)
        grower.take()
    if last == len(derivation.steps):
        grower.finish(derivation.result)
    return grower.tree()


@define(eq=False)
class _Branch:
    """A node while it grows."""

    node: Node
    untried: int = 0
    """The literal of its sibling, if the search may yet enter that."""
    rule: str = ""
    """The rule of the last line."""
    steps: int = 0
    deeper: int = 0
    latest: int = 0
    """The last step that is counted in it."""
    conflict: Phrase = ()
    ending: list[Phrase] = Factory(list)


class _Grower:
    def __init__(self, walk: Traversal, pen: Pen, backtracks: bool) -> None:
        self._walk, self._replay, self._pen = walk, walk.replay, pen
        self._backtracks = backtracks
        step = self._replay.steps
        start = say(f"after step {step:,}" if step else "start", look=Look.QUIET)
        self._branches = [_Branch(Node([start]))]
        self._path = self._branches[:]  # by level, down to the deepest that is shown
        levels = self._replay.levels[: pen.options.deepest]
        merged = max(0, len(levels) - pen.options.most(_MOST_LEVELS_ABOVE))
        if merged:
            self._path += [self._child(say(f"levels 1 to {merged}", look=Look.QUIET))] * merged
        for level in levels[merged:]:
            self._path.append(
                self._child([pen.assignment(level.literal, Look.STRONG, len(self._path))])
            )
        if falsified := self._replay.falsified():
            self._close(falsified)

    def take(self) -> None:
        effect, deepest = self._replay.effect, self._pen.options.deepest
        if 0 <= effect.undone_to <= deepest:
            self._return(effect.undone_to)
        for literal in filter(None, (effect.entered, effect.assumed)):
            if len(self._path) <= min(deepest, len(self._replay.levels)):
                self._path.append(
                    self._child([self._pen.assignment(literal, Look.STRONG, len(self._path))])
                )
                self._path[-1].untried = literal ^ 1 if literal != effect.entered else 0
        self._path[-1].latest = self._replay.steps
        if len(self._replay.levels) > deepest:
            self._path[-1].deeper += 1
        else:
            self._record()

    def finish(self, result: Result) -> None:
        leaf = self._path[-1]
        if result is Result.SAT:
            where = " below" if len(self._replay.levels) > self._pen.options.deepest else ""
            leaf.ending.append(self._now(f"✓ satisfied{where}", look=Look.GOOD))
            leaf.node.look = Look.GOOD
        elif result is Result.UNKNOWN:
            leaf.ending.append(self._now("the run stops here", look=Look.QUIET))
        for parent, branch in zip(self._path, self._path[1:], strict=False):
            if branch.untried and self._backtracks:
                edge = [self._pen.assignment(branch.untried, Look.QUIET)]
                lines: list[Phrase] = [say("not tried", look=Look.QUIET)]
                parent.node.children.append(
                    Node(lines, [], edge, Look.QUIET, step=self._replay.steps)
                )

    def tree(self) -> Tree:
        for branch in self._branches:
            lines = branch.node.lines
            more = branch.steps - self._pen.options.most(_MOST_STEPS_IN_A_NODE)
            if more > 0:
                lines.append(
                    [Span(f"and {counted(more, 'more step')}", Look.QUIET, step=branch.latest)]
                )
            if branch.deeper:
                deeper = f"… {counted(branch.deeper, 'step')} deeper"
                lines.append([Span(deeper, Look.QUIET, step=branch.latest)])
            lines += filter(None, [branch.conflict, *branch.ending])
        return Tree(self._branches[0].node)

    def _child(self, edge: Phrase) -> _Branch:
        self._branches.append(_Branch(Node([], edge=edge, step=self._replay.steps)))
        self._path[-1].node.children.append(self._branches[-1].node)
        return self._branches[-1]

    def _return(self, level: int) -> None:
        leaf, rule = self._path[-1], self._pen.rule(self._walk.rule)
        del self._path[level + 1 :]
        if not self._replay.effect.entered:
            leaf.ending.append(self._now(f"{rule} to level\u00a0{level}", look=Look.RULE))
            jumps = self._walk.kind is RuleKind.BACKJUMP
            learned = self._replay.newest_learned() if jumps else None
            edge = f"with\u00a0{self._pen.name(learned)}" if learned else f"after {rule}"
            self._path[-1] = self._child(say(edge, look=Look.RULE))

    def _record(self) -> None:
        replay, effect, leaf = self._replay, self._replay.effect, self._path[-1]
        if leaf.conflict and effect.added and effect.added[-1].learned:
            if effect.last_hint in replay.clauses and self._walk.kind is RuleKind.LEARN:
                self._close(replay.clauses[effect.last_hint], leaf.conflict[0].step)
            leaf.ending[:] = [
                self._now(
                    f"{self._pen.rule(rule_name(RuleKind.LEARN))} ",
                    self._pen.named(effect.added[-1]),
                )
            ]
            return
        for literal in effect.assigned.to_list():
            reason = replay.reason_of(literal)
            if reason is None or reason.number or literal != replay.levels[-1].literal:
                self._note("", self._pen.implied(literal, reason, replay.level_of(literal)))
        if not (effect.assigned.size or effect.assumed) and (effect.added or effect.dropped):
            self._note(
                self._pen.rule(self._walk.rule), [self._pen.literal(effect.on)] if effect.on else []
            )
        if not leaf.conflict and (falsified := Changes.of(replay).falsified):
            self._close(min(falsified, key=lambda clause: clause.number))

    def _note(self, rule: str, subject: Phrase) -> None:
        """Steps of one rule share a line. Propagations are given without their rule."""
        leaf = self._path[-1]
        leaf.steps += 1
        if leaf.steps > self._pen.options.most(_MOST_STEPS_IN_A_NODE):
            return
        lines = leaf.node.lines
        if leaf.steps == 1 or leaf.rule != rule:
            lines.append(self._now(rule, " " if rule and subject else "", subject, look=Look.RULE))
        else:
            lines[-1] = say(lines[-1], self._now(", ", subject or Span(rule, Look.RULE)))
        leaf.rule = rule

    def _close(self, falsified: Stored, step: int = 0) -> None:
        leaf = self._path[-1]
        words = say("✗\u00a0", self._pen.named(falsified, Look.BAD), look=Look.BAD)
        leaf.conflict = [evolve(span, step=step or self._replay.steps) for span in words]
        leaf.node.look = Look.BAD

    def _now(self, *words: Words, look: Look = Look.PLAIN) -> list[Span]:
        return [evolve(span, step=self._replay.steps) for span in say(*words, look=look)]
