"""What the views, the hints and the feedback say of a rule or a heuristic, which says it itself."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from string import Formatter
from typing import TypeVar

import attrs
from attrs import frozen

from derive.engine.choices import Heuristic
from derive.logic.clause import Clause
from derive.logic.formula import Formula
from derive.logic.literal import Literal

T = TypeVar("T")

_OF_LITERAL = ("literal", "opposite", "atom")
_OF_STEP = (*_OF_LITERAL, "level", "removed", "subset", "resolvents", "conflict", "learned")
_FIELDS = {
    "explain": _OF_STEP,
    "reason": _OF_STEP,
    "hint": (*_OF_LITERAL, "result"),
    "why_not": (),
    "why_not_on": _OF_LITERAL,
}


@frozen(kw_only=True, eq=False)
class Wording:
    """The value of a rule's `wording`. docs/views.md lists the fields of its templates.

    The usual words serve where a template is empty, or has a field that the step has no value for.
    """

    explain: str = ""
    reason: str = ""
    hint: str = ""
    why_not: str | Callable[[Formula], str | None] = ""
    why_not_on: str | Callable[[Formula, Literal], str | None] = ""
    nicknames: Sequence[str] = ()
    on_atom: bool = False
    """Whether a label may give either sign of the literal that a step acts on."""
    effort: Callable[[Formula], int] | None = None
    """About how many literals the definition visits, beyond one pass over the formula."""

    @cached_property
    def fault(self) -> str | None:
        """It is not raised on the spot, where the rule's name is unknown."""
        return next(self._faults(), None)

    def _faults(self) -> Iterator[str]:
        for key, fields in _FIELDS.items():
            template = getattr(self, key)
            if isinstance(template, str):
                yield from (f"`{key}` {fault}" for fault in _template_faults(template, fields))
            elif not (key.startswith("why_not") and callable(template)):
                yield f"`{key}` must be text, not {template!r}"
        names: object = self.nicknames
        if not isinstance(names, tuple | list) or not all(isinstance(n, str) and n for n in names):
            yield "`nicknames` must be a list of names"
        if not isinstance(self.on_atom, bool):
            yield "`on_atom` must be True or False"
        if self.effort is not None and not callable(self.effort):
            yield "`effort` must be a function"


@frozen(eq=False)
class Scoring:
    """The value of a heuristic's `scoring`, from which the view of its scores is made."""

    definition: str
    """A sentence or two for the reader."""
    scores: Callable[[Sequence[Clause], Sequence[str]], Mapping[Literal, float]] | None = None
    """Is given what is left of each irredundant clause, and the atoms on offer."""
    decay: float = attrs.field(default=1.0, kw_only=True)
    """Without `scores`, an atom has decay ** age for each conflict whose analysis has met it."""
    on_atoms: bool = attrs.field(default=False, kw_only=True)
    """Whether a positive literal stands for its atom."""
    lowest_wins: bool = attrs.field(default=False, kw_only=True)


def scoring_key(heuristic: str) -> str:
    """Its place among a header's wordings. No rule has a comma in its name."""
    return f"heuristic, {heuristic}"


def scoring_of(heuristic: object) -> Scoring | None:
    """A value of another type is ignored, as a plug-in may use the name for itself."""
    scoring = getattr(heuristic, "scoring", None)
    return scoring if isinstance(scoring, Scoring) else None


def scorings(heuristics: Iterable[Heuristic]) -> dict[str, Scoring]:
    """For the header of a derivation, whose views would not find a plug-in by its name."""
    return {scoring_key(each.name): found for each in heuristics if (found := scoring_of(each))}


def _template_faults(template: str, fields: Sequence[str]) -> Iterator[str]:
    try:
        for _, field, spec, conversion in Formatter().parse(template):
            if field is not None and field not in fields:
                yield f"has no field {{{field}}}; it has {', '.join(fields) or 'none'}"
            elif spec or conversion:
                yield f"takes no format in the field {{{field}}}"
    except ValueError:
        yield "has a lone brace; write {{ or }} for one"


def filled(template: str, value_of: Callable[[str], T | None]) -> list[str | T]:
    """The template's text and its fields' values in turn, or nothing if a field has no value."""
    pieces: list[str | T] = []
    for text, field, _, _ in Formatter().parse(template):
        value = value_of(field) if field else ""
        if value is None:
            return []
        pieces += text, value
    return pieces


def literal_fields(literal: Literal | None = None) -> dict[str, Literal]:
    if literal is None:
        return {}
    return {"literal": literal, "opposite": -literal, "atom": Literal(literal.atom)}
