"""The run in figures, and its clauses and depth as plots."""

from __future__ import annotations

from collections.abc import Iterator

from derive.render.document import Look, Part, Plot, Span, Table
from derive.render.pen import Pen, counted, say, sentence
from derive.render.scanning import Survey
from derive.render.walk import Traversal
from derive.trace.derivation import Derivation

_MOST_BARS = 60
_MOST_WORK = 1_000_000  # steps times clauses


def parts(derivation: Derivation, pen: Pen) -> Iterator[Part]:
    steps, inputs = len(derivation.steps), derivation.problem.cnf.clause_count
    if not steps:
        yield sentence("No step was taken, so there is nothing to count.")
        return
    stride = -(-steps // (min(_MOST_BARS, pen.options.width - 14) - 1))
    walk = Traversal(derivation)
    survey = walk.survey(stride)
    title = "Clauses in store"
    if steps * max(survey.clauses) <= _MOST_WORK:  # it takes a pass over them at each step
        title = "Clauses of the current formula"
        survey = Traversal(derivation).survey(stride, unsatisfied_only=True)
    yield _counts(survey, list(map(pen.rule, walk.rules)), steps)
    peak = max(inputs, *survey.clauses)
    yield Plot(f"{title}: {inputs:,} at first, {peak:,} at most", [inputs, *survey.clauses], steps)
    if deepest := max(survey.depths):
        heading = (
            f"Depth: {counted(deepest, 'level')} at most, in {counted(survey.splits, 'split')}"
        )
        yield Plot(heading, [0, *survey.depths], steps)
    else:
        yield sentence("The run never splits, so its depth stays 0.")


def _counts(survey: Survey, rules: list[str], steps: int) -> Table:
    used = sorted((-count, rule) for count, rule in zip(survey.counts, rules, strict=True) if count)
    rows = [
        [[Span(rule, Look.RULE)], say(f"{-count:,}"), say(f"{-count / steps:.1%}")]
        for count, rule in used
    ]
    return Table(["rule", "steps", "share"], rows, frozenset([1, 2]))
