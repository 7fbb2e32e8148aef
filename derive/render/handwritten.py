"""A derivation as a student would write it, in the form that `derive check` reads."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from derive.engine.registry import rule_kind, rule_name, standard
from derive.engine.rule import RuleKind
from derive.logic.clause import Clause, Status
from derive.logic.formula import Block, Formula
from derive.logic.literal import Literal
from derive.render.dialect import USUAL, Dialect
from derive.render.retelling import Retelling
from derive.syntax.printing import Alphabet, clause_text, formula_text, literal_text
from derive.trace.blocks import Change, blocks_after, transitions
from derive.trace.derivation import Derivation
from derive.trace.moves import Add, Assign, Assume, Drop, Step, Undo
from derive.trace.state import State


def lines(
    derivation: Derivation, alphabet: Alphabet = Alphabet.UNICODE, dialect: Dialect = USUAL
) -> Iterator[str]:
    """The formula, and then a line for each step: its block, or what it does to CDCL's trail.

    Clause learning mixed with other rules has no hand-written form. Its blocks are given, under a
    comment that says so.
    """
    retold = Retelling(dialect, derivation.problem.cnf, alphabet)
    return map(retold, _lines(derivation, alphabet, dialect))


def _lines(derivation: Derivation, alphabet: Alphabet, dialect: Dialect) -> Iterator[str]:
    learns = rule_name(RuleKind.LEARN) in derivation.header.rules
    by_trail = learns and {step.rule for step in derivation.steps} <= _trail_rules()
    if learns and not by_trail:
        yield "# This mixes clause learning with other rules, so only its trace can be checked."
    yield formula_text(derivation.formula, alphabet)
    if by_trail:
        yield from _trail_lines(derivation, alphabet, dialect)
    elif learns or any(step.position for step in derivation.steps):
        for step, block in blocks_after(derivation.problem.cnf, derivation.steps):
            yield block_line(step.rule, step.on, block, alphabet)
    else:
        block = Block([derivation.formula])
        for rule, on, change in calculus_steps(derivation):
            if change.before in block:  # or it has merged with an equal formula, which is done
                block = block.replace(change.before, change.after)
                yield block_line(rule, on, block, alphabet)


def _trail_rules() -> set[str]:
    """Those whose steps have a keyword in the notation."""
    others = rule_name(RuleKind.DECIDE), rule_name(RuleKind.RESTART), standard().reduce.name
    return {*standard().cdcl.rule_names, *others}


def block_line(
    rule: str, on: Literal | None, block: Block, alphabet: Alphabet = Alphabet.UNICODE
) -> str:
    label = rule if on is None else f"{rule} {literal_text(on, alphabet)}"
    return f"{label}: {bar_separated(block, alphabet)}"


def bar_separated(block: Iterable[Iterable[Clause]], alphabet: Alphabet = Alphabet.UNICODE) -> str:
    bar = r" \mid " if alphabet is Alphabet.LATEX else " | "
    return bar.join(formula_text(formula, alphabet) for formula in block)


def numbered_lines(
    formula: Formula, resolvents: Iterable[Clause], alphabet: Alphabet = Alphabet.UNICODE
) -> Iterator[str]:
    """A refutation: the formula's clauses, and then each new resolvent with its parents."""
    numbers = {clause: number for number, clause in enumerate(formula, 1)}
    yield formula_text(formula, alphabet)
    for clause, number in numbers.items():
        yield f"{number}. {clause_text(clause, alphabet)}"
    for resolvent in resolvents:
        if resolvent not in numbers:
            first, second = sorted(numbers[each] for each in _parents(resolvent, numbers))
            numbers[resolvent] = len(numbers) + 1
            yield f"{len(numbers)}. {clause_text(resolvent, alphabet)} from {first}, {second}"


def _parents(resolvent: Clause, clauses: Iterable[Clause]) -> tuple[Clause, Clause]:
    near = [clause for clause in clauses if len(clause - resolvent) <= 1]
    pivots = ((c, d, pivot) for c in near for d in near for pivot in c if -pivot in d)
    return next((c, d) for c, d, pivot in pivots if c.resolve(d, pivot) == resolvent)


def calculus_steps(derivation: Derivation) -> Iterator[tuple[str, Literal | None, Change]]:
    """The steps of a run that learns nothing, in the block calculus.

    There a split that assigns at once is two steps, and to backtrack is to apply one-literal to
    the second branch.
    """
    for transition in transitions(derivation.problem.cnf, derivation.steps):
        step, change = transition.step, transition.change
        if rule_kind(step.rule) is RuleKind.BACKTRACK:
            yield rule_name(RuleKind.PROPAGATE), step.on, change
        elif transition.kinds == {Assume, Assign}:
            (literal,) = transition.assigned
            assumed = change.before | [[literal]]
            yield step.rule, step.on, Change(change.before, (assumed, *change.after[1:]))
            yield rule_name(RuleKind.PROPAGATE), literal, Change(assumed, change.after[:1])
        else:
            yield step.rule, step.on, change


def _trail_lines(derivation: Derivation, alphabet: Alphabet, dialect: Dialect) -> Iterator[str]:
    state = State(derivation.problem.cnf)
    for step in derivation.steps:
        if rule_kind(step.rule) is RuleKind.LEARN:
            yield from _conflict_line(state, alphabet)
        if step.rule == standard().reduce.name:
            dropped = (state.clauses[move.id] for move in step.moves if isinstance(move, Drop))
            yield from (f"forget {clause_text(clause, alphabet)}" for clause in dropped)
        else:
            yield _trail_line(step, state, alphabet, dialect)
        for move in step.moves:
            state.apply(move)
    if not state.level:
        yield from _conflict_line(state, alphabet)


def _trail_line(step: Step, state: State, alphabet: Alphabet, dialect: Dialect) -> str:
    match step.moves[-1]:
        case Assign(literal) if isinstance(step.moves[0], Assume):
            return f"decide {dialect.assignment(literal, state.level + 1, alphabet)}"
        case Assign(literal, reason):
            because = clause_text(state.clauses[reason], alphabet)
            return f"propagate {dialect.assignment(literal, state.level, alphabet)} by {because}"
        case Add(clause=clause):
            return f"learn {clause_text(clause, alphabet)}"
        case Undo(level):
            return "restart" if rule_kind(step.rule) is RuleKind.RESTART else f"backjump {level}"
    return f"# {step.rule}"


def _conflict_line(state: State, alphabet: Alphabet) -> Iterator[str]:
    for _, clause in state.visible():
        if clause.status(state.trail) is Status.FALSIFIED:
            yield f"conflict {clause_text(clause, alphabet)}"
            return
