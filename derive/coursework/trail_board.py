"""The steps of CDCL, one at a time. The referee of written runs judges each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from derive.base.errors import DeriveError
from derive.coursework.boards import LONGEST_TEXT, Ambiguity, Board, Offer, Refusal, budget
from derive.coursework.conventions import Conventions
from derive.coursework.findings import brief
from derive.coursework.search import StepSearch
from derive.coursework.text import Passage
from derive.coursework.trail import Referee
from derive.engine.choices import Cut
from derive.engine.registry import unknown
from derive.logic.clause import Clause, Status
from derive.logic.literal import Literal
from derive.logic.problem import Problem
from derive.syntax.printing import Alphabet, clause_text, formula_text, literal_text
from derive.trace.derivation import Derivation
from derive.trace.ending import Result

_WORDS = ("decide", "propagate", "learn", "backjump")


class TrailBoard(Board):
    def __init__(self, problem: Problem, conventions: Conventions, alphabet: Alphabet) -> None:
        super().__init__(problem, conventions, alphabet)
        self._lines: list[str] = []
        self._search = StepSearch(problem)

    def __len__(self) -> int:
        return len(self._lines)

    @property
    def search(self) -> StepSearch:
        return self._search

    @property
    def result(self) -> Result:
        return self._search.outcome()[0]

    @property
    def rule_names(self) -> Sequence[str]:
        return _WORDS

    def picture(self) -> Iterator[str]:
        state = self._search.state
        yield "clauses: " + brief(formula_text(self._search.clauses, self.alphabet), LONGEST_TEXT)
        for level in range(state.level + 1):
            literals = [each for each, (at, _) in state.trail.items() if at == level]
            if literals:
                texts = (literal_text(each, self.alphabet) for each in literals)
                yield f"level {level}: {', '.join(texts)}"
        if state.trail:
            yield f"left: {brief(formula_text(state.formula(), self.alphabet), LONGEST_TEXT)}"

    def offers(self) -> Iterator[Offer]:
        search = self._search
        if self.result is not Result.UNKNOWN:
            return
        if search.learned is not None:
            clause = clause_text(search.learned, self.alphabet)
            yield Offer(f"backjump {search.backjump_level()}", f"{clause} is unit there")
        elif graph := next(search.graphs(), None):
            conflict = clause_text(graph.conflict, self.alphabet)
            cuts = [self.conventions.cut] if self.conventions.cut else list(Cut)
            for learned in dict.fromkeys(map(graph.learned, cuts)):
                cut = next(cut for cut in cuts if graph.learned(cut) == learned)
                yield Offer(f"learn {_typed(learned)}", f"the {cut} cut of the conflict {conflict}")
        else:
            yield from self._assignments()

    def take(self, name: str) -> Offer:
        name = name.strip()
        word = (name.lower().split() or [""])[0]
        if word not in (*_WORDS, "conflict", "restart", "forget"):
            raise Refusal(str(unknown("step", word, _WORDS)))
        fitting = [each for each in self.offers() if f"{each.name} ".startswith(f"{name} ")]
        if name.lower() in _WORDS and len(fitting) != 1:
            raise Ambiguity.among(fitting) if fitting else Refusal(self._instead(word))
        offer = fitting[0] if fitting else Offer(name, "it is legal")
        try:
            if slip := self._referee().follow(Passage(offer.name, "", 1)):
                raise Refusal("\n".join([slip.cause, *slip.details]))
        except DeriveError:
            self.keep(len(self))  # the referee has carried out even a wrong line
            raise
        self._lines.append(offer.name)
        return offer

    def copy(self) -> TrailBoard:
        other = TrailBoard(self.problem, self.conventions, self.alphabet)
        other._lines = list(self._lines)
        other.keep(len(self))
        return other

    def keep(self, count: int) -> None:
        del self._lines[count:]
        self._search = StepSearch(self.problem)
        for line in self._lines:
            self._referee().follow(Passage(line, "", 1))

    def follow(self, strategy: str, max_steps: int) -> None:
        if strategy != "cdcl":
            raise Refusal(f"only cdcl can go on from a trail, not {strategy}")
        self.follow_hints(max_steps)

    def lines(self) -> Iterator[str]:
        yield formula_text(self._search.clauses[: self.problem.cnf.clause_count], self.alphabet)
        yield from self._lines

    def derivation(self) -> Derivation:
        return self._search.derivation()

    def _referee(self) -> Referee:
        return Referee(self._search, self.conventions, budget())

    def _assignments(self) -> Iterator[Offer]:
        for unit in self._search.having(Status.UNIT):
            literal = literal_text(self._search.free(unit)[0], Alphabet.ASCII)
            yield Offer(f"propagate {literal} by {_typed(unit)}", "that clause is unit")
        state, referee = self._search.state, self._referee()
        needed = self.conventions.ordered(state.formula().atoms)
        for atom in dict.fromkeys([*needed, *self.conventions.ordered(self._search.atoms)]):
            first = self.conventions.first_branch(atom) or Literal(atom)
            if referee.against_deciding(first) is None:
                name = f"decide {literal_text(first, Alphabet.ASCII)}"
                yield Offer(name, f"opens level {state.level + 1}")

    def _instead(self, word: str) -> str:
        following = next(self.offers(), None)
        if following is None:
            return f"{word} does not apply: the run has ended"
        reason = {"learn": "no clause is falsified", "backjump": "no clause has just been learned"}
        reason |= {"propagate": "no clause is unit", "decide": "a clause is unit"}
        if self._search.learned is not None:
            return f"{word} does not apply: a backjump has to follow the learned clause"
        if following.name.startswith("learn") and word != "backjump":
            return f"{word} does not apply: a clause is falsified, and a conflict goes first"
        return f"{word} does not apply: {reason[word]}"


def _typed(clause: Clause) -> str:
    return clause_text(clause, Alphabet.ASCII)
