"""Puts statements together across lines, and tells from them which form an answer has."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import takewhile

from attrs import evolve

from derive.coursework.conventions import Conventions, Form
from derive.coursework.liberties import Liberty
from derive.coursework.statements import Margin, Statement
from derive.coursework.words import Act
from derive.engine.registry import rule_name, standard
from derive.engine.rule import RuleKind
from derive.logic.literal import Literal

_SETS = (Act.RULE, Act.DECIDE, Act.ASSIGN)
_JUMPS = (Act.BACKJUMP, Act.BACKTRACK)
_GOES_BACK = (*_JUMPS, Act.RESTART)
_NEAR = 3  # statements


def sequenced(statements: Sequence[Statement], margin: Margin) -> list[Statement]:
    """A rule on a line of its own names the next block. A sentence may repeat its neighbour."""
    has_blocks = any(each.block and not each.is_aside for each in statements)
    kept: list[Statement] = []
    pending = list(reversed(statements))
    while pending:
        this = pending.pop()
        ahead = pending[: -_NEAR - 1 : -1]
        following = ahead[0] if ahead else None
        is_label = this.act in _SETS and this.block is None and not _only_quotes(this)
        if this.act is Act.LEARN and (at := _jump_before(kept)) is not None:
            kept.insert(at, this)  # some books jump first, and learn the clause afterwards
        elif is_label and following and following.block and _fits(this, following):
            named = following if following.literals else evolve(this, block=following.block)
            pending[-1] = evolve(named, place=following.place, is_aside=False)
            margin.note(Liberty.WORDING, this.line)
        elif is_label and following and _opens(this, following):
            pending[-1] = (
                evolve(following, act=Act.CASE) if following.act is Act.ASSIGN else following
            )
        elif _is_idle(this, kept, ahead, has_blocks):
            margin.pass_over(this.place)
        else:
            kept.append(this)
    return kept


def _jump_before(kept: Sequence[Statement]) -> int | None:
    at = len(kept) - 2
    is_state = at >= 0 and kept[-1].act is Act.TRAIL and kept[at].act in _GOES_BACK
    is_new = is_state and (
        at == 0 or all(each.act is not Act.LEARN for each in kept[max(at - 2, 0) : at])
    )
    return at if is_new else None


def _only_quotes(statement: Statement) -> bool:
    """As a line of conflict analysis does."""
    return statement.kind in (RuleKind.ELIMINATE, RuleKind.RESOLVE) and bool(statement.clauses)


def _fits(label: Statement, block: Statement) -> bool:
    if block.act is Act.RULE and block.rule is None:
        return True
    is_same = (label.act, label.rule) == (block.act, block.rule)
    return is_same and (not block.literals or label.literals in ((), block.literals))


def _opens(split: Statement, case: Statement) -> bool:
    """The heading of the first case makes the split, and says which branch comes first."""
    is_case = case.act in (Act.CASE, Act.ASSIGN, Act.DECIDE) and bool(case.literals)
    atoms = [each.atom for each in split.literals]
    return split.kind is RuleKind.SPLIT and is_case and atoms in ([], [case.literals[0].atom])


def _is_idle(
    this: Statement, kept: Sequence[Statement], ahead: Sequence[Statement], has_blocks: bool
) -> bool:
    if this.block or this.act is Act.CASE:
        return False
    if this.act is Act.RULE and not this.literals and not this.clauses:
        # On a trail, only a rule that takes no literal is a step by its name alone.
        return has_blocks or this.kind is not None or this.rule == standard().pure_literal.name
    if (
        has_blocks
        and this.act in _SETS
        and (this.is_aside or any(_repeats(this, e) for e in kept[-1:]))
    ):
        return not (this.kind is RuleKind.SPLIT and ahead and ahead[0].act is Act.CASE)
    if this.act in _JUMPS:
        steps = [each for each in ahead if each.act is not Act.LEARN][:1] + [
            *kept[-1:]
        ] * this.is_aside
        is_vague = this.is_aside or (this.level is None and not this.literals)
        return is_vague and any(each.act in _JUMPS for each in steps)
    if not this.is_aside:
        return False
    if this.act is Act.LEARN:
        return any(each.act is Act.LEARN and _repeats(this, each) for each in (*ahead, *kept[-20:]))
    near = (
        *_on_this_level(e for e in ahead if not e.is_aside),
        *_on_this_level(kept[: -_NEAR - 1 : -1]),
    )
    return this.act in _SETS and any(_repeats(this, each) for each in near)


def _on_this_level(statements: Iterable[Statement]) -> Iterable[Statement]:
    return takewhile(lambda each: each.act in (*_SETS, Act.CASE), statements)


def _repeats(this: Statement, other: Statement) -> bool:
    if this.act is Act.LEARN:
        return this.clauses[-1] in other.clauses
    if this.kind is RuleKind.SPLIT:
        return bool({each.atom for each in this.literals} & {each.atom for each in other.literals})
    return not set(this.literals).isdisjoint(other.literals)


def form_of(statements: Sequence[Statement], conventions: Conventions) -> Form:
    """A trail that learns nothing is a derivation on blocks, which it leaves unwritten."""
    acts = {each.act for each in statements}
    if acts & {Act.LEARN, Act.RESTART, Act.FORGET} or (
        Act.BACKJUMP in acts and conventions.form is not Form.BLOCKS
    ):
        return Form.CDCL
    on_a_trail = (None, RuleKind.PROPAGATE, RuleKind.SPLIT)
    needs_blocks = acts & {Act.CASE, Act.BACKTRACK} or any(
        each.act is Act.RULE and (each.kind not in on_a_trail[1:] and not _only_quotes(each))
        for each in statements
    )
    if needs_blocks or not statements:
        return Form.BLOCKS
    has_blocks = any(each.block for each in statements)
    if conventions.form is Form.CDCL:
        is_trail = not has_blocks or Act.DECIDE in acts
        return Form.CDCL if is_trail and not _flips(statements) else Form.BLOCKS
    if has_blocks or _flips(statements) or any(each.kind is RuleKind.SPLIT for each in statements):
        return Form.BLOCKS
    may_split = rule_name(RuleKind.SPLIT) in conventions.rule_names or Act.DECIDE not in acts
    return Form.BLOCKS if conventions.form is Form.BLOCKS and may_split else Form.CDCL


def _flips(statements: Sequence[Statement]) -> bool:
    """Whether it takes back a choice without a word for that."""
    chosen: set[Literal] = set()
    for before, each in zip([None, *statements], statements, strict=False):
        is_turn = each.act is not Act.RULE or (before and before.act is Act.CONFLICT)
        if is_turn and not each.clauses and any(-literal in chosen for literal in each.literals):
            return each.act is Act.ASSIGN or bool(before and before.act is Act.CONFLICT)
        if each.act in (Act.DECIDE, Act.ASSIGN):
            chosen.update(each.literals)
    return False
