"""Follows a line that shows its block, whole or with the branches left out that may be."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from attrs import frozen

from derive.coursework.blocks import BlockJudge, Label
from derive.coursework.branches import Branch, Progress
from derive.coursework.budget import Budget
from derive.coursework.conventions import Conventions
from derive.coursework.findings import Slip
from derive.coursework.liberties import Liberty
from derive.coursework.matching import variants
from derive.coursework.shown import CLOSED, ShownBlock
from derive.coursework.statements import Margin
from derive.coursework.steps import applications
from derive.logic.formula import Formula


@frozen
class BlockLine:
    """What is left out stays in the block unchanged, so a branch is never lost that way."""

    shown: ShownBlock
    line: int
    progress: Progress
    judge: BlockJudge
    conventions: Conventions
    budget: Budget
    margin: Margin

    def follow(self, label: Label, is_aside: bool = False) -> Slip | None:
        at, shown = self.progress, self.shown
        may_repeat = not label.rule and (at.has_turned or is_aside)
        others = at.untried() if at.roams else []
        at.has_turned = at.roams = False
        if (may_repeat and self._repeats(is_aside)) or self.is_step(label):
            return None
        # A case may be shown with its literal assigned, or go on from there.
        branches, focus, count = at.branches, at.focus, len(at.readings)
        for branch in (focus, *others) if at.scope is not None else ():
            if branch.due and label.literals != (branch.due,):
                at.focus = branch
                at.assign_due()
                if (not label.rule and self._repeats()) or self.is_step(label):
                    return None
                if may_repeat or others or len(shown.formulas) > 1:
                    at.branches, at.focus, at.readings = branches, focus, at.readings[:count]
        is_partial = at.scope is not None or len(shown.formulas) < len(at.branches)
        if not label.rule and is_partial and self._repeats():
            return None
        meant = self._likeliest()
        slip = self.judge.slip([each.formula for each in meant], shown.formulas, label, self.line)
        at.rewrite(meant, (), shown.formulas)
        return slip

    def is_step(self, label: Label) -> bool:
        """If it is, the step is taken."""
        for written in self._spelled_out():
            for old in filter(self._may_show_only, self._subjects(written)):
                reading = self.judge.reading([each.formula for each in old], written, label)
                if reading is not None:
                    self._note(old, written)
                    self.progress.rewrite(old, reading, written)
                    return True
        return False

    def _repeats(self, is_aside: bool = False) -> bool:
        """Whether it shows branches as they are. If it shows one, the work goes on there."""
        at = self.progress
        if self.shown.has_mark and self.shown.formulas == [CLOSED] and at.focus.is_closed:
            return is_aside or at.scope is not None
        same, new = self._matched(self.shown.formulas, at.in_scope())
        if new or not same or is_aside:
            return bool(same) and not new
        if not self._may_show_only(same) or all(b.is_closed and b is not at.focus for b in same):
            return False
        self._note(same, self.shown.formulas)
        at.focus = same[0] if len(same) == 1 else at.focus
        return True

    def _subjects(self, written: list[Formula]) -> Iterator[list[Branch]]:
        """Each choice of the branches that the line is about, the likeliest first."""
        at, has_dots = self.progress, self.shown.has_dots
        is_alone = len(written) == 1 and not has_dots and at.scope is not None
        if at.scope is None and not has_dots:
            yield at.branches
        scope = at.in_scope() if is_alone else at.branches
        still_open = [each for each in scope if not each.is_closed]
        for branch in sorted(still_open or scope, key=lambda each: each is not at.focus):
            others = [each for each in at.branches if each is not branch]
            same, new = self._matched(written, others)
            if is_alone:
                yield [branch]
            elif len(same) < len(others) and len(new) <= 2:
                yield [each for each in at.branches if each is branch or each in same]
        if not is_alone and 1 < len(still_open) < len(scope):
            yield still_open
        if not is_alone and (has_dots or at.scope is not None):
            yield at.branches

    def _spelled_out(self) -> Iterator[list[Formula]]:
        """{□} may be short for a branch that was closed before, and a mark for one that closes."""
        formulas = self.shown.formulas
        yield formulas
        stubs = [at for at, each in enumerate(formulas) if each == CLOSED]
        branches = self.progress.branches if stubs else []
        closed = [each.formula for each in branches if each.is_closed]
        closed = [each for each in closed if each not in formulas]
        for places in (stubs, stubs[1:]) if closed else (stubs[1:],):
            meant = dict(zip(places, closed, strict=False))
            written = [meant.get(at, each) for at, each in enumerate(formulas)]
            yield from [written] if meant else []
            if self.shown.has_mark and CLOSED in written:
                at = written.index(CLOSED)
                yield from ([*written[:at], each, *written[at + 1 :]] for each in self._closings())

    def _closings(self) -> Iterator[Formula]:
        for branch in [each for each in self.progress.branches if not each.is_closed]:
            for step in applications(self.conventions.rules, branch.formula, self.budget):
                for _, results in variants(step, True, self.budget):
                    yield from (each for each in results if each.has_empty_clause)

    def _matched(
        self, written: Sequence[Formula], branches: Sequence[Branch]
    ) -> tuple[list[Branch], list[Formula]]:
        """The branches that are written as they are, and the other formulas."""
        self.budget.spend(len(branches) * (1 + len(written)))
        left, same = Counter(written), []
        for branch in sorted(branches, key=lambda each: each is not self.progress.focus):
            if left[branch.formula]:
                left[branch.formula] -= 1
                same.append(branch)
        return same, list(left.elements())

    def _needs(self, visible: Sequence[Branch]) -> Liberty | None:
        """The liberty that it takes to leave out the others."""
        hidden = [each for each in self.progress.branches if each not in visible]
        if not hidden or self.shown.has_dots:
            return None
        is_done = Formula() in self.shown.formulas or all(each.is_closed for each in hidden)
        return Liberty.OMISSIONS if is_done and self.progress.scope is None else Liberty.CASES

    def _may_show_only(self, visible: Sequence[Branch]) -> bool:
        """Where a course forbids omissions, the feedback says which branch is lost."""
        liberty = self._needs(visible)
        if liberty is Liberty.CASES:
            return self.progress.scope is not None
        return liberty not in self.conventions.forbid

    def _note(self, visible: Sequence[Branch], written: list[Formula]) -> None:
        if liberty := self._needs(visible):
            self.margin.note(liberty, self.line)
        if written != self.shown.formulas:
            self.margin.note(Liberty.OMISSIONS, self.line)

    def _likeliest(self) -> list[Branch]:
        """The branches that a wrong line is about."""
        at, shown = self.progress, self.shown
        same, new = self._matched(shown.formulas, at.branches)
        missing = [each for each in at.branches if each not in same]
        if len(shown.formulas) == 1 and at.scope is not None and not shown.has_dots:
            same, missing = [], at.in_scope()

        def distance(branch: Branch) -> tuple[bool, int]:
            gaps = (len(set(branch.formula) ^ set(each)) for each in new)
            return branch.is_closed, min(gaps, default=0)

        meant = sorted(missing, key=distance)[:1]
        if at.scope is None and not shown.has_dots:
            may_omit = Liberty.OMISSIONS not in self.conventions.forbid
            meant += [each for each in missing if not (may_omit and each.is_closed)]
        return [each for each in at.branches if each in same or each in meant]
