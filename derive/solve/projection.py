"""The atoms that a list of models is about."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import SupportsIndex

from attrs import frozen

from derive.base.errors import DeriveError
from derive.logic.cnf import Cnf
from derive.logic.connective import ATOM
from derive.logic.literal import Literal, natural_key
from derive.logic.problem import Notation, Problem
from derive.logic.proposition import Proposition
from derive.solve.order import atom_finder
from derive.syntax.options import ReadOptions, past_limit
from derive.syntax.read import read_literals

Atoms = str | Iterable[str | SupportsIndex | Literal | Proposition]

_WORD = re.compile(r"""(?:"(?:[^"\\]|\\.)*+"|'[^']*+'|\{[^{}]*+\}|[^\s,])++""")
_RANGE = re.compile(r"([0-9]{1,10})-([0-9]{1,10})")


@frozen
class Projection:
    atoms: Sequence[str] | range
    """In natural order. DIMACS variables are a range, since a header may declare millions."""

    def names(self) -> Iterator[str]:
        return map(str, self.atoms)

    def occurring(self, cnf: Cnf) -> frozenset[int]:
        """Their numbers in the clauses."""
        if isinstance(self.atoms, range):
            return frozenset(range(1, cnf.atom_count + 1))
        return frozenset(cnf.number(Literal(atom)) for atom in self.atoms) - {0}


def projection_on(atoms: Atoms | None, problem: Problem, options: ReadOptions) -> Projection:
    """By default all of the user's atoms. In DIMACS, those up to the header's or the highest."""
    cnf, variables = problem.cnf, range(0)
    if problem.notation is Notation.DIMACS:
        highest = int(cnf.name(cnf.atom_count)) if cnf.atom_count else 0
        variables = range(1, max(highest, problem.declared_atoms) + 1)
    if atoms is None:
        if len(variables) > options.max_atoms:
            raise past_limit("", options.max_atoms, "atoms", "--max-atoms")
        return Projection(variables or problem.atoms)
    find, chosen = atom_finder(problem, problem.atoms), set()
    for given in _literals(atoms):
        is_variable = re.fullmatch("[1-9][0-9]{0,9}", given.atom) and int(given.atom) in variables
        literal = given if is_variable else find(given)
        if not literal.positive:
            raise DeriveError(f"models are projected on atoms, and {literal.signed} has a sign")
        chosen.add(literal.atom)
    return Projection(sorted(chosen, key=natural_key))


def _literals(atoms: Atoms) -> Iterator[Literal]:
    if isinstance(atoms, str):
        for word in _WORD.findall(atoms):
            ends = _RANGE.fullmatch(word)
            if ends and not 0 < int(ends[1]) <= int(ends[2]):
                raise DeriveError(f"a range of variables counts up from 1, unlike {word}")
            yield from (
                map(Literal.of, range(int(ends[1]), int(ends[2]) + 1))
                if ends
                else read_literals(word)
            )
        return
    try:
        for each in atoms:
            if isinstance(each, Proposition) and each.connective is not ATOM:
                raise ValueError(f"{each!r:.80} is not an atom")
            yield Literal.of(each.name if isinstance(each, Proposition) else each)
    except (ValueError, TypeError) as error:
        raise DeriveError(f"in the atoms to project on, {error}") from None
