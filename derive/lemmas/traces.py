"""Judges the blocks of one derivation. Its hints and witnesses play no part."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache

from derive.base.errors import InputError
from derive.coursework.script import Script
from derive.coursework.words import Act
from derive.lemmas.counterexamples import changed_satisfiability
from derive.lemmas.findings import Counterexample, Finding, Findings, RunLine, Verdict
from derive.lemmas.graph import Lemma
from derive.lemmas.judge import MAX_TABLE_ATOMS, Model, find_model
from derive.logic.formula import Block, Formula
from derive.render.pen import counted
from derive.trace.blocks import blocks_after
from derive.trace.derivation import Derivation
from derive.trace.ending import Reason, Result


class _TraceJudge:
    def __init__(self) -> None:
        self.model = lru_cache(1024)(self._model)
        self.formulas = self.solves = 0
        self._latest: Model = ()

    def block_model(self, block: Block) -> Model | None:
        models = (self.model(formula) for formula in block if not formula.has_empty_clause)
        return next((model for model in models if model is not None), None)

    def _model(self, formula: Formula) -> Model | None:
        self.formulas += 1
        true = frozenset(self._latest)
        if not any(true.isdisjoint(clause.literals) for clause in formula):
            return self._latest  # neighbouring formulas mostly share a model
        self.solves += len(formula.atoms) > MAX_TABLE_ATOMS
        model = find_model(formula)
        self._latest = model or self._latest
        return model


def judge_trace(derivation: Derivation, name: str, progress: Callable[[int], None]) -> Findings:
    end = derivation.reason
    ended = end.result is not Result.UNKNOWN or end is Reason.NO_RULE_APPLIES
    lines = _lines(derivation, name)
    return _judge_lines(lines, None if ended else end.explanation, end.result, progress)


def _lines(derivation: Derivation, name: str) -> Iterator[RunLine]:
    yield RunLine(Block([derivation.formula]))
    number = 0
    try:
        for number, (step, block) in enumerate(
            blocks_after(derivation.problem.cnf, derivation.steps), 1
        ):
            yield RunLine(block, step.rule, step.on, number)
    except (LookupError, ValueError):
        raise InputError(
            f"{name}: step {number + 1} leads to no block; `derive check` says what is wrong"
        ) from None


def judge_script(script: Script, progress: Callable[[int], None]) -> Findings:
    """Blocks written by hand. Whether each step is a rule's is for `derive check` to say."""
    assert script.start is not None
    lines = [RunLine(Block([script.start.cnf.formula()]))]
    for number, said in enumerate(script.statements, 1):
        shown = script.blocks.read(said.block) if said.block and said.act is Act.RULE else None
        if shown is None or shown.has_dots:
            raise said.place.error("the lemmas are about whole blocks", "Write this one out.")
        lines.append(RunLine(Block(shown.formulas), said.label or None, number=number))
    ended = lines[-1].block.is_successful or lines[-1].block.is_unsuccessful
    claimed = script.claims[0].result if script.claims else Result.UNKNOWN
    return _judge_lines(lines, None if ended else "the derivation is unfinished", claimed, progress)


def _judge_lines(
    lines: Iterable[RunLine],
    cut_short: str | None,
    claimed: Result,
    progress: Callable[[int], None],
) -> Findings:
    """`cut_short` says why the derivation has no proper end, if it has none."""
    judge, rest = _TraceJudge(), iter(lines)
    last = next(rest)
    (formula,) = last.block
    model = judge.block_model(last.block)
    satisfiable, unsound, steps = model is not None, None, 0
    for steps, line in enumerate(rest, 1):
        following = judge.block_model(line.block)
        if unsound is None and (model is None) != (following is None):
            either = model or following or ()
            unsound = changed_satisfiability(formula, (last, line), either, following is None)
        last, model = line, following
        progress(steps)
    method = (
        f"truth tables and {counted(judge.solves, 'fresh solve')}"
        if judge.solves
        else "truth tables"
    )
    extent = f"{counted(judge.formulas, 'formula')}, {counted(steps, 'step')}"
    preservation = Finding(
        Lemma.PRESERVATION, Verdict.HOLDS, f"on all neighbouring blocks, by {method}: {extent}"
    )
    if unsound is not None:
        preservation = _failing(Lemma.PRESERVATION, unsound)
    termination = Finding(Lemma.TERMINATION, Verdict.HOLDS, "this derivation comes to an end")
    if cut_short:
        termination = Finding(Lemma.TERMINATION, Verdict.UNDECIDED, cut_short)
    ending = _ending(formula, satisfiable, last, cut_short, claimed)
    lemmas = preservation, termination, *ending
    return Findings(lemmas=lemmas, bound="this derivation", formulas=judge.formulas, steps=steps)


def _ending(
    formula: Formula, satisfiable: bool, last: RunLine, cut_short: str | None, claimed: Result
) -> Iterator[Finding]:
    truth = f"the formula is {'' if satisfiable else 'un'}satisfiable"
    for lemma, reached, word, wrong in (
        (Lemma.SUCCESS, last.block.is_successful, "successful", Result.UNSAT),
        (Lemma.FAILURE, last.block.is_unsuccessful, "unsuccessful", Result.SAT),
    ):
        if satisfiable != (lemma is Lemma.SUCCESS):
            yield Finding(lemma, Verdict.HOLDS, f"vacuously, as {truth}")
        elif reached and claimed is not wrong:
            yield Finding(lemma, Verdict.HOLDS, f"{truth}, and the last block is {word}")
        elif cut_short:
            yield Finding(lemma, Verdict.UNDECIDED, cut_short)
        else:
            fault = f"the trace says {claimed}" if reached else f"the last block is not {word}"
            yield _failing(lemma, Counterexample(formula, (last,), f"{truth}, but {fault}"))


def _failing(lemma: Lemma, example: Counterexample) -> Finding:
    return Finding(lemma, Verdict.FAILS, f"at step {example.lines[-1].number}", example)
