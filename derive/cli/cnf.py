"""`derive cnf`."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import click
from attrs import evolve

from derive.base.outputs import plain_suffix, refuse_ending, refuse_overlap, writing
from derive.cli.help import Command
from derive.cli.options import Values, formula_options, is_utf8, read_problem, reading_options
from derive.cli.viewing import Viewer, slide_options
from derive.kernel.encoding import check_encoding
from derive.logic.conversion import problem_of
from derive.logic.encoding import Method
from derive.logic.problem import Problem
from derive.logic.proposition import Proposition
from derive.render.conversion import conversion_facts, conversion_lines, definitions
from derive.render.dialect import Dialect
from derive.syntax.dimacs_writer import atom_table, dimacs_chunks, table_text
from derive.syntax.printing import Alphabet, proposition_text
from derive.syntax.table import table_of

_DIMACS = (".cnf", ".dimacs")
_TYPESET = {".tex": "latex", ".pdf": "pdf", ".png": "png"}
_FOR_LATEX = ("standalone", "figure", "slides", "overlays")


@click.command(cls=Command)
@formula_options
@click.option("--tseitin", is_flag=True, help="Use Tseitin's encoding even for a small formula.")
@click.option(
    "--format",
    type=click.Choice(["text", "dimacs", *_TYPESET.values()]),
    help="The steps, as text or typeset, or DIMACS with the atoms' names in comments.",
)
@click.option("--ascii", is_flag=True, help="Print ASCII only.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option("--output", "-o", metavar="FILE", help="Write to a file; FILE.cnf means DIMACS.")
@click.option("--standalone", is_flag=True, help="Write LaTeX as a whole document.")
@slide_options
@reading_options
def cnf(**values: Any) -> None:
    """Convert a formula to CNF, step by step.

    A small formula is converted by equivalences, and any other by Tseitin's encoding.
    """
    if values["as_json"] and values["format"]:
        raise click.UsageError("give --json or --format, not both")
    ending, flags = plain_suffix(values["output"] or "-"), [k for k in _FOR_LATEX if values[k]]
    if not values["as_json"] and not values["format"]:
        advice = "end it in .txt, .cnf, .tex, .pdf or .png, or give --format or --json"
        refuse_ending(values["output"], [*_DIMACS, *_TYPESET], advice)
        values["format"] = _TYPESET.get(ending, "latex" if flags and not values["output"] else None)
    refuse_overlap([values["output"]], [values["path"]])
    if values["format"] in _TYPESET.values():
        _typeset(values)
        return
    if flags:
        raise click.UsageError(f"--{flags[0]} goes with --format latex or pdf")
    with ExitStack() as stack:
        output = stack.enter_context(writing(values["output"])) if values["output"] else None
        for piece in _pieces(_converted(values), values):
            if output is None:
                sys.stdout.write(piece)
            else:
                output.write(piece.encode())


def _converted(values: Values) -> Problem:
    problem = read_problem(values)
    if values["tseitin"] and problem.original is not None:
        problem = problem_of(problem.original, Method.TSEITIN)
    if problem.encoding is not None:
        check_encoding(problem.encoding, problem.cnf)
    return problem


def _typeset(values: Values) -> None:
    from derive.render.frame import conversion
    from derive.render.output import figure
    from derive.render.pen import Pen

    in_full = {"view": "steps", "all": True, "dialect": Dialect(literal_order="written")}
    with Viewer(values | in_full) as viewer:
        problem = _converted(values)
        viewer.options = evolve(viewer.options, view="cnf")
        parts = conversion(problem, Pen(problem, viewer.options))
        viewer.show_parts(figure(parts) if values["figure"] else parts)


def _pieces(problem: Problem, values: Values) -> Iterator[str]:
    is_file = values["output"] not in (None, "-")
    ascii = values["ascii"] or not (is_file or values["as_json"] or is_utf8(sys.stdout))
    alphabet = Alphabet.ASCII if ascii else Alphabet.UNICODE
    by_name = "dimacs" if plain_suffix(values["output"] or "-") in _DIMACS else "text"
    if values["as_json"]:
        yield json.dumps(conversion_facts(problem, alphabet)) + "\n"
    elif (values["format"] or by_name) == "dimacs":
        yield from _comments(problem, ascii)
        yield from map(bytes.decode, dimacs_chunks(problem.cnf, problem.declared_atoms))
    else:
        yield from (line + "\n" for line in conversion_lines(problem, alphabet))


def _comments(problem: Problem, ascii: bool) -> Iterator[str]:
    """The names and the new atoms, as `syntax.table` reads them. A file keeps those that it has."""
    if table := table_of(problem):
        yield table_text(table.names.items(), "c ", ascii)
        yield from (f"c define {text}\n" for text in table.definitions.values())
        return
    yield atom_table(problem.cnf, "c ", ascii)
    for atom, part in definitions(problem.encoding) if problem.encoding else ():
        yield f"c define {proposition_text(Proposition.atom(atom).iff(part), Alphabet.ASCII)}\n"
