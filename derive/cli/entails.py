"""`derive entails`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click

from derive.cli.asking import Question, ask, count_formulas, question_options
from derive.logic.problem import Problem
from derive.syntax.options import ReadOptions
from derive.syntax.questions import entailment_problem


@click.command(cls=Question)
@question_options
def entails(**values: Any) -> int:
    """Decide whether premises entail a goal.

    The last formula is the goal, and the others are the premises. With no premise, the question is
    whether the goal is valid. The exit status is 0 for yes, 1 for no and 3 for unknown.
    """
    count = count_formulas(values)
    if count == 0:
        raise click.UsageError("give the premises and then the goal, each as a file or -e TEXT")
    if count == 1:
        return ask(values, _pose, "the formula is valid", "the formula is not valid")
    return ask(
        values,
        _pose,
        "the goal follows from the premises",
        "the goal does not follow from the premises",
    )


def _pose(formulas: Sequence[object], options: ReadOptions) -> Problem:
    return entailment_problem(formulas[:-1], formulas[-1], options)
