"""The functions of the Python API. docs/python.md describes them."""

from __future__ import annotations

import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any, SupportsIndex

from attrs import frozen

from derive.base.errors import DeriveError, InputError
from derive.base.outputs import StrPath, refuse_overlap
from derive.coursework.dispatch import check_file, load_derivation, refuse_conversion
from derive.engine.choices import Heuristic
from derive.engine.registry import Registry
from derive.engine.rule import Rule
from derive.engine.strategy import Strategy
from derive.logic.literal import Literal
from derive.logic.problem import Problem
from derive.solve.answer import Answer
from derive.solve.deliverables import Deliverables, Tracer, Wanted
from derive.solve.execution import execute
from derive.solve.plan import DEFAULT_MAX_CLAUSES, Rules, make_plan
from derive.solve.verification import (
    Report,
    check_moves,
    verify_derivation,
)
from derive.syntax.options import DEFAULTS, ReadOptions, plain_number
from derive.syntax.read import as_problem
from derive.trace.derivation import Derivation

if TYPE_CHECKING:
    from derive.proof.extension import Simplification
    from derive.solve.projection import Atoms

_FILE_NAME = re.compile(r"[\w./\\:~ -]{1,255}\.(?:cnf|dimacs|txt|tex|gz|xz|bz2)", re.IGNORECASE)


@frozen
class _Question:
    """Stands for the formula of an entailment or equivalence, which the run reads on its clock."""

    pose: Callable[[ReadOptions], Problem]


def run(
    formula: object,
    strategy: str | Strategy | None = None,
    *,
    rules: Rules | None = None,
    with_rules: Rules = (),
    without: Rules = (),
    plugins: Iterable[StrPath] = (),
    order: str | Iterable[Literal | str | SupportsIndex] = (),
    heuristic: str | Heuristic | None = None,
    seed: SupportsIndex = 0,
    cut: str = "first-uip",
    timeout: float | None = None,
    max_steps: int | None = None,
    max_clauses: int = DEFAULT_MAX_CLAUSES,
    trace: StrPath | None = None,
    proof: StrPath | None = None,
    binary: bool = False,
    reading: ReadOptions = DEFAULTS,
) -> Derivation:
    """Derives from a formula and checks each step. The arguments are those of `derive run`.

    The formula is a text, a Path, lists of integers, or a formula value.
    """
    plan = make_plan(
        strategy=strategy,
        question=isinstance(formula, _Question),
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
        outcome = execute(lambda: _problem(formula, reading, 7), plan, files, record=True)
        derivation = outcome.derivation()
        files.commit(derivation.result)
    return derivation


def entails(premises: object, goal: object, **options: Any) -> Answer:
    """Whether a list of premises, or a single one, entails the goal. The options are `run`'s."""
    from derive.syntax.questions import entailment_problem, listed_premises

    listed = listed_premises(premises)
    _protect([*listed, goal], options)
    return Answer(run(_Question(partial(entailment_problem, listed, goal)), **options))


def equivalent(left: object, right: object, **options: Any) -> Answer:
    """Whether two formulas have the same value under every assignment. The options are `run`'s."""
    from derive.syntax.questions import equivalence_problem

    _protect([left, right], options)
    return Answer(run(_Question(partial(equivalence_problem, left, right)), **options))


def models(
    formula: object,
    on: Atoms | None = None,
    limit: int | None = None,
    *,
    reading: ReadOptions = DEFAULTS,
) -> Iterator[tuple[Literal, ...]]:
    """Each model once, with a literal of each atom, or of those that it is projected `on`.

    If it ends before the limit, it has been checked that there is no other.
    """
    from derive.solve.enumeration import list_models
    from derive.solve.projection import projection_on

    if limit is not None and not (isinstance(limit := plain_number(limit), int) and limit >= 0):
        raise DeriveError(f"limit must be a whole number, 0 or more, not {limit!r}")
    problem = _problem(formula, reading)
    found = list_models(problem, projection_on(on, problem, reading))
    return islice(found, limit and min(limit, sys.maxsize))


def count_models(
    formula: object, on: Atoms | None = None, *, reading: ReadOptions = DEFAULTS
) -> int:
    """How many `models` would give. Unlike their list, a large count is not checked."""
    from derive.solve.model_count import model_count
    from derive.solve.projection import projection_on

    problem = _problem(formula, reading)
    return model_count(problem, projection_on(on, problem, reading)).models


def simplify(
    formula: object, strategy: str | Strategy | None = None, **options: Any
) -> Simplification:
    """Equisatisfiable clauses for another solver. The options are `run`'s."""
    from derive.solve.simplification import simplification, simplifying

    _protect([formula], options)
    problem = _problem(formula, options.get("reading", DEFAULTS))
    return simplification(run(problem, simplifying(strategy, options.get("rules")), **options))


def extend(
    map: Simplification | StrPath,
    model: Iterable[SupportsIndex | Literal] | StrPath,
    *,
    reading: ReadOptions = DEFAULTS,
) -> tuple[Literal, ...]:
    """A model of the input, from one of the simplified formula: integers, or a solver's output."""
    from derive.proof.extension import Simplification, read_map
    from derive.syntax.answers import read_answer

    if not isinstance(map, Simplification | str | os.PathLike):
        raise InputError(f"give what `simplify` made or a map's file, not a {type(map).__name__}")
    if isinstance(model, str | os.PathLike):
        model = read_answer(model, reading)
        if isinstance(model, str):
            raise InputError(f"the solver has answered {model}, so there is no model to extend")
    return (map if isinstance(map, Simplification) else read_map(map, reading)).extend(model)


def check(
    certificate: Derivation | StrPath,
    formula: object = None,
    *,
    kind: str | None = None,
    honour_deletions: bool = False,
    to_lrat: StrPath | None = None,
    rules: Iterable[Rule] = (),
    plugins: Iterable[StrPath] = (),
    course: StrPath | None = None,
    reading: ReadOptions = DEFAULTS,
) -> Report:
    """Checks a derivation, or a file with a trace, a hand-written derivation, a proof or a model.

    The last two need the formula. `rules` and `plugins` supply definitions that are not installed.
    The other arguments are those of `derive check`.
    """
    if not isinstance(certificate, Derivation | str | os.PathLike):
        given = type(certificate).__name__
        raise InputError(f"give a derivation or a file, not a {given}; the formula comes second")
    problem = None if formula is None else _problem(formula, reading)
    if isinstance(certificate, Derivation):
        refuse_conversion(to_lrat)
        if course is None:
            return verify_derivation(certificate, Registry(plugins), problem, rules)
        from derive.coursework.assessment import assess_derivation
        from derive.coursework.conventions import load_conventions

        conventions = load_conventions(course, Registry(plugins), rules)
        return assess_derivation(certificate, conventions, problem)
    refuse_overlap([to_lrat], [certificate, *_paths([formula])])
    return check_file(
        certificate,
        lambda: problem,
        reading,
        kind=kind,
        honour_deletions=honour_deletions,
        to_lrat=to_lrat,
        plugins=plugins,
        course=course,
        rules=rules,
    )


def load(path: StrPath, *, reading: ReadOptions = DEFAULTS) -> Derivation:
    """Reads a trace file or a hand-written derivation, and checks its moves."""
    derivation = load_derivation(path, reading)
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
    if not isinstance(derivation, Derivation):
        raise DeriveError("`save` takes a derivation, which `derive.run` or `derive.load` gives")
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
        derivation.replay(Tracer(files, derivation.header, derivation.recording().rules, True))
        for note in files.commit(derivation.result):
            warnings.warn(note, stacklevel=2)


def _protect(formulas: list[object], options: dict[str, Any]) -> None:
    refuse_overlap([options.get("trace"), options.get("proof")], _paths(formulas))


def _paths(formulas: list[object]) -> list[StrPath]:
    return [each for each in formulas if isinstance(each, os.PathLike)]


def _is_file_name(text: str) -> bool:
    return bool(_FILE_NAME.fullmatch(text)) or os.path.isfile(text)  # noqa: PTH113


def _problem(formula: object, reading: ReadOptions, stacklevel: int = 3) -> Problem:
    mix_up = None
    if isinstance(formula, str) and _is_file_name(formula):
        mix_up = f"a str is a formula's text; to read the file, pass pathlib.Path({formula!r})"
    try:
        if isinstance(formula, _Question):
            problem, stacklevel = formula.pose(reading), stacklevel + 1
        else:
            problem = as_problem(formula, reading)
    except InputError:
        if mix_up:
            raise InputError(mix_up) from None
        raise
    for warning in filter(None, (mix_up, *problem.warnings)):
        warnings.warn(warning, stacklevel=stacklevel)
    return problem
