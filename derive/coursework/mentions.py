"""Tells the logic in a line from the words around it."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from functools import cached_property, lru_cache

from attrs import evolve, frozen

from derive.base.errors import InputError
from derive.coursework.text import QUOTED, Passage
from derive.logic.clause import EMPTY_CLAUSE, Clause
from derive.logic.literal import Literal
from derive.syntax.read import read_literals


def _nested(opener: str, closer: str, depth: int) -> str:
    inner = f"|{_nested(opener, closer, depth - 1)}" if depth > 1 else ""
    return rf'{opener}(?:[^"{opener}{closer}]++|{QUOTED}{inner})*+{closer}'


_BRACES, _BRACKETS = _nested(r"\{", r"\}", 5), _nested(r"\[", r"\]", 3)
_TOKEN = re.compile(
    rf"(?P<set>\\?{_BRACES}|(?=\[\s*+[\[\]]){_BRACKETS})|(?P<open>\{{.*)"
    rf"|(?P<box>[□◻☐▢⊥∅]|\\(?:Box|square|bot|emptyset|varnothing)\b)"
    rf"|(?P<word>{QUOTED}|(?:[a-z]\.){{2,}}|\\(?:bar|overline)\{{\w+\}}"
    r"|\w++(?:(?<=_)\{[\w,]+\})?\u0304?(?:['’][a-z]++|-[a-zA-Z]{3,}+)*+)|(?P<command>\\[a-zA-Z]++)"
)
_FORMULA = re.compile(r"\\?[{\[][\s.…,]*+(?:\\?[{\[□◻☐▢⊥∅]|\\(?:Box|square|bot|emptyset))")
_EMPTY = re.compile(r"\\?[{\[]\s*+\\?[}\]]")
_SIGNS = {"not": "¬", "or": "∨", "v": "∨", "and": "&", "true": "t", "false": "t"}
_SIGNS |= {"\\neg": "¬", "\\lnot": "¬", "\\lor": "∨", "\\vee": "∨", "\\land": "∧", "\\wedge": "∧"}
_SIGNS |= {"\\mid": "|", "\\dots": "…", "\\ldots": "…", "\\cdots": "…", "\\cup": "∪", "\\top": "⊤"}
_SIGNS |= dict.fromkeys(("\\to", "\\rightarrow", "\\Rightarrow", "\\implies"), "→")
_LIKE_AN_ATOM = re.compile(r"[b-hj-z]|[abd-z]_?[1-9]\d*")
_NAME = re.compile(r"[ABD-HJ-ZΑ-Ωφψ]_?\d*")
_CLAUSE_NAME = re.compile(r"[CcωK]_?\{?(\d{1,9})\}?")
_AFTER_ARTICLE = re.compile(
    r"\s++(?!(?:is|to|by|from|because|and|or|at|as|true|false|must|was|gives|since|with|in|on|then"
    r"|so|using|via|due|we|be|leads|yields|forces|implies|occurs|are|has|level|first\W*$)\b)[a-z]{2}"
)
_LITERAL = re.compile(r"(?:¬_*+\s*+|[-~!−–∼])*+a_*+")
_VALUE = re.compile(
    r"\s*+(?:(?::?=|↦|-?>|→|←|<-|\b(?:is|are|must be|be|to|as)\b(?:\s++(?:set to|both|all)\b)?)"
    r"\s*+(true|false|[tf10⊤⊥])|:\s*+(true|false|[10]|(?-i:[TF]))|\(?(true|false)\)?)(?!\w)",
    re.I,
)
_VALUED = re.compile(r"(\w+)\s*(?::?=|↦)\s*$")
_BETWEEN = re.compile(r"[\s,;]*+(?:(?:and|&|∧|=)\s*+)?")
_DISJUNCTION = rf"{_LITERAL.pattern}(?:\s*+(?:∨_*+|\|)\s*+{_LITERAL.pattern})++"
_CLAUSE = re.compile(rf"[KEBC]_*+|\(\s*+{_DISJUNCTION}\s*+\)|{_DISJUNCTION}")


@frozen
class Values:
    """Literals that stand in a row, such as `p, q = false and ¬r`."""

    literals: tuple[Literal, ...]
    start: int
    end: int
    spelled_out: bool
    """Whether a value is written, and not only a sign."""


@frozen
class Scan:
    """A passage and its shape, which has a letter and then underscores in place of each token.

    F is a formula in braces, K a clause, E empty braces, B the empty clause's sign, U a brace that
    is never closed, C a clause's number, N a formula's name, a an atom, t a truth value, d a
    number, l a LaTeX command and w any other word. Connectives become signs.
    """

    passage: Passage
    shape: str
    atoms: Collection[str]

    @staticmethod
    def of(passage: Passage, atoms: Collection[str]) -> Scan:
        shape = _TOKEN.sub(
            lambda token: _kind(token, atoms).ljust(len(token[0]), "_"), passage.text
        )
        return Scan(passage, shape, atoms)

    @property
    def text(self) -> str:
        return self.passage.text

    @cached_property
    def words(self) -> str:
        """The text without what is in braces or is an atom."""
        parts = re.finditer(r"([FKUa]_*+)|[^FKUa]++", self.shape)
        return "".join("•" * len(p[0]) if p[1] else self.text[p.start() : p.end()] for p in parts)

    @property
    def word_count(self) -> int:
        return self.shape.count("w")

    @property
    def has_logic(self) -> bool:
        """A number alone is taken for a number, even where the atoms are numbers."""
        atoms = (self.text[each.start() : each.end()] for each in _LITERAL.finditer(self.shape))
        return bool(re.search("[FKEBUC∧‖]", self.shape)) or not all(map(str.isdigit, atoms))

    def cut(self, start: int, end: int | None = None) -> Scan:
        part = self.passage.cut(start, end)
        start = part.column - self.passage.column
        return Scan(part, self.shape[start : start + len(part.text)], self.atoms)

    def without(self, start: int, end: int) -> Scan:
        """With a gap in its place, so that the rest keeps its columns."""
        text, shape = (s[:start] + "\t" * (end - start) + s[end:] for s in (self.text, self.shape))
        return Scan(evolve(self.passage, text=text), shape, self.atoms)

    def clauses(self) -> Iterator[tuple[Clause | int, int, int]]:
        """Each by its literals or its number, with its start and end."""
        for found in _CLAUSE.finditer(self.shape):
            part = self.passage.cut(*found.span())
            if number := _CLAUSE_NAME.fullmatch(part.text):
                yield int(number[1]), *found.span()
            else:
                yield EMPTY_CLAUSE if found[0][0] in "EB" else part.clause(), *found.span()

    def values(self) -> list[Values]:
        rows: list[Values] = []
        for found in _LITERAL.finditer(self.shape):
            start, end = found.span()
            if rows and start < rows[-1].end:
                continue  # it is the value of the one before, as in p = t
            literals = self.passage.cut(start, end).literals()
            value = _VALUE.match(self.text, end)
            is_false = bool(value and (value[1] or value[2] or value[3])[0] in "fF0⊥")
            end = value.end() if value else end
            earlier: tuple[Literal, ...] = ()
            if rows and (gap := _BETWEEN.fullmatch(self.text, rows[-1].end, start)):
                last = rows.pop()
                start, earlier = last.start, last.literals
                if value and ("=" in gap[0] or "are" in value[0]):
                    shared = self.bare(last)
                    earlier, literals = (
                        earlier[: -shared or None],
                        (*earlier[len(earlier) - shared :], *literals),
                    )
            literals = tuple(-each if is_false else each for each in literals)
            rows.append(Values((*earlier, *literals), start, end, bool(value)))
        return rows

    def bare(self, row: Values) -> int:
        """How many literals at the end of the row have no value of their own."""
        ends = [each.end() for each in _VALUE.finditer(self.text, row.start, row.end)]
        return self.shape.count("a", max(ends, default=row.start), row.end)


def _kind(token: re.Match[str], atoms: Collection[str]) -> str:
    text = token[0]
    if token["set"]:
        return "F" if _FORMULA.match(text) else "E" if _EMPTY.fullmatch(text) else "K"
    if text == "⊥":
        valued = _VALUED.search(token.string[max(token.start() - 80, 0) : token.start()])
        return "t" if valued and valued[1] in atoms else "B"
    if not token["word"]:
        return "U" if token["open"] else "B" if token["box"] else _SIGNS.get(text, "l")
    if text in atoms and text.lower() not in _SIGNS:
        return "w" if text == "a" and _AFTER_ARTICLE.match(token.string, token.end()) else "a"
    if text.lower() in _SIGNS:
        between = re.search(r"[\w)]\s$", token.string[max(token.start() - 2, 0) : token.start()])
        is_or = between and re.match(r"\s[-~!¬(\w]", token.string[token.end() : token.end() + 2])
        return "a" if text in atoms and not is_or else _SIGNS[text.lower()]
    if text.isdigit():
        return "d"
    if _CLAUSE_NAME.fullmatch(text):
        return "C"
    if _LIKE_AN_ATOM.fullmatch(text) or _spelled(text) in atoms:
        return "a"
    return "N" if _NAME.fullmatch(text) else "w"


@lru_cache(1024)
def _spelled(word: str) -> str:
    """The atom, if it is in quotes, has a subscript or stands under a bar."""
    try:
        return word if word.isascii() and word.isalnum() else read_literals(word)[0].atom
    except (InputError, IndexError):
        return word
