"""The whole block of a derivation, whatever part of it a line shows, and the branch at hand."""

from __future__ import annotations

from collections.abc import Sequence

from attrs import evolve, frozen

from derive.coursework.matching import Reading
from derive.coursework.steps import Application, assignment
from derive.engine.registry import standard
from derive.engine.rule import RuleKind
from derive.logic.clause import Clause
from derive.logic.formula import Formula
from derive.logic.literal import Literal

Path = tuple[Literal, ...]


@frozen(eq=False)
class Branch:
    formula: Formula
    cases: Path = ()
    """The literal of each split above it."""
    true: tuple[Literal, ...] = ()
    due: Literal | None = None
    """The literal of its split, while that is only a unit clause."""
    is_moot: bool = False
    """It denies a literal that was forced, so the calculus has no such branch."""

    @property
    def is_closed(self) -> bool:
        return self.formula.has_empty_clause

    def lies_in(self, cases: Path) -> bool:
        return self.cases[: len(cases)] == cases

    def assuming(self, literal: Literal) -> Branch:
        return evolve(self, formula=self.formula | literal, true=(*self.true, literal))

    def after(self, step: Application) -> list[Branch]:
        if (split := step.rewrite.split) is not None:
            sides = zip(step.after, (split, -split), strict=True)
            return [evolve(self, formula=f, cases=(*self.cases, on), due=on) for f, on in sides]
        assigns = step.kind is RuleKind.PROPAGATE or step.rule == standard().pure_literal.name
        true = (*self.true, step.on) if assigns and step.on else self.true
        due = None if self.due in true else self.due
        return [evolve(self, formula=formula, true=true, due=due) for formula in step.after]


class Progress:
    """It does as it is told. After a slip the block is the student's own."""

    def __init__(self, formula: Formula) -> None:
        self.focus = Branch(formula)
        """The branch that was last entered or worked on."""
        self.branches = [self.focus]
        """From left to right. The list is replaced, never changed."""
        self.readings: list[Reading] = []
        self.scope: Path | None = None
        """The case at hand, outside which a line need show nothing. None before the first."""
        self.has_turned = False
        """Whether a branch has just been entered, which a line may then write out as it is."""
        self.roams = False
        """Whether a heading has moved on to another branch without saying which."""
        self.named: Branch | None = None
        """The focus when a heading last named its case."""
        self._second: set[Path] = set()

    def in_scope(self) -> list[Branch]:
        """When a case is done, the next needs no heading."""
        inside = [each for each in self.branches if each.lies_in(self.scope or ())]
        goes_on = self.named is not self.focus and all(each.is_closed for each in inside)
        return self.branches if goes_on or not inside else inside

    def untried(self) -> list[Branch]:
        """The nearest first."""
        at = self.branches.index(self.focus)
        later = [each for each in self.branches[at + 1 :] if each.is_moot or not each.is_closed]
        return later + [each for each in reversed(self.branches[:at]) if not each.is_closed]

    def enter(self, branch: Branch) -> None:
        self.focus, self.scope, self.has_turned = branch, branch.cases, True
        self._second.add(branch.cases)

    def levels(self) -> tuple[int, int]:
        """Books differ on whether a decision's second value has a level of its own."""
        cases = self.focus.cases
        return sum(cases[: n + 1] not in self._second for n in range(len(cases))), len(cases)

    def take(self, step: Application) -> None:
        self._record((step,), [self.focus])
        self.replace(self.focus.after(step))

    def assign_due(self) -> None:
        here = self.focus
        if here.due and Clause([here.due]) in here.formula:
            self.take(assignment(here.formula, here.due, False))

    def settle(self) -> None:
        """A case's literal may end its branch with no further step."""
        if self.focus.due and self.scope is not None:
            rest = self.focus.formula | self.focus.due
            if rest.has_empty_clause or not rest:
                self.assign_due()

    def split_idly(self, literal: Literal) -> None:
        """Books let a trail decide an atom that is forced or gone. The calculus needs no split."""
        here, signs = self.focus, (literal, -literal)
        forced = next((each for each in signs if Clause([each]) in here.formula), None)
        if forced:
            self._record((assignment(here.formula, forced, False),), [here])
        sides = ((each, here.is_moot or -each == forced) for each in signs)
        self.replace(
            [evolve(here.assuming(x), cases=(*here.cases, x), is_moot=moot) for x, moot in sides]
        )

    def replace(self, others: list[Branch]) -> None:
        at = self.branches.index(self.focus)
        self.branches = [*self.branches[:at], *others, *self.branches[at + 1 :]]
        self.focus = others[0]

    def rewrite(self, old: Sequence[Branch], reading: Reading, written: list[Formula]) -> None:
        """The old branches become the written ones, whether or not a step leads there."""
        self._record(reading, old)
        kept, made = sorted(old, key=lambda each: each is not self.focus), list[Branch]()
        for step in reading:
            parents = made if step.continues else kept
            parent = next(each for each in parents if each.formula == step.before)
            parents.remove(parent)
            made += parent.after(step)
        gone = next((each for each in kept if each.formula not in written), self.focus)
        new: list[Branch] = []
        for formula in written:
            same = [each for each in (*made, *kept) if each.formula == formula]
            unused = next((each for each in same if each not in new), None)
            new.append(unused or evolve(same[0] if same else gone, formula=formula, due=None))
        at = min(map(self.branches.index, old), default=0)
        others = [each for each in self.branches if each not in old]
        self.branches = [*others[:at], *new, *others[at:]]
        changed = [each for each in new if each not in old]
        if changed or self.focus not in self.branches:
            self.focus = (changed or self.branches)[0]

    def _record(self, reading: Reading, on: Sequence[Branch]) -> None:
        others = {each.formula for each in self.branches if each not in on and not each.is_moot}
        if reading and not all(each.is_moot for each in on):
            copied = [step.before in others and not step.continues for step in reading]
            steps = zip(reading, copied, strict=True)
            self.readings.append(tuple(evolve(s, leaves_copy=True) if c else s for s, c in steps))
