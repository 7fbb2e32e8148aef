"""Follows a derivation on blocks, whether it writes them whole, by cases, or only as a trail."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

from attrs import define, evolve

from derive.coursework.assembly import assemble
from derive.coursework.blocks import BlockJudge, Label, result_of
from derive.coursework.budget import Budget, size
from derive.coursework.conventions import Conventions
from derive.coursework.findings import Slip, Work, brief
from derive.coursework.liberties import Liberty
from derive.coursework.matching import Reading, variants
from derive.coursework.remarks import against_remark, against_several, rest_of
from derive.coursework.script import Script
from derive.coursework.shown import CLOSED, ShownBlock
from derive.coursework.statements import Statement
from derive.coursework.steps import Application, applications, assignment
from derive.coursework.words import Act
from derive.engine.registry import rule_name, standard
from derive.engine.rule import RuleKind
from derive.logic.clause import Clause
from derive.logic.formula import Block, Formula
from derive.logic.literal import Literal
from derive.logic.problem import Problem
from derive.trace.ending import Result


@define(eq=False)
class Branch:
    formula: Formula
    cases: tuple[Literal, ...] = ()
    """The literal of each split above it."""
    true: tuple[Literal, ...] = ()
    due: Literal | None = None
    """The literal of its split, while that is only a unit clause."""
    is_moot: bool = False
    """It is the other side of a decision that was forced, so the calculus has no such branch."""

    @property
    def is_closed(self) -> bool:
        return self.formula.has_empty_clause

    def lies_in(self, cases: tuple[Literal, ...]) -> bool:
        return self.cases[: len(cases)] == cases

    def after(self, step: Application) -> list[Branch]:
        if (split := step.rewrite.split) is not None:
            sides = zip(step.after, (split, -split), strict=True)
            return [
                evolve(self, formula=f, cases=(*self.cases, each), due=each) for f, each in sides
            ]
        assigns = step.kind is RuleKind.PROPAGATE or step.rule == standard().pure_literal.name
        true = (*self.true, step.on) if assigns and step.on else self.true
        due = None if self.due in true else self.due
        return [evolve(self, formula=formula, true=true, due=due) for formula in step.after]


def follow_blocks(
    script: Script, problem: Problem, conventions: Conventions, budget: Budget
) -> Work:
    follower = _Follower(script, problem, conventions, budget)
    slips = tuple(slip for said in script.statements if (slip := follower.follow(said)))
    if script.statements and not script.statements[-1].block:
        follower.settle()
    block = Block(branch.formula for branch in follower.branches)
    derivation = None if slips else assemble(problem, follower.readings, conventions.rules, budget)
    reached = result_of(block)
    remaining = follower.judge.remaining(block) if reached is Result.UNKNOWN else ""
    lines = {said.line for said in script.statements}
    return Work(len(lines), slips, reached, remaining, derivation)


class _Follower:
    """It keeps the whole block, whatever part of that a line shows."""

    def __init__(
        self, script: Script, problem: Problem, conventions: Conventions, budget: Budget
    ) -> None:
        self._blocks, self._margin = script.blocks, script.margin
        self._conventions, self._budget = conventions, budget
        self.judge = BlockJudge(conventions, budget)
        self._focus = Branch(problem.cnf.formula())
        """The branch that was last entered or worked on."""
        self.branches = [self._focus]
        self.readings: list[Reading] = []
        self._atoms = self._focus.formula.atoms
        self._numbered = dict(enumerate(map(problem.cnf.clause, problem.cnf.rows()), 1))
        self._scope: tuple[Literal, ...] | None = None
        """The case at hand, outside which a line shows nothing. None before the first case."""
        self._has_turned = False
        """Whether the statement before has moved to a branch, which a line may then write out."""
        self._flipped: set[tuple[Literal, ...]] = set()
        """The cases that were entered second."""
        self._roams = False
        """Whether a heading has moved on to another branch without saying which."""
        self._named: Branch | None = None
        """The focus when a heading last named its case."""
        self._line = 0

    def follow(self, said: Statement) -> Slip | None:
        self._line = said.line
        self._budget.spend(200 + 5 * len(self.branches))
        found = self._with_block(said) if said.block else self._without_block(said)
        return Slip(said.line, found) if isinstance(found, str) else found

    def settle(self) -> None:
        """A case's literal may end its branch with no further step."""
        here = self._focus
        if here.due and self._scope is not None:
            rest = here.formula | here.due
            if rest.has_empty_clause or not rest:
                self._assign_due(here)

    def _with_block(self, said: Statement) -> Slip | str | None:
        assert said.block is not None
        shown = self._blocks.read(said.block)
        self._budget.spend(sum(map(size, shown.formulas)))
        if shown.has_dots or shown.has_name:
            self._margin.note(Liberty.DOTS, said.line)
        if said.act is Act.RULE:
            before, label = self._focus, Label(said.rule, said.literals)
            found = self._show(shown, label, said.is_aside)
            cites = said.clauses and said.kind is RuleKind.PROPAGATE and self._scope is not None
            return found or shown.fault or (self._against_reason(said, before) if cites else None)
        # A heading or a value before a whole block names the step that leads to it.
        rules = {Act.BACKTRACK: RuleKind.PROPAGATE, Act.DECIDE: RuleKind.SPLIT}
        label = Label(rule_name(rules[said.act]) if said.act in rules else None, said.literals)
        is_forced = said.act is Act.BACKTRACK or Clause(said.literals) in self._focus.formula
        is_whole = len(shown.formulas) + shown.has_dots > 1 or (self._scope is None and is_forced)
        if is_whole and said.act is not Act.CASE and self._step_to(shown, label):
            return shown.fault
        return self._without_block(said) or self._show(shown, Label(), False) or shown.fault

    def _without_block(self, said: Statement) -> Slip | str | None:
        if said.act in (Act.CONFLICT, Act.VERDICT):
            return self._against_closing(said)
        if said.act in (Act.TRAIL, Act.SATISFIES, Act.SHORTENS):
            if any(map(self._is_added, said.clauses)):
                self._margin.pass_over(said.place, None)
            due = (self._focus.due,) if self._focus.due else ()
            known = evolve(said, clauses=tuple(c for c in said.clauses if not self._is_added(c)))
            return against_remark(known, self._numbered, (*self._focus.true, *due))
        if said.act in (Act.CASE, Act.BACKTRACK) or said.block or said.kind is RuleKind.SPLIT:
            self._margin.note(
                Liberty.TRAILS if said.act is Act.BACKTRACK else Liberty.CASES, said.line
            )
        if not said.block and said.act is not Act.CASE and said.kind is not RuleKind.SPLIT:
            self._margin.note(Liberty.TRAILS, said.line)
        self._scope = self._scope or ()
        if said.act in (Act.BACKTRACK, Act.BACKJUMP):
            return self._backtrack(said)
        if said.act is Act.CASE and not said.literals:
            self._scope, self._has_turned, self._roams = (), True, True
            return None
        if len(said.literals) > 1 and said.act is Act.DECIDE:
            raise said.place.error("expected one literal", "Write it as in `decide ~p`.")
        slips = [self._take(said, literal) for literal in said.literals or [None]]
        if len(said.literals) > 1 and said.kind is RuleKind.PROPAGATE:
            slips.append(against_several(self._conventions, said.line))
        return next(filter(None, slips), None) or self._against_level(said.level)

    def _is_added(self, clause: Clause | int) -> bool:
        """A view numbers the resolvents too, in an order that an answer does not show."""
        return (
            isinstance(clause, int)
            and clause > len(self._numbered)
            and any(step.rewrite.add for reading in self.readings for step in reading)
        )

    # Steps that leave their result unwritten.

    def _take(self, said: Statement, literal: Literal | None) -> Slip | str | None:
        has_turned, self._has_turned = self._has_turned, False
        if self._roams and self._focus.is_closed and (untried := self._untried()):
            self._enter(untried[0])
        self._roams = False
        here = self._focus
        if said.act is Act.CASE:
            assert literal is not None
            slip = self._case(literal)
            self._named = self._focus
            return slip
        chooses = said.act is not Act.RULE or said.kind is RuleKind.SPLIT
        sets = chooses or said.kind is RuleKind.PROPAGATE
        if literal and sets and here.is_closed and -literal in here.cases and not said.clauses:
            return self._backtrack(evolve(said, literals=(literal,), level=None))
        if (
            literal
            and sets
            and (literal == here.due or (has_turned and here.cases[-1:] == (literal,)))
        ):
            self._assign_due(here)
            self._has_turned = has_turned and bool(said.block)
            return None
        here = self._assign_due(here)
        if said.act is Act.ASSIGN and literal:
            if literal in here.true:
                return None
            said = self._explained(said, literal)
        if literal and (said.act is Act.DECIDE or said.kind is RuleKind.SPLIT):
            return self._split(literal)
        if literal and said.kind is RuleKind.PROPAGATE and -literal in here.true and here.is_closed:
            return self._against_closing(said)  # the conflict's second sign
        step = self._named_step(said, literal)
        if not isinstance(step, Application):
            return step
        slip = self._against_reason(said, here) if said.kind is RuleKind.PROPAGATE else None
        self._apply(here, (step,))
        return slip or self.judge.against(step, self._line)

    def _explained(self, said: Statement, literal: Literal) -> Statement:
        """A bare value is implied where it can be, and otherwise chosen."""
        formula, pure = self._focus.formula, standard().pure_literal.name
        if Clause([literal]) in formula or said.clauses:
            return evolve(said, act=Act.RULE, rule=rule_name(RuleKind.PROPAGATE))
        is_pure = literal in formula.literals and -literal not in formula.literals
        opens = said.level is not None and said.level > len(self._focus.cases)
        if is_pure and not opens and pure in self._conventions.rule_names:
            return evolve(said, act=Act.RULE, rule=pure)
        return evolve(said, act=Act.DECIDE)

    def _named_step(self, said: Statement, literal: Literal | None) -> Application | Slip | str:
        here = self._focus
        label = Label(said.rule, (literal,) if literal else ())
        steps = self.judge.steps(label, here.formula)
        if len({step.after for step in steps}) > 1 and said.clauses:
            named = (self._numbered.get(c) if isinstance(c, int) else c for c in said.clauses)
            rests = {rest_of(clause, here.true) for clause in named if clause is not None}
            steps = [s for s in steps if rests & {*s.rewrite.remove, *s.rewrite.add}] or steps
        if len({step.after for step in steps}) > 1:
            raise said.place.error(
                "several steps fit this line", "Write the formula that it gives."
            )
        if steps:
            return steps[0]
        if literal and literal.atom in here.formula.atoms and said.kind is not RuleKind.ELIMINATE:
            self._replace(
                here, [evolve(here, formula=here.formula | literal, true=(*here.true, literal))]
            )
        return self.judge.inapplicable(label, here.formula)

    def _split(self, literal: Literal) -> Slip | str | None:
        here, name = self._focus, rule_name(RuleKind.SPLIT)
        self._has_turned = True
        if steps := self.judge.steps(Label(name, (literal,)), here.formula):
            step = steps[0] if steps[0].rewrite.split == literal else steps[0].mirrored()
            self._apply(here, (step,))
            return self.judge.against(step, self._line)
        if (
            literal in here.true
            or -literal in here.true
            or literal.atom not in self._atoms
            or here.is_closed
        ):
            return self.judge.inapplicable(Label(name, (literal,)), here.formula)
        # Books let a trail decide an atom that is forced or gone. The calculus needs no split there.
        units = [each for each in (literal, -literal) if Clause([each]) in here.formula]
        sides = [
            Branch(
                here.formula | each,
                (*here.cases, each),
                (*here.true, each),
                None,
                here.is_moot or each not in units[:1] and bool(units),
            )
            for each in (literal, -literal)
        ]
        if units:
            self._record(here, (assignment(here.formula, units[0], False),))
        self._replace(here, sides)
        return self.judge.against_idle_split(here.formula, self._line)

    def _case(self, literal: Literal) -> Slip | str | None:
        here = self._focus
        self._has_turned = True
        if literal in here.cases:
            self._scope = here.cases[: here.cases.index(literal) + 1]
            return None
        cases = (
            (*here.cases[: here.cases.index(-literal)], literal) if -literal in here.cases else None
        )
        others = [each for each in self.branches if cases and each.lies_in(cases)]
        if not others and here.is_closed:
            others = [each for each in self.branches if each.cases[-1:] == (literal,)]
        if others:
            self._enter(min(others, key=lambda each: each.is_closed))
            self._scope = cases or self._scope
        elif literal not in here.true:
            self._assign_due(here)
            slip = self._split(literal)
            self._scope = self._focus.cases
            return slip
        return None

    def _backtrack(self, said: Statement) -> str | None:
        self.settle()
        here, untried = self._focus, self._untried()
        if not untried:
            return "there is no untried branch to go back to"
        target = untried[0]
        self._enter(target)
        turn = target.cases[-1:]
        if not here.is_closed:
            return f"nothing is falsified yet, so the branch {brief(here.formula)} is left open"
        is_other = any(
            each not in (Clause(turn), Clause(-x for x in turn)) for each in said.clauses
        )
        if turn and (said.literals not in ((), turn) or is_other):
            return f"the latest untried branch is {turn[0]}"
        levels = range(self._levels(target)[0], len(target.cases) + 1)
        return (
            None
            if said.level in (None, *levels)
            else f"the branch {turn[0]} is not on level {said.level}"
        )

    def _untried(self) -> list[Branch]:
        """The nearest first. A split's sides stand next to each other, the first side first."""
        at = self.branches.index(self._focus)
        others = (*self.branches[at + 1 :], *reversed(self.branches[:at]))
        return [
            each
            for each in others
            if not each.is_closed
            or (
                each.is_moot
                and each.cases not in self._flipped
                and each is not self._focus
                and self.branches.index(each) > at
            )
        ]

    def _enter(self, branch: Branch) -> None:
        self._focus, self._scope, self._has_turned = branch, branch.cases, True
        self._flipped.add(branch.cases)

    def _levels(self, branch: Branch) -> tuple[int, int]:
        """Books differ on whether a decision's second value has a level of its own."""
        depth = len(branch.cases)
        return depth - sum(branch.cases[: n + 1] in self._flipped for n in range(depth)), depth

    def _against_level(self, level: int | None) -> str | None:
        levels = self._levels(self._focus)
        return None if level in (None, *levels) else f"this is level {levels[0]}, not {level}"

    def _assign_due(self, branch: Branch) -> Branch:
        if branch.due is None or Clause([branch.due]) not in branch.formula:
            return branch
        self._apply(branch, (assignment(branch.formula, branch.due, False),))
        return self._focus

    def _against_reason(self, said: Statement, branch: Branch) -> str | None:
        true = (
            (*branch.true, branch.due)
            if branch.due and branch.due not in said.literals
            else branch.true
        )
        return self._against_clauses(said, true, Clause(said.literals[:1]), branch.formula)

    def _against_closing(self, said: Statement) -> str | None:
        self.settle()
        here = self._focus
        candidates = self.branches if self._scope is None or said.act is Act.VERDICT else [here]
        if not any(each.is_closed for each in candidates):
            return "no clause is falsified"
        return self._against_clauses(
            said, here.true, Clause(), here.formula
        ) or self._against_level(said.level)

    def _against_clauses(
        self, said: Statement, true: Sequence[Literal], rest: Clause, formula: Formula
    ) -> str | None:
        """Whether each clause that it names, as it was given or as it is now, has that rest."""
        for each in said.clauses:
            if self._is_added(each):
                self._margin.pass_over(evolve(said.place, text=f"C{each}"), None)
                continue
            clause = self._numbered.get(each) if isinstance(each, int) else each
            if clause is None:
                return f"there is no clause {each}"
            is_known = clause in self._numbered.values() or clause in formula or clause == rest
            is_known = is_known or any(clause <= given for given in self._numbered.values())
            if not is_known:
                return f"{clause} is not a clause of the formula"
            if rest_of(clause, true) != rest:
                return (
                    f"{clause} does not imply {rest.literals and next(iter(rest))}"
                    if rest
                    else f"{clause} is not falsified"
                )
        return None

    # Lines that show their result.

    def _show(self, shown: ShownBlock, label: Label, is_aside: bool) -> Slip | str | None:
        may_repeat = not label.rule and (self._has_turned or is_aside)
        others = self._untried() if self._roams else []
        self._has_turned = self._roams = False
        if (may_repeat and self._repeats(shown, is_aside)) or self._step_to(shown, label):
            return None
        # A case may be shown with its literal assigned, or go on from there.
        start = self.branches, self._focus, len(self.readings)
        for branch in (self._focus, *others) if self._scope is not None else ():
            if branch.due and label.literals != (branch.due,):
                self._assign_due(branch)
                if (not label.rule and self._repeats(shown, False)) or self._step_to(shown, label):
                    return None
                if others or len(shown.formulas) > 1:
                    self.branches, self._focus = start[:2]
                    del self.readings[start[2] :]
        is_partial = self._scope is not None or len(shown.formulas) < len(self.branches)
        if not label.rule and is_partial and self._repeats(shown, False):
            return None
        visible = self._likeliest(shown)
        slip = self.judge.slip(
            [each.formula for each in visible], shown.formulas, label, self._line
        )
        self._rewrite(visible, [], shown.formulas)
        return slip

    def _repeats(self, shown: ShownBlock, is_aside: bool) -> bool:
        """Whether it shows branches as they are, and may leave out the others."""
        matched, new = self._matched(shown.formulas, self._in_scope())
        hidden = [each for each in self.branches if each not in matched]
        if new or not matched or not (is_aside or self._may_hide(hidden, shown)):
            return False
        if len(matched) == 1 and not is_aside:
            if matched[0].is_closed and matched[0] is not self._focus:
                return False
            self._focus = matched[0]
        return True

    def _step_to(self, shown: ShownBlock, label: Label) -> bool:
        for visible, written in self._views(shown):
            hidden = [each for each in self.branches if each not in visible]
            if not self._may_hide(hidden, shown, note=False):
                continue
            before = [each.formula for each in visible]
            reading = self.judge.reading(before, written, label)
            if reading is not None:
                self._may_hide(hidden, shown)
                if written != shown.formulas:
                    self._margin.note(Liberty.OMISSIONS, self._line)
                self._rewrite(visible, reading, written)
                return True
        return False

    def _views(self, shown: ShownBlock) -> Iterator[tuple[list[Branch], list[Formula]]]:
        """Each way to take the line: the branches that it is about, and what they have become."""
        for written in self._spelled_out(shown):
            whole = [(self.branches, written)]
            is_partial = self._scope is not None or shown.has_dots
            yield from [] if is_partial else whole
            if len(self.branches) > 1:
                scope = (
                    self._in_scope() if len(written) == 1 and not shown.has_dots else self.branches
                )
                for branch in sorted(scope, key=lambda b: (b.is_closed, b is not self._focus)):
                    if branch.is_closed and not all(each.is_closed for each in scope):
                        continue
                    others = [each for each in self.branches if each is not branch]
                    matched, new = self._matched(written, others)
                    if len(written) == 1 and self._scope is not None:
                        yield [branch], written
                    elif len(matched) < len(others) and len(new) <= 2:
                        yield [b for b in self.branches if b is branch or b in matched], written
                still_open = [each for each in self.branches if not each.is_closed]
                yield from [(still_open, written)] * (1 < len(still_open) < len(self.branches))
            yield from (
                whole
                if is_partial and (len(written) + shown.has_dots > 1 or len(self.branches) == 1)
                else []
            )

    def _spelled_out(self, shown: ShownBlock) -> Iterator[list[Formula]]:
        """{□} may be short for a branch that was closed before, and a mark for one that closes."""
        yield shown.formulas
        stubs = shown.formulas.count(CLOSED)
        closed = [
            b.formula for b in self.branches if b.is_closed and b.formula not in shown.formulas
        ]
        for count in (
            range(max(min(stubs, len(closed)), 0), max(min(stubs - 1, len(closed)) - 1, -1), -1)
            if stubs
            else ()
        ):
            written = list(shown.formulas)
            for formula in closed[:count]:
                written[written.index(CLOSED)] = formula
            yield from [written] * bool(count)
            if shown.has_mark and CLOSED in written:
                at = written.index(CLOSED)
                yield from ([*written[:at], each, *written[at + 1 :]] for each in self._closings())

    def _closings(self) -> Iterator[Formula]:
        formulas = [each.formula for each in self.branches if not each.is_closed]
        steps = chain(*(applications(self._conventions.rules, f, self._budget) for f in formulas))
        results = (
            f for step in steps for _, each in variants(step, True, self._budget) for f in each
        )
        yield from dict.fromkeys(each for each in results if each.has_empty_clause)

    def _in_scope(self) -> list[Branch]:
        inside = [each for each in self.branches if each.lies_in(self._scope or ())]
        is_done = all(each.is_closed for each in inside)
        return (
            self.branches if is_done and (self._named is not self._focus or not inside) else inside
        )

    def _matched(
        self, written: Sequence[Formula], branches: Sequence[Branch]
    ) -> tuple[list[Branch], list[Formula]]:
        """The branches that are written as they are, and the other formulas."""
        self._budget.spend(len(branches) + len(written))
        left, matched = Counter(written), []
        for branch in sorted(branches, key=lambda each: each is not self._focus):
            if left[branch.formula]:
                left[branch.formula] -= 1
                matched.append(branch)
        return matched, list(left.elements())

    def _may_hide(self, hidden: Sequence[Branch], shown: ShownBlock, note: bool = True) -> bool:
        if not hidden or shown.has_dots or self._scope is not None:
            return True
        if Liberty.OMISSIONS in self._conventions.forbid:
            return False
        may = Formula() in shown.formulas or all(each.is_closed for each in hidden)
        if may and note:
            self._margin.note(Liberty.OMISSIONS, self._line)
        return may

    def _likeliest(self, shown: ShownBlock) -> list[Branch]:
        """The branches that a wrong line is about."""
        matched, new = self._matched(shown.formulas, self.branches)
        missing = [each for each in self.branches if each not in matched]
        if len(shown.formulas) == 1 and self._scope is not None and not shown.has_dots:
            matched, missing = [], self._in_scope()

        def distance(branch: Branch) -> tuple[bool, int]:
            gaps = (len(set(branch.formula) ^ set(each)) for each in new)
            return branch.is_closed, min(gaps, default=0) if branch is not self._focus else -(
                self._scope is not None
            ) or min(gaps, default=0)

        meant = sorted(missing, key=distance)[:1]
        rest = [each for each in missing if each not in meant]
        if (
            not self._may_hide(rest, shown, note=False)
            or Formula() in shown.formulas
            and self._scope is None
            and not shown.has_dots
        ):
            may_omit = Liberty.OMISSIONS not in self._conventions.forbid
            meant += [each for each in rest if not (may_omit and each.is_closed)]
        return [each for each in self.branches if each in matched or each in meant]

    # Keeping the block.

    def _apply(self, branch: Branch, reading: Reading) -> None:
        self._record(branch, reading)
        self._replace(branch, branch.after(reading[0]))

    def _record(self, branch: Branch, reading: Reading) -> None:
        if not branch.is_moot:
            self.readings.append(
                self._with_copies(reading, [b for b in self.branches if b is not branch])
            )

    def _with_copies(self, reading: Reading, hidden: Sequence[Branch]) -> Reading:
        kept = {each.formula for each in hidden if not each.is_moot}
        return tuple(
            evolve(s, leaves_copy=True) if s.before in kept and not s.continues else s
            for s in reading
        )

    def _replace(self, branch: Branch, others: list[Branch]) -> None:
        at = self.branches.index(branch)
        self.branches = [*self.branches[:at], *others, *self.branches[at + 1 :]]
        self._focus = others[0]

    def _rewrite(
        self, visible: Sequence[Branch], reading: Sequence[Application], written: list[Formula]
    ) -> None:
        """The visible branches become the written ones, whether or not a step leads there."""
        hidden = [each for each in self.branches if each not in visible]
        if reading and not all(each.is_moot for each in visible):
            self.readings.append(self._with_copies(tuple(reading), hidden))
        pool = sorted(visible, key=lambda each: each is not self._focus)
        made: list[Branch] = []
        for step in reading:
            parents = made if step.continues else pool
            parent = next(each for each in parents if each.formula == step.before)
            parents.remove(parent)
            made += parent.after(step)
        gone = next((each for each in pool if each.formula not in written), self._focus)
        branches = []
        for formula in written:
            same = [each for each in (*made, *pool) if each.formula == formula]
            unused = [each for each in same if each not in branches]
            branches.append(
                unused[0]
                if unused
                else evolve(same[0] if same else gone, formula=formula, due=None)
            )
        at = min((self.branches.index(each) for each in visible), default=0)
        self.branches = [*hidden[:at], *branches, *hidden[at:]]
        fresh = [each for each in branches if each not in visible]
        stays = [self._focus] * (self._focus in self.branches)
        self._focus = (fresh or stays or self.branches)[0]
