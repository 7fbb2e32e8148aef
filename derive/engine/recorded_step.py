"""A step of a checked derivation, as a rule sees it when asked whether the step is its own."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Final, final

from mypy_extensions import i64

from derive.base.errors import NotJudged
from derive.engine.live import LiveFormula
from derive.engine.rewrite import Rewrite
from derive.logic.clause import Clause
from derive.logic.codes import decode, encode
from derive.logic.formula import Formula, set_fresh_names
from derive.logic.fresh import FreshNames
from derive.logic.literal import Literal
from derive.trace.replay import ADDS, ASSIGNS, ASSUMES, DECLARES, DROPS, FORGETS, Replay, Stored

Definition = Callable[[Formula], Iterable[Rewrite]]

_MAX_WHOLE: Final = 5_000_000  # clauses, in all the steps that are judged on the whole formula


@final
class RecordedStep:
    """The latest step of a replay. Literals are codes.

    A rule on formulas names a *context*: the clauses on which it depends whether the step is one
    of its rewrites. Its definition is then asked about those alone.
    """

    def __init__(self, replay: Replay, may_get_stuck: bool = False) -> None:
        self.replay: Final = replay
        self.may_get_stuck: Final = may_get_stuck  # on an open formula, where no rule applies
        self.effect: Final = replay.effect
        self._whole: i64 = 0

    def follows(self, definition: Definition, context: list[Stored]) -> bool:
        """Whether the definition offers the step, given the context and what the step touches."""
        return self._follows(definition, context, self.effect.on)

    def follows_on_atom(self, definition: Callable[[str, Formula], Iterable[Rewrite]]) -> bool:
        """The same, for a rule that acts on one atom and depends on the clauses with it alone."""
        effect = self.effect
        pivots = [int(effect.on)] if effect.on else effect.assigned.to_list()
        for pivot in pivots or (effect.dropped[0].literals if effect.dropped else []):
            local = partial(definition, self.literal(pivot).atom)
            if self._follows(local, self.mentioning(pivot), pivot):
                return True
        return False

    def follows_locally(
        self,
        definition: Callable[[Formula, Clause | Literal], Iterable[Rewrite]],
        at_clauses: bool,
        at_literals: bool,
    ) -> bool:
        """Whether a local definition offers it at a site that the step touches or cites."""
        if not at_clauses and not at_literals:
            return False
        effect, formula = self.effect, LiveFormula(FormulaBefore(self))
        cited = (
            [self.replay.clauses.get(id) for id in effect.hints.to_list()] if effect.added else []
        )
        near = effect.dropped + [each for each in cited if each is not None]
        if effect.on:
            near += self.mentioning(effect.on)
        for clause in self.before(near):
            sites: list[Clause | Literal] = [clause] if at_clauses else []
            for site in sites + (list(clause) if at_literals else []):
                if self.follows(partial(_at, definition, formula, site), []):
                    return True
        return False

    # Contexts

    def everything(self) -> list[Stored]:
        self._whole += len(self.replay.clauses)
        if self._whole > _MAX_WHOLE:
            raise NotJudged("the formula is too large for a definition that takes it whole")
        return [each for each in self.replay.clauses.values() if not each.learned]

    def count_clauses(self, enough: i64) -> i64:
        """How many the formula had, copies included. It stops counting at `enough`."""
        count: i64 = 0
        for clause in self.replay.clauses.values():
            if count == enough:
                break
            count += i64(clause.present and not clause.learned and self.was_current(clause))
        return count

    def mentioning(self, literal: i64) -> list[Stored]:
        return self.replay.holding(literal) + self.replay.holding(literal ^ 1)

    def subsets_of(self, literals: list[int]) -> list[Stored]:
        """The clauses that had no free literal but these."""
        allowed, found = set(literals), self.empty_clauses()
        for literal in allowed:
            found += [each for each in self.replay.holding(literal) if self._within(each, allowed)]
        return found

    def empty_clauses(self) -> list[Stored]:
        return self.replay.empty_clauses(self.effect.trail_size)

    def before(self, clauses: list[Stored]) -> Formula:
        """What these clauses were in the formula."""
        return self._values_before([each for each in clauses if not each.learned])

    def was_current(self, clause: Stored) -> bool:
        """Whether a clause that is present or has just been dropped was part of the formula."""
        is_old = clause.id <= self.effect.last_id
        return is_old and not 0 < self.replay.satisfied_at(clause) <= self.effect.trail_size

    def free_before(self, clause: Stored) -> list[int]:
        """Its literals that were not false, each once."""
        return [each for each in dict.fromkeys(clause.literals) if not self._was_false(each)]

    def fresh_names(self) -> FreshNames:
        """As they were before the step."""
        cnf = self.replay.cnf
        return cnf.fresh.after(self.replay.atom_count - self.effect.declared - cnf.atom_count)

    def literal(self, code: i64) -> Literal:
        return self.replay.cnf.literal(decode(code))

    # For the side conditions of search rules

    def does(self, kinds: i64, moves: i64) -> bool:
        """Whether its own moves are so many, and of just these kinds."""
        return self.effect.kinds == kinds and self.effect.moves == moves

    def is_at_root(self) -> bool:
        return len(self.replay.levels) == self.replay.root

    def is_decision(self) -> bool:
        return self.does(ASSUMES | ASSIGNS, 2) and self._is_split()

    def has_undone(self, literal: i64) -> bool:
        """For a step that only undoes. The trail still has those literals beyond its end."""
        for position in range(self.replay.trail.size, self.effect.trail_size):
            if self.replay.trail.at(position) == literal:
                return True
        return False

    def own_literals(self, clause: Stored) -> set[int]:
        """Without the negated cube, which every learned clause of a cube's part holds."""
        cube = self.replay.levels[: self.replay.root]
        return set(clause.literals) - {int(level.literal ^ 1) for level in cube}

    def shortens(self, clause: Stored, longer: Stored) -> bool:
        """In a cube, the literal that is lost may be one of the cube's, which has to stay."""
        ours, theirs = set(clause.literals), set(longer.literals)
        return ours < theirs or (ours == theirs and self.replay.root > 0)

    def _follows(self, definition: Definition, context: list[Stored], on: i64) -> bool:
        effect = self.effect
        if effect.kinds & ASSUMES:
            return self._is_split() and self._offers_split(definition, context)
        forgetting = i64(FORGETS) if effect.introduces else i64(0)  # what a witness would break
        if effect.kinds == 0 or effect.kinds & ~(ASSIGNS | ADDS | DROPS | DECLARES | forgetting):
            return False
        clauses = [*context, *effect.dropped]
        for literal in effect.assigned.to_list():
            clauses += self.mentioning(literal)
        before = self.before(clauses)
        set_fresh_names(before, self.fresh_names())
        after = self._after([*clauses, *effect.added])
        for rewrite in definition(before):
            is_within = rewrite.split is None and before.issuperset(rewrite.remove)
            if is_within and self._is_on(rewrite.on, on):
                (expected,) = rewrite.apply(before)
                # A step need not add what the formula has already, outside the context.
                if expected.issuperset(after) and all(map(self._is_held, expected - after)):
                    return True
        return False

    def _is_split(self) -> bool:
        """It may assign its literal at once."""
        effect = self.effect
        at_once = self.does(ASSUMES | ASSIGNS, 2) and effect.assigned.holds(effect.assumed)
        is_on_it = effect.on == 0 or effect.on >> 1 == effect.assumed >> 1
        return is_on_it and (at_once or self.does(ASSUMES, 1))

    def _offers_split(self, definition: Definition, context: list[Stored]) -> bool:
        atom = self.literal(self.effect.assumed).atom
        for rewrite in definition(self._values_before(context)):
            if rewrite.split is not None and rewrite.split.atom == atom:
                return True
        return False

    def _is_on(self, literal: Literal | None, on: i64) -> bool:
        return on == 0 or literal is None or literal.atom == self.literal(on).atom

    def _values_before(self, clauses: list[Stored]) -> Formula:
        dropped = set(self.effect.dropped)
        held = {each.id: each for each in clauses if each.present or each in dropped}
        ordered = [held[id] for id in sorted(held) if self.was_current(held[id])]
        return Formula([self._value(self.free_before(each)) for each in ordered])

    def _after(self, clauses: list[Stored]) -> Formula:
        current = [each for each in clauses if self._is_current(each)]
        return Formula([self._value(self.replay.free(each)) for each in current])

    def _is_current(self, clause: Stored) -> bool:
        return clause.present and not clause.learned and not self.replay.satisfied_at(clause)

    def _is_held(self, clause: Clause) -> bool:
        replay = self.replay
        codes = {int(encode(replay.cnf.any_number(literal))) for literal in clause}
        rivals = replay.holding(min(codes)) if codes else replay.empty_clauses(replay.trail.size)
        return any(self._is_current(each) and set(replay.free(each)) == codes for each in rivals)

    def _value(self, codes: list[int]) -> Clause:
        return Clause([self.literal(code) for code in codes])

    def _was_false(self, literal: i64) -> bool:
        return 0 < self.replay.place(literal ^ 1) <= self.effect.trail_size

    def _within(self, clause: Stored, allowed: set[int]) -> bool:
        for literal in clause.packed:
            if int(literal) not in allowed and not self._was_false(i64(literal)):
                return False
        return True


def _at(
    definition: Callable[[Formula, Clause | Literal], Iterable[Rewrite]],
    formula: Formula,
    site: Clause | Literal,
    _context: Formula,
) -> Iterable[Rewrite]:
    return definition(formula, site)


@final
class FormulaBefore:
    """A FormulaSource for the formula before the step."""

    def __init__(self, step: RecordedStep) -> None:
        self._step: Final = step

    def containing(self, literal: Literal) -> list[Clause]:
        step = self._step
        code = encode(step.replay.cnf.any_number(literal))
        return step.before(step.replay.holding(code) + step.effect.dropped).containing(literal)

    def holds(self, clause: Clause) -> bool:
        step = self._step
        if not clause:
            return step.before(step.empty_clauses() + step.effect.dropped).has_empty_clause
        return clause in self.containing(next(iter(clause)))

    def size(self) -> int:
        return len(self._whole())

    def literals(self) -> frozenset[Literal]:
        return self._whole().literals

    def clauses(self) -> Iterator[Clause]:
        return iter(self._whole())

    def fresh_names(self) -> FreshNames:
        return self._step.fresh_names()

    def _whole(self) -> Formula:
        return self._step.before(self._step.everything() + self._step.effect.dropped)
