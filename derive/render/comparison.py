"""Several derivations from one formula, side by side."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from math import ceil

from attrs import frozen

from derive.render.changes import subject
from derive.render.document import Look, Part, Phrase, Span, Table
from derive.render.frame import result_word, title
from derive.render.options import NO_LIMIT
from derive.render.pen import Pen, say, sentence
from derive.render.walk import Traversal
from derive.trace.derivation import Derivation
from derive.trace.ending import Result

_MOST_STEPS = 30
_STEP_COLUMNS = 18


@frozen
class Contender:
    name: str
    derivation: Derivation
    seconds: float | None = None

    def figures(self) -> dict[str, int]:
        derivation = self.derivation
        survey = Traversal(derivation).survey(NO_LIMIT)
        return {
            "steps": len(derivation.steps),
            "splits": survey.splits,
            "conflicts": derivation.end.conflicts,
            "learned": survey.learned,
            "depth": max(survey.depths, default=0),
            "clauses": max([derivation.problem.cnf.clause_count, *survey.clauses]),
        }

    def facts(self) -> dict[str, object]:
        timing = {} if self.seconds is None else {"seconds": round(self.seconds, 3)}
        ending = {"result": self.derivation.result, "reason": self.derivation.reason}
        return {"name": self.name, **ending, **self.figures(), **timing}


def comparison(contenders: Sequence[Contender], pen: Pen) -> Iterator[Part]:
    yield from title(contenders[0].derivation.problem, "Comparison", pen)
    figures = [each.figures() for each in contenders]
    heads = ["", "result", *figures[0], *["seconds"] * (contenders[0].seconds is not None)]
    rows = [
        [
            say(each.name, look=Look.STRONG),
            [result_word(each.derivation.result)],
            *(say(f"{value:,}") for value in values.values()),
            *([] if each.seconds is None else [say(f"{each.seconds:.2f}")]),
        ]
        for each, values in zip(contenders, figures, strict=True)
    ]
    yield Table(heads, rows, frozenset(range(2, len(heads))))
    yield sentence(
        "Depth and clauses are the most at any one time. Every move was checked.", look=Look.QUIET
    )
    for each in contenders:
        if each.derivation.result is Result.UNKNOWN:
            yield sentence(Span(each.name, Look.STRONG), f": {each.derivation.reason.explanation}")
    if 0 < max(values["steps"] for values in figures) <= pen.options.most(_MOST_STEPS):
        tables = ceil(len(contenders) / ((pen.options.width - 6) // _STEP_COLUMNS))
        across = ceil(len(contenders) / tables)
        for start in range(0, len(contenders), across):
            yield _step_by_step(contenders[start : start + across], pen)


def _step_by_step(contenders: Sequence[Contender], pen: Pen) -> Table:
    columns = zip_longest(*(_steps(each.derivation, pen) for each in contenders), fillvalue=())
    rows = ([say(str(k), look=Look.QUIET), *cells] for k, cells in enumerate(columns, 1))
    return Table(["step", *(each.name for each in contenders)], rows, frozenset([0]))


def _steps(derivation: Derivation, pen: Pen) -> Iterator[Phrase]:
    walk = Traversal(derivation)
    for step in range(1, len(derivation.steps) + 1):
        yield subject(walk.go_to(step).rule, walk.replay, pen)
