"""What a course asks of a derivation beyond the calculus, and the TOML file that says so."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from enum import StrEnum
from functools import cached_property
from typing import Any

from attrs import evolve, field, frozen

from derive.base.errors import DeriveError, InputError
from derive.base.inputs import input_name
from derive.base.outputs import StrPath
from derive.coursework.liberties import Liberty
from derive.coursework.rubric import Rubric, rubric_of
from derive.coursework.text import read_file
from derive.coursework.words import Lexicon
from derive.engine.choices import Choices, Cut
from derive.engine.registry import Registry, standard, unknown
from derive.engine.rule import Rule, RuleKind, has_definition
from derive.engine.strategy import Strategy
from derive.logic.formula import Formula
from derive.logic.literal import Literal, natural_key
from derive.logic.problem import Problem
from derive.render.dialect import USUAL, WORD_KEYS, Dialect, dialect_of
from derive.solve.order import fitted_order
from derive.solve.plan import Limits, Plan
from derive.syntax.printing import atom_text
from derive.syntax.read import read_literals

_MAX_BYTES = 1 << 16
_STRAIGHT_QUOTES = str.maketrans("“”„‘’\xa0", '"""\'\' ')  # what a word processor makes of them
_SWITCHES = ("priority", "split_assigns", "several_propagations")
_KEYS = (
    *("strategy", "form", "rules", "order", "polarity", "cut"),
    *(*_SWITCHES, "backjump", "forbid", "rubric"),
)


class Form(StrEnum):
    BLOCKS = "blocks"
    CDCL = "cdcl"
    RESOLUTION = "resolution"

    @property
    def meaning(self) -> str:
        return {
            Form.BLOCKS: "a block on each line",
            Form.CDCL: "a CDCL run",
            Form.RESOLUTION: "a numbered resolution refutation",
        }[self]


@frozen(kw_only=True)
class Conventions:
    """Each field is the key of the same name. None leaves the choice to the student."""

    registry: Registry = field(eq=False, repr=False)
    rules: tuple[Rule, ...]
    dialect: Dialect = field(factory=Dialect)
    form: Form | None = None
    priority: bool = False
    order: tuple[Literal, ...] | None = None
    """The atoms that go first. The others follow in natural order."""
    polarity: bool | None = None
    cut: Cut | None = None
    rubric: Rubric | None = None
    split_assigns: bool = False
    several_propagations: bool = False
    backjump: str | None = None
    """`lowest` allows only the lowest level at which the learned clause is unit."""
    forbid: frozenset[Liberty] = frozenset()

    @cached_property
    def lexicon(self) -> Lexicon:
        return Lexicon(self.known_rules, self.dialect.names)

    @property
    def rule_names(self) -> tuple[str, ...]:
        return tuple(rule.name for rule in self.rules)

    @property
    def known_rules(self) -> tuple[Rule, ...]:
        """With the rest of the calculus, which a student may use by mistake."""
        names = self.rule_names
        return *self.rules, *(rule for rule in standard().calculus if rule.name not in names)

    def fitted(self, problem: Problem) -> Conventions:
        """With the order in the problem's own atoms. Of two spellings, the first counts."""
        if not self.order:
            return self
        firsts: dict[str, Literal] = {}
        for literal in fitted_order(self.order, problem, strict=False):
            firsts.setdefault(literal.atom, literal)
        return evolve(self, order=tuple(firsts.values()))

    def ordered(self, atoms: Iterable[str]) -> list[str]:
        places = {literal.atom: place for place, literal in enumerate(self.order or ())}
        return sorted(atoms, key=lambda atom: (places.get(atom, len(places)), natural_key(atom)))

    def first_branch(self, atom: str) -> Literal | None:
        if Literal(atom, False) in (self.order or ()):
            return Literal(atom, False)
        return None if self.polarity is None else Literal(atom, self.polarity)

    def order_for(self, problem: Problem) -> tuple[Literal, ...]:
        """The literals that a run has to choose first. Natural order does the rest."""
        course, atoms = self.fitted(problem), problem.cnf.formula().atoms
        named = {literal.atom for literal in course.order or ()}
        firsts = (a for a in course.ordered(atoms) if a in named or self.polarity is False)
        return tuple(course.first_branch(atom) or Literal(atom) for atom in firsts)

    def run_options(self) -> dict[str, str]:
        """The `--strategy` and `--rules` of a run that keeps to its form and its rules."""
        if self.form is not Form.BLOCKS:
            return {"strategy": standard().cdcl.name} if self.form else {}
        for name in self.registry.strategies:
            strategy = self.registry.strategies[name]
            names = tuple(rule.name for rule in strategy.rules if has_definition(rule))
            fits = names == self.rule_names and self.split_assigns == (strategy.search is not None)
            if fits and not strategy.rule_for(RuleKind.LEARN):
                return {"strategy": name}
        search = {"strategy": standard().dpll.name} if self.split_assigns else {}
        return {"rules": ",".join(self.rule_names), **search}

    def plan(self, formula: Formula, max_steps: int, strategy: Strategy | None = None) -> Plan:
        """A run that keeps to the conventions, or that of a strategy with their choices."""
        if strategy is None and self.form in (Form.CDCL, Form.RESOLUTION):
            strategy = standard().cdcl
        order = tuple(self.first_branch(a) or Literal(a) for a in self.ordered(formula.atoms))
        return Plan(
            strategy or Strategy("course", self.rules),
            Choices(order=order, cut=self.cut or Cut.FIRST_UIP),
            Limits(max_steps=max_steps, max_clauses=2_000),
        )

    def toml(self) -> str:
        settings = {
            "form": self.form or "any",
            "rules": self.rule_names,
            "order": "any" if self.order is None else list(map(_order_word, self.order)),
            "polarity": "any" if self.polarity is None else self.polarity,
            "cut": self.cut or "any",
            **(self.rubric.settings() if self.rubric else {}),
            **{key: getattr(self, key) for key in _SWITCHES},
            "backjump": self.backjump or "any",
            "forbid": sorted(self.forbid),
        }
        if self.form in (Form.CDCL, Form.RESOLUTION):
            del settings["rules"]
        lines = (f"{k} = {json.dumps(v, ensure_ascii=False)}\n" for k, v in settings.items())
        return "".join([*lines, *self.dialect.toml()])


def load_conventions(
    path: StrPath | None,
    registry: Registry,
    rules: Iterable[Rule] = (),
    strategy: str | None = None,
) -> Conventions:
    """With no file and no strategy, any rule of the calculus or a plug-in may come at any time."""
    if path is None:
        return conventions_of({"strategy": strategy} if strategy else {}, registry, rules)
    if strategy is not None:
        raise DeriveError(f'give a course or a strategy; a course can say strategy = "{strategy}"')
    import tomllib

    text = read_file(path, _MAX_BYTES).translate(_STRAIGHT_QUOTES)
    try:
        return conventions_of(tomllib.loads(text), registry, rules)
    except (tomllib.TOMLDecodeError, DeriveError) as error:
        raise InputError(f"{input_name(path)}: {error}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{input_name(path)}: a value is too long or too deep") from None


def conventions_of(
    settings: Mapping[str, Any], registry: Registry, rules: Iterable[Rule] = ()
) -> Conventions:
    given = {key.lower().replace("-", "_"): value for key, value in settings.items()}
    if len(given) < len(settings):
        raise DeriveError("a setting is given twice, in two spellings")
    for key in given:
        if key not in (*_KEYS, *WORD_KEYS):
            raise unknown("setting", key, (*_KEYS, *WORD_KEYS))
    lists_rules = "rules" in given
    if "strategy" in given:
        name = str(given["strategy"])
        name = name.lower() if name not in registry.strategies else name  # as in "CDCL"
        given = _implied_by(registry.strategies[name]) | given
    if lists_rules and str(given.get("form")).lower() in (Form.CDCL, Form.RESOLUTION):
        raise DeriveError(f"the form {given['form']} has rules of its own; leave out `rules`")
    for key in _SWITCHES:
        if not isinstance(given.get(key, False), bool):
            raise DeriveError(f"{key} must be true or false, without quotes")
    form = _choice(given, "form", list(Form))
    polarity = _choice(given, "polarity", ["true", "false"])
    cut = _choice(given, "cut", list(Cut))
    conventions = Conventions(
        registry=registry,
        rules=_rules(given.get("rules"), registry, rules),
        dialect=dialect_of(given, registry),
        form=Form(form) if form else None,
        order=_order(given.get("order", "any")),
        polarity=polarity == "true" if polarity else None,
        cut=Cut(cut) if cut else None,
        rubric=rubric_of(given["rubric"]) if "rubric" in given else None,
        **{key: given.get(key, False) for key in _SWITCHES},
        backjump=_choice(given, "backjump", ["lowest"]),
        forbid=_forbidden(given.get("forbid", [])),
    )
    if conventions.dialect.assignments != USUAL.assignments:  # its own notation is no liberty
        conventions = evolve(conventions, forbid=conventions.forbid - {Liberty.VALUES})
    if conventions.form is Form.RESOLUTION:
        return evolve(conventions, rules=(standard()[RuleKind.RESOLVE],))
    # A course that lists its rules does not mean to let other kinds of answer in.
    if "rules" in given and "form" not in given:
        return evolve(conventions, form=Form.BLOCKS)
    return conventions


def _implied_by(strategy: Strategy) -> dict[str, Any]:
    if strategy.rule_for(RuleKind.LEARN):
        if set(strategy.rule_names) != set(standard().cdcl.rule_names):
            raise DeriveError(f"the strategy {strategy.name} has no hand-written form; cdcl has")
        return {"form": Form.CDCL, "priority": True, "cut": Cut.FIRST_UIP, "backjump": "lowest"}
    names = [rule.name for rule in strategy.rules if has_definition(rule)]
    at_once = strategy.search is not None
    return {"form": Form.BLOCKS, "rules": names, "priority": True, "split_assigns": at_once}


def _choice(given: Mapping[str, Any], key: str, choices: list[str]) -> str | None:
    value = str(given.get(key, "any")).lower()
    if value != "any" and value not in choices:
        raise unknown(key, value, [*map(str, choices), "any"])
    return None if value == "any" else value


def _words(key: str, value: object) -> list[str]:
    words = value.split(",") if isinstance(value, str) else value
    if not isinstance(words, list) or not all(type(word) in (str, int) for word in words):
        raise DeriveError(f'{key} must be a list of names, as in ["a", "b"]')
    return [str(word).strip() for word in words]


def _forbidden(value: object) -> frozenset[Liberty]:
    words, known = [word.lower() for word in _words("forbid", value)], [*map(str, Liberty), "all"]
    for word in words:
        if word not in known:
            raise unknown("liberty", word, known)
    return frozenset(Liberty if "all" in words else map(Liberty, words))


def _rules(names: object, registry: Registry, extra: Iterable[Rule]) -> tuple[Rule, ...]:
    own = {rule.name: rule for rule in extra}
    if names is None:
        plugged = [
            n for n in registry.rules if not registry.rules.origin(n).startswith("derive_rules")
        ]
        usual = [*(rule.name for rule in standard().calculus), *plugged, *own]
        found = [own.get(name) or registry.rules[name] for name in dict.fromkeys(usual)]
        return tuple(filter(has_definition, found))
    found = [
        own.get(name) or registry.rules[name] for name in dict.fromkeys(_words("rules", names))
    ]
    for rule in found:
        if not has_definition(rule):
            raise DeriveError(
                f'{rule.name} is no rule on blocks; write strategy = "dpll" or "cdcl"'
            )
    if not found:
        raise DeriveError("the list of rules is empty")
    return tuple(found)


def _order(value: object) -> tuple[Literal, ...] | None:
    if value in ("any", "natural"):
        return None if value == "any" else ()
    words = _words("order", value)
    literals = [literal for word in words if word for literal in read_literals(word)]
    if len({literal.atom for literal in literals}) < len(literals):
        raise DeriveError("order names an atom twice")
    return tuple(literals)


def _order_word(literal: Literal) -> str:
    """What `_order` reads as the literal."""
    return ("" if literal.positive else "-") + atom_text(literal.atom)
