"""Reads clauses written as sets, as nested lists, or one on each line."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TypeVar

from derive.logic.literal import Literal, interned
from derive.syntax import spellings as kind
from derive.syntax.decoding import DASHES
from derive.syntax.tokens import Tokens

T = TypeVar("T")
Rows = list[list[Literal]]

_OPENERS = ("{", "[", "(")
_EMPTY = (kind.BOX, kind.EMPTY_SET, kind.FALSE)
_END = "$"
_GLUED = re.compile(rf"[\w}}](?:[-{DASHES}¬~!]\w|\\bar|\\overline)")


def parse_sets(tokens: Tokens, spans: list[range] | None = None) -> Rows:
    """A set of clauses, or the clauses alone. `{}` is the empty formula, and `{p, q}` a clause."""
    parser = _SetParser(tokens, spans)
    if re.match(r"[{\[(][{\[(eof]|[{\[][}\]]\Z|o\Z", tokens.kinds):
        rows = parser.formula()
        if second := re.match(r"[;,]*+(?=[{\[]{2})", tokens.kinds[parser.at :]):
            mend = "Give one formula. A hand-written derivation goes to `derive check`."
            raise tokens.error(parser.at + second.end(), "a second formula begins here", mend)
        parser.end("A formula has two levels of braces, as in {{p, q}, {r}}.")
        return rows
    return parser.members(parser.clause, _END, 0)


def parse_block(tokens: Tokens) -> list[Rows]:
    parser = _SetParser(tokens)
    formulas = parser.collection(parser.formula, "a block in braces", (kind.EMPTY_SET,))
    parser.end("A block has three levels of braces, as in {{{p}}, {{q}}}.")
    return formulas


def parse_lines(tokens: Tokens, spans: list[range] | None = None) -> Rows:
    """A clause on each line, with commas or spaces between its literals."""
    if glued := _GLUED.search(re.sub(r'"[^"\n]*"|[#%].*', _blank, tokens.text)):
        raise tokens.start._replace(offset=glued.start() + 1).error(
            "this sign may start a new literal, or belong to the word before it",
            "Put a space before it, or the name in double quotes.",
        )
    parser = _SetParser(tokens, spans)
    rows: Rows = []
    while parser.next != _END:
        rows.append(parser.noted(parser.at, [] if parser.take(_EMPTY) else parser.line()))
        if not parser.take((kind.BREAK,)):
            parser.end("The empty clause stands on a line of its own.")
    return rows


def _blank(match: re.Match[str]) -> str:
    return " " * len(match[0])


class _SetParser:
    """Descends through a fixed number of levels, so the input cannot make it go deep."""

    def __init__(self, tokens: Tokens, spans: list[range] | None = None) -> None:
        self.tokens = tokens
        self.spans = spans
        """If it is wanted, it is filled with the tokens of each clause."""
        self.kinds = tokens.kinds + _END
        self.at = 0

    @property
    def next(self) -> str:
        return self.kinds[self.at]

    def take(self, signs: tuple[str, ...]) -> bool:
        found = self.kinds[self.at] in signs
        self.at += found
        return found

    def end(self, mend: str) -> None:
        if self.next != _END:
            raise self.tokens.expected(self.at, "the end", mend)

    def formula(self) -> Rows:
        return self.collection(self.clause, "a formula in braces", (kind.EMPTY_SET,))

    def clause(self) -> list[Literal]:
        return self.noted(self.at, self.collection(self.literal, "a clause in braces", _EMPTY))

    def noted(self, start: int, clause: list[Literal]) -> list[Literal]:
        if self.spans is not None:
            self.spans.append(range(start, self.at))
        return clause

    def collection(self, member: Callable[[], T], what: str, empty: tuple[str, ...]) -> list[T]:
        opener = self.at
        if self.take(empty):
            return []
        if not self.take(_OPENERS):
            raise self.tokens.expected(opener, what, "Write clauses as in {{p, ~q}, {r}}.")
        members = self.members(member, kind.CLOSERS[self.kinds[opener]], opener)
        self.at += 1
        return members

    def members(self, member: Callable[[], T], closer: str, opener: int) -> list[T]:
        """Members up to the closer. Literals need commas between them, and sets do not."""
        of_literals = member == self.literal
        separators = (kind.COMMA,) if of_literals else (kind.COMMA, kind.BREAK, kind.AND)
        members: list[T] = []
        separated = True
        while self.next != closer:
            if self.next == _END:
                cause = f"this {self.tokens.spelling(opener)} is never closed"
                raise self.tokens.error(opener, cause, "Close it.")
            if of_literals and not separated:
                raise self.tokens.expected(self.at, f"a comma or '{closer}'", "Add one.")
            members.append(member())
            separated = self.take(separators)
        return members

    def line(self) -> list[Literal]:
        literals = []
        while self.next not in (kind.BREAK, _END):
            literals.append(self.literal())
            self.take((kind.COMMA,))
        return literals

    def literal(self) -> Literal:
        """An atom under negations, which may have brackets after them, as in \\bar{p}."""
        positive = True
        closers: list[str] = []
        start = self.at
        while (sign := self.next) != kind.ATOM:
            if sign == kind.NOT:
                positive = not positive
            elif sign == "<" or (sign in _OPENERS and self.at > start):
                closers.append(kind.CLOSERS[sign])
            else:
                mend = "A clause holds literals, and a formula holds clauses: {{p, ~q}, {r}}."
                raise self.tokens.expected(self.at, "a literal", mend)
            self.at += 1
        name = self.tokens.names[self.at]
        self.at += 1
        while closers:
            if not self.take((closers.pop(),)):
                raise self.tokens.expected(self.at, "a closing bracket", "Negate single atoms.")
        return interned(name, positive)
