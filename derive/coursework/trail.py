"""Follows a CDCL run that is written as decide, propagate, conflict, learn and backjump lines."""

from __future__ import annotations

import re
from itertools import islice

from derive.coursework.budget import Budget, size
from derive.coursework.conventions import Conventions
from derive.coursework.cuts import Graph
from derive.coursework.findings import Slip, Work, listed
from derive.coursework.script import TRAIL_WORD, Script
from derive.coursework.search import Search
from derive.coursework.semantics import Semantics
from derive.coursework.text import Span
from derive.engine.choices import Cut
from derive.logic.clause import Clause, Status
from derive.logic.formula import Formula
from derive.logic.literal import Literal
from derive.logic.problem import Problem

_BECAUSE = re.compile(r'(?:"(?:[^"\\]|\\.)*+"|[^"])*?(\s(?:by|from|because)\s)')
_CLAUSE_NUMBER = re.compile(r"(?:clause\s*|[Cc])?(\d{1,9})")
_LEVEL = re.compile(r"(?:to\s+)?(?:level\s+)?(\d{1,9})")
_MAX_GRAPHS = 256


def follow_trail(
    script: Script, problem: Problem, conventions: Conventions, budget: Budget
) -> Work:
    referee = Referee(Search(problem), conventions, budget)
    slips = tuple(slip for line in script.lines if (slip := referee.follow(line.body)))
    derivation = None if slips else referee.search.derivation()
    return Work(len(script.lines), slips, *referee.search.outcome(), derivation)


class Referee:
    """Judges each line, and carries it out as far as it can be, right or wrong."""

    def __init__(self, search: Search, conventions: Conventions, budget: Budget) -> None:
        self.search = search
        self._state, self._conventions, self._budget = search.state, conventions, budget
        self._semantics = Semantics(conventions, budget)

    def follow(self, line: Span) -> Slip | None:
        found = TRAIL_WORD.match(line.text)
        if found is None:
            raise line.error("expected decide, propagate, conflict, learn or backjump")
        self._pay()
        word = found[1].lower()
        overdue = self.search.learned is not None and word != "backjump" and self._state.level > 0
        if overdue:
            self.search.learned = None
        actions = {
            "decide": self._decide,
            "propagate": self._propagate,
            "conflict": self._conflict,
            "learn": self._learn,
            "backjump": self._backjump,
        }
        slip = actions[word](line.cut(found.end()))
        return Slip(line.line, "a backjump has to follow the learned clause") if overdue else slip

    def against_deciding(self, literal: Literal) -> str | None:
        conventions, units = self._conventions, self.search.having(Status.UNIT)
        if cause := self._assigned(literal):
            return cause
        if falsified := self.search.having(Status.FALSIFIED):
            return f"{falsified[0]} is falsified, and a conflict goes before any decision"
        if conventions.priority and units:
            return f"{units[0]} is unit, and in this course propagation goes before a decision"
        settled = {self.search.free(unit)[0].atom: unit for unit in units}
        if literal.atom in settled:
            return f"{settled[literal.atom]} is unit, so {literal.atom} is propagated, not decided"
        # Courses differ on whether an atom counts that only a learned clause still needs.
        formulas = self._state.formula(), self._state.formula(learned=False)
        offers = [conventions.ordered(set(each.atoms) - set(settled)) for each in formulas]
        if literal.atom not in offers[0]:
            return f"{literal.atom} occurs in no clause that is still to be satisfied"
        if conventions.order is not None and all(each[:1] != [literal.atom] for each in offers):
            return f"in this course's order of atoms, {offers[0][0]} comes before {literal.atom}"
        if conventions.first_branch(literal.atom) == -literal:
            return f"in this course {-literal} is tried first"
        return None

    def _decide(self, rest: Span) -> Slip | None:
        literals = rest.literals()
        if len(literals) != 1:
            raise rest.error("expected one literal", "Write it as in `decide ~p`.")
        cause = self.against_deciding(literals[0])
        if not self._assigned(literals[0]):
            self.search.decide(literals[0])
        return Slip(rest.line, cause) if cause else None

    def _propagate(self, rest: Span) -> Slip | None:
        because = _BECAUSE.match(rest.text)
        literals = rest.cut(0, because.start(1) if because else None).literals()
        if not literals or (because and len(literals) > 1):
            raise rest.error("expected a literal", "Write it as in `propagate q by {~p, q}`.")
        named = self._clause(rest.cut(because.end())) if because else None
        slips = [self._imply(literal, named, rest.line) for literal in literals]
        if len(literals) > 1 and not self._conventions.several_propagations:
            cause = (
                "here each propagation takes a line of its own "
                "(a --course file allows more with several_propagations = true)"
            )
            slips.append(Slip(rest.line, cause, sound=True))
        return next(filter(None, slips), None)

    def _imply(self, literal: Literal, named: Clause | str | None, line: int) -> Slip | None:
        self._pay()
        if cause := self._assigned(literal):
            return Slip(line, cause)
        reasons = [clause for clause in self.search.having(Status.UNIT) if literal in clause]
        cause = self._against_implying(literal, named, reasons)
        slip = Slip(line, cause, sound=True if reasons else None) if cause else None
        if slip and not reasons:
            known = Formula(self.search.clauses) | [[each] for each in self._state.trail]
            name = "the clauses and the trail"
            slip = self._semantics.judge_clause(slip, known, Clause([literal]), name)
        self.search.propagate(literal, [each for each in reasons if each == named] or reasons)
        return slip

    def _against_implying(
        self, literal: Literal, named: Clause | str | None, reasons: list[Clause]
    ) -> str | None:
        search = self.search
        if reasons and (named is None or named in reasons):
            falsified = search.having(Status.FALSIFIED) if self._conventions.priority else []
            first = "is falsified, and in this course a conflict goes before propagation"
            return f"{falsified[0]} {first}" if falsified else None
        cause = named if isinstance(named, str) else f"no clause implies {literal}"
        if isinstance(named, Clause):
            others = listed(each for each in search.free(named) if each != literal)
            why = f"{others} is not false" if literal in named else "it does not hold that literal"
            cause = f"{named} does not imply {literal}: {why}"
        if reasons:
            return f"{cause}; {reasons[0]} is its reason"
        for unit in search.having(Status.UNIT):
            return f"{cause}; {unit} is unit, and implies {listed(search.free(unit))}"
        return cause

    def _conflict(self, rest: Span) -> Slip | None:
        word = re.match(r"(?:in|at|on|with)\s+(?=[^\s&|∧∨])", rest.text)
        named = self._clause(rest.cut(word.end() if word else 0)) if rest.text else None
        falsified = self.search.having(Status.FALSIFIED)
        self.search.conflict = next((each for each in falsified if each == named), None)
        if named is None:
            return None if falsified else Slip(rest.line, "no clause is falsified")
        if named in falsified:
            return None
        if isinstance(named, Clause):
            named = f"{named} is not falsified: {listed(self.search.free(named))} is not false"
        return Slip(rest.line, f"{named}; {falsified[0]} is falsified" if falsified else named)

    def _learn(self, rest: Span) -> Slip | None:
        written, cut = rest.clause(), self._conventions.cut
        graphs = list(islice(self.search.graphs(), _MAX_GRAPHS))
        self._budget.spend(20 * len(graphs) * len(self._state.trail) * (1 + len(written)))
        if graphs and not self._state.level:
            return Slip(rest.line, "a conflict at level 0 ends the run") if written else None
        fitting = (graph for graph in graphs if not graph.objection(written, cut))
        graph = None if self.search.free(written) else next(fitting, None)
        slip = None if graph else self._mislearned(written, graphs, rest.line)
        self.search.learn(written, graph)
        return slip

    def _mislearned(self, written: Clause, graphs: list[Graph], line: int) -> Slip:
        slip = Slip(line, "no clause is falsified, so there is nothing to learn from")
        if graphs:
            cut = self._conventions.cut
            free = listed(self.search.free(written))
            cause = f"a learned clause is false, but {free} is not" if free else None
            cause = cause or graphs[0].objection(written, cut) or ""
            if len(graphs) == _MAX_GRAPHS:
                cause += f" (in the first {_MAX_GRAPHS} graphs; name the reasons with `by`)"
            cut = cut or Cut.FIRST_UIP
            nearest = f"The nearest legal step learns the {cut} cut {graphs[0].learned(cut)}"
            slip = Slip(line, cause, (nearest,))
        clauses = Formula(self.search.clauses)
        return self._semantics.judge_clause(slip, clauses, written, "the clauses")

    def _backjump(self, rest: Span) -> Slip | None:
        found = _LEVEL.fullmatch(rest.text)
        if found is None:
            raise rest.error("expected a level", "Write it as in `backjump 1`.")
        search, level = self.search, int(found[1])
        learned, levels, right = search.learned, search.learned_levels(), search.backjump_level()
        # No level is right for a clause that cannot become unit, and its own line was the slip.
        tops = [at for at, _ in levels[-2:]]
        hopeless = len(levels) < len(learned or ()) or len(set(tops)) < len(tops)
        search.backjump(level)
        if learned is None:
            return Slip(rest.line, "a backjump follows a learned clause, and there is none")
        if level == right or hopeless:
            return None
        places = listed(f"{literal} at {at}" for at, literal in levels)
        why = f"its second-highest level ({places})" if len(learned) > 1 else "as it is unit there"
        return Slip(rest.line, f"{learned} leads back to level {right}, {why}, not to {level}")

    def _clause(self, span: Span) -> Clause | str:
        """A clause of the formula or a learned one, or why the text names none."""
        clauses = self.search.clauses
        if number := _CLAUSE_NUMBER.fullmatch(span.text):
            known = 1 <= int(number[1]) <= len(clauses)
            return clauses[int(number[1]) - 1] if known else f"there is no clause {number[1]}"
        clause = span.clause()
        return clause if clause in clauses else f"{clause} is neither given nor learned"

    def _assigned(self, literal: Literal) -> str | None:
        for each in (literal, -literal):
            if each in self._state.trail:
                return f"{each} is on the trail already, at level {self._state.trail[each][0]}"
        return None

    def _pay(self) -> None:
        clauses = Formula(self.search.clauses)
        self._budget.spend(200 + 10 * size(clauses) + 5 * len(self._state.trail))
