"""An exercise's sheet and solution, as parts for any of the views' formats."""

from __future__ import annotations

from collections.abc import Iterator
from importlib import import_module

from derive.coursework.conventions import Conventions, Form
from derive.coursework.exercises import Exercise, solve
from derive.coursework.liberties import Liberty
from derive.engine.choices import Cut
from derive.engine.registry import rule_name
from derive.engine.rule import RuleKind
from derive.logic.formula import Formula
from derive.logic.literal import Literal
from derive.render.document import Look, Paragraph, Part, Phrase, Span, Table
from derive.render.frame import numbered_input, verdict
from derive.render.options import Options
from derive.render.pen import Pen, joined, say, sentence

_VIEWS = {Form.BLOCKS: "blocks", Form.CDCL: "steps", Form.RESOLUTION: "proof"}
_TASKS = {
    Form.BLOCKS: "Decide by a derivation whether this formula is satisfiable.",
    Form.CDCL: "Decide by a run of CDCL whether this formula is satisfiable.",
    Form.RESOLUTION: "Refute this formula by resolution.",
}
_LAYOUTS = {
    Form.BLOCKS: "Then write the block after each step on a line of its own, with | between its "
    "formulas. You may name the rule. Stop when a formula is "
    "empty, or every formula holds the empty clause.",
    Form.CDCL: "Then write a line for each {}, {}, conflict, {} and {}. Stop "
    "when every clause is satisfied, or at a conflict on level 0.",
    Form.RESOLUTION: "Then number its clauses, and add one resolvent on each line with the numbers "
    "of its parents. Stop at the empty clause.",
}
_CUTS = {
    None: "Learn any cut that is unit after the backjump.",
    Cut.FIRST_UIP: "Learn the first-UIP cut.",
    Cut.DECISIONS: "Learn the negated decisions that the conflict depends on.",
}
_SHORTCUTS = Liberty.CASES, Liberty.DOTS, Liberty.OMISSIONS
_UNIT = "on which the learned clause is unit"
_EXAMPLES = {
    Form.BLOCKS: Formula.of(["a", "b"], ["-a", "-b"]),
    Form.CDCL: Formula.of(["a", "b"], ["-a", "b"], ["a", "-b"], ["-a", "-b"]),
    Form.RESOLUTION: Formula.of(["a", "b"], ["-a"], ["-b"]),
}
_KEYBOARD = str.maketrans({"¬": "-", "□": "{}", "↦": ":=", "⊥": "false", "⊤": "true"})


class Sheets:
    def __init__(self, title: str, conventions: Conventions, format: str) -> None:
        self._title, self._conventions = title, conventions
        self._form = conventions.form or Form.BLOCKS
        self.options = Options(
            view=_VIEWS[self._form],
            format=format,
            all=True,
            standalone=True,
            dialect=conventions.dialect,
        )
        self._example = solve(_EXAMPLES[self._form], conventions).lines(conventions.dialect)

    def sheet(self, exercise: Exercise, link: str = "") -> Iterator[Part]:
        derivation = exercise.solution.derivation
        pen = Pen(derivation.problem, self.options)
        yield sentence(f"{self._title} for {exercise.student}", look=Look.STRONG)
        yield sentence(_TASKS[self._form])
        yield sentence(pen.formula(derivation.formula, pen.clause, len(derivation.formula)))
        if self._form is Form.CDCL:
            yield from numbered_input(derivation, pen)
        if rules := list(self._rules(derivation.formula, pen)):
            yield sentence(Span("Conventions.", Look.STRONG), " ", joined(rules, " "))
        if link:
            yield sentence("You can ", Span("work on it in the playground", link=link), ".")
        yield sentence(
            Span("Your answer", Look.STRONG),
            f" is a plain text file called {exercise.student}.txt. Start with the formula. ",
            f"{self._layout()} For another formula, it could read:",
        )
        yield Table(["example"], [[say(_typed(line))] for line in self._example], verbatim=True)
        yield sentence(_liberties(self._form, self._conventions.forbid))

    def solution(self, exercise: Exercise) -> Iterator[Part]:
        derivation = exercise.solution.derivation
        pen = Pen(derivation.problem, self.options)
        yield Paragraph(
            [
                say(f"{self._title} for {exercise.student}: a solution", look=Look.STRONG),
                say("Other derivations may be just as right."),
            ]
        )
        yield from import_module(f"derive.render.views.{self.options.view}").parts(derivation, pen)
        if self._form is not Form.RESOLUTION:
            yield verdict(derivation, pen, checked=True)

    def _layout(self) -> str:
        kinds = RuleKind.SPLIT, RuleKind.PROPAGATE, RuleKind.LEARN, RuleKind.BACKJUMP
        usual = "decide", "propagate", *map(rule_name, kinds[2:])
        words = map(self._conventions.dialect.names.get, map(rule_name, kinds), usual)
        return _LAYOUTS[self._form].format(*words)

    def _rules(self, formula: Formula, pen: Pen) -> Iterator[Phrase]:
        course, is_cdcl = self._conventions, self._form is Form.CDCL
        if self._form is Form.RESOLUTION:
            return
        if not is_cdcl:
            how = "the first of these rules that applies" if course.priority else "any of the rules"
            yield say(f"Use {how}: {', '.join(map(pen.rule, course.rule_names))}.")
        elif course.priority:
            yield say("A conflict goes before propagation, and propagation before a decision.")
        if is_cdcl:
            yield say(_CUTS[course.cut])
            yield say(f"Return to {'the lowest' if course.backjump else 'any'} level {_UNIT}.")
        yield from self._choices(formula, pen)
        if rule_name(RuleKind.SPLIT) in course.rule_names and not is_cdcl:
            at_once = "may assign its literal at once"
            yield say(f"A split {at_once if course.split_assigns else 'only adds unit clauses'}.")
        if course.several_propagations:
            yield say("Several propagations may share a line.")

    def _choices(self, formula: Formula, pen: Pen) -> Iterator[Phrase]:
        course, atoms = self._conventions, self._conventions.ordered(formula.atoms)
        if course.order is not None:
            ordered = joined(pen.literal(Literal(atom)) for atom in atoms)
            yield say("Choose atoms in the order ", ordered, ".")
        firsts = [first for atom in atoms if (first := course.first_branch(atom))]
        if firsts and (self._form is Form.CDCL or rule_name(RuleKind.SPLIT) in course.rule_names):
            yield say("Try these signs first: ", joined(map(pen.assignment, firsts)), ".")


def _liberties(form: Form, forbidden: frozenset[Liberty]) -> str:
    """Each that is forbidden, and of the others those that save the most writing."""
    useful = [Liberty.SENTENCES, *(_SHORTCUTS if form is Form.BLOCKS else ())]
    lists = {
        "Allowed": [each for each in useful if each not in forbidden],
        "Not allowed": [each for each in Liberty if each in forbidden],
    }
    return " ".join(
        f"{head}: {'; '.join(each.meaning.split(';')[0] for each in liberties)}."
        for head, liberties in lists.items()
        if liberties
    ).replace("‖", "||")


def _typed(line: str) -> str:
    """With the signs of a keyboard. In a formula, the empty clause is {}."""
    return line.translate(_KEYBOARD)
