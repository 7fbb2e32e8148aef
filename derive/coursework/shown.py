"""Reads the block on a line, where dots, a name or a mark may stand for a formula."""

from __future__ import annotations

import re
from itertools import pairwise

from attrs import evolve, frozen

from derive.coursework.text import Passage
from derive.logic.cnf import Cnf
from derive.logic.formula import Formula
from derive.logic.problem import Problem
from derive.syntax.read import read_block, read_text
from derive.syntax.typed import read_branches

CLOSED = Formula.of([])
_BARS = ("|", "∣", "\\mid")
_BARE_LITERAL = re.compile(r'(?:[-~!¬]|not\s|\\l?n(?:eg|ot)\b)*\s*(?!(?:false|true)$)(?:\w+|".*")')
_DOTS = r"(?:…|\.{2,}+|\\[lc]?dots)"
_UNCHANGED = re.compile(
    rf"[(\[{{]?(?:{_DOTS}|unchanged|same|as before|as above|ditto|open)[)\]}}]?", re.I
)
_BOX = r"(?:[□◻☐⊥]|\{\s*\}|\\Box)"
_CLOSED = re.compile(
    rf"[(\[]?(?:closed|conflict|[✗✘×□◻☐⊥]|false)[)\]]?"
    rf"|\{{\s*(?:{_DOTS},?\s*{_BOX}(?:,?\s*{_DOTS})?|{_BOX},?\s*{_DOTS})\s*\}}",
    re.I,
)
_NOTE = re.compile(
    r"(?<=[}□])\s*+[(\[]?(?:(closed|conflict|[✗✘×])|(open)|unchanged|same|as \w+|[✓✔])[)\]]?$", re.I
)
_NAME = re.compile(r"([A-ZΑ-Ωφψ]_?\d*'*)(?:\s*+:?=\s*+|$)")


@frozen
class ShownBlock:
    formulas: list[Formula]
    """As they are written, equal ones included. A mark for a closed branch is {□}."""
    has_dots: bool = False
    has_mark: bool = False
    has_name: bool = False
    fault: str | None = None
    """What is wrong with a note on a formula."""


class BlockReader:
    """Reads blocks in the form that the first line has settled."""

    def __init__(self) -> None:
        self._braced = False
        self._bar_may_be_or = True
        self._known: dict[str, Formula] = {}  # most formulas are copied from the line before
        self._names: dict[str, Formula] = {}
        self._atoms: tuple[str, ...] = ()

    def first(self, span: Passage) -> Problem:
        """A derivation starts from one formula, so here a bar can only mean or."""
        if re.match(r"(?:\\?[{\[]\s*+){2}(?:\\?[{\[]|□|\\Box)", span.text):
            self._braced = True
            block = read_block(span.text, span.source, span.line, span.column)
            if len(block) != 1:
                raise span.error("a derivation starts from one formula")
            return Problem(Cnf.of(*block))
        parts = span.split(*_BARS)
        if len(parts) > 1 and parts[0].text.endswith("}"):
            raise parts[1].error("a derivation starts from one formula")
        formula = span.formula()
        other_or = re.search(r"∨|\\/|\\lor|\\vee|\bor\b|\s[v]\s", span.text, re.I)
        self._bar_may_be_or = "|" in span.text or not other_or
        problem = read_text(span.text)  # this keeps the notation, and the numbers of the clauses
        if problem.encoding is not None or problem.cnf.formula() != formula:
            problem = Problem(Cnf.of(formula))
        if re.fullmatch(r"\{\s*\{\s*\}\s*\}", span.text):
            doubt = "{{}} is read as the formula with the empty clause; {□} leaves no doubt"
            return evolve(problem, warnings=(f"{span.source}: line {span.line}: {doubt}",))
        return evolve(problem, warnings=())

    def start_from(self, formula: Formula, name: str) -> None:
        self._names[name], self._atoms = formula, formula.atoms

    def read(self, span: Passage) -> ShownBlock:
        if self._braced:
            return ShownBlock(read_branches(span.text, span.source, span.line, span.column))
        bars = (*_BARS, "\\|", "||") if span.text.startswith("{") else _BARS
        parts = span.split(*bars)
        if span.text.startswith("{") and "∨" in span.text:
            parts = [each for part in parts for each in part.split("∨")]
        shown = ShownBlock([])
        for part in parts:
            shown = self._with(shown, part)
        for left, right in pairwise(parts):
            bare = all(_BARE_LITERAL.fullmatch(each.text) for each in (left, right))
            if (
                bare
                and self._bar_may_be_or
                and not (shown.has_dots or shown.has_name or shown.has_mark)
            ):
                raise left.error(
                    "the | after this may mean or, or separate two formulas",
                    "Write (p | q) for one clause, or (p) | (q) for two formulas.",
                )
        return shown

    def _with(self, shown: ShownBlock, part: Passage) -> ShownBlock:
        if part.text in self._known or part.text in self._atoms:
            shown.formulas.append(self._formula(part))
        elif _UNCHANGED.fullmatch(part.text):
            return evolve(shown, has_dots=True)
        elif _CLOSED.fullmatch(part.text):
            shown.formulas.append(CLOSED)
            return evolve(shown, has_mark=True)
        else:
            note = _NOTE.search(part.text, max(len(part.text) - 20, 0))
            part = part.cut(0, note.start() if note else None)
            name = _NAME.match(part.text)
            defines = name and name.end() < len(part.text)
            first, *added = part.cut(name.end() if name and defines else 0).split("∪", "+", "\\cup")
            formula = self._names[first.text] if first.text in self._names else self._formula(first)
            for each in added:
                formula |= each.formula()
            shown.formulas.append(formula)
            if name and defines:
                self._names[name[1]] = formula
            if note and (note[1] or note[2]) and bool(note[1]) != formula.has_empty_clause:
                state = "has no" if note[1] else "holds the"
                shown = evolve(
                    shown,
                    fault=f"it says {note[1] or note[2]} of a formula that {state} empty clause",
                )
            return evolve(shown, has_name=shown.has_name or first.text in self._names)
        return shown

    def _formula(self, span: Passage) -> Formula:
        if span.text not in self._known:
            if _NAME.fullmatch(span.text) and span.text not in self._atoms:
                raise span.error("no formula has this name", "Give it one, as in `F = {{p}, {q}}`.")
            self._known[span.text] = span.formula()
        return self._known[span.text]
