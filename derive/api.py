"""The functions of the Python API. docs/python.md describes them."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Sequence

from derive.engine.choices import Heuristic
from derive.engine.registry import Registry
from derive.engine.rule import Rule
from derive.engine.strategy import Strategy
from derive.errors import InputError
from derive.files.inputs import input_name, open_input
from derive.files.outputs import StrPath
from derive.logic.literal import Literal
from derive.logic.problem import Problem
from derive.session.deliverables import Deliverables, Scribe, Wanted
from derive.session.execution import execute
from derive.session.plan import DEFAULT_MAX_CLAUSES, Rules, make_plan
from derive.session.verification import (
    Report,
    certificate_report,
    check_moves,
    verify_derivation,
    verify_trace,
)
from derive.syntax.read import as_problem
from derive.trace.derivation import Derivation
from derive.trace.reader import is_trace, load_trace


def run(
    formula: object,
    strategy: str | Strategy | None = None,
    *,
    rules: Rules | None = None,
    with_rules: Rules = (),
    without: Rules = (),
    plugins: Iterable[StrPath] = (),
    order: str | Sequence[Literal | str | int] = (),
    heuristic: str | Heuristic | None = None,
    seed: int = 0,
    cut: str = "first-uip",
    timeout: float | None = None,
    max_steps: int | None = None,
    max_clauses: int = DEFAULT_MAX_CLAUSES,
    trace: StrPath | None = None,
    proof: StrPath | None = None,
    binary: bool = False,
) -> Derivation:
    """Derives from a formula and checks each step. The arguments are those of `derive run`.

    The formula is a text, a Path, lists of integers, or a formula value.
    """
    plan = make_plan(
        strategy=strategy,
        rules=rules,
        with_rules=with_rules,
        without=without,
        plugins=plugins,
        order=order,
        heuristic=heuristic,
        seed=seed,
        cut=cut,
        timeout=timeout,
        max_steps=max_steps,
        max_clauses=max_clauses,
    )
    source = formula if isinstance(formula, os.PathLike) else None
    with Deliverables(Wanted(trace=trace, proof=proof, binary=binary), [source]) as files:
        derivation = execute(_problem(formula), plan, files, record=True).derivation()
        files.commit(derivation.result)
    return derivation


def check(
    certificate: Derivation | StrPath,
    formula: object = None,
    *,
    rules: Iterable[Rule] = (),
    plugins: Iterable[StrPath] = (),
) -> Report:
    """Checks a derivation, or a file with a trace, a proof or a model.

    The last two need the formula. `rules` and `plugins` supply definitions that are not installed.
    """
    problem = None if formula is None else _problem(formula)
    if isinstance(certificate, Derivation):
        return verify_derivation(certificate, Registry(plugins), problem, rules)
    name = input_name(certificate)
    with open_input(certificate) as stream:
        if is_trace(stream):
            return verify_trace(stream, name, Registry(plugins), problem, rules)
        if problem is None:
            raise InputError(f"{name} is not a trace, so checking it takes the formula too")
        from derive.check.certificate import check_certificate

        return certificate_report(check_certificate(problem.cnf, stream, name))


def load(path: StrPath) -> Derivation:
    """Reads a trace file, and checks its moves."""
    derivation = load_trace(path)
    check_moves(derivation)
    return derivation


def save(
    derivation: Derivation,
    *,
    trace: StrPath | None = None,
    proof: StrPath | None = None,
    proof_format: str | None = None,
    binary: bool = False,
    trim: bool = False,
    core: StrPath | None = None,
    dimacs: StrPath | None = None,
    atom_table: StrPath | None = None,
) -> None:
    """Writes the files that the options of `derive run` with the same names write."""
    wanted = Wanted(
        trace=trace,
        proof=proof,
        proof_format=proof_format,
        binary=binary,
        trim=trim,
        core=core,
        dimacs=dimacs,
        atom_table=atom_table,
    )
    with Deliverables(wanted) as files:
        derivation.replay(Scribe(files, derivation.header, derivation.recording().rules, True))
        for note in files.commit(derivation.result):
            warnings.warn(note, stacklevel=2)


def _problem(formula: object) -> Problem:
    problem = as_problem(formula)
    for warning in problem.warnings:
        warnings.warn(warning, stacklevel=3)
    return problem
