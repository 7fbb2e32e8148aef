"""Hands a file to the check or the reader for its kind. Each is imported when it is needed."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from attrs import evolve

from derive.base.errors import DeriveError, InputError
from derive.base.inputs import input_name
from derive.base.outputs import Output, StrPath
from derive.coursework.documents import is_document, read_transcript
from derive.logic.problem import Problem
from derive.proof.checking.detection import Kind, kind_of, unchecked_format
from derive.solve.verification import Report, verify_certificate, verify_trace
from derive.syntax.options import ReadOptions
from derive.trace.derivation import Derivation, read_trace
from derive.trace.reader import open_certificate

if TYPE_CHECKING:
    from derive.engine.rule import Rule
    from derive.render.dialect import Dialect

DERIVATIONS = {"trace": Kind.TRACE, "handwritten": Kind.HANDWRITTEN}
_DOCUMENT_BYTES = 1 << 21
_BY_HAND = re.compile(
    rb"(?im)^(?![cv]\s)(?:.{0,40}(?:\{ *\{|= *[01] *@|\xe2\x80\x96|\xe2\x88\xa7)"
    rb"|[ \t\d.)]*+(?:decide|propagate|split|one.literal|unit|pure|case)[-a-z ]* [-~\xc2\xac]*+\w)"
)


def check_file(
    path: StrPath,
    read_problem: Callable[[], Problem | None],
    limits: ReadOptions,
    *,
    kind: str | None,
    honour_deletions: bool,
    to_lrat: StrPath | None,
    plugins: Iterable[StrPath],
    course: StrPath | None,
    strategy: str | None = None,
    rules: Iterable[Rule] = (),
    show: Callable[[str], None] = lambda _: None,
) -> Report:
    """The options are those of `derive check`, and `show` is told of the progress."""
    name, has_course = input_name(path), course is not None or strategy is not None
    if has_course and kind not in (None, *DERIVATIONS):
        raise DeriveError("a course is for derivations, not for a solver's proof or model")
    if is_document(name) and kind in (None, "handwritten"):
        refuse_conversion(to_lrat)
        return _check_document(path, read_problem(), plugins, course, strategy, rules)
    with open_certificate(path, limits) as stream:
        found = _kind(stream.peek())
        # Under a course, a trace counts as the lines that it stands for.
        wanted = DERIVATIONS.get(kind, Kind.OTHER) if kind else found
        wanted = Kind.HANDWRITTEN if has_course else wanted
        # This goes first, since with the two swapped, a proof would be read as the formula.
        if found is Kind.DIMACS and wanted is not Kind.HANDWRITTEN:
            raise InputError(f"{name} is a formula; the call is `derive check FORMULA CERTIFICATE`")
        problem = read_problem()
        if wanted not in DERIVATIONS.values():
            if problem is None:  # with one, even an empty proof may be right
                advice = "checking a proof or a model takes the formula too"
                raise _no_trace(name, found, f"{advice}, as in `derive check FORMULA CERTIFICATE`")
            with nullcontext() if to_lrat is None else Output(to_lrat) as lrat:
                progress = _counting(show, "checking; {:,} bytes read")
                is_file = path != "-" and Path(path).is_file()
                reopen = partial(open_certificate, path, limits) if is_file else None
                return verify_certificate(
                    stream, name, problem, kind, honour_deletions, lrat, progress, reopen
                )
        refuse_conversion(to_lrat)
        from derive.engine.registry import Registry

        if wanted is Kind.HANDWRITTEN:
            from derive.coursework.assessment import assess_stream
            from derive.coursework.conventions import load_conventions

            conventions = load_conventions(course, Registry(plugins), rules, strategy)
            return assess_stream(stream, name, conventions, problem)
        if found is not Kind.TRACE:
            raise _no_trace(name, found)
        progress = _counting(show, "{:,} steps checked")
        return verify_trace(stream, name, Registry(plugins), problem, rules, progress, limits)


def _check_document(
    path: StrPath,
    problem: Problem | None,
    plugins: Iterable[StrPath],
    course: StrPath | None,
    strategy: str | None,
    rules: Iterable[Rule],
) -> Report:
    from derive.coursework.assessment import assess
    from derive.coursework.conventions import load_conventions
    from derive.coursework.uploads import open_file
    from derive.engine.registry import Registry

    conventions = load_conventions(course, Registry(plugins), rules, strategy)
    with open_file(Path(path), input_name(path)) as file:
        page = read_transcript(file, input_name(path), _DOCUMENT_BYTES)
    return page.annotated(assess(page.text, input_name(path), conventions, problem))


def refuse_conversion(to_lrat: StrPath | None) -> None:
    if to_lrat is not None:
        raise DeriveError(
            "--to-lrat is for DRAT; `derive show --proof` or `derive.save` converts a derivation"
        )


def load_derivation(
    path: StrPath,
    limits: ReadOptions,
    plugins: Iterable[StrPath] = (),
    dialect: Dialect | None = None,
) -> Derivation:
    """A trace, or a hand-written derivation without a slip."""
    from derive.engine.registry import Registry, wordings
    from derive.engine.wording import scorings

    name, registry = input_name(path), Registry(plugins)
    with open_certificate(path, limits) as stream:
        found = _kind(stream.peek())
        if found is Kind.TRACE:
            trace = read_trace(stream, name, limits)
            loaded = wordings(registry.rules[each] for each in registry.rules.adopted)
            scored = scorings(registry.heuristics[each] for each in registry.heuristics.adopted)
            return evolve(trace, header=evolve(trace.header, wordings=loaded | scored))
        if found is not Kind.HANDWRITTEN:
            raise _no_trace(name, found)
        from derive.coursework.assessment import read_derivation
        from derive.render.dialect import USUAL

        try:
            return read_derivation(stream, name, registry, dialect or USUAL)
        except InputError as error:
            raise InputError(
                f"{error}\nIt is not a trace, so it is read as written by hand."
            ) from None


def _kind(head: bytes) -> Kind:
    """An answer may start with a title that a solver could print, and may hold no formula."""
    found = kind_of(head)
    is_text = found is Kind.OTHER and b"\0" not in head and not unchecked_format(head)
    return Kind.HANDWRITTEN if is_text and _BY_HAND.search(head[: 1 << 14]) else found


def _no_trace(name: str, found: Kind, advice: str = "") -> InputError:
    if found is Kind.EMPTY:
        return InputError(f"{name} is empty: it holds no derivation, proof or model")
    what = "a formula, not a trace" if found is Kind.DIMACS else "not a trace"
    return InputError(f"{name} is {what}; {advice or '`derive run --trace FILE` writes one'}")


def _counting(show: Callable[[str], None], text: str) -> Callable[[int], None]:
    return lambda count: show(text.format(count))
