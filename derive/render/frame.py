"""What every view begins and ends with."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from derive.render.document import Look, Paragraph, Part, Phrase, Span, Table
from derive.render.pen import Pen, counted, say, sentence
from derive.syntax.printing import proposition_text
from derive.trace.derivation import Derivation
from derive.trace.ending import Result

_LISTED_CLAUSES = 48
_LISTED_LITERALS = 60
_LOOKS = {Result.SAT: Look.GOOD, Result.UNSAT: Look.BAD, Result.UNKNOWN: Look.STRONG}


def title(derivation: Derivation, pen: Pen) -> Iterator[Part]:
    problem = derivation.problem
    if problem.original is not None:
        original = proposition_text(problem.original, pen.alphabet, limit=400)
        laws = [say("The formula ", Span(original, logic=True), " is put in CNF first.")]
        for each in problem.conversion if pen.options.explain else ():
            laws.append(
                say(f"{each.law}: ", Span(proposition_text(each.formula, pen.alphabet), logic=True))
            )
        yield Paragraph(laws)
    cnf = problem.cnf
    size = f"{counted(cnf.clause_count, 'clause')} over {counted(cnf.atom_count, 'atom')}"
    yield sentence(Span(derivation.header.strategy, Look.STRONG), f" on {size}")


def numbered_input(derivation: Derivation, pen: Pen) -> Iterator[Part]:
    """The clauses with their numbers, in as many columns as fit."""
    cnf, most = derivation.problem.cnf, pen.options.most(_LISTED_CLAUSES)
    if not 0 < cnf.clause_count <= most:
        return
    clauses = [cnf.clause(row) for row in islice(cnf.rows(), most)]
    margin = len(pen.label(len(clauses)))
    cells: list[Phrase] = [
        cell
        for number, clause in enumerate(clauses, 1)
        for cell in [
            say(
                Span(pen.label(number).rjust(margin), Look.QUIET), "\u00a0", pen.clause(clause), " "
            )
        ]
    ]
    widest = max(sum(len(literal.atom) + 4 for literal in clause) for clause in clauses)
    fit = max(1, min(6, (pen.options.width + 2) // (widest + len(pen.label(len(clauses))) + 4)))
    rows = -(-len(clauses) // fit)
    across = -(-len(clauses) // rows)
    cells += [()] * (-len(cells) % across)
    lines = [cells[start : start + across] for start in range(0, len(cells), across)]
    yield Table([""] * across, lines)


def verdict(derivation: Derivation, pen: Pen, checked: bool) -> Paragraph:
    result = derivation.result
    word = Span(result, _LOOKS[result])
    if derivation.model is None:
        outcome = say(word, f": {derivation.reason.explanation}")
    elif derivation.model:
        outcome = say(
            word, ", with the model ", pen.some(derivation.model, pen.literal, _LISTED_LITERALS)
        )
    else:
        outcome = say(word, ", whatever values the atoms take")
    conflicts = counted(derivation.end.conflicts, "conflict")
    effort = f"{counted(len(derivation.steps), 'step')}, {conflicts}."
    check = " Every move was checked." if checked else ""
    return Paragraph([outcome, say(effort, check, look=Look.QUIET)])
