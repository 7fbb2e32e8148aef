"""Finds which typed notation a text is in, and reads it."""

from __future__ import annotations

import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager

from attrs import evolve

from derive.base.errors import InputError
from derive.logic.cardinality import refuse_long_spelling
from derive.logic.clause import Clause
from derive.logic.cnf import Cnf
from derive.logic.conversion import clauses_of, problem_of_nodes
from derive.logic.formula import Formula
from derive.logic.literal import Literal
from derive.logic.problem import Notation, Problem
from derive.logic.proposition import Proposition, unflatten
from derive.syntax.connectives import parse_connectives
from derive.syntax.context import settle
from derive.syntax.doubts import question_atoms, question_bars, question_lines
from derive.syntax.messages import Place
from derive.syntax.options import DEFAULTS, ReadOptions
from derive.syntax.sets import Rows, parse_block, parse_lines, parse_sets
from derive.syntax.tokens import Tokens, tokenize

_SEMICOLON_IN_LINE = re.compile(r";[ \t]*+[^\s#]")
_ROW_PARSERS = {"sets": parse_sets, "lines": parse_lines}


@contextmanager
def _without_collection() -> Iterator[None]:
    """Reading makes millions of objects and no cycle, so a search for cycles is wasted time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collection()
def read_typed(text: str, source: str, options: ReadOptions) -> Problem:
    tokens = settled_tokens(Place(source, text, 0), options)
    if not tokens.kinds:
        tokens.warn(0, "the input is empty: it has no clauses", "Write {} if that is meant.")
    notation = _notation(tokens)
    if notation == "connectives":
        nodes = parse_connectives(tokens)
        refuse_long_spelling(nodes, options.max_symbols)
        problem = problem_of_nodes(nodes, len(tokens.kinds))
    else:
        problem = Problem(Cnf.of(_ROW_PARSERS[notation](tokens)), Notation.SETS)
    question_atoms(tokens, notation == "connectives")
    question_bars(tokens)
    return evolve(problem, warnings=tuple(tokens.warnings))


def clause_spans(tokens: Tokens) -> list[range]:
    """The tokens of each clause, in a text of sets or lines."""
    spans: list[range] = []
    _ROW_PARSERS[_notation(tokens)](tokens, spans)
    return spans


def read_formula(text: str, source: str, line: int, column: int) -> Formula:
    tokens = settled_tokens(Place(source, text, 0, line, column), DEFAULTS)
    if not tokens.kinds:
        raise tokens.expected(0, "a formula", "The empty formula is {}.")
    notation = _notation(tokens)
    rows: Rows | None
    if notation == "connectives":
        rows = clauses_of(parse_connectives(tokens), len(tokens.kinds))
    else:
        rows = _ROW_PARSERS[notation](tokens)
    if rows is None:
        raise tokens.error(0, "this formula is not in CNF", "derive cnf converts it.")
    return Formula(map(Clause, rows))


def read_proposition(text: str) -> Proposition:
    return unflatten(parse_connectives(settled_tokens(Place("", text, 0), DEFAULTS)))


def read_branches(text: str, source: str, line: int, column: int) -> list[Formula]:
    """The formulas of a block as they are written, equal ones included."""
    tokens = settled_tokens(Place(source, text, 0, line, column), DEFAULTS)
    return [Formula(map(Clause, rows)) for rows in parse_block(tokens)]


def read_literals(text: str) -> list[Literal]:
    tokens = settled_tokens(Place("", text, 0), ReadOptions(syntax="lines"))
    rows = parse_lines(tokens)
    if not all(rows):
        raise InputError("expected literals, such as -p,q")
    return [literal for row in rows for literal in row]


def settled_tokens(start: Place, options: ReadOptions) -> Tokens:
    tokens = tokenize(start, options)
    settle(tokens)
    return tokens


def _notation(tokens: Tokens) -> str:
    """The notation that was asked for, or else the one that the tokens show."""
    syntax = tokens.options.syntax
    if not tokens.kinds:
        return "sets"
    if syntax is None or syntax == "latex":
        syntax = _likely_notation(tokens.kinds)
        if syntax == "lines":
            question_lines(tokens)
        elif syntax == "sets" and re.fullmatch(r"[{\[(]n*+a,[na,]++[}\])]", tokens.kinds):
            tokens.warn(0, "this is read as one clause", "Write {{p}, {q}} for unit clauses.")
        elif syntax == "connectives":
            _refuse_unclear_separators(tokens)
    return syntax


def _likely_notation(kinds: str) -> str:
    if re.search(r"[+xiqtk]|(?<!\})\*|\*(?!\{)", kinds):
        return "connectives"
    if kinds[0] in "{[o" or re.match(r"\(++n*+a,|[ef][,;]?[{\[]|e,", kinds):
        return "sets"
    # The braces of \bar{p} are no brackets to speak of.
    bare = re.sub(r"n\{a\}", "na", kinds)
    if re.fullmatch("[anef,;]*+", bare) and re.search("a,?n*+a", bare):
        return "lines"
    return "connectives"


def _refuse_unclear_separators(tokens: Tokens) -> None:
    """A separator means or in a line of literals, but and between formulas."""
    if re.fullmatch("[an;]*+", tokens.kinds):
        for each in re.finditer(";", tokens.kinds):
            if _SEMICOLON_IN_LINE.match(tokens.text, tokens.offsets[each.start()]):
                cause = "this semicolon may separate the literals of a clause, or clauses"
                raise tokens.error(each.start(), cause, "Write | or &.")
    if line := re.search(r"(?:^|;)n*+a(,)[na,]*+(?:;|\Z)", tokens.kinds):
        raise tokens.error(
            line.start(1),
            "this comma may mean or, as in a clause, or and, as between formulas",
            "Write | or &.",
        )
