"""What the lines of an answer say, whatever their layout."""

from __future__ import annotations

import re
from collections.abc import Container

from attrs import Factory, define, frozen

from derive.coursework.findings import Slip
from derive.coursework.liberties import Liberty
from derive.coursework.text import Passage
from derive.coursework.words import Act
from derive.engine.registry import rule_kind
from derive.engine.rule import RuleKind
from derive.logic.clause import Clause
from derive.logic.literal import Literal


@frozen
class Statement:
    place: Passage
    act: Act = Act.RULE
    rule: str | None = None
    """The name of a rule on blocks, or a word that was meant for one."""
    literals: tuple[Literal, ...] = ()
    clauses: tuple[Clause | int, ...] = ()
    """A clause that is named by both its number and its literals is here twice."""
    level: int | None = None
    block: Passage | None = None
    label: str = ""
    """The words beside the block, as they are written."""
    is_aside: bool = False
    """It is part of a sentence, which may only announce or repeat what another line does."""

    @property
    def line(self) -> int:
        return self.place.line

    @property
    def kind(self) -> RuleKind | None:
        return rule_kind(self.rule) if self.rule else None

    def recalls(self, true: Container[Literal]) -> bool:
        """Whether it is a sentence about literals that have their value already."""
        is_about = self.is_aside and self.act in (Act.RULE, Act.DECIDE) and not self.block
        return is_about and bool(self.literals) and all(each in true for each in self.literals)


@define
class Margin:
    """What a reader notes beside an answer."""

    passed_over: list[Passage] = Factory(list)
    liberties: dict[Liberty, int] = Factory(dict)
    """Each with the first line that takes it."""
    slips: list[Slip] = Factory(list)
    """Those that show without following the derivation."""

    def note(self, liberty: Liberty, line: int) -> None:
        self.liberties[liberty] = min(line, self.liberties.get(liberty, line))

    def pass_over(self, passage: Passage, liberty: Liberty | None = Liberty.SENTENCES) -> None:
        if re.search(r"\w", passage.text):
            self.passed_over.append(passage)
            if liberty:
                self.note(liberty, passage.line)
