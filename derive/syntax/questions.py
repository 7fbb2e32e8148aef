"""Builds the problems that answer entailment and equivalence, from formulas in any form.

The answer is yes exactly when the problem is unsatisfiable, and a model is a countermodel.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from io import IOBase
from numbers import Integral

from attrs import evolve

from derive.base.errors import InputError
from derive.logic.clause import Clause
from derive.logic.connective import ATOM
from derive.logic.conversion import entailment, equivalence, original
from derive.logic.formula import Block
from derive.logic.literal import Literal
from derive.logic.problem import Problem
from derive.logic.proposition import Proposition, flatten, unflatten
from derive.syntax.messages import shown
from derive.syntax.names import plain_subscripts
from derive.syntax.options import DEFAULTS, ReadOptions
from derive.syntax.read import as_problem, within_limits
from derive.syntax.table import NameTable, by_name, table_of, undeclared_atom


def entailment_problem(premises: object, goal: object, options: ReadOptions = DEFAULTS) -> Problem:
    """Each premise and the goal is anything that `as_problem` takes."""
    formulas, warnings = _read_together([*listed_premises(premises), goal], options)
    problem = entailment(formulas[:-1], formulas[-1])
    return evolve(within_limits(problem, "", options), warnings=warnings)


def listed_premises(premises: object) -> list[object]:
    """One formula may stand for the list. The members of a clause are no premises."""
    single = isinstance(premises, str | Clause | Block) or hasattr(premises, "clauses")
    if single or not isinstance(premises, Iterable) or isinstance(premises, IOBase):
        return [premises]
    listed = [*premises]
    return [listed] if any(map(_is_row_of_literals, listed)) else listed


def _is_row_of_literals(value: object) -> bool:
    """Such as [1, -2], which is a clause of a formula but no formula itself."""
    if isinstance(value, str | bytes | Clause) or not isinstance(value, Collection):
        return False
    return any(isinstance(each, Integral | str | Literal) for each in value)


def equivalence_problem(left: object, right: object, options: ReadOptions = DEFAULTS) -> Problem:
    formulas, warnings = _read_together([left, right], options)
    return evolve(within_limits(equivalence(*formulas), "", options), warnings=warnings)


def _read_together(
    sources: list[object], options: ReadOptions
) -> tuple[list[Proposition], tuple[str, ...]]:
    formulas: list[Proposition] = []
    warnings: list[str] = []
    files: dict[int, tuple[Problem, NameTable]] = {}
    for number, source in enumerate(sources, 1):
        if isinstance(source, Proposition):
            formulas.append(source)
            continue
        # A file's messages name the file, and a text has only its position to go by.
        prefix = f"formula {number}: " if isinstance(source, str) and len(sources) > 1 else ""
        try:
            problem = as_problem(source, options)
        except InputError as error:
            raise InputError(f"{prefix}{error}") from None
        if table := table_of(problem):
            files[len(formulas)] = problem, table
        formulas.append(original(problem))
        warnings += [prefix + warning for warning in problem.warnings]
    if files:
        warnings += _apply_tables(formulas, files)
    if renamed := _subscripts(formulas):
        name = min(renamed)
        remark = f"{shown(name)} and {shown(renamed[name])} are read as one atom"
        if options.strict:
            raise InputError(f"{remark} (refused by --strict); spell them the same")
        warnings.append(remark)
        formulas = [_with_names(formula, renamed) for formula in formulas]
    return formulas, (*warnings, *_strangers(formulas))


def _apply_tables(
    formulas: list[Proposition], files: dict[int, tuple[Problem, NameTable]]
) -> list[str]:
    """Gives the formulas the tables' names, unless numbers say the same. Returns warnings."""
    tables = [table for _, table in files.values()]
    others = {atom for at, each in enumerate(formulas) if at not in files for atom in each.atoms}
    named = {name for table in tables for name in table.names.values()}
    numbers = {atom for atom in others if atom.isdecimal() and atom not in named}
    if numbers == others and all(each == tables[0] and not each.definitions for each in tables):
        return []
    renamed: dict[str, str] = {}
    for number in sorted(numbers):
        names = {table.names[number] for table in tables if number in table.names}
        if len(names) > 1:
            raise InputError(f"the files give variable {number} different names; write the name")
        if names:
            renamed[number] = names.pop()
    made_up = {atom for table in tables for atom in table.definitions}
    if inner := sorted(number for number, name in renamed.items() if name in made_up):
        raise InputError(
            f"variable {inner[0]} is {renamed[inner[0]]}, which a conversion made up; "
            "write the subformula that its 'c define' comment gives"
        )
    warnings = [
        f"{atom} is read as an atom of your own, not as the new atom of a file's conversion"
        for atom in sorted(made_up & others)[:1]
    ]
    for at, formula in enumerate(formulas):
        if at not in files:
            formulas[at] = _with_names(formula, renamed)
            continue
        try:
            formulas[at] = original(by_name(*files[at]))
        except InputError as error:
            raise InputError(f"formula {at + 1}: {error}") from None
        if atom := undeclared_atom(*files[at]):
            warnings.append(
                f"formula {at + 1}: {atom} is read as an atom of your own; if Tseitin's encoding "
                "made it up, give the original formula, or convert that again"
            )
    return warnings


def _strangers(formulas: list[Proposition]) -> list[str]:
    """A premise about other atoms is common, unless it has numbers where the rest have names."""
    atoms = [{x.name for x in each.subformulas() if x.connective is ATOM} for each in formulas]
    uses = Counter(atom for each in atoms for atom in each)
    kinds = [all(map(str.isdecimal, each)) for each in atoms if each]
    mixed = len(set(kinds)) > 1
    for at, own in enumerate(atoms):
        matters = at == len(atoms) - 1 or (mixed and all(map(str.isdecimal, own)))
        if matters and 0 < len(own) < len(uses) and all(uses[atom] == 1 for atom in own):
            others = "the other" if len(atoms) == 2 else "the others"
            mend = "; a DIMACS file names its variables in comments such as 'c 1 p', one for each"
            return [f"formula {at + 1} shares no atom with {others}{mend if mixed else ''}"]
    return []


def _subscripts(formulas: list[Proposition]) -> dict[str, str]:
    """Maps x_1 to x1 where both occur, but never in one formula.

    The premise `x_1 \\to x_2` is LaTeX and has the atom x1. The premise `x_1` cannot show that it
    is LaTeX too.
    """
    atoms = [set(formula.atoms) for formula in formulas]
    everywhere = set[str]().union(*atoms)
    twins = {name: plain_subscripts(name) for name in everywhere if "_" in name}
    renamed = {name: twin for name, twin in twins.items() if twin != name and twin in everywhere}
    apart = any(renamed.get(name) in each for each in atoms for name in each)
    return {} if apart or len(set(renamed.values())) < len(renamed) else renamed


def _with_names(formula: Proposition, renamed: dict[str, str]) -> Proposition:
    nodes = flatten(formula)
    return unflatten(
        node._replace(name=renamed.get(node.name, node.name)) if node.connective is ATOM else node
        for node in nodes
    )
