"""The comments with which a DIMACS file names its variables, and the formula under those names.

`c 1 frost` names a variable. `c define t1 <-> (frost & ice)` says that a conversion made t1 up.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

from attrs import evolve, frozen

from derive.base.errors import InputError
from derive.logic.cnf import Cnf
from derive.logic.connective import ATOM, CARDINALITIES, IFF, NOT
from derive.logic.conversion import problem_of
from derive.logic.literal import Literal, interned
from derive.logic.problem import Notation, Problem
from derive.logic.proposition import Proposition, conjunction, disjunction, flatten
from derive.logic.tseitin import definition
from derive.syntax.decoding import decode
from derive.syntax.dimacs_writer import COUNTED
from derive.syntax.messages import shown
from derive.syntax.names import BadName, quoted_name, word_name
from derive.syntax.typed import read_proposition

_ENTRY = re.compile(r'^[ \t]*+c[ \t]++([1-9][0-9]{0,9})[ \t]++(".*"|\S++)[ \t\r]*+$', re.MULTILINE)
_DEFINITION = re.compile(r"^[ \t]*+c[ \t]++define[ \t]++((t++[0-9]++) <-> .*)", re.MULTILINE)


@frozen
class NameTable:
    names: dict[str, str]
    """The name of each variable."""
    definitions: dict[str, str]
    """The equivalence that defines each new atom, innermost first."""


def table_of(problem: Problem) -> NameTable | None:
    """Comments are a table only if they give every variable that occurs a name of its own."""
    text, cnf = decode(problem.preamble).replace("\ufeff", ""), problem.cnf
    runs = [run for run in _runs(text) if len(set(run.values())) == len(run)]
    used = {cnf.name(abs(each)) for each in set(cnf.literals) if each} if runs else set()
    covering = [run for run in runs if used and used <= run.keys()]
    if len(covering) != 1:
        return None
    known = set(covering[0].values())
    return NameTable(covering[0], {t: line for line, t in _DEFINITION.findall(text) if t in known})


def is_table_line(comment: str) -> bool:
    return bool(_ENTRY.match(comment) or _DEFINITION.match(comment))


def _runs(text: str) -> Iterator[dict[str, str]]:
    """A table counts upwards, which sets it apart from a remark such as `c 3 pigeons`."""
    run: dict[str, str] = {}
    last = 0
    for variable, word in _ENTRY.findall(text):
        with suppress(BadName):
            name, negated = quoted_name(word) if word[0] == '"' else word_name(word, latex=False)
            if negated or name == "0" or COUNTED.fullmatch(word):
                continue
            if int(variable) <= last:
                yield run
                run = {}
            run[variable], last = name, int(variable)
    if run:
        yield run


def by_name(problem: Problem, table: NameTable | None = None) -> Problem:
    """The formula that the file was made from, over the user's atoms, if it has a table."""
    table = table or table_of(problem)
    if table is None:
        return problem
    rows = _named_rows(problem.cnf, table)
    if not table.definitions:
        return Problem(Cnf.of(rows), Notation.SETS, warnings=problem.warnings)
    return evolve(problem_of(_unfolded(rows, table)), warnings=problem.warnings)


def has_clauses_of(numbered: Problem, named: Problem) -> bool:
    """Whether the table turns the one's clauses into the other's."""
    table = table_of(numbered)
    return table is not None and (
        Cnf.of(_named_rows(numbered.cnf, table)).formula() == named.cnf.formula()
    )


def undeclared_atom(problem: Problem, table: NameTable) -> str | None:
    """An atom that the clauses begin by defining as Tseitin's encoding does, with no `c define`."""
    firsts = [row[0] for _, row in zip(range(3), problem.cnf.rows(), strict=False) if row]
    if table.definitions or len(firsts) < 3 or set(firsts) != {firsts[0], -firsts[0]}:
        return None
    name = table.names[problem.cnf.name(abs(firsts[0]))]
    return name if re.fullmatch("t+1", name) else None


def _named_rows(cnf: Cnf, table: NameTable) -> list[list[Literal]]:
    return [[interned(table.names[cnf.name(abs(x))], x > 0) for x in row] for row in cnf.rows()]


def _unfolded(rows: list[list[Literal]], table: NameTable) -> Proposition:
    """The other clauses, with its subformula for each new atom.

    The comments are not trusted: the file must have the clauses of each definition. Only then
    does the result hold exactly where some values of the new atoms satisfy the file.
    """
    present = set(map(frozenset, rows))
    defining: set[frozenset[Literal]] = set()
    meanings = {
        name: Proposition.atom(name)
        for name in table.names.values()
        if name not in table.definitions
    }

    def meaning(literal: Literal) -> Proposition:
        return meanings[literal.atom] if literal.positive else ~meanings[literal.atom]

    for atom, text in table.definitions.items():
        gate = _gate(text)
        if gate is not None:
            part, inputs = gate
            literals = [Literal(atom), *inputs]
            clauses = {
                frozenset(literals[x - 1] if x > 0 else -literals[-x - 1] for x in clause)
                for clause in definition(1, part.connective, [*range(2, len(literals) + 1)])
            }
        if gate is None or not clauses <= present or any(x.atom not in meanings for x in inputs):
            raise InputError(
                f"the clauses do not fit the comment 'c define {shown(text)}'; "
                f"convert the formula again, or remove the comment to make {atom} a plain atom"
            )
        defining |= clauses
        operands = [*map(meaning, inputs)]
        joined = Proposition(part.connective, tuple(operands[:2]))
        for operand in operands[2:]:
            joined = Proposition(part.connective, (joined, operand))
        meanings[atom] = joined
    rest = [row for row in rows if frozenset(row) not in defining]
    return conjunction(disjunction(map(meaning, row)) for row in rest)


def _gate(text: str) -> tuple[Proposition, list[Literal]] | None:
    """The right side of the equivalence and its operands, if it is one connective on literals."""
    try:
        whole = read_proposition(text)
    except InputError:
        return None
    if whole.connective is not IFF or whole.operands[1].connective in (ATOM, NOT, *CARDINALITIES):
        return None
    nodes = flatten(whole.operands[1])
    inputs = []
    for operand in (nodes[each] for each in nodes[-1].operands):
        atom = nodes[operand.operands[0]] if operand.connective is NOT else operand
        if atom.connective is not ATOM:
            return None
        inputs.append(Literal(atom.name, atom is operand))
    return whole.operands[1], inputs
