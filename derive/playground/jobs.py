"""What the page asks of derive. web/engine.js has the types of the questions and answers.

A question holds all that its answer depends on, so the page may end the worker at any time.
Files are in the working folder, which in a browser is in memory.
"""

from __future__ import annotations

import io
import json
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from derive import api
from derive.base.errors import BeyondResolution, DeriveError, InputError, PluginError
from derive.engine.registry import Registry
from derive.render.options import VIEWS_OF, Options
from derive.render.output import document, lines, written
from derive.syntax.printing import Alphabet, literal_text
from derive.syntax.read import as_problem
from derive.trace.derivation import Derivation
from derive.trace.ending import Result

if TYPE_CHECKING:
    from derive.playground.board import ClickedSheet

Json = dict[str, Any]
Invoke = Callable[[list[str]], int]

_PLAYER = "player"
_QUICK = ["--exhaustive", "2:3", "--random", "0", "--dense", "40", "--runs", "5"]


class FieldError(DeriveError):
    """An error in one of the page's text fields."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


def answer(question: str, invoke: Invoke) -> str:
    """Both are JSON. `invoke` runs a command line."""
    asked = json.loads(question)
    jobs: dict[str, Callable[..., Json]] = {
        "run": _run,
        "export": _export,
        "hand": _hand,
        "check": _check,
        "lemmas": lambda **given: _lemmas(invoke, **given),
    }
    try:
        with warnings.catch_warnings(action="ignore"):  # `_doubts` gives those on the formula
            return json.dumps({"value": jobs[asked["job"]](**asked["given"])})
    except DeriveError as error:
        field = "code" if isinstance(error, PluginError) else getattr(error, "field", None)
        return json.dumps({"error": str(error), "field": field})
    except MemoryError:
        return json.dumps({"error": "out of memory", "field": None})


def _run(view: str, **run: str) -> Json:
    derivation, doubts = _derivation(**run)
    options = _options(view, "html")
    notice, page = "", ""
    try:
        parts = document(derivation, options, True)
        page = _text(lines(derivation, options) if view == _PLAYER else written(parts, options))
    except DeriveError as error:  # such as the proof of a satisfiable formula
        notice = str(error)
    return {
        "result": derivation.result,
        "reason": derivation.reason.explanation,
        "steps": len(derivation.steps),
        "model": [literal_text(each, Alphabet.UNICODE) for each in derivation.model or ()],
        "warnings": doubts,
        "page": page,
        "notice": notice,
    }


def _export(kind: str, view: str, **run: str) -> Json:
    derivation, _ = _derivation(**run)
    if kind == "latex":
        return {"name": "derivation.tex", "text": _text(lines(derivation, _options(view, kind)))}
    if kind == "proof" and derivation.result is not Result.UNSAT:
        raise DeriveError("only a run that ends with UNSAT has a proof")
    path = Path({"trace": "trace.jsonl", "proof": "proof.lrat", "dimacs": "formula.cnf"}[kind])
    wanted: Json = {kind: path}
    try:
        api.save(derivation, **wanted)
    except BeyondResolution:
        api.save(derivation, proof=(path := path.with_suffix(".lsr")))
    return {"name": path.name, "text": path.read_bytes().decode()}


def _hand(steps: list[str], **setting: str) -> Json:
    from derive.coursework.boards import Ambiguity

    sheet, refusal, is_ambiguous = _sheet(**setting), "", False
    try:
        sheet.go_to(steps)
    except DeriveError as error:
        refusal, is_ambiguous = str(error), isinstance(error, Ambiguity)
    return sheet.drawn() | {"refusal": refusal, "ambiguous": is_ambiguous}


def _check(formula: str, answer: str, course: str, code: str) -> Json:
    plugins, given = _plugins(code), formula if formula.strip() else None
    if given:
        _doubts(given)
    conventions = _course(course, plugins)
    with _reading("answer"):
        report = api.check(_file("answer", answer), given, course=conventions, plugins=plugins)
    status = getattr(report, "status", "verified" if report else "not verified")
    slips = [each.to_json() for each in getattr(report, "slips", ())]
    conclusion = report.reason or f"the formula is {_in_words(report.result)}"
    return {
        "status": status,
        "conclusion": conclusion.splitlines()[-1] if slips else conclusion,  # the slips precede it
        "notes": [*report.warnings, *report.notes],
        "slips": slips,
    }


def _lemmas(invoke: Invoke, code: str, thorough: bool) -> Json:
    if not code.strip():
        raise PluginError("write a rule first, or pick an example")
    (path,) = _plugins(code)
    with redirect_stdout(io.StringIO()) as report, redirect_stderr(io.StringIO()) as said:
        status = invoke(["lemmas", "--plugin", str(path), *([] if thorough else _QUICK)])
    if status > 1:
        raise PluginError(re.sub("^derive: error: ", "", said.getvalue().strip(), flags=re.M))
    return {"holds": status == 0, "report": report.getvalue() + said.getvalue()}


@lru_cache(1)
def _derivation(
    formula: str, strategy: str, heuristic: str, order: str, code: str
) -> tuple[Derivation, list[str]]:
    doubts, plugins = _doubts(formula), _plugins(code)
    derivation = api.run(
        formula,
        strategy,
        heuristic=heuristic or None,
        order=order,
        plugins=plugins,
        with_rules=Registry(plugins).rules.adopted,
    )
    return derivation, doubts


@lru_cache(1)
def _sheet(formula: str, course: str, code: str) -> ClickedSheet:
    from derive.playground.board import ClickedSheet

    _doubts(formula)
    plugins = _plugins(code)
    return ClickedSheet(formula, course=_course(course, plugins), plugins=plugins)


def _doubts(formula: str) -> list[str]:
    with _reading("formula"):
        return list(as_problem(formula).warnings)


def _course(text: str, plugins: list[Path]) -> Path | None:
    from derive.coursework.conventions import load_conventions

    path = _file("course.toml", text) if text.strip() else None
    with _reading("course", DeriveError):
        load_conventions(path, Registry(plugins))
    return path


def _plugins(code: str) -> list[Path]:
    return [_file("rule.py", code)] if code.strip() else []


def _file(name: str, text: str) -> Path:
    Path(name).write_bytes(text.encode(errors="replace"))
    return Path(name)


@contextmanager
def _reading(field: str, kind: type[DeriveError] = InputError) -> Iterator[None]:
    try:
        yield
    except PluginError:
        raise
    except kind as error:
        raise FieldError(field, str(error)) from None


def _options(view: str, format: str) -> Options:
    view = "steps" if view == _PLAYER else view
    explain = format == "html" and view in VIEWS_OF["explain"]
    return Options(view=view, format=format, explain=explain, standalone=True)


def _in_words(result: object) -> str:
    return "satisfiable" if result == Result.SAT else "unsatisfiable"


def _text(found: Iterator[str]) -> str:
    return "".join(f"{line}\n" for line in found)
