"""The one table of the words by which an answer may name a step."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, auto
from functools import cache

from attrs import frozen

from derive.engine.registry import rule_kind, rule_name, standard, wording_of
from derive.engine.rule import Rule, RuleKind


class Act(Enum):
    """What a statement does."""

    RULE = auto()
    """A rule on blocks, which a line with a block need not name."""
    DECIDE = auto()
    CASE = auto()
    ASSIGN = auto()
    """It gives a value, and leaves it to the state whether that is chosen or implied."""
    CONFLICT = auto()
    LEARN = auto()
    BACKJUMP = auto()
    BACKTRACK = auto()
    RESTART = auto()
    FORGET = auto()
    SATISFIES = auto()
    SHORTENS = auto()
    TRAIL = auto()
    VERDICT = auto()
    """It calls one branch unsatisfiable."""


_ACTS = {
    Act.DECIDE: "decide, decides, deciding, decided, decision, guess, choose, choice, pick, "
    "try, dec, d",
    Act.CASE: "case, subcase, sub case, branch, assume, assuming, suppose, if",
    Act.ASSIGN: "set, setting, let, assign, assigning, put, make",
    Act.CONFLICT: "conflict, conflicting, contradiction, clash, closed, falsified, empty clause, "
    "dead end, fail, fails, failstate, fail state",
    Act.LEARN: "learn, learns, learning, learned, learnt",
    Act.BACKJUMP: "backjump, backjumps, backjumping, back jump, jump back, jump, bj",
    Act.BACKTRACK: "backtrack, backtracks, backtracking, back track, go back, flip, undo, bt",
    Act.RESTART: "restart, restarts",
    Act.FORGET: "forget, forgets",
    Act.TRAIL: "trail",
}
_RULES = {
    RuleKind.PROPAGATE: "propagates, propagating, propagated, prop, unit prop, unit propagate, "
    "unitpropagate, unitprop, unit literal, unit resolution, units, bcp, olr, imply, implies, "
    "implied, force, forces, forced, assert, asserting",
    RuleKind.SPLIT: "splits, case split, case distinction, branch on, branching",
    RuleKind.ELIMINATE: "resolving, res, eliminate, eliminating, variable elimination",
}
_PLAIN_CHOICE = re.compile("decid.*|decision|case|branch", re.I)  # these split already
_SEARCH = {
    RuleKind.DECIDE: Act.DECIDE,
    RuleKind.LEARN: Act.LEARN,
    RuleKind.BACKJUMP: Act.BACKJUMP,
    RuleKind.BACKTRACK: Act.BACKTRACK,
    RuleKind.RESTART: Act.RESTART,
}


@frozen
class Keyword:
    act: Act
    rule: str | None
    start: int
    end: int
    is_usual: bool = False
    """It is the course's own word for the step, whichever notation follows."""


class Lexicon:
    """`renamed` has a course's own word for a rule, by the rule's name. The usual words stay."""

    def __init__(self, rules: Sequence[Rule], renamed: Mapping[str, str]) -> None:
        names = {word: rule_name(k) for k, words in _RULES.items() for word in words.split(", ")}
        names |= dict.fromkeys(("pureliteral", "pure literals"), standard().pure_literal.name)
        table: dict[str, tuple[Act, str | None]] = {w: (Act.RULE, n) for w, n in names.items()}
        table |= {word: (act, None) for act, words in _ACTS.items() for word in words.split(", ")}
        for rule in reversed(rules):
            nicknames = set(map(_folded, wording_of(rule).nicknames))
            table |= dict.fromkeys(
                nicknames - {rule_name(RuleKind.BACKTRACK)}, (Act.RULE, rule.name)
            )
        table |= {_folded(rule.name): (Act.RULE, rule.name) for rule in rules}
        for name, word in renamed.items():
            if rule_kind(name) is not RuleKind.SPLIT or not _PLAIN_CHOICE.fullmatch(word):
                table[_folded(word)] = _meaning(name)
        self._table = table
        self._usual = {rule_name(RuleKind.DECIDE), "propagate", *map(_folded, renamed.values())}
        self._pattern = _pattern(tuple(table))

    def keywords(self, text: str) -> Iterator[Keyword]:
        for found in self._pattern.finditer(text):
            if meaning := self._table.get(_folded(found[1])):
                yield Keyword(*meaning, *found.span(), _folded(found[1]) in self._usual)

    def is_misspelling(self, word: str) -> bool:
        from difflib import get_close_matches

        word = _folded(word[:40])
        near = get_close_matches(word, [each for each in self._table if len(each) > 4], 1, 0.8)
        return word not in self._table and bool(near)


def any_of(words: str) -> str:
    """A pattern for one of the words. An underscore stands for a space."""
    return rf"\b(?:{'|'.join(words.split()).replace('_', ' ')})\b"


def _meaning(name: str) -> tuple[Act, str | None]:
    if (kind := rule_kind(name)) in _SEARCH:
        return _SEARCH[kind], None
    return (Act.FORGET, None) if name == standard().reduce.name else (Act.RULE, name)


def _folded(name: str) -> str:
    return " ".join(re.split(r"[-_\s]+", name.lower().strip()))


@cache
def _pattern(words: tuple[str, ...]) -> re.Pattern[str]:
    longest_first = sorted(words, key=len, reverse=True)
    spelled = (r"[-_\s]++".join(map(re.escape, word.split())) for word in longest_first)
    return re.compile(rf"(?<![\w-])({'|'.join(spelled)})(?:[-_\s]++rule)?(?!\w|-[a-z]{{3}})", re.I)
