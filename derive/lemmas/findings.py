"""What a search has found, as values."""

from __future__ import annotations

from enum import StrEnum

from attrs import evolve, frozen

from derive.lemmas.expansion import Keeps
from derive.logic.formula import Block, Formula
from derive.logic.literal import Literal
from derive.syntax.printing import formula_text


class Verdict(StrEnum):
    HOLDS = "holds"
    FAILS = "fails"
    UNDECIDED = "undecided"


@frozen
class RunLine:
    """A block of a derivation, and the step that led to it."""

    block: Block
    rule: str | None = None
    on: Literal | None = None
    number: int = 0


@frozen
class Counterexample:
    """A derivation whose last line is at fault."""

    formula: Formula
    lines: tuple[RunLine, ...]
    fault: str
    assignment: tuple[Literal, ...] | None = None
    """It satisfies one of the last two blocks, and nothing satisfies the other."""


@frozen
class Finding:
    name: str
    verdict: Verdict
    detail: str
    counterexample: Counterexample | None = None
    theorem: str | None = None
    """Its name in Lean, if the finding is proved for all formulas."""

    @staticmethod
    def failing(name: str, example: Counterexample) -> Finding:
        return Finding(name, Verdict.FAILS, f"on {formula_text(example.formula)}", example)

    def doubted(self, reason: str) -> Finding:
        """A fault stays a fault, but what holds says too little."""
        holds = self.verdict is Verdict.HOLDS
        return Finding(self.name, Verdict.UNDECIDED, reason) if holds else self


@frozen
class RuleFacts:
    name: str
    steps: int
    keeps: Keeps
    weakest: Formula | None
    """The first formula on which it kept no more than that."""
    measure_stays: Formula | None
    """The first formula on which it did not lower the measure."""
    examples: tuple[Formula, ...] = ()
    """Some formulas to which it applies."""
    change: Counterexample | None = None
    """If it keeps satisfiability only, a step that changes the models."""
    is_built_in: bool = False


@frozen(kw_only=True)
class Findings:
    lemmas: tuple[Finding, ...]
    bound: str
    formulas: int
    steps: int
    properties: tuple[Finding, ...] = ()
    rules: tuple[RuleFacts, ...] = ()
    normal_forms: tuple[Formula, ...] = ()
    """The smallest few."""
    normal_form_count: int = 0
    notes: tuple[str, ...] = ()

    @property
    def all_hold(self) -> bool:
        return all(each.verdict is Verdict.HOLDS for each in (*self.lemmas, *self.properties))

    def doubted(self, reason: str) -> Findings:
        return evolve(self, lemmas=tuple(lemma.doubted(reason) for lemma in self.lemmas))
