"""Puts logic and prose into spans, in the notation that the user typed."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import islice
from typing import TypeVar

from derive.logic.clause import Clause
from derive.logic.codes import decode
from derive.logic.literal import Literal
from derive.logic.problem import Notation, Problem
from derive.render.dialect import WrittenOrder
from derive.render.document import Look, Paragraph, Span
from derive.render.options import Options
from derive.syntax.printing import Alphabet, clause_text, literal_text
from derive.trace.replay import Stored

T = TypeVar("T")
Words = str | Span | Sequence[Span]
Literals = Clause | Sequence[Literal]

_LONGEST_CLAUSE = 10
_LARGE = 200  # clauses, past which a list of their names tells a reader nothing
_OR = {Alphabet.UNICODE: " ∨ ", Alphabet.ASCII: " | ", Alphabet.LATEX: r" \lor "}
_DOTS = {Alphabet.UNICODE: "…", Alphabet.ASCII: "...", Alphabet.LATEX: r"\dots "}


def say(*words: Words, look: Look = Look.PLAIN) -> list[Span]:
    spans: list[Span] = []
    for each in words:
        if isinstance(each, str):
            spans += [Span(each, look)] if each else []
        else:
            spans += [each] if isinstance(each, Span) else each
    return spans


def sentence(*words: Words, look: Look = Look.PLAIN) -> Paragraph:
    return Paragraph([say(*words, look=look)])


def omission(note: str, look: Look = Look.STRONG) -> Paragraph:
    return Paragraph([say(note, look=look)], is_omission=True)


def joined(items: Iterable[Words], separator: str = ", ") -> list[Span]:
    return say(*[word for item in items for word in (separator, item)][1:])


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


class Pen:
    def __init__(self, problem: Problem, options: Options) -> None:
        self.options = options
        self.alphabet = options.alphabet
        self.connectives = problem.notation is Notation.CONNECTIVES
        self.is_large = problem.cnf.clause_count > _LARGE
        self._cnf = problem.cnf
        taken = any(re.fullmatch(r"C\d+", name) for name in problem.cnf.names or ())
        self._prefix = "#" if taken else "C"
        self._dialect = options.dialect
        as_written = options.dialect.literal_order == "written"
        self._written = WrittenOrder(problem.cnf) if as_written else None

    def some(
        self, items: Collection[T], write: Callable[[T], Words], most: int, separator: str = ", "
    ) -> list[Span]:
        """The first few items, and how many more there are."""
        shown = len(items) if len(items) <= self.options.most(most) + 1 else most
        more = f" and {len(items) - shown:,} more" if shown < len(items) else ""
        return say(joined(map(write, islice(items, shown)), separator), more)

    def value(self, code: int) -> Literal:
        return self._cnf.literal(decode(code))

    def literal(self, literal: Literal | int, look: Look = Look.PLAIN) -> Span:
        """An integer is a literal's code."""
        value = literal if isinstance(literal, Literal) else self.value(literal)
        return Span(literal_text(value, self.alphabet), look, logic=True)

    def assignment(
        self, literal: Literal | int, look: Look = Look.PLAIN, level: int | None = None
    ) -> Span:
        """A literal that is made true, in the course's notation."""
        value = literal if isinstance(literal, Literal) else self.value(literal)
        space = " " if self.alphabet is Alphabet.LATEX else "\u00a0"
        return Span(self._dialect.assignment(value, level, self.alphabet, space), look, True)

    def rule(self, name: str) -> str:
        return self._dialect.name(name)

    def in_order(self, literals: Literals) -> Sequence[Literal]:
        """A sequence is a stored clause or what is left of it, which may have its own order."""
        if isinstance(literals, Clause):
            return self._written.of(literals) if self._written else tuple(literals)
        given = tuple(dict.fromkeys(literals))
        is_own = self._written and self._written.keeps(given)
        return given if is_own else self.in_order(Clause(given))

    def label(self, number: int) -> str:
        return f"{self._prefix}{number}"

    def name(self, clause: Stored | None) -> str:
        if clause is None:
            return "a deleted clause"
        return self.label(clause.number) if clause.number else "the split's clause"

    def cited(self, clause: Stored | None) -> Words:
        """Its name, or its literals in the view that names no clause."""
        if clause and clause.number and self.options.view == "blocks":
            return self.codes(clause.literals, inner=True)
        return self.name(clause)

    def named(self, clause: Stored, look: Look = Look.PLAIN) -> list[Span]:
        return say(
            Span(f"{self.name(clause)}\u00a0=\u00a0", look), self.codes(clause.literals, look)
        )

    def implied(self, literal: int, reason: Stored | None, level: int) -> list[Span]:
        """The literal, with the clause that forced it."""
        because = f"\u00a0({self.name(reason)})" if reason and reason.number else ""
        return say(self.assignment(literal, level=level), because, look=Look.QUIET)

    def codes(self, codes: Iterable[int], look: Look = Look.PLAIN, inner: bool = False) -> Span:
        return self.clause([self.value(code) for code in codes], look, inner)

    def clause(self, clause: Literals, look: Look = Look.PLAIN, inner: bool = False) -> Span:
        """`inner` is for a clause beside others, which connectives put in brackets."""
        return Span("".join(span.text for span in self.marked(clause, (), inner)), look, True)

    def marked(self, literals: Literals, gone: Collection[Literal], inner: bool) -> list[Span]:
        """The clause with some of its literals struck out."""
        clause = self.in_order(literals)
        if self._written and gone:
            self._written.shorten(clause, gone)
        if not clause:
            as_set = self.alphabet is Alphabet.ASCII and not self.connectives
            return [Span("{}" if as_set else clause_text(clause, self.alphabet), logic=True)]
        members = [
            self.literal(each, Look.GONE if each in gone else Look.PLAIN)
            for each in islice(clause, self.options.most(_LONGEST_CLAUSE))
        ]
        if len(members) < len(clause):
            members.append(Span(_DOTS[self.alphabet], logic=True))
        between = Span(_OR[self.alphabet] if self.connectives else ", ", logic=True)
        inside = [span for member in members for span in (between, member)][1:]
        if not self.connectives:
            return self.braced(inside)
        if inner and len(clause) > 1:
            return [Span("(", logic=True), *inside, Span(")", logic=True)]
        return inside

    def braced(self, inside: Sequence[Span]) -> list[Span]:
        escape = "\\" if self.alphabet is Alphabet.LATEX else ""
        return [Span(escape + "{", logic=True), *inside, Span(escape + "}", logic=True)]

    def formula(self, clauses: Collection[T], write: Callable[[T], Words], most: int) -> list[Span]:
        if self.connectives:
            return self.some(clauses, write, most, " ∧ ") or say("⊤")
        return self.braced(self.some(clauses, write, most))
