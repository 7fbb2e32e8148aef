"""Splitting: replace F by F ∪ {{A}} and F ∪ {{¬A}}, if A occurs and {A}, {¬A} and □ do not."""

from collections.abc import Iterator
from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.choosers import Choosers, Eligibility
from derive.engine.engine import Engine, Parts, Stepper
from derive.engine.occurrences import Occurrences
from derive.engine.recorded_step import RecordedStep
from derive.engine.rewrite import Rewrite
from derive.engine.rule import Rule, RuleKind
from derive.engine.wording import Wording
from derive.logic.formula import Formula
from derive.logic.literal import Literal


def _nothing_to_split(formula: Formula) -> str:
    if formula.has_empty_clause:
        return "the formula holds □, so there is nothing left to split"
    return "every atom that occurs has a unit clause already"


def _settled(formula: Formula, literal: Literal) -> str | None:
    if formula.has_empty_clause:
        return None
    unit = min(formula.containing(literal) + formula.containing(-literal), key=len)
    return f"{unit} is a unit clause already, so one-literal settles it"


class Splitting(Rule):
    name: ClassVar[str] = "splitting"
    summary: ClassVar[str] = "makes two formulas, one for each value of an atom"
    kind: ClassVar[RuleKind | None] = RuleKind.SPLIT
    uses: ClassVar[Parts] = (Choosers,)
    keeps_models: ClassVar[bool] = True
    wording: ClassVar[Wording] = Wording(
        why_not=_nothing_to_split,
        why_not_on=_settled,
        nicknames=("split",),
        on_atom=True,
        effort=lambda formula: 1 + len(formula) + sum(map(len, formula)),
    )

    def rewrites(self, formula: Formula) -> Iterator[Rewrite]:
        if not formula.has_empty_clause:
            settled = {atom for clause in formula if len(clause) == 1 for atom in clause.atoms}
            for atom in formula.atoms:
                if atom not in settled:
                    yield Rewrite(split=Literal(atom))

    def start(self, engine: Engine, choosers: Choosers) -> Stepper:
        return Split(engine, engine.rule_number(self.name), choosers)

    def admits(self, step: RecordedStep) -> bool:
        """The shortest clause with the atom shows whether it occurs, and whether alone.

        Learned clauses count only if no other has the atom.
        """
        if not step.effect.assumed:
            return False
        clauses = [each for each in step.mentioning(step.effect.assumed) if step.was_current(each)]
        clauses.sort(key=lambda clause: (clause.learned, len(set(step.free_before(clause)))))
        empty = [each for each in step.empty_clauses() if not each.learned]
        return step.follows(self.rewrites, clauses[:1] + empty)


@final
class OccursButNotAlone(Eligibility):
    def __init__(self, occurrences: Occurrences) -> None:
        self._occurrences: Final = occurrences

    def admits(self, atom: i64) -> bool:
        if self._occurrences.count(2 * atom) + self._occurrences.count(2 * atom + 1) == 0:
            return False
        return not self._has_unit(2 * atom) and not self._has_unit(2 * atom + 1)

    def _has_unit(self, literal: i64) -> bool:
        occurrences = self._occurrences
        if not occurrences.first_unit():
            return False
        for ref in occurrences.lists[literal]:
            if occurrences.length(i64(ref)) == 1 and occurrences.is_current(i64(ref)):
                return True
        return False


@final
class Split(Stepper):
    def __init__(self, engine: Engine, rule: i64, choosers: Choosers) -> None:
        self._engine: Final = engine
        self._rule: Final = rule
        self._chooser: Final = choosers.by_heuristic(OccursButNotAlone(engine.occurrences()))

    def step(self) -> bool:
        self._engine.occurrences()
        literal = self._chooser.choose()
        if literal == 0:
            return False
        literal = self._engine.store.with_preferred_sign(literal)
        self._engine.branches.enter(literal)
        self._engine.store.step(self._rule, literal)
        return True
