"""`derive lemmas`."""

from __future__ import annotations

import gc
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click
from attrs import evolve, fields_dict
from click.core import ParameterSource

from derive.base.inputs import input_name
from derive.base.shell import command_line
from derive.cli.help import Command
from derive.cli.messages import StatusLine, inert, warn
from derive.cli.options import (
    COUNT,
    Values,
    group,
    plugin_option,
    read_problem,
    reading_options,
    take,
)
from derive.coursework.script import Script
from derive.lemmas import properties, report, theorems
from derive.lemmas.bounds import ATOMS, Bound
from derive.lemmas.expansion import Bounds
from derive.lemmas.findings import Findings, Verdict
from derive.lemmas.plug_ins import with_fast_forms, without_definition
from derive.lemmas.rule_sets import Selection, six_rules
from derive.lemmas.search import LemmaSearch
from derive.lemmas.subjects import read_subject
from derive.lemmas.traces import judge_script, judge_trace
from derive.logic.formula import Formula
from derive.logic.problem import Problem
from derive.syntax.options import ReadOptions
from derive.syntax.printing import Alphabet, formula_text
from derive.trace.derivation import Derivation

_MAX_JOBS = 256


def _pairs(
    _context: click.Context, _option: click.Parameter, texts: tuple[str, ...]
) -> tuple[tuple[int, int], ...]:
    pairs = []
    for text in texts:
        found = re.fullmatch(r"([0-9]{1,9}):([0-9]{1,9})", text)
        if not found:
            raise click.BadParameter(f"{text!r} is not ATOMS:CLAUSES, as in 3:4")
        pairs.append((int(found[1]), int(found[2])))
    return tuple(pairs) or Bound().exhaustive


def _count(flag: str, defaults: object, text: str, kind: click.IntRange = COUNT) -> Any:
    default = getattr(defaults, flag[2:].replace("-", "_"))
    return click.option(flag, type=kind, default=default, metavar="N", help=f"{text} [{default:,}]")


_bound_options = group(
    click.option(
        "--exhaustive",
        multiple=True,
        callback=_pairs,
        metavar="ATOMS:CLAUSES",
        help="All formulas up to that size. Repeat it for several sizes. [2:16 and 3:3]",
    ),
    _count("--random", Bound(), "Random formulas, with all their derivations."),
    _count("--dense", Bound(), "Larger formulas, and steered ones, with their first steps."),
    _count(
        "--random-atoms",
        Bound(),
        f"The most atoms in those two samples, up to {len(ATOMS)}. Steering adds up to 4.",
        click.IntRange(1, len(ATOMS)),
    ),
    _count("--runs", Bound(), "Random formulas on which DPLL and CDCL are run."),
    click.option("--seed", type=int, default=0, metavar="N", help="For the random formulas."),
    _count("--max-formulas", Bounds(), "Limit on the formulas reached from one batch of starts."),
    _count("--max-new-atoms", Bounds(), "Limit on the atoms that rules make up."),
    heading="The bound",
)


@click.command(cls=Command, short_help="Verify the four lemmas for a rule set.")
@click.argument("path", metavar="[FORMULA or TRACE]", required=False)
@click.option("-e", "texts", multiple=True, metavar="TEXT", help="The formula itself.")
@click.option("--strategy", metavar="NAME", help="Take the rules of this strategy.")
@click.option("--rules", metavar="A,B,C", help="A rule set of your own; every order is explored.")
@click.option("--with", "with_rules", multiple=True, metavar="RULE", help="Add a rule to the set.")
@click.option("--without", multiple=True, metavar="RULE", help="Take a rule out.")
@plugin_option
@_bound_options
@click.option("--search", is_flag=True, help="Search the bound even if the lemmas are proved.")
@click.option("--keep-going", is_flag=True, help="Go through the whole bound even after a fault.")
@click.option(
    "--jobs", type=click.IntRange(1, _MAX_JOBS), default=1, metavar="N", help="Use N processes."
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@reading_options
def lemmas(**values: Any) -> int:
    """Verify preservation, termination, success and failure for a rule set.

    If the theorems in Lean cover the rule set, it says so at once, unless a bound is given.
    Otherwise it explores every derivation within a bound, or from FORMULA, or judges TRACE.
    The default is the six rules of the calculus, and those of any --plugin file. The exit status
    is 0 if all hold, and 1 if one fails or is undecided.
    """
    path, selection = values["path"], take(Selection, values)
    if (path is not None or values["texts"]) and take(Bound, values) != Bound():
        raise click.UsageError("a formula or a trace takes the place of the bound and its options")
    with StatusLine() as status, _rare_collections():
        subject = _subject(values)
        if isinstance(subject, Derivation | Script):
            findings = _judge(subject, input_name(path), selection, status)
            command = _constant(command_line(["derive", "lemmas", path]))
        else:
            findings = _explore(selection, subject, values, status)
            command = _command(selection, take(Bounds, values), values["keep_going"])
    if values["as_json"]:
        print(json.dumps(report.as_json(findings, command)))
    else:
        print(inert(report.as_text(findings, command)))
    return 0 if findings.all_hold else 1


def _subject(values: Values) -> Formula | Derivation | Script | None:
    """What the lemmas are to be about. None stands for the bound."""
    path, options = values["path"], take(ReadOptions, values)
    if values["texts"]:
        return read_problem(values).cnf.formula()
    if path is None:
        return None
    subject = read_subject(path, options)
    if not isinstance(subject, Problem):
        return subject
    warn(subject.warnings)
    return subject.cnf.formula()


def _explore(
    selection: Selection, formula: Formula | None, values: Values, status: StatusLine
) -> Findings:
    rule_set, bound, limits = selection.load(), take(Bound, values), take(Bounds, values)
    if rule_set.unjudged and rule_set.rules == six_rules():  # only what is built in is left
        return evolve(without_definition(rule_set.unjudged), notes=tuple(rule_set.omissions()))
    is_proved = formula is None and not _asks_for_search(values) and theorems.is_covered(rule_set)
    bound = theorems.SMALL if is_proved else bound
    if formula is None:
        search = LemmaSearch(rule_set.rules, bound.atoms, limits)
    else:
        search = LemmaSearch.around(formula, rule_set.rules, limits)
    search.graph.keep_going = values["keep_going"]
    search.graph.progress = lambda: status.show(search.progress())
    with search.share(values["jobs"], selection.definitions):
        if formula is None:
            findings = search.within(bound)
            further = properties.within(rule_set, bound, findings)
        else:
            findings = search.starting_from(formula)
            further = properties.starting_from(rule_set, formula, findings)
    findings = evolve(findings, notes=(*findings.notes, *rule_set.omissions()))
    status.show("further properties")
    if not any(lemma.verdict is Verdict.FAILS for lemma in findings.lemmas):
        findings = evolve(findings, properties=(*further, *findings.properties))
    findings = with_fast_forms(findings, rule_set.rules, bound if formula is None else formula)
    findings = without_definition(rule_set.unjudged, findings)
    return theorems.proved(findings) if is_proved else findings


def _asks_for_search(values: Values) -> bool:
    """An option of the bound does, even with its default value."""
    source = click.get_current_context().get_parameter_source
    names = (fields_dict(Bound) | fields_dict(Bounds)).keys() & values.keys()
    return values["search"] or any(source(name) is ParameterSource.COMMANDLINE for name in names)


def _judge(
    derivation: Derivation | Script, name: str, selection: Selection, status: StatusLine
) -> Findings:
    if evolve(selection, plugins=()) != Selection():
        raise click.UsageError("a trace is judged by its blocks alone, so it takes no rules")

    def progress(steps: int) -> None:
        status.show(f"{steps:,} steps judged")

    if isinstance(derivation, Script):
        return judge_script(derivation, progress)
    return judge_trace(derivation, name, progress)


def _command(selection: Selection, limits: Bounds, keep_going: bool) -> report.Command:
    words = ["derive", "lemmas", *selection.arguments(), *["--keep-going"] * keep_going]
    for name in ("max_formulas", "max_new_atoms"):
        if getattr(limits, name) != getattr(Bounds(), name):
            words += [f"--{name.replace('_', '-')}", str(getattr(limits, name))]
    return lambda formula: command_line([*words, "-e", formula_text(formula, Alphabet.ASCII)])


def _constant(command: str) -> report.Command:
    return lambda _formula: command


@contextmanager
def _rare_collections() -> Iterator[None]:
    """The graph only grows, so the cycle collector would walk it again and again for nothing."""
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000, 100, 100)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
