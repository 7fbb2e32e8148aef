"""Puts lines of text into a course's words: feedback, hints and hand-written derivations.

They come from many hands, a plug-in's among them, so they are retold once they are finished.
"""

from __future__ import annotations

import re
from itertools import takewhile

from derive.engine.registry import rule_name
from derive.engine.rule import RuleKind
from derive.logic.clause import Clause
from derive.logic.cnf import Cnf
from derive.logic.literal import Literal
from derive.render.dialect import USUAL, Dialect, WrittenOrder
from derive.syntax.printing import Alphabet, literal_text

_QUOTED = r'"(?:[^"\\\n]|\\.)*+"'
_LITERAL = rf"[¬~]?(?:{_QUOTED}|\w++'*+)"
_LITERALS = rf"{_LITERAL}(?:, {_LITERAL})*+"
_VALUE = r"\s*+(?::?=|↦)\s*+(?:(0|false|F|⊥)|1|true|T|⊤)(?!\w)"
_KEYWORDS = {"propagate": RuleKind.PROPAGATE, "decide": RuleKind.SPLIT}  # of a run on a trail
_BEFORE_VALUES = "the assignment", "the model"


class Retelling:
    """With the usual words it changes nothing, and costs nothing."""

    def __init__(self, dialect: Dialect, cnf: Cnf, alphabet: Alphabet = Alphabet.UNICODE) -> None:
        self._dialect, self._alphabet = dialect, alphabet
        self._is_usual = dialect == USUAL
        atoms = () if self._is_usual else range(1, cnf.atom_count + 1)
        literals = [cnf.literal(sign * atom) for atom in atoms for sign in (1, -1)]
        alphabets = Alphabet.UNICODE, Alphabet.ASCII
        self._literals = {literal_text(each, k): each for each in literals for k in alphabets}
        self._order = WrittenOrder(cnf) if dialect.literal_order == "written" else None

    def __call__(self, text: str) -> str:
        if self._is_usual:
            return text
        words = sorted({*self._assigning(), *self._dialect.names}, reverse=True)
        step = rf"(?<![\w¬~/-])({'|'.join(map(re.escape, words))})(?![\w-]|\.\w| refutation)"
        values = rf"(?: ({_LITERALS})(?! (?::?=|↦|@)))?"
        text = re.sub(rf"(?m)^(level \d+: )({_LITERALS})$", self._level, text)
        return re.sub(rf"\{{({_LITERALS})\}}|{step}{values}|{_QUOTED}", self._piece, text)

    def usual(self, step: str, on_trail: bool) -> str:
        """The inverse, for the name of a step."""
        if self._is_usual:
            return step
        keywords = {rule_name(kind): word for word, kind in _KEYWORDS.items()} if on_trail else {}
        for rule, name in sorted(self._dialect.names.items(), key=lambda pair: -len(pair[1])):
            spelled = r"[\s_-]+".join(map(re.escape, re.split("[ -]", name)))
            if found := re.match(rf"(?i)\s*{spelled}(?![\w-])", step):
                step = keywords.get(rule, rule) + step[found.end() :]
                break
        step = re.sub(rf"({_LITERAL}){_VALUE}", lambda v: "~" * bool(v[2]) + v[1], step)
        return re.sub(r"\s*@\s*\d+", "", step)

    def in_order(self, clause: Clause) -> tuple[Literal, ...]:
        return self._order.of(clause) if self._order else tuple(clause)

    def _assigning(self) -> tuple[str, ...]:
        return *_KEYWORDS, rule_name(RuleKind.PROPAGATE), *_BEFORE_VALUES

    def _level(self, found: re.Match[str]) -> str:
        texts = re.findall(_LITERAL, found[2])
        if not all(each in self._literals for each in texts):
            return found[0]
        return found[1] + ", ".join(self._assignment(self._literals[k], k) for k in texts)

    def _piece(self, found: re.Match[str]) -> str:
        members, word, rest = found.groups()
        texts = re.findall(_LITERAL, members or rest or "")
        literals = [self._literals[each] for each in takewhile(self._literals.__contains__, texts)]
        if members and len(literals) == len(texts) and self._order:
            spelled = dict(zip(literals, texts, strict=True))
            return "{" + ", ".join(spelled[each] for each in self._order.of(Clause(literals))) + "}"
        if not word or word in self._literals:  # an atom may have a rule's name
            return found[0]
        if word in self._assigning() and literals:
            rest = ", ".join([*map(self._assignment, literals, texts), *texts[len(literals) :]])
        elif rest:
            rest = self(rest)
        if word in _KEYWORDS and (literals or found.start() == 0):
            word = self._dialect.names.get(rule_name(_KEYWORDS[word]), word)
        else:
            word = self._dialect.name(word)
        return f"{word} {rest}" if rest else word

    def _assignment(self, literal: Literal, text: str) -> str:
        written = self._dialect.assignment(literal, None, self._alphabet)
        return text if written == literal_text(literal, self._alphabet) else written
