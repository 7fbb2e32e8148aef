"""Each way in which the kernel can reject a derivation."""

from __future__ import annotations

from enum import Enum

from derive.logic.cnf import Cnf
from derive.logic.codes import decode


class Fault(Enum):
    NO_SUCH_ATOM = "a literal is not one of the formula's"
    NO_SUCH_CLAUSE = "there is no clause {clause}"
    NO_SUCH_LEVEL = "the level is not below the current one"
    ID_NOT_FRESH = "the id {clause} is not above all earlier ids"
    DROPPED_CLAUSE = "clause {clause} has been dropped"
    ALREADY_ASSIGNED = "{literal} already has a value"
    REASON_NOT_UNIT = "{literal} is not the only literal of clause {clause} that is not false"
    NO_CONFLICT = "with clause {clause} false, its hints reach no conflict"
    LEMMA_IS_REASON = "lemma {clause} is the reason for {literal}"
    HINT_NOT_KEPT = "the hint {clause} is not another kept clause"
    NOT_IMPLIED = "the hints do not show that the other clauses imply clause {clause}"
    BAD_WITNESS = "the witness {literal} is false or not in clause {clause}"
    IMAGE_NOT_IMPLIED = "the witness could falsify clause {clause}"
    MAPPED_TWICE = "the witness maps {literal} twice, or to itself"
    CLAUSE_NOT_REPAIRED = "clause {clause} is a tautology, or the witness does not make it true"
    NOT_AT_ROOT = "a clause can be introduced only while nothing is assumed"
    ATOM_NOT_NEXT = "the atom is not the next new one"
    FORMULA_NOT_EMPTY = "it claims success, but clause {clause} is still in the formula"
    CONTRADICTORY_MODEL = "the model holds both {literal} and its negation"
    NOT_A_MODEL = "the model makes no literal of input clause {clause} true"
    MODELS_LOST = "a clause was introduced by a witness, though clauses or assumptions may follow"
    ASSUMPTION_FALSE = "the model falsifies the assumption {literal}"
    NOT_ASSUMED = "{literal} is said to have failed, but is no assumption"
    NOT_REFUTED = "it claims failure, but the empty clause was never derived"


class Unsound(Exception):
    """A move or a conclusion whose condition does not hold. The kernel is of no use after it."""

    def __init__(self, fault: Fault, literal: int = 0, clause: int = 0) -> None:
        super().__init__(fault, literal, clause)
        self.fault = fault
        self.literal = literal
        self.clause = clause

    def describe(self, cnf: Cnf) -> str:
        literal = cnf.literal(decode(self.literal)) if self.literal else None
        return self.fault.value.format(literal=literal, clause=self.clause)
