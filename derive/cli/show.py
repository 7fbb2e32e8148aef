"""`derive show`."""

from __future__ import annotations

from typing import Any

import click

from derive.cli import running
from derive.cli.help import Command
from derive.cli.options import certificate_size_option, plugin_option, size_options, take
from derive.cli.viewing import Viewer, view_options
from derive.coursework.dispatch import load_derivation
from derive.solve.deliverables import Tracer
from derive.syntax.options import ReadOptions


@click.command(cls=Command, short_help="Print a recorded derivation again, in any view.")
@click.argument("path", metavar="TRACE")
@plugin_option
@view_options
@running.certificate_options
@certificate_size_option
@size_options
def show(**values: Any) -> None:
    """Print a recorded trace or a hand-written derivation, in any view.

    Its moves are checked first.
    """
    values = running.under_course(values)
    with running.deliverables_of(values, [values["path"]]) as files, Viewer(values) as viewer:
        limits, dialect = take(ReadOptions, values), viewer.options.dialect
        derivation = load_derivation(values["path"], limits, values["plugins"], dialect)
        derivation.replay(Tracer(files, derivation.header, derivation.recording().rules, True))
        running.commit(files, derivation.result)
        viewer.show(derivation)
