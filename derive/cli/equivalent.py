"""`derive equivalent`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click

from derive.cli.asking import Question, ask, count_formulas, question_options
from derive.logic.problem import Problem
from derive.syntax.options import ReadOptions
from derive.syntax.questions import equivalence_problem


@click.command(cls=Question)
@question_options
def equivalent(**values: Any) -> int:
    """Decide whether two formulas are equivalent.

    The exit status is 0 for yes, 1 for no and 3 for unknown.
    """
    if count_formulas(values) != 2:
        raise click.UsageError("give two formulas, each as a file or -e TEXT")
    return ask(values, _pose, "the formulas are equivalent", "the formulas are not equivalent")


def _pose(formulas: Sequence[object], options: ReadOptions) -> Problem:
    return equivalence_problem(formulas[0], formulas[1], options)
