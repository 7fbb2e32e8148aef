"""Finds the parts of an answer: its formula, its form, its steps, and the verdicts claimed."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from attrs import evolve, frozen

from derive.base.errors import InputError
from derive.coursework.conventions import Conventions, Form
from derive.coursework.entries import Entry, entry_of, is_derived
from derive.coursework.findings import Slip
from derive.coursework.liberties import Liberty
from derive.coursework.mentions import Scan
from derive.coursework.opening import dimacs_start, entries, formula_in, listed_clause
from derive.coursework.reading import StatementReader
from derive.coursework.sequencing import form_of, sequenced
from derive.coursework.shown import BlockReader
from derive.coursework.statements import Margin, Statement
from derive.coursework.states import StateReader, clauses_in, state_in
from derive.coursework.tables import flattened
from derive.coursework.text import Line, Passage, lines_of
from derive.coursework.verdicts import PLAIN_VERDICT, Claim, claims_in, model_lines
from derive.coursework.words import Act
from derive.logic.cnf import Cnf
from derive.logic.formula import Formula
from derive.logic.problem import Problem
from derive.trace.ending import Result

_HEADING = re.compile(
    r"(?:name|student|id|date|course|group|exercise|sheet|e-?mail)\b[\w .]{0,20}:[^{\[|&∧∨¬~]*",
    re.I,
)
_ON_A_TRAIL = re.compile(
    r"(?i)(?:decide|propagate|learn|backjump|backtrack|split|case)\w*\s++[^\s&|∧∨]"
)
_LOOK_AHEAD = 51  # lines


@frozen
class Script:
    form: Form
    start: Problem | None
    """The formula that it begins with. A trail or a refutation may leave that to the exercise."""
    first_line: int
    statements: tuple[Statement, ...]
    entries: tuple[Entry, ...]
    """The lines of a refutation, which has no statements."""
    claims: tuple[Claim, ...]
    blocks: BlockReader
    margin: Margin

    @property
    def meaning(self) -> str:
        has_blocks = self.form is not Form.BLOCKS or any(each.block for each in self.statements)
        return (
            self.form.meaning if has_blocks or not self.statements else "a trail without learning"
        )


def read_script(text: str, source: str, conventions: Conventions, given: Problem | None) -> Script:
    return _ScriptReader(text, source, conventions, given).script()


class _ScriptReader:
    def __init__(
        self, text: str, source: str, conventions: Conventions, given: Problem | None
    ) -> None:
        self._text, self._source, self._conventions, self._given = text, source, conventions, given
        self._margin, self._blocks = Margin(), BlockReader()
        self._lexicon = conventions.lexicon
        self._start: Problem | None = None
        self._name, self._has_connectives = "F", False
        self._claims: list[Claim] = []

    def script(self) -> Script:
        rows = flattened(self._text, self._source, self._margin)
        lines = [each for line in lines_of(rows, self._source) for each in entries(line)]
        first_line, lines = self._opening(lines)
        if self._is_refutation(lines):
            form, statements, numbered = Form.RESOLUTION, [], list(self._entries(lines))
        else:
            statements, numbered = (
                sequenced(self._statements(self._listing(lines)), self._margin),
                [],
            )
            form = form_of(statements, self._conventions)
        found = tuple(statements), tuple(numbered), tuple(self._claims)
        return Script(form, self._start, first_line, *found, self._blocks, self._margin)

    @property
    def _formula(self) -> Formula:
        problem = self._start or self._given
        return problem.cnf.formula() if problem else Formula()

    def _opening(self, lines: list[Line]) -> tuple[int, list[Line]]:
        """Reads up to the formula, or up to the first step if that comes without one."""
        atoms = self._formula.atoms
        for at, line in enumerate(lines):
            body, later = line.body, lines[at + 1 : at + _LOOK_AHEAD]
            if re.match(r"[-\dcp]", body.text) and (dimacs := dimacs_start(lines, at, self._text)):
                self._start, end = dimacs
                return body.line, lines[end:]
            if _HEADING.fullmatch(body.text):
                self._margin.pass_over(body, None)
                continue
            scan = Scan.of(body, atoms)
            if state := state_in(body, False):
                clauses, is_named, _ = clauses_in(Scan.of(state[1], atoms))
                self._start = None if is_named else Problem(Cnf.of(clauses))
                return body.line, lines[at:]
            if self._is_step(line, scan, later):
                return body.line, lines[at:]
            if span := formula_in(body, later, atoms):
                self._begin(scan, span)
                return body.line, later + lines[at + _LOOK_AHEAD :]
            self._sentence(scan, is_heading=True)
        if lines and not all(_HEADING.fullmatch(line.body.text) for line in lines):
            raise lines[0].body.error("there is no formula, and no step", "Start with the formula.")
        raise InputError(f"{self._source} is empty: a derivation starts with its formula")

    def _is_step(self, line: Line, scan: Scan, later: Sequence[Line]) -> bool:
        if line.number is not None and not re.search("[FU∧&]", scan.shape):
            is_list = listed_clause(line) and any(map(listed_clause, later[:1]))
            is_clause = listed_clause(line) is not None or scan.has_logic
            if is_list or (is_clause and self._is_refutation([line, *later])):
                return True
        if re.search("[FU]", scan.shape) or not (scan.has_logic or _ON_A_TRAIL.match(scan.text)):
            return False
        reader = StatementReader(self._lexicon, scan.atoms)
        try:
            found = [reader.plain(scan.passage) or each for each in reader.read(scan)]
        except InputError:
            return bool(_ON_A_TRAIL.match(scan.text)) and scan.shape.count("w") < 4
        is_formula = any(each.block for each in found) or any(
            re.search(r"\{\s*\{", each.body.text)
            for each in later[:3]
            if found and found[0].is_aside
        )
        return not is_formula and any(each.literals or each.clauses for each in found)

    def _begin(self, scan: Scan, span: Passage) -> None:
        self._start = self._blocks.first(span)
        self._has_connectives = not re.match(r"\\?[{\[]", span.text)
        start = span.column - scan.passage.column
        head, tail = scan.cut(0, start), scan.cut(start + len(span.text))
        if name := re.search(r"(N_*+'*+)\s*+(?::?=|:)$", head.shape):
            self._name = head.text[slice(*name.span(1))]
        if "F" in tail.shape:
            raise tail.passage.error("the formula has a line of its own")
        self._claims += claims_in(scan, is_heading=True)
        for part in (head, tail):
            if part.shape.count("w") > 1:
                self._margin.pass_over(part.passage)

    def _sentence(self, scan: Scan, is_heading: bool = False) -> None:
        if claims := claims_in(scan, is_heading):
            self._claims += claims
            self._note_claim(scan)
        else:
            self._margin.pass_over(scan.passage)

    def _note_claim(self, scan: Scan) -> None:
        if not PLAIN_VERDICT.fullmatch(scan.text):
            self._margin.note(Liberty.SENTENCES, scan.passage.line)

    def _is_refutation(self, lines: Sequence[Line]) -> bool:
        if any(
            _ON_A_TRAIL.match(line.body.text) and len(line.body.text.split()) < 8 for line in lines
        ):
            return False
        if any(
            re.search(r"\{\s*\{|@", line.body.text) for line in lines[:2] if line.number is not None
        ):
            return False
        atoms = self._formula.atoms
        candidates = (line for line in lines if not re.search(r"\{\s*\{", line.body.text))
        if any(is_derived(line, atoms) for line in candidates):
            return True
        listed = [line for line in lines if line.number is not None][:2]
        if self._conventions.form is Form.RESOLUTION:
            return bool(listed)
        is_listing = len(listed) == 2 and all(
            re.match(r"\\?\{[^{}□]*\w", each.body.text) for each in listed
        )
        return is_listing and not any(
            re.search(r"\{\s*\{|[@‖=]|\s\|\|?\s|[a-z]{4}\s[-~¬]?\w\d*\b", line.body.text)
            for line in lines
        )

    def _entries(self, lines: Sequence[Line]) -> Iterator[Entry]:
        atoms = self._formula.atoms or {
            a for each in lines if (c := listed_clause(each)) for a in c.atoms
        }
        reader = StatementReader(self._lexicon, atoms, self._margin)
        for line in lines:
            scan = Scan.of(line.body, atoms)
            claims = claims_in(scan)
            self._claims += claims
            if claims:
                self._note_claim(scan)
                scan = scan.cut(0, claims[0].start)
            if entry := entry_of(evolve(line, body=scan.passage), reader):
                yield entry

    def _listing(self, lines: list[Line]) -> list[Line]:
        """Takes the numbered clauses out from before the first step. Their numbers then count."""
        atoms = self._formula.atoms
        opening = takewhile(
            lambda line: line.number is None and not Scan.of(line.body, atoms).has_logic, lines
        )
        at = len(list(opening))
        pairs = ((line, listed_clause(line)) for line in lines[at:])
        listed = list(takewhile(lambda pair: pair[1] is not None, pairs))
        numbers, clauses = (
            [line.number for line, _ in listed],
            [c for _, c in listed if c is not None],
        )
        if self._start and (
            not listed
            or numbers[0] != 1
            or (len(listed) == 1 and Formula(clauses) != self._formula)
        ):
            return lines
        if listed and numbers != list(range(1, len(listed) + 1)):
            raise listed[0][0].body.error("the clauses are not numbered 1, 2, 3 and so on")
        if self._start and Formula(clauses) != self._formula:
            cause = "the numbered clauses are not those of the formula"
            self._margin.slips.append(Slip(listed[0][0].body.line, cause))
        elif listed:
            self._has_connectives |= not listed[0][0].body.text.startswith("{")
            self._start = Problem(Cnf.of(clauses))
        return lines[:at] + lines[at + len(listed) :]

    def _statements(self, lines: Sequence[Line]) -> list[Statement]:
        formula = self._formula
        self._blocks.start_from(formula, self._name)
        reader = StatementReader(
            self._lexicon, set(formula.atoms), self._margin, self._has_connectives
        )
        states = StateReader(reader, formula, (line.body for line in lines))
        found: list[Statement] = []
        for line in model_lines(lines, reader.atoms):
            if plain := reader.plain(line):
                found.append(plain)
            elif state := state_in(line, states.has_begun):
                claims = claims_in(Scan.of(state[1], reader.atoms))
                self._claims += claims
                found += states.read(
                    state[0], state[1].cut(0, claims[0].start or None) if claims else state[1]
                )
            else:
                found += self._said(Scan.of(line, reader.atoms), reader, not found)
        return self._settled(found)

    def _said(self, scan: Scan, reader: StatementReader, is_first: bool) -> list[Statement]:
        """A verdict may follow a step on its line."""
        claims = (
            claims_in(scan, is_first and scan.shape.count("w") > 8) if "w" in scan.shape else []
        )
        if not claims:
            return reader.read(scan)
        self._claims += claims
        self._note_claim(scan)
        end = claims[0].start
        block = reader.block_in(scan) if not PLAIN_VERDICT.fullmatch(scan.text) else None
        if block and block[0] < claims[0].word and not re.match(r"\s*+is\b", scan.text[block[1] :]):
            end = max(end, block[1])
        head = scan.cut(0, end)
        head = head.cut(
            0,
            len(
                re.sub(
                    r"(?i)(?:[\s,.;:(⇒→⟹]|[-=]*>|\s[-–—]|\b(?:so|hence|therefore|thus|and|which)\b)*+$",
                    "",
                    head.text[:5000],
                )
            )
            if len(head.text) < 5000
            else None,
        )
        steps = reader.read(head) if head.shape.count("w") < 3 or head.has_logic else []
        return [each for each in steps if each.act is not Act.CASE or each.literals]

    def _settled(self, statements: list[Statement]) -> list[Statement]:
        """UNSAT before the next case, or of a branch by name, is no verdict on the formula."""
        for claim in [each for each in self._claims if each.result is Result.UNSAT][:1000]:
            at = sum(each.line <= claim.line for each in statements)
            turns = at and any(
                e.act in (Act.CASE, Act.BACKTRACK, Act.ASSIGN) for e in statements[at : at + 1]
            )
            if claim.is_local or turns:
                self._claims.remove(claim)
                statements.insert(at, Statement(Passage("", self._source, claim.line), Act.VERDICT))
        return statements
