"""A simplified formula, with the extension stack that turns its models into those of the input."""

from __future__ import annotations

import json
from collections.abc import Iterable
from itertools import chain
from typing import Any, SupportsIndex

from attrs import frozen

from derive.base.errors import CheckError, InputError
from derive.base.inputs import input_name, open_input
from derive.base.outputs import Output, StrPath, refuse_overlap
from derive.logic.literal import Literal, integer
from derive.logic.proposition import is_atom_name
from derive.syntax.decoding import decode, read_chunks
from derive.syntax.dimacs_writer import table_text
from derive.syntax.messages import shown
from derive.syntax.options import DEFAULTS, ReadOptions, past_limit

FORMAT = "derive-map"

Rows = list[list[int]]


@frozen(repr=False, eq=False)
class Simplification:
    """All literals are the DIMACS integers of the simplified formula."""

    clauses: Rows
    """They are satisfiable exactly if the input is."""
    variables: int
    """The highest variable that a model may have."""
    _input: Rows
    _stack: list[Rows]
    """Oldest first: a clause that was dropped, and the literals to make true where it is false."""
    _atoms: dict[str, int] | int
    """The user's atoms with their variables, or 0 for none. A count stands for 1, 2 and so on."""

    def extend(self, model: Iterable[SupportsIndex | Literal]) -> tuple[Literal, ...]:
        """A model of the input, from one of `clauses`. Both are checked."""
        true = self._assignment(model)
        if fault := _falsified(self.clauses, true):
            raise CheckError(f"this is no model of the simplified formula: {fault}")
        true |= {-abs(x) for x in chain(*self._input, *chain(*self._stack)) if abs(x) not in true}
        for clause, witness in reversed(self._stack):
            if true.isdisjoint(clause):
                true.difference_update([-literal for literal in witness])
                true.update(witness)
        if fault := _falsified(self._input, true):
            raise CheckError(f"the map is damaged, for it gives no model of the input: {fault}")
        if isinstance(self._atoms, int):
            return tuple(Literal(str(each), each in true) for each in range(1, self._atoms + 1))
        return tuple(Literal(atom, variable in true) for atom, variable in self._atoms.items())

    def save(self, dimacs: StrPath, map: StrPath) -> None:
        """Writes the two files of `derive simplify`."""
        refuse_overlap([dimacs, map], [])
        with Output(dimacs) as first, Output(map) as second:
            write_files(self, first, second)

    def _dimacs(self) -> str:
        lines = (" ".join([*map(str, clause), "0\n"]) for clause in self.clauses)
        atoms = self._atoms.items() if isinstance(self._atoms, dict) else ()
        names = [(str(variable), atom) for atom, variable in atoms if variable]
        table = table_text(names, "c ", True) if any(a != b for a, b in names) else ""
        return f"{table}p cnf {self.variables} {len(self.clauses)}\n{''.join(lines)}"

    def _map(self) -> str:
        head = {"format": FORMAT, "version": 1, "variables": self.variables, "atoms": self._atoms}
        body = {"input": self._input, "simplified": self.clauses, "stack": self._stack}
        return json.dumps({**head, **body}, separators=(",", ":")) + "\n"

    def _assignment(self, model: Iterable[SupportsIndex | Literal]) -> set[int]:
        if isinstance(model, str | bytes) or not isinstance(model, Iterable):
            raise InputError(f"a model is a list of integers, not {model!r:.80}")
        true = set()
        for each in model:
            is_numeral = isinstance(each, Literal) and each.atom.isdecimal()
            literal = int(each) if is_numeral else integer(each)
            if not literal:
                raise InputError(
                    f"a model's literals are integers other than 0, unlike {each!r:.80}"
                )
            if abs(literal) > self.variables:
                raise CheckError(
                    f"this is a model of another formula: it has the variable {abs(literal)}, "
                    f"and the simplified formula has only {self.variables}"
                )
            if -literal in true:
                raise CheckError(f"the model holds both {-literal} and {literal}")
            true.add(literal)
        return true

    def __repr__(self) -> str:
        return f"<Simplification from {len(self._input):,} clauses to {len(self.clauses):,}>"


def write_files(simplified: Simplification, dimacs: Output, map: Output | None) -> None:
    """Neither appears until both are whole. A pipe ends only when the map is in place."""
    if map is not None:
        map.write(simplified._map().encode())
        map.finish()
    dimacs.write(simplified._dimacs().encode())
    dimacs.finish()
    for output in filter(None, (map, dimacs)):
        output.commit()


def _falsified(clauses: Rows, true: set[int]) -> str | None:
    for number, clause in enumerate(clauses, 1):
        if true.isdisjoint(clause):
            text = shown(" ".join(map(str, [*clause, 0])))
            return f"it makes no literal of clause {number} ({text}) true"
    return None


def read_map(path: StrPath, options: ReadOptions = DEFAULTS) -> Simplification:
    name = input_name(path)
    with open_input(path, options.max_bytes) as stream:
        text = decode(b"".join(read_chunks(stream, name))).removeprefix("\ufeff")
    if f'"{FORMAT}"' not in text:
        raise InputError(f"{name} is not a map, such as `derive simplify --map FILE` writes")
    try:
        record = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: the map is cut short or damaged ({error})") from None
    match record:
        case {"version": int() as version} if version > 1:
            raise InputError(f"{name}: this release reads maps of version 1 only")
        case {
            "variables": int() as variables,
            "atoms": atoms,
            "input": input,
            "simplified": clauses,
            "stack": list() as stack,
        } if (
            all(isinstance(entry, list) and len(entry) == 2 for entry in stack)
            and all(_are_rows(rows, variables) for rows in (input, clauses, [*chain(*stack)]))
            and _are_atoms(atoms, variables)
        ):
            if isinstance(atoms, int) and atoms > options.max_atoms:
                raise past_limit(name, options.max_atoms, "atoms", "--max-atoms")
            return Simplification(clauses, variables, input, stack, atoms)
    raise InputError(
        f"{name}: the map is damaged: a key is missing, or has a value of another kind"
    )


def _are_rows(rows: Any, variables: int) -> bool:
    if not isinstance(rows, list) or not {list} >= set(map(type, rows)):
        return False
    literals = [*chain(*rows)]
    return {int} >= set(map(type, literals)) and all(0 < abs(x) <= variables for x in set(literals))


def _are_atoms(atoms: Any, variables: int) -> bool:
    if isinstance(atoms, dict):
        return all(is_atom_name(name) and type(each) is int for name, each in atoms.items())
    return type(atoms) is int and 0 <= atoms <= variables
