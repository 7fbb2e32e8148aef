"""Reads a run that is written as states `M ‖ F`. The steps are what changes between two."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import takewhile

from attrs import evolve

from derive.coursework.findings import Slip, listed
from derive.coursework.liberties import Liberty
from derive.coursework.mentions import Scan
from derive.coursework.reading import StatementReader
from derive.coursework.statements import Statement
from derive.coursework.text import Passage
from derive.coursework.words import Act
from derive.engine.registry import rule_name
from derive.engine.rule import RuleKind
from derive.logic.clause import Clause
from derive.logic.formula import Formula
from derive.logic.literal import Literal

_BARS = re.compile(r"[‖∥]|\\parallel\b|\\Vert\b|(\|\||\\\|)")
_MOVES = (Act.RULE, Act.DECIDE, Act.BACKJUMP, Act.BACKTRACK, Act.RESTART)
_NOTHING = re.compile(r"[(⟨<]?\s*(?:[∅ε]|\\emptyset|\\epsilon|\[\s*\]|\(\s*\)|empty|nil)?")
_MARKER = r"\^\{?\\?(?:d|dec|bullet|[*•])\}?|[ᵈ•*†]|\(d\)|_d\b"
_ENTRY = re.compile(
    rf"[\s,·;\[\]()⟨<]*+([•*]?)((?:[-~!¬−]|\\neg\s*)*+(?:_\{{\d+\}}|(?!ᵈ|_d\b)\w)++)({_MARKER})?"
)


def state_in(line: Passage, has_begun: bool) -> tuple[Passage, Passage] | None:
    """Its two sides. Two plain bars may mean or, unless the run starts from the empty trail."""
    bars = _BARS.search(line.text)
    if bars is None:
        return None
    trail = line.cut(0, bars.start())
    if bars[1] and not has_begun and not _NOTHING.fullmatch(trail.split(":")[-1].text):
        return None
    return None if re.search(r"\{\s*\{", trail.text) else (trail, line.cut(bars.end()))


def clauses_in(side: Scan) -> tuple[list[Clause], bool, Scan]:
    """The clauses on the right, whether a name stands for others, and the remark after them."""
    remark = re.search(r"[(\[]\s*+w|w|[→⇒⟹]|=+>|[‖∥]", side.shape)
    end = remark.start() if remark else len(side.shape)
    scan, clauses = side.cut(0, end), list[Clause]()
    for group in re.finditer("F_*", scan.shape):
        clauses += scan.passage.cut(*group.span()).formula()
        scan = scan.without(*group.span())
    found = [(start, each) for each, start, _ in scan.clauses() if isinstance(each, Clause)]
    for _, start, stop in list(scan.clauses()):
        scan = scan.without(start, stop)
    found += [(row.start, Clause([each])) for row in scan.values() for each in row.literals]
    clauses += [clause for _, clause in sorted(found, key=lambda each: each[0])]
    is_named = not clauses or bool(re.search(r"[N…]|\.\.", scan.shape))
    return clauses, is_named, side.cut(end)


class StateReader:
    def __init__(self, reader: StatementReader, formula: Formula, lines: Iterable[Passage]) -> None:
        self._reader, self._given, self._known = reader, formula, set(formula)
        self._trail: list[Literal] = []
        self._decisions: set[Literal] = set()
        sides = (state_in(line, True) for line in lines)
        self._has_markers = any(re.search(_MARKER, each[0].text) for each in sides if each)
        self.has_begun = False

    def read(self, left: Passage, right: Passage) -> Iterator[Statement]:
        reader, self.has_begun = self._reader, True
        reader.margin.note(Liberty.STATES, left.line)
        *labels, left = left.split(":")
        if label := re.match(r"[(\[]?[A-Za-z][-A-Za-z ]{3,}[)\]]|_\{?[A-Za-z]{4,}\}?", left.text):
            labels, left = [left.cut(left.text.startswith("_"), label.end())], left.cut(label.end())
        clauses, is_named, remark = clauses_in(Scan.of(right, reader.atoms))
        scans = [*(Scan.of(each, reader.atoms) for each in labels), remark]
        said = [step for scan in scans for step in reader.steps(scan, is_label=True)]
        if not is_named and (lost := self._given - set(clauses)):
            self._slip(left, f"the state lacks the clause {listed(lost)}")
        clauses += [
            c for s in said if s.act is Act.LEARN for c in s.clauses if isinstance(c, Clause)
        ]
        new = [clause for clause in dict.fromkeys(clauses) if clause not in self._known]
        self._known.update(new)
        yield from (Statement(left, Act.LEARN, clauses=(clause,)) for clause in new)
        yield from self._moves(left, [step for step in said if step.act in _MOVES])
        yield Statement(left, Act.TRAIL, literals=tuple(self._trail))
        yield from (step for step in said if step.act in (Act.CONFLICT, Act.FORGET))

    def _moves(self, left: Passage, said: list[Statement]) -> Iterator[Statement]:
        entries = list(self._entries(left))
        trail, marked = [each for each, _ in entries], {each for each, mark in entries if mark}
        kept = len(
            list(takewhile(lambda pair: pair[0] == pair[1], zip(trail, self._trail, strict=False)))
        )
        undone, added, self._trail = self._trail[kept:], trail[kept:], trail
        named = said[0] if said else Statement(left, Act.ASSIGN)
        if self._has_markers and (moved := (marked ^ self._decisions) & set(trail[:kept])):
            self._slip(left, f"the mark of {listed(moved)} has changed")
        goes_back = named.act in (Act.BACKJUMP, Act.BACKTRACK, Act.RESTART)
        if said and goes_back != bool(undone):
            self._misfit(left, named)
        if undone:
            is_last = len(self._decisions.intersection(undone)) <= 1 and added[:1] == [-undone[0]]
            self._decisions -= set(undone)
            if named.act is Act.RESTART:
                yield Statement(left, Act.RESTART)
            elif is_last:
                yield Statement(left, Act.BACKTRACK, literals=(added.pop(0),))
            else:
                level = len(self._decisions) if self._has_markers or self._decisions else None
                implied, added = tuple(added[:1]), added[1:]
                yield Statement(left, Act.BACKJUMP, literals=implied, level=level)
            named = Statement(left, Act.ASSIGN)
        for literal in added:
            yield self._added(left, literal, literal in marked, named, len(added) == 1)

    def _added(
        self, left: Passage, literal: Literal, is_marked: bool, named: Statement, is_alone: bool
    ) -> Statement:
        decides = named.act is Act.DECIDE or named.kind is RuleKind.SPLIT
        misfits = self._has_markers and decides != is_marked
        if is_alone and named.act is not Act.ASSIGN and (misfits or {*named.literals} - {literal}):
            self._misfit(left, named)
        if is_marked or (decides and is_alone):
            self._decisions.add(literal)
            return Statement(left, Act.DECIDE, literals=(literal,))
        if named.act is Act.RULE and not decides:
            return evolve(
                named,
                place=left,
                literals=(literal,),
                clauses=named.clauses * is_alone,
                is_aside=False,
            )
        if self._has_markers:
            return Statement(left, rule=rule_name(RuleKind.PROPAGATE), literals=(literal,))
        return Statement(left, Act.ASSIGN, literals=(literal,))

    def _entries(self, left: Passage) -> Iterator[tuple[Literal, bool]]:
        at = len(left.text) if _NOTHING.fullmatch(left.text) else 0
        while left.text[at:].strip(" ,])"):
            entry = _ENTRY.match(left.text, at)
            if entry is None:
                raise left.cut(at).error("expected a literal", "Write a state as in `p^d ~q || F`.")
            yield left.cut(*entry.span(2)).literals()[0], bool(entry[1] or entry[3])
            at = entry.end()

    def _misfit(self, place: Passage, named: Statement) -> None:
        self._slip(place, f"the trail does not change as `{named.place.text.strip('()')}` says")

    def _slip(self, place: Passage, cause: str) -> None:
        self._reader.margin.slips.append(Slip(place.line, cause))
