"""What every view begins and ends with."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from derive.logic.cnf import Cnf
from derive.logic.conversion import problem_of
from derive.logic.encoding import Encoding, Method
from derive.logic.equivalences import Rewriting
from derive.logic.problem import Problem
from derive.logic.proposition import Proposition
from derive.render.conversion import definitions, new_atoms_remark
from derive.render.document import Legend, Look, Paragraph, Part, Phrase, Span, Table
from derive.render.pen import Pen, counted, say, sentence
from derive.syntax.printing import proposition_text
from derive.trace.derivation import Derivation
from derive.trace.ending import Result

_LISTED_CLAUSES = 48
_LISTED_LITERALS = 60
_QUOTED_CHARACTERS = 400
_LOOKS = {Result.SAT: Look.GOOD, Result.UNSAT: Look.BAD, Result.UNKNOWN: Look.STRONG}


def title(problem: Problem, name: str, pen: Pen) -> Iterator[Part]:
    yield from _conversion(problem, pen)
    cnf = problem.cnf
    size = f"{counted(cnf.clause_count, 'clause')} over {counted(cnf.atom_count, 'atom')}"
    yield sentence(Span(name, Look.STRONG), f" on {size}")


def conversion(problem: Problem, pen: Pen) -> Iterator[Part]:
    """The way to the CNF, and then the CNF."""
    steps, cnf = list(_conversion(problem, pen)), problem.cnf
    yield from steps or [sentence("The formula is in CNF already.")]
    if not problem.conversion:  # or else it is the last of the steps
        rows = [[*map(cnf.literal, row)] for row in cnf.rows()]
        clauses = [
            [say(pen.label(k), look=Look.QUIET), [pen.clause(r)]] for k, r in enumerate(rows, 1)
        ]
        yield Table(["", "clause"], clauses)


def _conversion(problem: Problem, pen: Pen) -> Iterator[Part]:
    """How a general formula became clauses. Only the views of single steps spell it out."""
    if problem.encoding is None:
        return
    given = Span(
        proposition_text(problem.encoding.formula, pen.alphabet, _QUOTED_CHARACTERS), logic=True
    )
    is_short = problem.cnf.clause_count <= pen.options.most(_LISTED_CLAUSES)
    in_full = is_short and pen.options.view in ("steps", "blocks", "cnf")
    if in_full and (rewritings := _rewritings(problem.encoding, problem.cnf)):
        yield sentence("The formula is put in CNF first, by equivalences.")
        rows = [
            [say(each.law), [Span(proposition_text(each.formula, pen.alphabet), logic=True)]]
            for each in rewritings
        ]
        yield Table(["law", "formula"], [[say("given"), [given]], *rows], in_steps=True)
    elif in_full and problem.encoding.definitions:
        yield sentence("The formula ", given, " is put in CNF first, by Tseitin's encoding.")
        named = (Proposition.atom(atom).iff(part) for atom, part in definitions(problem.encoding))
        if items := [[Span(proposition_text(each, pen.alphabet), logic=True)] for each in named]:
            is_main = pen.options.view == "cnf"
            yield Table(["new atom"], [[each] for each in items]) if is_main else Legend(items)
    else:
        remark = new_atoms_remark(problem.encoding)
        yield sentence("The formula ", given, " is put in CNF first.", remark)


def _rewritings(encoding: Encoding, cnf: Cnf) -> Sequence[Rewriting]:
    """They are made anew, since a trace holds the formula but not the way to its clauses."""
    if encoding.method is not Method.EQUIVALENCES:
        return ()
    again = problem_of(encoding.formula)
    return again.conversion if again.cnf.formula() == cnf.formula() else ()


def numbered_input(derivation: Derivation, pen: Pen) -> Iterator[Part]:
    cnf = derivation.problem.cnf
    if 0 < cnf.clause_count <= pen.options.most(_LISTED_CLAUSES):
        yield Legend(
            [
                say(
                    Span(f"{pen.label(number)}:\u00a0", Look.QUIET),
                    pen.clause([*map(cnf.literal, row)]),
                )
                for number, row in enumerate(cnf.rows(), 1)
            ]
        )


def result_word(result: Result) -> Span:
    return Span(result, _LOOKS[result])


def outcome(derivation: Derivation, pen: Pen) -> Phrase:
    word, model = result_word(derivation.result), derivation.model
    if model is None:
        return say(word, f": {derivation.reason.explanation}")
    if not model:
        return say(word, ", whatever values the atoms take")
    return say(word, ", with the model ", pen.some(model, pen.assignment, _LISTED_LITERALS))


def verdict(derivation: Derivation, pen: Pen, checked: bool) -> Paragraph:
    conflicts = counted(derivation.end.conflicts, "conflict")
    effort = f"{counted(len(derivation.steps), 'step')}, {conflicts}."
    check = " Every move was checked." if checked else ""
    return Paragraph([outcome(derivation, pen), say(effort, check, look=Look.QUIET)])
