"""A course's own words: its names for the rules, and how it writes assignments and clauses."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any
from unicodedata import normalize

from attrs import field, frozen

from derive.base.errors import DeriveError
from derive.engine.registry import Registry, rule_name, standard, unknown, wording_of
from derive.engine.rule import RuleKind
from derive.logic.clause import Clause
from derive.logic.cnf import Cnf
from derive.logic.literal import Literal
from derive.syntax.printing import Alphabet, atom_text, literal_text

WORD_KEYS = ("names", "assignments", "literal_order")

_AS_LITERALS = "¬x"
_EXAMPLE = re.compile(r"(?:[-~¬]x|x *(=|:=|↦) *(0|false|F|⊥))( *@ *\d+)?")
_TRUE = {"0": "1", "false": "true", "F": "T", "⊥": "⊤"}
_SPELLINGS = {
    Alphabet.UNICODE: {},
    Alphabet.ASCII: {"↦": ":=", "⊥": "false", "⊤": "true"},
    Alphabet.LATEX: {"↦": r"\mapsto", "⊥": r"\bot", "⊤": r"\top", "@": r"\mathbin{@}"}
    | {word: rf"\mathrm{{{word}}}" for word in ("false", "true", "F", "T")},
}
_NAME = re.compile(r"[^\W\d_]+(?:[ -][^\W\d_]+){0,4}")
_LONGEST_NAME = 40


@frozen(kw_only=True)
class Dialect:
    """Each field is the key of the same name in a course file."""

    names: Mapping[str, str] = field(factory=dict, hash=False)
    """From derive's name of a rule to the course's."""
    assignments: str = _AS_LITERALS
    """An example: how the course writes that x is false, on some level."""
    literal_order: str = "natural"

    def name(self, rule: str) -> str:
        return self.names.get(rule, rule)

    def rule(self, name: str) -> str:
        """The inverse of `name`, in any letter case."""
        return next((rule for rule, own in self.names.items() if _key(own) == _key(name)), name)

    def assignment(
        self,
        literal: Literal,
        level: int | None = None,
        alphabet: Alphabet = Alphabet.UNICODE,
        space: str = " ",
    ) -> str:
        example = _EXAMPLE.fullmatch(self.assignments)
        assert example
        sign, false, has_level = example.groups()
        words = [sign, _TRUE[false] if literal.positive else false] if sign else []
        words += ["@", str(level)] if has_level and level is not None else []
        first = atom_text(literal.atom, alphabet) if sign else literal_text(literal, alphabet)
        return space.join([first, *(_SPELLINGS[alphabet].get(word, word) for word in words)])

    def toml(self) -> Iterator[str]:
        """The lines for what is not the default."""

        def quoted(text: str) -> str:
            return json.dumps(text, ensure_ascii=False)

        if self.names:
            pairs = (f"{quoted(rule)} = {quoted(name)}" for rule, name in self.names.items())
            yield f"names = {{ {', '.join(pairs)} }}\n"
        for key in WORD_KEYS[1:]:
            if getattr(self, key) != getattr(USUAL, key):
                yield f"{key} = {quoted(getattr(self, key))}\n"


USUAL = Dialect()


def dialect_of(settings: Mapping[str, Any], registry: Registry) -> Dialect:
    example = settings.get("assignments", _AS_LITERALS)
    if not isinstance(example, str) or not _EXAMPLE.fullmatch(example):
        raise DeriveError(
            'assignments shows how you write that x is false: "¬x", or x with =, := or ↦ and 0, '
            'false, F or ⊥. A level may follow, as in "x = 0 @ 3"'
        )
    order = str(settings.get("literal_order", "natural")).lower()
    if order not in ("natural", "written"):
        raise unknown("literal_order", order, ["natural", "written"])
    names = _names(settings.get("names", {}), list(registry.rules))
    return Dialect(names=names, assignments=example, literal_order=order)


def _names(given: object, known: list[str]) -> dict[str, str]:
    """No name may mean two rules, or an answer could be read in two ways."""
    if not isinstance(given, dict):
        example = f'{rule_name(RuleKind.PROPAGATE)} = "unit propagation"'
        raise DeriveError(f"names is a table, as in names = {{ {example} }}")
    owners = {
        _key(name): rule.name
        for rule in standard().rules
        for name in (rule.name, *wording_of(rule).nicknames)
    }
    # In a hand-written run, to decide is to split.
    owners |= {rule_name(RuleKind.DECIDE): rule_name(RuleKind.SPLIT), "conflict": "a conflict"}
    given = {k: normalize("NFC", v) if isinstance(v, str) else v for k, v in given.items()}
    for rule, name in given.items():
        if rule not in known:
            raise DeriveError(f"in names, {unknown('rule', rule, known)}")
        if not isinstance(name, str) or len(name) > _LONGEST_NAME or not _NAME.fullmatch(name):
            raise DeriveError(f'the name for {rule} must be a few words, as in "unit propagation"')
        if (owner := owners.setdefault(_key(name), rule)) != rule:
            raise DeriveError(f"{name!r} cannot name {rule}, since it stands for {owner}")
    return given


def _key(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).casefold()


class WrittenOrder:
    """Sets out a clause's literals as the input has them."""

    def __init__(self, cnf: Cnf) -> None:
        rows = [tuple(dict.fromkeys(map(cnf.literal, row))) for row in cnf.rows()]
        self._inputs = {Clause(row): row for row in reversed(rows)}
        self._shortened: dict[Clause, tuple[Literal, ...]] = {}
        self._holding: dict[Literal, list[tuple[Literal, ...]]] = {}
        for row in rows:
            for literal in row:
                self._holding.setdefault(literal, []).append(row)

    def of(self, clause: Clause) -> tuple[Literal, ...]:
        """A clause that is no part of an input clause has the natural order."""
        if known := self._inputs.get(clause) or self._shortened.get(clause):
            return known
        return next(self._parts(clause), tuple(clause))

    def keeps(self, literals: tuple[Literal, ...]) -> bool:
        """Whether some input clause has them in this order."""
        return literals in self._parts(Clause(literals))

    def shorten(self, clause: Sequence[Literal], gone: Collection[Literal]) -> None:
        """What is left of the clause will keep its order."""
        rest = tuple(each for each in clause if each not in gone)
        self._shortened[Clause(rest)] = rest

    def _parts(self, clause: Clause) -> Iterator[tuple[Literal, ...]]:
        for row in min((self._holding.get(each, []) for each in clause), key=len, default=[]):
            if len(part := tuple(each for each in row if each in clause)) == len(clause):
                yield part
