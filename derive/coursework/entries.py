"""Reads a line of a resolution refutation: its number, its clause, its parents and its pivot."""

from __future__ import annotations

import re
from collections.abc import Collection
from contextlib import suppress

from attrs import frozen

from derive.base.errors import InputError
from derive.coursework.liberties import Liberty
from derive.coursework.mentions import Scan
from derive.coursework.reading import LONGEST_SENTENCE, StatementReader
from derive.coursework.text import Line, Passage
from derive.logic.clause import EMPTY_CLAUSE, Clause

_CITATION = re.compile(
    r"(?P<mark>(?:[:;(\[]\s*+|\b(?:from|by|res|resolve|resolution|resolvent|of)\b\.?\s*+)*+)"
    r"(?<!\w)C?(?P<first>\d{1,9})(?:\s*+(?:,|\+|and)\s*+|\s++)C?(?P<second>\d{1,9})"
    r"(?:[)\]]?,?\s++on\s++(?P<pivot>[^\s)\]]++))?[)\]]?$",
    re.I,
)
_PREMISE = re.compile(
    r"(?<=\S)[\s:,–-]++[(\[]?(?:premise|input|given|axiom|assumption|hypothesis|original|initial"
    r"|(?:from|in) (?:the formula|F))(?: clause)?(?: C?\d+)?[)\]]?$",
    re.I,
)
_PIVOT = re.compile(
    r"(?i)\b(?:on|over|pivot|upon|eliminating|w\.?r\.?t\.?|atom|variable)\b[\s:=]*+([-~¬]?\w+)"
)
_NUMBERS = re.compile(r"(?<![\w-])(?:[Cc]|R(?:es)?)?(\d{1,9})\b")
_USUAL = re.compile(
    r"(?i)\b(?:from|by|res|resolv\w*|resolution|of|and|with|lines?|clauses?|on|gives?|yields?|to|get|we"
    r"|the|using|R)\b|\W"
)
_DERIVES = re.compile(r"(?i)^\W*(?:we )?resolv|•\s*+(?:from|\+|→|->)")
_EMPTY = re.compile(r"(?i)(?:the )?empty(?: clause)?|false|nil")


@frozen
class Entry:
    place: Passage
    number: int | None
    clause: Clause
    parents: tuple[int | Clause, ...] = ()
    """Two numbers, two clauses, or both."""
    pivot: str | None = None
    is_premise: bool = False

    @property
    def line(self) -> int:
        return self.place.line


def is_derived(line: Line, atoms: Collection[str]) -> bool:
    """Whether it gives a clause with its two parents."""
    if line.number is not None and _plain_citation(line.body):
        return True
    text = line.body.text
    if len(text) > LONGEST_SENTENCE or re.search(r"[∧@]|=\s*[01]\b|[^\d\s]\s*&", text):
        return False
    numbers = [
        each for each in _NUMBERS.finditer(text) if each[0].isdigit() or each[0] not in atoms
    ]
    if len(numbers) < 2 and not re.search(r"\}[\s,]*+[^\s,{|].*[{□]", text):
        return False
    with suppress(InputError):
        found = _in_any_order(line, Scan.of(line.body, atoms))
        return found is not None and len(found[0].parents) == 2
    return False


def entry_of(line: Line, reader: StatementReader) -> Entry | None:
    """None if the line has no logical content."""
    body, margin = line.body.cut(0, len(line.body.text.rstrip(" ,;.(⇒→=>"))), reader.margin
    scan = Scan.of(body, reader.atoms)
    try:
        if line.number is not None:
            return _plain(line.number, body)
        error = body.error("this line has no number", "Write it as in `4. {q} from 1, 2`.")
    except InputError as refusal:
        error = refusal
    found = _in_any_order(line, scan) if len(body.text) <= LONGEST_SENTENCE else None
    words = scan.word_count
    if found and (found[0].parents or line.number is not None or not words):
        margin.note(Liberty.WORDING, body.line)
        if _USUAL.sub("", found[1].text):
            margin.pass_over(found[1], Liberty.WORDING)
        return found[0]
    is_short = words < 3 or line.number is not None or re.search("[FU]", scan.shape)
    derives = re.search("[KEB]", scan.shape) and _DERIVES.search(scan.words)
    has_clause = line.number is not None or _EMPTY.search(body.text)
    cites = has_clause and len(_NUMBERS.findall(body.text)) > 1
    if (scan.has_logic and is_short) or derives or cites:
        raise error
    margin.pass_over(body)
    return None


def _plain(number: int, body: Passage) -> Entry:
    if cited := _plain_citation(body):
        clause, parents, pivot = cited
        pivots = pivot.literals() if pivot else ()
        return Entry(body, number, _clause(clause), parents, pivots[0].atom if pivots else None)
    word = _PREMISE.search(body.text, max(len(body.text) - 80, 0))
    clause = body.cut(0, word.start()) if word else body
    return Entry(body, number, _clause(clause), is_premise=word is not None)


def _clause(span: Passage) -> Clause:
    if re.search(r"(?i)^(?:the )?empty\b|\b(?:res|resolv\w+|from|lines?)\s", span.text):
        raise span.error("expected one clause", "Write it as in `4. {q} from 1, 2`.")
    return span.clause()


def _plain_citation(span: Passage) -> tuple[Passage, tuple[int, int], Passage | None] | None:
    """The two line numbers after a clause, as in `{q} from 1, 2 on p`."""
    found = _CITATION.search(span.text, max(len(span.text) - 80, 0))
    clause = span.cut(0, found.start() if found else 0)
    if found is None or not re.search(r'[\w"})\]□⊥∅◻☐]$', clause.text):
        return None
    if not found["mark"] and re.search(r"(?<!\w)\d+$", clause.text[-20:]):
        return None  # these may all be atoms
    pivot = span.cut(*found.span("pivot")) if found["pivot"] else None
    return clause, (int(found["first"]), int(found["second"])), pivot


def _in_any_order(line: Line, scan: Scan) -> tuple[Entry, Passage] | None:
    """The entry, and what is left of its line."""
    number, pivot = line.number, None
    if own := re.search(
        r"(?:\b(?:C|(?:clause|line) )?(\d{1,9})[.:=]\s*+|C(\d{1,9})\s*+=\s*+)(?=[{□])", scan.text
    ):
        is_own = number is None and len(_NUMBERS.findall(scan.text, 0, own.start())) == 2
        if is_own:
            number, scan = int(own[1] or own[2]), scan.without(*own.span())
    if named := _PIVOT.search(scan.text):
        pivot = scan.passage.cut(*named.span(1)).literals()[0].atom
        scan = scan.without(*named.span())
    quoted = [(c, start, end) for c, start, end in scan.clauses() if isinstance(c, Clause)]
    if (
        not quoted
        and (empty := _EMPTY.search(scan.text))
        and (number is not None or not scan.has_logic)
    ):
        quoted = [(EMPTY_CLAUSE, *empty.span())]
    for _, start, end in quoted:
        scan = scan.without(start, end)
    numbers = list(_NUMBERS.finditer(scan.text))
    for each in numbers:
        scan = scan.without(*each.span())
    rows, clauses = scan.values(), [clause for clause, _, _ in quoted]
    if rows and not clauses:
        clauses, rows, scan = (
            [Clause(rows[0].literals)],
            rows[1:],
            scan.without(rows[0].start, rows[0].end),
        )
    if len(rows) == 1 and len({each.atom for each in rows[0].literals}) == 1 and not pivot:
        pivot, scan = rows[0].literals[0].atom, scan.without(rows[0].start, rows[0].end)
    elif any(each.atom != pivot for row in rows for each in row.literals) or re.search(
        "[FU]", scan.shape
    ):
        return None
    parents: list[int | Clause] = [int(each[1]) for each in numbers]
    if len(clauses) == 3:
        gap = scan.text[quoted[0][2] : quoted[1][1]].lower()
        is_first = re.search(r"\b(?:from|by|of|resolving)\b|[(<←]", gap) and "with" not in gap
        clause = clauses.pop(0 if is_first else 2)
        parents = [*parents, *clauses]
    elif len(set(clauses)) == 1:
        clause = clauses[0]
    else:
        return None
    if len(parents) not in (0, 2, 4) or (len(parents) == 4 and len(numbers) != 2):
        return None
    rest = Passage(" ".join(scan.text.split()), scan.passage.source, scan.passage.line)
    return Entry(line.body, number, clause, tuple(parents), pivot), rest
