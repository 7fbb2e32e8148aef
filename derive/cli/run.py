"""`derive run`."""

from __future__ import annotations

from functools import partial
from typing import Any

import click

from derive.cli import running
from derive.cli.help import Command
from derive.cli.options import formula_options, read_problem, reading_options, rule_options
from derive.cli.viewing import Viewer, view_options


@click.command(cls=Command)
@formula_options
@rule_options
@running.choice_options
@running.limit_options
@running.parallel_options
@view_options
@running.trace_option
@running.certificate_options
@reading_options
def run(**values: Any) -> None:
    """Derive, check, and print the derivation.

    FORMULA is a file, or - for standard input. The default strategy is dpll.
    """
    values = running.under_course(values)
    plan = running.plan_of(values, "dpll")
    running.note_unused(plan)
    with running.deliverables_of(values, [values["path"]]) as files, Viewer(values) as viewer:
        read = partial(read_problem, values)
        outcome = running.run_as_asked(values, read, plan, files, record=True)
        derivation = outcome.derivation()
        running.commit(files, derivation.result)
        viewer.show(derivation)
