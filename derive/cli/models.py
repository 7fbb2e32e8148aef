"""`derive models`."""

from __future__ import annotations

import decimal
import sys
from functools import cache
from typing import Any

import click

from derive.base.errors import Halted
from derive.cli.help import Command
from derive.cli.messages import complain
from derive.cli.options import (
    formula_options,
    is_utf8,
    read_problem,
    reading_options,
    take,
)
from derive.solve.enumeration import list_models
from derive.solve.model_count import model_count
from derive.solve.projection import projection_on
from derive.solve.supervisor import Leave, Supervisor
from derive.syntax.options import ReadOptions
from derive.syntax.values import value_text


@click.command(cls=Command)
@formula_options
@click.option("--count", is_flag=True, help="Print only the number of models.")
@click.option("--on", multiple=True, metavar="A,B", help="Project on these atoms; 1-9 is a range.")
@click.option("--limit", type=click.IntRange(min=1), metavar="N", help="Stop after N models.")
@click.option(
    "--timeout", type=click.FloatRange(min=0), metavar="SECONDS", help="Stop after so long."
)
@reading_options
def models(count: bool, limit: int | None, timeout: float | None, **values: Any) -> int:
    """List the models and check that none is missing, or count them.

    Each model is a v line. A note says what has been checked. The exit status is 10 if there are
    some, 20 if there are none, and 0 if that, or the count, is unknown.
    """
    if not all(atoms.strip(", ") for atoms in values["on"]):
        raise click.UsageError("--on names no atom")
    found, is_enumerated = 0, True

    def work() -> None:
        nonlocal found, is_enumerated
        problem = read_problem(values)
        atoms = ",".join(values["on"]) if values["on"] else None
        projection = projection_on(atoms, problem, take(ReadOptions, values))
        if count:
            found, is_enumerated = model_count(problem, projection, limit)
            print(_in_decimal(found))
            return
        is_ascii = not is_utf8(sys.stdout)
        text = cache(lambda literal: value_text(literal, is_ascii))
        for model in list_models(problem, projection):
            sys.stdout.write(" ".join(["v", *map(text, model), "0\n"]))
            found += 1
            if found == limit:
                return

    with Supervisor(timeout) as supervisor:
        try:
            supervisor.allow(Leave.ANYWHERE, work)
        except Halted:
            sys.stdout.flush()
            outcome = "the count is unknown" if count else "there may be more models"
            complain("warning", f"{supervisor.reason.explanation}, so {outcome}")
            return 10 if found and not count else 0
    sys.stdout.flush()
    if found == limit:
        complain("note", "stopped at the limit (--limit), so there may be more models")
    elif not count:
        so_many = f"{found:,} model{'s' * (found != 1)}"
        complain("note", f"{so_many}; it has been checked that none is missing")
    elif is_enumerated:
        complain("note", "it has been checked, part by part, that no model is missing")
    else:
        complain("note", "this count is not checked: there were too many models to enumerate")
    return 10 if found else 20


def _in_decimal(number: int) -> str:
    """`str` refuses long numbers, and would take hours on the 2ⁿ of many free atoms."""
    twos = max((number & -number).bit_length() - 1, 0)
    with decimal.localcontext(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX):
        return str(decimal.Decimal(number >> twos) * decimal.Decimal(2) ** twos)
