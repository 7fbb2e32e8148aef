"""The rule sets for which lean/Derive/Spec.lean states the lemmas, and Lean proves them."""

from __future__ import annotations

from attrs import evolve

from derive.engine.registry import standard
from derive.engine.rule import Rule, RuleKind
from derive.lemmas.bounds import Bound
from derive.lemmas.findings import Findings
from derive.lemmas.rule_sets import RuleSet, six_rules

SMALL = Bound(exhaustive=((2, 2),), random=0, dense=0, runs=20)
"""For the report's table and further properties, of which the theorems say nothing."""


def is_covered(rule_set: RuleSet) -> bool:
    """`Covered` in Lean. It goes by class, as a namesake or a subclass may do anything."""
    given, known = {type(rule) for rule in rule_set.strategy.rules}, standard()
    deciding = [
        (known[RuleKind.PROPAGATE], known[RuleKind.SPLIT]),
        (known.pure_literal, known[RuleKind.ELIMINATE]),
    ]
    if rule_set.unjudged or any(map(_is_patched, rule_set.rules)):
        return False
    is_within = given <= set(map(type, six_rules()))
    return is_within and any(given >= set(map(type, pair)) for pair in deciding)


def _is_patched(rule: Rule) -> bool:
    """A plug-in cannot take a built-in rule's name, but it can assign to its definition."""
    return getattr(rule.rewrites, "__qualname__", "") != f"{type(rule).__name__}.rewrites"


def proved(findings: Findings) -> Findings:
    """If even the small search has found fault, the rules are not those of the theorems."""
    if not findings.all_hold:
        return findings
    lemmas = []
    for lemma in findings.lemmas:
        theorem = f"Derive.{lemma.name}"
        detail = f"proved for all formulas, by the Lean theorem {theorem}"
        lemmas.append(evolve(lemma, detail=detail, theorem=theorem))
    note = (
        f"Only the four lemmas are proved. The rest is from a short search, of {findings.bound}; "
        "--search goes through the full bound."
    )
    return evolve(findings, lemmas=tuple(lemmas), notes=(*findings.notes, note))
