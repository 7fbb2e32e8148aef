"""`derive extend`."""

from __future__ import annotations

import sys
from typing import Any

import click

from derive.base.errors import CheckError
from derive.cli.help import Command
from derive.cli.options import is_utf8, limit_option, take
from derive.proof.extension import read_map
from derive.syntax.answers import read_answer
from derive.syntax.options import ReadOptions
from derive.syntax.values import value_lines, value_text


@click.command(cls=Command)
@click.argument("map", metavar="MAP")
@click.argument("model", metavar="MODEL")
@limit_option("--max-bytes", "Limit on either file's size, decompressed.")
@limit_option("--max-atoms", "Limit on the highest variable.")
def extend(map: str, model: str, **values: Any) -> int:
    """Turn a model of a simplified formula into one of the original.

    MAP is from `derive simplify --map`. MODEL is a solver's output, or - for standard input. The
    exit status is 10, or 1 for a wrong model. An answer without a model is passed on unchecked,
    with 20 for UNSAT and 0 for unknown.
    """
    if map == model == "-":
        raise click.UsageError("only one file can come from standard input")
    options = take(ReadOptions, values)
    answer = read_answer(model, options)  # first, as the map may come from the head of its pipe
    simplified = read_map(map, options)
    if isinstance(answer, list):
        literals, is_ascii = simplified.extend(answer), not is_utf8(sys.stdout)
        print("c the model has been checked on the input's clauses, as the map has them")
        print("s SATISFIABLE", *value_lines(value_text(x, is_ascii) for x in literals), sep="\n")
        return 10
    if answer == "UNKNOWN":
        print("c the solver has no answer\ns UNKNOWN")
        return 0
    if not simplified.clauses:
        raise CheckError("this answer is for another formula: the simplified one has no clauses")
    print("c not checked: this is the solver's word on the simplified formula\ns UNSATISFIABLE")
    return 20
