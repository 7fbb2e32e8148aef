"""Groups of options that several commands share, and the values that they make."""

from __future__ import annotations

import codecs
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from os.path import lexists
from typing import Any, TextIO, TypeVar

import attrs
import click

from derive.base.errors import InputError
from derive.base.inputs import MAX_EXPANSION
from derive.cli.help import HEADINGS
from derive.cli.messages import warn
from derive.logic.problem import Problem
from derive.syntax.options import DEFAULTS, SYNTAXES, ReadOptions
from derive.syntax.read import read_path, read_text

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
Values = dict[str, Any]
COUNT = click.IntRange(min=0)


def group(*options: Callable[[Any], Any], heading: str = "") -> Callable[[F], F]:
    """Several options as one decorator. `--help` lists them under the heading."""

    def decorate(command: F) -> F:
        before = len(vars(command).get("__click_params__", ()))
        for option in reversed(options):
            command = option(command)
        if heading:
            HEADINGS.update(dict.fromkeys(vars(command)["__click_params__"][before:], heading))
        return command

    return decorate


def take(kind: type[T], values: Values) -> T:
    """The attrs value whose fields have the names of options."""
    names = attrs.fields_dict(kind)  # type: ignore[arg-type]
    return kind(**{name: values[name] for name in names if name in values})


def limit_option(flag: str, text: str) -> Callable[[F], F]:
    default = getattr(DEFAULTS, flag[2:].replace("-", "_"))
    return click.option(
        flag, type=COUNT, default=default, metavar="N", help=f"{text} [{default:,}]"
    )


size_options = group(
    limit_option("--max-atoms", "Limit on the highest variable."),
    limit_option("--max-literals", "Limit on the literals of a DIMACS file or a trace."),
    limit_option("--max-symbols", "Limit on the symbols of a typed formula or a trace's line."),
    heading="Input",
)

certificate_size_option = group(
    click.option(
        "--max-certificate-bytes",
        type=COUNT,
        metavar="N",
        help=f"Limit on a trace or proof, decompressed. [4 MiB + {MAX_EXPANSION} times its size]",
    ),
    heading="Input",
)

reading_options = group(
    click.option("--syntax", type=click.Choice(SYNTAXES), help="The notation, if not by content."),
    click.option("--strict", is_flag=True, help="Refuse input that needs a warning."),
    limit_option("--max-bytes", "Limit on a formula's size, decompressed."),
    size_options,
    limit_option("--max-depth", "Limit on nested brackets."),
    heading="Input",
)

formula_options = group(
    click.argument("path", metavar="[FORMULA]", required=False),
    click.option("-e", "texts", multiple=True, metavar="TEXT", help="The formula itself."),
)

plugin_option = click.option(
    "--plugin",
    "plugins",
    multiple=True,
    metavar="FILE.py",
    help="Load rules, strategies and heuristics.",
)

course_options = group(
    click.option(
        "--course", metavar="FILE.toml", help="A course's conventions, which steps must keep."
    ),
    click.option("--strategy", metavar="NAME", help="The conventions of block, dp, dpll or cdcl."),
)

rule_options = group(
    click.option(
        "--strategy", metavar="NAME", help="block, dp, dpll, cdcl, tuned, strong, or a plug-in's."
    ),
    click.option("--rules", metavar="A,B,C", help="A priority list of your own."),
    click.option(
        "--with",
        "with_rules",
        multiple=True,
        metavar="RULE",
        help="Put a rule before splitting or resolution.",
    ),
    click.option("--without", multiple=True, metavar="RULE", help="Take a rule out."),
    plugin_option,
    heading="Rules",
)


def is_utf8(stream: TextIO) -> bool:
    """If it is not, what a program may read is written in ASCII, with other names escaped."""
    return codecs.lookup(stream.encoding or "utf-8").name == "utf-8"  # a stream of str has none


def one_formula(values: Values) -> tuple[str | None, str]:
    """The path that `formula_options` were given, or else None and the text."""
    path, texts = values["path"], values["texts"]
    if len(texts) + (path is not None) != 1:
        raise click.UsageError("give one formula: a file, - for standard input, or -e TEXT")
    return path, "".join(texts)


def read_problem(values: Values) -> Problem:
    """That formula, read with `reading_options`."""
    (path, text), options = one_formula(values), take(ReadOptions, values)
    problem = read_text(text, options) if path is None else read_file(path, options)
    warn(problem.warnings)
    return problem


def read_file(path: str, options: ReadOptions) -> Problem:
    with advising_e(path):
        return read_path(path, options)


@contextmanager
def advising_e(path: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not lexists(path) and any(sign in path for sign in "&|{[(>¬∧∨→↔"):
            raise InputError(f"{error}; a formula itself goes after -e") from None
        raise
