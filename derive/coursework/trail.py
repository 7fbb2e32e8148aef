"""Follows a CDCL run that is written with a line for each step on the trail."""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice

from attrs import evolve

from derive.coursework.budget import Budget, size
from derive.coursework.conventions import Conventions, Form
from derive.coursework.cuts import ConflictGraph
from derive.coursework.findings import Slip, Work, brief, listed
from derive.coursework.mentions import Scan
from derive.coursework.reading import StatementReader
from derive.coursework.remarks import REMARKS, against_remark, against_several
from derive.coursework.script import Script
from derive.coursework.search import StepSearch
from derive.coursework.semantics import Semantics
from derive.coursework.statements import Statement
from derive.coursework.text import Passage
from derive.coursework.words import Act
from derive.engine.choices import Cut
from derive.engine.rule import RuleKind
from derive.logic.clause import EMPTY_CLAUSE, Clause, Status
from derive.logic.formula import Formula
from derive.logic.literal import Literal
from derive.logic.problem import Problem

_MAX_GRAPHS = 256
_CHANGES = (Act.RULE, Act.DECIDE, Act.ASSIGN, Act.FORGET)


def follow_trail(
    script: Script, problem: Problem, conventions: Conventions, budget: Budget
) -> Work:
    referee = Referee(StepSearch(problem), conventions, budget)
    slips = []
    for said in script.statements:
        if said.recalls(referee.search.state.trail):
            script.margin.pass_over(said.place)
            continue
        slip = referee.judge(said)
        if said.block and not slip:
            slip = _against_block(said.block, script, referee.search)
        slips += [slip] if slip else []
    derivation = None if slips else referee.search.derivation()
    return Work(script.step_lines, tuple(slips), *referee.search.outcome(), derivation)


def _against_block(block: Passage, script: Script, search: StepSearch) -> Slip | None:
    """A line of a run may go on with the clauses under the trail. It has no other branches."""
    shown = script.blocks.read(block)
    left = [search.state.formula(learned) for learned in (True, False)]
    closes = shown.has_mark and left[0].has_empty_clause
    if len(shown.formulas) > 1:
        script.margin.pass_over(evolve(block, text="the formulas beside the trail's"), None)
    if closes or any(formula in left for formula in shown.formulas):
        return None
    return Slip(block.line, f"the trail leaves {brief(left[0])}")


class Referee:
    """Judges each line, and carries it out as far as it can be, right or wrong."""

    def __init__(self, search: StepSearch, conventions: Conventions, budget: Budget) -> None:
        self.search = search
        self._state, self._conventions, self._budget = search.state, conventions, budget
        self._semantics = Semantics(conventions, budget)
        self._asserted: Literal | None = None
        """The literal that came with a backjump. The next line may propagate it once more."""

    def follow(self, line: Passage) -> Slip | None:
        """For a line that is one step."""
        reader = StatementReader(self._conventions.lexicon, self.search.atoms)
        plain = reader.plain(line)
        said = [plain] if plain else reader.read(Scan.of(line, reader.atoms))
        if len(said) != 1 or reader.margin.passed_over:
            raise line.error("expected one step", "Write it as in `propagate q by {~p, q}`.")
        return self.judge(said[0])

    def judge(self, said: Statement) -> Slip | None:
        self._pay()
        search = self.search
        if said.act in REMARKS:
            cause = against_remark(said, search.numbered, self._state.trail)
            return Slip(said.line, cause) if cause else None
        if said.act is Act.ASSIGN and search.learned is not None and said.level is not None:
            said = evolve(said, act=Act.BACKJUMP)
        overdue = search.learned is not None and self._state.level > 0 and said.act in _CHANGES
        overdue &= bool(said.literals or said.act is Act.FORGET)
        if overdue:
            search.learned = None
        asserted, self._asserted = self._asserted, None
        is_echo = said.act in (Act.RULE, Act.ASSIGN) and said.literals == (asserted,)
        search.repeatable.update(said.literals if is_echo else ())
        slip = self._action(said)(said)
        if overdue:
            return Slip(said.line, "a backjump has to follow the learned clause")
        is_off = said.level not in (None, self._state.level) and said.act is not Act.BACKTRACK
        if is_off and not slip and said.act is not Act.BACKJUMP:
            return Slip(said.line, f"this is level {self._state.level}, not {said.level}")
        return slip

    def _action(self, said: Statement) -> Callable[[Statement], Slip | None]:
        rules = {
            RuleKind.PROPAGATE: self._propagate,
            RuleKind.SPLIT: self._decide,
            RuleKind.ELIMINATE: self._analyse,
            RuleKind.RESOLVE: self._analyse,
        }
        acts = {
            Act.DECIDE: self._decide,
            Act.CASE: self._decide,
            Act.ASSIGN: self._assign,
            Act.CONFLICT: self._conflict,
            Act.VERDICT: self._conflict,
            Act.LEARN: self._learn,
            Act.BACKJUMP: self._backjump,
            Act.BACKTRACK: self._backjump,
            Act.RESTART: self._restart,
            Act.FORGET: self._forget,
        }
        if said.act is not Act.RULE:
            return acts[said.act]
        if said.kind in rules and (said.literals or said.clauses):
            return rules[said.kind]
        cause = f"{said.rule} is no step of CDCL"
        return lambda _: Slip(said.line, cause) if said.rule else None

    def against_deciding(self, literal: Literal) -> str | None:
        conventions, units = self._conventions, self.search.having(Status.UNIT)
        if cause := self._assigned(literal):
            return cause
        if falsified := self.search.having(Status.FALSIFIED):
            return f"{falsified[0]} is falsified, and a conflict goes before any decision"
        if conventions.priority and units:
            return f"{units[0]} is unit, and in this course propagation goes before a decision"
        if literal.atom not in self.search.atoms:
            return f"{literal.atom} does not occur in the formula"
        if conventions.order is not None and literal.atom not in (due := self._next_atoms(units)):
            return f"in this course's order of atoms, {due[0]} comes before {literal.atom}"
        if conventions.first_branch(literal.atom) == -literal:
            return f"in this course {-literal} is tried first"
        return None

    def _next_atoms(self, units: list[Clause]) -> list[str]:
        """Books differ on whether an order passes over the atoms that need no decision."""
        unassigned = set(self.search.atoms) - {literal.atom for literal in self._state.trail}
        implied = {self.search.free(unit)[0].atom for unit in units}
        pools = self._state.formula().atoms, self._state.formula(learned=False).atoms, unassigned
        choices = [set(pool) - passed for passed in (implied, set()) for pool in pools]
        return [self._conventions.ordered(atoms)[0] for atoms in choices if atoms]

    def _decide(self, said: Statement) -> Slip | None:
        if said.act is Act.CASE and not said.literals:
            return None
        if len(said.literals) != 1:
            raise said.place.error("expected one literal", "Write it as in `decide ~p`.")
        (literal,) = said.literals
        cause = self.against_deciding(literal)
        if not self._assigned(literal):
            self.search.decide(literal)
        return Slip(said.line, cause) if cause else None

    def _assign(self, said: Statement) -> Slip | None:
        """A value opens a level if it says so, or else if nothing implies it."""
        slips = []
        for literal in said.literals:
            one = evolve(said, literals=(literal,))
            is_implied = any(literal in unit for unit in self.search.having(Status.UNIT))
            opens = not is_implied if said.level is None else said.level > self._state.level
            if said.clauses or literal not in self._state.trail:
                slips.append(
                    self._decide(one) if opens and not said.clauses else self._propagate(one)
                )
        return next(filter(None, slips), None)

    def _propagate(self, said: Statement) -> Slip | None:
        if not said.literals or (said.clauses and len(said.literals) > 1):
            raise said.place.error("expected a literal", "Write it as in `propagate q by {~p, q}`.")
        slips = [self._imply(literal, self._clause(said), said.line) for literal in said.literals]
        if len(said.literals) > 1:
            slips.append(against_several(self._conventions, said.line))
        return next(filter(None, slips), None)

    def _imply(self, literal: Literal, named: Clause | str | None, line: int) -> Slip | None:
        self._pay()
        if cause := self._assigned(literal):
            return None if self._implies_again(literal, named) else Slip(line, cause)
        reasons = [clause for clause in self.search.having(Status.UNIT) if literal in clause]
        cause = self._against_implying(literal, named, reasons)
        slip = Slip(line, cause, sound=True if reasons else None) if cause else None
        if slip and not reasons:
            known = Formula(self.search.clauses) | [[each] for each in self._state.trail]
            name = "the clauses and the trail"
            slip = self._semantics.judge_clause(slip, known, Clause([literal]), name)
        self.search.propagate(literal, [each for each in reasons if each == named] or reasons)
        return slip

    def _implies_again(self, literal: Literal, named: Clause | str | None) -> bool:
        """An assigned atom is implied again after a restart, or as a conflict's second sign."""
        search = self.search
        reasons = [each for each in search.clauses if literal in each and named in (None, each)]
        reasons = [each for each in reasons if set(search.free(each)) <= {literal}]
        if reasons and -literal in self._state.trail:
            search.conflict = reasons[0] if len(reasons) == 1 else None
            return True
        repeats = bool(reasons) and literal in search.repeatable
        search.repeatable.discard(literal)
        return repeats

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

    def _conflict(self, said: Statement) -> Slip | None:
        named, line = self._clause(said), said.line
        falsified = self.search.having(Status.FALSIFIED)
        if named is None:
            return None if falsified else Slip(line, "no clause is falsified")
        self.search.conflict = next((each for each in falsified if each == named), None)
        if named in falsified:
            return None
        if isinstance(named, Clause):
            named = f"{named} is not falsified: {listed(self.search.free(named))} is not false"
        return Slip(line, f"{named}; {falsified[0]} is falsified" if falsified else named)

    def _analyse(self, said: Statement) -> Slip | None:
        """On the way to the learned clause, a clause is a known one or lies behind the conflict."""
        for clause in said.clauses:
            if isinstance(clause, int) or clause in self.search.clauses:
                continue
            graphs = list(islice(self.search.graphs(clause), _MAX_GRAPHS))
            self._budget.spend(20 * len(graphs) * len(self._state.trail) * (1 + len(clause)))
            if self.search.free(clause) or all(
                each.towards(clause)[0] != clause for each in graphs
            ):
                return Slip(
                    said.line, f"resolving the conflict with its reasons never gives {clause}"
                )
        return None

    def _learn(self, said: Statement) -> Slip | None:
        written = next(each for each in said.clauses if isinstance(each, Clause))
        cut, line = self._conventions.cut, said.line
        graphs = list(islice(self.search.graphs(written), _MAX_GRAPHS))
        self._budget.spend(20 * len(graphs) * len(self._state.trail) * (1 + len(written)))
        if graphs and not self._state.level:
            return Slip(line, "a conflict at level 0 ends the run") if written else None
        if written == self.search.learned:
            return Slip(line, f"{written} has just been learned", sound=True)
        fitting = (graph for graph in graphs if not graph.objection(written, cut))
        graph = None if self.search.free(written) else next(fitting, None)
        slip = None if graph else self._mislearned(written, graphs, line)
        self.search.learn(written, graph)
        return slip

    def _mislearned(self, written: Clause, graphs: list[ConflictGraph], line: int) -> Slip:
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

    def _backjump(self, said: Statement) -> Slip | None:
        search, line = self.search, said.line
        if search.learned is None and said.literals and self._conventions.form is not Form.CDCL:
            return self._jump_without_learning(said)
        learned, levels, right = search.learned, search.learned_levels(), search.backjump_level()
        level = right if said.level is None else said.level
        # No level is right for a clause that cannot become unit, and its own line was the slip.
        tops = [at for at, _ in levels[-2:]]
        hopeless = len(levels) < len(learned or ()) or len(set(tops)) < len(tops)
        is_unit = bool(tops) and right < level < tops[-1] and not hopeless
        search.backjump(level, by_way_of=right if is_unit else None)
        if learned is None:
            return Slip(line, "a backjump follows a learned clause, and there is none")
        if level == right or hopeless or (is_unit and self._conventions.backjump is None):
            self._asserted = next(iter(said.literals), None)
            return self._propagate(said) if said.literals else None
        places = listed(f"{literal} at {at}" for at, literal in levels)
        why = f"its second-highest level ({places})" if len(learned) > 1 else "as it is unit there"
        cause = f"{learned} leads back to level {right}, {why}, not to {level}"
        return Slip(line, cause, sound=True if is_unit else None)

    def _jump_without_learning(self, said: Statement) -> Slip | None:
        """The literal must follow from the levels that stay, by a clause that is not kept."""
        search, (literal, *_), trail = self.search, said.literals, self._state.trail
        level = max(self._state.level - 1, 0) if said.level is None else said.level
        stay = [each for each, (at, _) in trail.items() if at <= level]
        wanted = Clause([literal, *(-each for each in stay)])
        graphs = list(islice(search.graphs(wanted), _MAX_GRAPHS))
        self._budget.spend(20 * len(graphs) * len(trail) * (1 + len(wanted)))
        is_undone = -literal in trail and -literal not in stay
        graph = next((each for each in graphs if each.towards(wanted)[0] <= wanted), None)
        clause = graph.towards(wanted)[0] if graph and is_undone else None
        if graph is None or clause is None or literal not in clause:
            search.backjump(level)
            if not self._assigned(literal):
                search.propagate(literal, [])
            cause = f"the conflict does not show that {literal} follows on level {level}"
            return Slip(said.line, cause if graphs else "no clause is falsified")
        search.learn(clause, graph, is_kept=False)
        search.backjump(level, by_way_of=search.backjump_level())
        search.propagate(literal, [clause])
        return None

    def _restart(self, said: Statement) -> Slip | None:
        search = self.search
        unlearned = search.having(Status.FALSIFIED) if search.learned is None else []
        search.restart()
        if unlearned and self._conventions.priority:
            first = "is falsified, and in this course a conflict goes before a restart"
            return Slip(said.line, f"{unlearned[0]} {first}", sound=True)
        return None

    def _forget(self, said: Statement) -> Slip | None:
        search, line = self.search, said.line
        if not said.clauses:
            raise said.place.error("expected a clause", "Write it as in `forget 6`.")
        if isinstance(number := self._number(said), str):
            return Slip(line, number)
        clause = search.numbered[number]
        if not search.is_learned(number):
            return Slip(line, f"{clause} is given, and only a learned clause is forgotten")
        if resting := search.resting_on(clause):
            return Slip(line, f"{clause} is the reason of {resting[0]}, which is on the trail")
        search.forget(number)
        return None

    def _clause(self, said: Statement) -> Clause | str | None:
        if not said.clauses or (said.act is Act.CONFLICT and said.clauses == (EMPTY_CLAUSE,)):
            return None
        number = self._number(said)
        return number if isinstance(number, str) else self.search.numbered[number]

    def _number(self, said: Statement) -> int | str:
        """That of a clause of the formula or a learned one, or why the statement names none."""
        numbered = self.search.numbered
        number = next((each for each in said.clauses if isinstance(each, int)), None)
        clause = next((each for each in said.clauses if isinstance(each, Clause)), None)
        if number is None:
            numbers = [number for number, each in numbered.items() if each == clause]
            return numbers[-1] if numbers else f"{clause} is neither given nor learned"
        if number not in numbered:
            return f"there is no clause {number}"
        is_same = clause in (None, numbered[number])
        return number if is_same else f"clause {number} is {numbered[number]}, not {clause}"

    def _assigned(self, literal: Literal) -> str | None:
        for each in (literal, -literal):
            if each in self._state.trail:
                return f"{each} is on the trail already, at level {self._state.trail[each][0]}"
        return None

    def _pay(self) -> None:
        clauses = Formula(self.search.clauses)
        self._budget.spend(200 + 10 * size(clauses) + 5 * len(self._state.trail))
