"""Finds the parts of an answer: its formula, its form, its steps, and the verdicts claimed."""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Collection, Iterator, Sequence
from itertools import takewhile

from attrs import evolve, frozen

from derive.base.errors import InputError
from derive.coursework.budget import AMPLE_OPERATIONS, Budget
from derive.coursework.conventions import Conventions, Form
from derive.coursework.entries import Entry, entry_of
from derive.coursework.findings import Slip
from derive.coursework.liberties import Liberty
from derive.coursework.mentions import Scan
from derive.coursework.opening import (
    ON_A_TRAIL,
    dimacs_start,
    entries,
    formula_in,
    is_refutation,
    is_step,
    listed_clause,
)
from derive.coursework.reading import StatementReader
from derive.coursework.sequencing import form_of, sequenced
from derive.coursework.shown import BlockReader
from derive.coursework.statements import Margin, Statement
from derive.coursework.states import StateReader, clauses_in, state_in
from derive.coursework.tables import flattened
from derive.coursework.text import Line, Passage, lines_of
from derive.coursework.verdicts import PLAIN_VERDICT, Claim, claims_in, model_lines
from derive.coursework.words import Act, any_of
from derive.logic.cnf import Cnf
from derive.logic.formula import Formula
from derive.logic.problem import Problem
from derive.trace.ending import Result

_HEADING = re.compile(
    r"(?:name|student|id|date|course|group|exercise|sheet|e-?mail)\b[\w .]{0,20}:[^{\[|&∧∨¬~]*",
    re.I,
)
_BEFORE_VERDICT = re.compile(
    rf"(?i)(?:[\s,.;:(⇒→⟹]|[-=]*>|\s[-–—]|{any_of('so hence therefore thus and which')})++$"
)
_TURN = re.compile(
    rf"(?i)(?<=[,.;>→⇒] )(?:(?:so|now|we|I) )*+{any_of('backtrack try case decide')}"
)
_TURNS = (Act.CASE, Act.BACKTRACK, Act.ASSIGN)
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
    def step_lines(self) -> int:
        return len({each.line for each in self.statements})

    @property
    def meaning(self) -> str:
        has_blocks = self.form is not Form.BLOCKS or any(each.block for each in self.statements)
        return (
            self.form.meaning if has_blocks or not self.statements else "a trail without learning"
        )


def read_script(
    text: str,
    source: str,
    conventions: Conventions,
    given: Problem | None = None,
    budget: Budget | None = None,
) -> Script:
    reader = _ScriptReader(source, conventions, given, budget or Budget(AMPLE_OPERATIONS))
    return reader.script(text)


class _ScriptReader:
    def __init__(
        self, source: str, conventions: Conventions, given: Problem | None, budget: Budget
    ) -> None:
        self._source, self._conventions = source, conventions
        self._given, self._budget = given, budget
        self._margin, self._blocks = Margin(), BlockReader()
        self._lexicon = conventions.lexicon
        self._start: Problem | None = None
        self._name, self._has_connectives = "F", False
        self._claims: list[Claim] = []

    def script(self, text: str) -> Script:
        rows = flattened(text, self._source, self._margin)
        lines = [each for line in lines_of(rows, self._source) for each in entries(line)]
        self._budget.spend(100 * len(lines))
        first_line, lines = self._opening(lines, text)
        statements: list[Statement] = []
        numbered: list[Entry] = []
        if is_refutation(lines, self._formula.atoms, self._conventions.form):
            form, numbered = Form.RESOLUTION, list(self._entries(lines))
        else:
            statements = sequenced(self._statements(self._listing(lines)), self._margin)
            form = form_of(statements, self._conventions)
        found = tuple(statements), tuple(numbered), tuple(self._claims)
        return Script(form, self._start, first_line, *found, self._blocks, self._margin)

    @property
    def _formula(self) -> Formula:
        problem = self._start or self._given
        return problem.cnf.formula() if problem else Formula()

    def _scan(self, line: Passage, atoms: Collection[str]) -> Scan:
        """Each word of a sentence may be compared with each other."""
        scan = Scan.of(line, atoms)
        self._budget.spend(300 + scan.word_count * (200 + 2 * scan.word_count))
        return scan

    def _opening(self, lines: list[Line], text: str) -> tuple[int, list[Line]]:
        """Reads up to the formula, or up to the first step if that comes without one."""
        atoms = self._formula.atoms
        for at, line in enumerate(lines):
            body, later = line.body, lines[at + 1 : at + _LOOK_AHEAD]
            if re.match(r"[-\dcp]", body.text) and (dimacs := dimacs_start(lines, at, text)):
                self._start, end = dimacs
                return body.line, lines[end:]
            if _HEADING.fullmatch(body.text):
                self._margin.pass_over(body, None)
                continue
            scan = self._scan(body, atoms)
            if state := state_in(body, False):
                clauses, is_named, _ = clauses_in(Scan.of(state[1], atoms))
                self._start = None if is_named else Problem(Cnf.of(clauses))
                return body.line, lines[at:]
            if is_step(line, later, scan, self._conventions):
                return body.line, lines[at:]
            if span := formula_in(body, later, atoms):
                self._begin(scan, span)
                return body.line, later + lines[at + _LOOK_AHEAD :]
            self._claim(scan, claims := claims_in(scan, is_heading=True))
            if not claims:
                self._margin.pass_over(body)
        if lines and not all(_HEADING.fullmatch(line.body.text) for line in lines):
            raise lines[0].body.error("there is no formula, and no step", "Start with the formula.")
        raise InputError(f"{self._source} is empty: a derivation starts with its formula")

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
            if part.word_count > 1:
                self._margin.pass_over(part.passage)

    def _claim(self, scan: Scan, claims: list[Claim]) -> None:
        self._claims += claims
        if claims and not PLAIN_VERDICT.fullmatch(scan.text):
            self._margin.note(Liberty.SENTENCES, scan.passage.line)

    def _entries(self, lines: Sequence[Line]) -> Iterator[Entry]:
        atoms = self._formula.atoms or {
            a for each in lines if (c := listed_clause(each)) for a in c.atoms
        }
        reader = StatementReader(self._lexicon, atoms, self._margin)
        for line in lines:
            scan = self._scan(line.body, atoms)
            claims = claims_in(scan)
            self._claim(scan, claims)
            if claims:
                scan = scan.cut(0, claims[0].start)
            if entry := entry_of(evolve(line, body=scan.passage), reader):
                yield entry

    def _listing(self, lines: list[Line]) -> list[Line]:
        """Takes the numbered clauses out from before the first step. Their numbers then count."""
        atoms = self._formula.atoms
        at = sum(1 for _ in takewhile(lambda line: _is_title(line, atoms), lines))
        read = takewhile(lambda clause: clause is not None, map(listed_clause, lines[at:]))
        listed = [clause for clause in read if clause is not None]
        numbers = [line.number for line in lines[at : at + len(listed)]]
        differs = self._start is not None and Formula(listed) != self._formula
        if not listed or (differs and (numbers[0] != 1 or len(listed) == 1)):
            return lines
        first = lines[at].body
        if numbers != list(range(1, len(listed) + 1)):
            raise first.error("the clauses are not numbered 1, 2, 3 and so on")
        if differs:
            cause = "the numbered clauses are not those of the formula"
            self._margin.slips.append(Slip(first.line, cause))
        else:
            self._has_connectives |= not first.text.startswith("{")
            self._start = Problem(Cnf.of(listed))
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
                claims = claims_in(self._scan(state[1], reader.atoms))
                self._claims += claims
                found += states.read(
                    state[0], state[1].cut(0, claims[0].start or None) if claims else state[1]
                )
            else:
                found += self._said(self._scan(line, reader.atoms), reader, not found)
        return self._settled(found)

    def _said(self, scan: Scan, reader: StatementReader, is_first: bool) -> list[Statement]:
        """A verdict may share its line with the steps before it, and with the turn after it."""
        claims = claims_in(scan, is_first and scan.word_count > 8) if scan.word_count else []
        if not claims:
            return reader.read(scan)
        self._claim(scan, claims)
        if PLAIN_VERDICT.fullmatch(scan.text):
            return []
        first, block = claims[0], reader.block_in(scan)
        end = first.start or (first.word if ON_A_TRAIL.match(scan.text) else 0)
        if block and block[0] < first.word and not re.match(r"\s*+is\b", scan.text[block[1] :]):
            end = max(end, block[1])
        elif re.match(r"(?i)is a|satisfies", scan.text[first.word :]):
            end = 0  # what stands before it is the model
        head = scan.cut(0, end)
        link = _BEFORE_VERDICT.search(head.text, max(len(head.text) - 40, 0))
        head = head.cut(0, link.start() if link else None)
        steps = reader.read(head) if head.word_count < 3 or head.has_logic else []
        steps = [each for each in steps if each.act is not Act.CASE or each.literals]
        tail = scan.cut(claims[-1].word)
        if first.result is Result.UNSAT and (turn := _TURN.search(tail.words)):
            turns = [e for e in reader.read(tail.cut(turn.start())) if e.act is not Act.CONFLICT]
            if turns:
                self._claims.remove(first)
                steps += [Statement(scan.passage, Act.VERDICT), *turns]
        return steps

    def _settled(self, statements: list[Statement]) -> list[Statement]:
        """UNSAT before the next case, or of a branch by name, is no verdict on the formula."""
        lines = [each.line for each in statements]
        has_model = any(claim.result is Result.SAT for claim in self._claims)
        claims, self._claims = self._claims, []
        for claim in reversed(claims):
            at = bisect(lines, claim.line)
            turns = 0 < at < len(lines) and statements[at].act in _TURNS
            is_local = turns or (claim.is_local and (at < len(lines) or has_model))
            if claim.result is Result.UNSAT and is_local:
                statements.insert(at, Statement(Passage("", self._source, claim.line), Act.VERDICT))
            else:
                self._claims.append(claim)
        return statements


def _is_title(line: Line, atoms: Sequence[str]) -> bool:
    return line.number is None and not Scan.of(line.body, atoms).has_logic
