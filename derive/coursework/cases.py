"""Follows a derivation on blocks, whether it writes them out, goes by cases, or is only a trail."""

from __future__ import annotations

from attrs import evolve

from derive.coursework.assembly import assemble
from derive.coursework.blocks import BlockJudge, Label, result_of
from derive.coursework.branches import Progress
from derive.coursework.budget import Budget, size
from derive.coursework.conventions import Conventions
from derive.coursework.elisions import BlockLine
from derive.coursework.findings import Slip, Work, brief, listed
from derive.coursework.liberties import Liberty
from derive.coursework.remarks import REMARKS, against_remark, against_several, rest_of
from derive.coursework.script import Script
from derive.coursework.statements import Statement
from derive.coursework.text import Passage
from derive.coursework.words import Act
from derive.engine.registry import rule_name, standard
from derive.engine.rule import RuleKind
from derive.logic.clause import EMPTY_CLAUSE, Clause
from derive.logic.formula import Block
from derive.logic.literal import Literal
from derive.logic.problem import Problem
from derive.trace.ending import Result

_Objection = Slip | str | None


def follow_blocks(
    script: Script, problem: Problem, conventions: Conventions, budget: Budget
) -> Work:
    judge, progress = BlockJudge(conventions, budget), Progress(problem.cnf.formula())
    follower = _Follower(script, problem, judge, progress, conventions, budget)
    slips = tuple(slip for said in script.statements if (slip := follower.follow(said)))
    if script.statements and not script.statements[-1].block:
        progress.settle()
    block = Block(branch.formula for branch in progress.branches)
    derivation = None if slips else assemble(problem, progress.readings, conventions.rules, budget)
    reached = result_of(block)
    remaining = judge.remaining(block) if reached is Result.UNKNOWN else ""
    return Work(script.step_lines, slips, reached, remaining, derivation)


class _Follower:
    """Indentation and numbering carry no meaning: a case's literal says where it belongs."""

    def __init__(
        self,
        script: Script,
        problem: Problem,
        judge: BlockJudge,
        progress: Progress,
        conventions: Conventions,
        budget: Budget,
    ) -> None:
        self._blocks, self._margin = script.blocks, script.margin
        self._judge, self._at = judge, progress
        self._conventions, self._budget = conventions, budget
        self._atoms = progress.focus.formula.atoms
        self._numbered = dict(enumerate(map(problem.cnf.clause, problem.cnf.rows()), 1))
        self._line = 0

    def follow(self, said: Statement) -> Slip | None:
        self._line = said.line
        self._budget.spend(200 + 5 * len(self._at.branches))
        if said.recalls(self._at.focus.true):
            self._margin.pass_over(said.place)
            return None
        found = self._with_block(said, said.block) if said.block else self._without_block(said)
        return Slip(said.line, found) if isinstance(found, str) else found

    def _with_block(self, said: Statement, block: Passage) -> _Objection:
        at, shown = self._at, self._blocks.read(block)
        self._budget.spend(sum(map(size, shown.formulas)))
        if shown.has_dots or shown.has_name:
            self._margin.note(Liberty.DOTS, said.line)
        means = self._judge, self._conventions, self._budget, self._margin
        line = BlockLine(shown, said.line, at, *means)
        if said.act is Act.RULE:
            slip = line.follow(Label(said.rule, said.literals), said.is_aside)
            return slip or shown.fault or self._against_reason(said)
        # Before a whole block, a decision or a value only names the step that leads there.
        kinds = {Act.BACKTRACK: RuleKind.PROPAGATE, Act.DECIDE: RuleKind.SPLIT}
        label = Label(rule_name(kinds[said.act]) if said.act in kinds else None, said.literals)
        is_forced = said.act is Act.BACKTRACK or Clause(said.literals) in at.focus.formula
        is_whole = len(shown.formulas) + shown.has_dots > 1 or (at.scope is None and is_forced)
        if is_whole and said.act is not Act.CASE and line.is_step(label):
            return shown.fault
        objection, at.has_turned = self._without_block(said), True
        return (
            line.follow(Label()) if not objection and not shown.fault else objection or shown.fault
        )

    def _without_block(self, said: Statement) -> _Objection:
        at = self._at
        self._budget.spend(size(at.focus.formula) + len(self._numbered))
        if said.act in (Act.CONFLICT, Act.VERDICT):
            return self._against_closing(said)
        if said.act in REMARKS:
            true = (*at.focus.true, *filter(None, [at.focus.due]))
            return against_remark(self._checkable(said), self._numbered, true)
        at.scope = at.scope or ()
        if said.act is Act.CASE and not said.literals:
            at.scope, at.has_turned, at.roams = (), True, True
            return None
        is_case = said.act is Act.CASE or said.block
        self._margin.note(Liberty.CASES if is_case else Liberty.TRAILS, said.line)
        if said.act in (Act.BACKTRACK, Act.BACKJUMP):
            return self._backtrack(said)
        if len(said.literals) != 1 and said.act is Act.DECIDE:
            raise said.place.error("expected one literal", "Write it as in `decide ~p`.")
        found = [self._set(said, literal) for literal in said.literals] or [self._rule(said, None)]
        if len(said.literals) > 1 and said.kind is RuleKind.PROPAGATE:
            found.append(against_several(self._conventions, said.line))
        return next(filter(None, found), None) or self._against_level(said.level)

    def _set(self, said: Statement, literal: Literal) -> _Objection:
        at = self._at
        if at.roams and at.focus.is_closed and (untried := at.untried()):
            at.enter(untried[0])
        here, has_turned = at.focus, at.has_turned
        at.has_turned = at.roams = False
        if said.act is Act.CASE:
            objection = self._case(literal)
            at.named, at.has_turned = at.focus, True
            return objection
        if said.act is not Act.RULE or said.kind in (RuleKind.SPLIT, RuleKind.PROPAGATE):
            if here.is_closed and -literal in here.cases and not said.clauses:
                return self._backtrack(evolve(said, literals=(literal,), level=None))
            if literal == here.due or (has_turned and here.cases[-1:] == (literal,)):
                at.assign_due()
                return self._against_reason(said)
        at.assign_due()
        if said.act is Act.ASSIGN:
            if literal in at.focus.true:
                return None
            said = self._explained(said, literal)
        if said.act is Act.DECIDE or said.kind is RuleKind.SPLIT:
            return self._split(literal)
        if said.kind is RuleKind.PROPAGATE and -literal in at.focus.true and at.focus.is_closed:
            return self._against_closing(said)  # a conflict as an atom's second value
        return self._rule(said, literal)

    def _explained(self, said: Statement, literal: Literal) -> Statement:
        """A bare value is implied where it can be, and otherwise chosen."""
        formula, pure = self._at.focus.formula, standard().pure_literal.name
        if Clause([literal]) in formula or said.clauses:
            return evolve(said, act=Act.RULE, rule=rule_name(RuleKind.PROPAGATE))
        is_pure = literal in formula.literals and -literal not in formula.literals
        opens = said.level is not None and said.level > self._at.levels()[0]
        if is_pure and not opens and pure in self._conventions.rule_names:
            return evolve(said, act=Act.RULE, rule=pure)
        return evolve(said, act=Act.DECIDE)

    def _rule(self, said: Statement, literal: Literal | None) -> _Objection:
        at = self._at
        at.assign_due()
        here, label = at.focus, Label(said.rule, (literal,) if literal else ())
        steps = self._judge.steps(label, here.formula)
        named = (self._numbered.get(c) if isinstance(c, int) else c for c in said.clauses)
        rests = {rest_of(clause, here.true) for clause in named if clause is not None}
        steps = [s for s in steps if rests & {*s.rewrite.remove, *s.rewrite.add}] or steps
        if len({step.after for step in steps}) > 1:
            raise said.place.error("several steps fit this line", "Write the block that it gives.")
        if not steps:
            if (
                literal
                and said.kind is not RuleKind.ELIMINATE
                and literal.atom in here.formula.atoms
            ):
                at.replace([here.assuming(literal)])
            return self._judge.inapplicable(label, here.formula)
        at.take(steps[0])
        return self._against_reason(said) or self._judge.against(steps[0], self._line)

    def _split(self, literal: Literal) -> _Objection:
        at, label = self._at, Label(rule_name(RuleKind.SPLIT), (literal,))
        here, at.has_turned = at.focus, True
        for step in self._judge.steps(label, here.formula):
            turned = step if step.rewrite.split == literal else step.mirrored()
            at.take(turned)
            return self._judge.against(turned, self._line)
        has_value = literal in here.true or -literal in here.true
        if has_value or here.is_closed or literal.atom not in self._atoms:
            return self._judge.inapplicable(label, here.formula)
        at.split_idly(literal)
        return self._judge.against_idle_split(here.formula, self._line)

    def _case(self, literal: Literal) -> _Objection:
        """It is the case at hand, the other side of one above, or else the first of a new split."""
        at, cases = self._at, self._at.focus.cases
        if literal in cases:
            at.scope = cases[: cases.index(literal) + 1]
            return None
        other = (*cases[: cases.index(-literal)], literal) if -literal in cases else None
        found = [each for each in at.branches if other and each.lies_in(other)]
        if not found and at.focus.is_closed:
            found = [each for each in at.branches if each.cases[-1:] == (literal,)]
        if found:
            at.enter(min(found, key=lambda each: each.is_closed))
            at.scope = other or at.scope
        elif literal not in at.focus.true:
            at.assign_due()
            objection, at.scope = self._split(literal), at.focus.cases
            return objection
        return None

    def _backtrack(self, said: Statement) -> str | None:
        at = self._at
        at.settle()
        here, untried = at.focus, at.untried()
        if not untried:
            return "there is no untried branch to go back to"
        at.enter(untried[0])
        turn, (lowest, highest) = at.focus.cases[-1:], at.levels()
        if not here.is_closed:
            return f"nothing is falsified yet, so the branch {brief(here.formula)} is left open"
        either = Clause(turn), Clause(-each for each in turn)
        if said.literals not in ((), turn) or any(each not in either for each in said.clauses):
            return f"the latest untried branch is {listed(turn)}"
        if said.level is not None and not lowest <= said.level <= highest:
            return f"the branch {listed(turn)} is not on level {said.level}"
        return None

    def _against_level(self, level: int | None) -> str | None:
        levels = self._at.levels()
        return None if level in (None, *levels) else f"this is level {levels[0]}, not {level}"

    def _against_closing(self, said: Statement) -> str | None:
        at = self._at
        at.settle()
        meant = at.branches if at.scope is None or said.act is Act.VERDICT else [at.focus]
        if not any(each.is_closed for each in meant):
            return "no clause is falsified"
        objection = self._against_clauses(said, EMPTY_CLAUSE, "is not falsified")
        return objection or self._against_level(said.level)

    def _against_reason(self, said: Statement) -> str | None:
        """After the step."""
        if said.kind is not RuleKind.PROPAGATE or len(said.literals) != 1:
            return None
        unit = Clause(said.literals)
        return self._against_clauses(said, unit, f"does not imply {said.literals[0]}")

    def _against_clauses(self, said: Statement, rest: Clause, fault: str) -> str | None:
        """Each clause that it names, as it was given or as it is now, must have that rest."""
        true = [each for each in self._at.focus.true if each not in rest]
        for each in self._checkable(said).clauses:
            clause = self._numbered.get(each) if isinstance(each, int) else each
            if clause is None:
                return f"there is no clause {each}"
            gone = {-literal for literal in true}
            is_known = any(clause <= given <= clause | gone for given in self._numbered.values())
            if not is_known and clause != rest:
                return f"{clause} is not a clause of the formula"
            if rest_of(clause, true) != rest:
                return f"{clause} {fault}"
        return None

    def _checkable(self, said: Statement) -> Statement:
        """A view numbers the resolvents too, in an order that an answer does not show."""
        added = [c for c in said.clauses if isinstance(c, int) and c > len(self._numbered)]
        if not added or not any(step.rewrite.add for each in self._at.readings for step in each):
            return said
        self._margin.pass_over(evolve(said.place, text=listed(f"C{n}" for n in added)), None)
        return evolve(said, clauses=tuple(each for each in said.clauses if each not in added))
