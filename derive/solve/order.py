"""Finds the atoms that an option or a course names, however the formula spells them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from derive.base.errors import InputError
from derive.engine.registry import unknown
from derive.logic.literal import Literal
from derive.logic.problem import Problem
from derive.syntax.names import plain_subscripts
from derive.syntax.read import read_literals
from derive.syntax.table import table_of


def fitted_order(
    order: Iterable[Literal], problem: Problem, strict: bool = True
) -> tuple[Literal, ...]:
    """The same choices as literals of the clauses. An atom that a conversion lost is left out.

    So is one that the formula lacks, unless `strict` makes that an error.
    """
    find = atom_finder(problem, (*problem.atoms, *problem.auxiliary_atoms), strict)
    return tuple(filter(problem.cnf.number, map(find, order)))


def atom_finder(
    problem: Problem, among: Iterable[str], strict: bool = True
) -> Callable[[Literal], Literal]:
    table, atoms = table_of(problem), {name: name for name in among}
    if table is not None:
        atoms = {name: variable for variable, name in table.names.items()} | atoms
    # Only a text with LaTeX reads x_1 as x1, and the option may have less or more of that.
    alike: dict[str, list[str]] = {}
    for name, atom in atoms.items():
        alike.setdefault(plain_subscripts(name), []).append(atom)

    def find(given: Literal) -> Literal:
        for literal in _readings(given):
            twins = alike.get(plain_subscripts(literal.atom), [])
            if literal.atom in atoms or len(twins) == 1:
                return Literal(atoms.get(literal.atom) or twins[0], literal.positive)
        if strict:
            raise unknown("atom", given.atom, atoms)
        return given

    return find


def _readings(literal: Literal) -> Iterator[Literal]:
    """A name in a Python list has not been read yet."""
    yield literal
    with suppress(InputError):
        if len(read := read_literals(literal.atom)) == 1:
            yield read[0] if literal.positive else -read[0]
