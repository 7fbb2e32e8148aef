"""Checks the further properties that concern a rule set, and says on what."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain

from attrs import frozen

from derive.base.errors import CheckError
from derive.engine.registry import rule_kind, rule_name, standard
from derive.engine.rule import Rule, RuleKind, checked_rewrites
from derive.lemmas import claims
from derive.lemmas.bounds import ATOMS, Bound, Dense, Exhaustive
from derive.lemmas.coding import Coding, Key
from derive.lemmas.expansion import Keeps
from derive.lemmas.findings import Counterexample, Finding, Findings, Verdict
from derive.lemmas.rule_sets import RuleSet
from derive.lemmas.shrinking import shrunk
from derive.logic.formula import Formula
from derive.render.pen import counted
from derive.syntax.printing import formula_text

_SMALL = [Exhaustive(2, clauses) for clauses in range(3)]
_RUN_ATOMS = 8
_LARGEST_BLOW_UP = 32


@frozen
class Property:
    name: str
    statement: str
    claim: Callable[[Formula], int]
    instance: str
    """What the claim counts."""
    horn: bool = False
    needs_instance: bool = False


def within(rule_set: RuleSet, bound: Bound, lemmas: Findings) -> Iterator[Finding]:
    rules = {rule.name: rule for rule in rule_set.rules}
    simplifications = [rule.name for rule in standard().simplifications]
    if rules.keys() >= set(simplifications):
        yield incompleteness([rules[name] for name in simplifications])
    yield from unit_propagation(lemmas)
    if eliminating := rules.get(rule_name(RuleKind.ELIMINATE)):
        yield blow_up(eliminating)
    coding = Coding(ATOMS[:_RUN_ATOMS])
    for each in _of_runs(rule_set):
        sample = Dense(bound.runs, _RUN_ATOMS, bound.seed, each.horn)
        keys = chain(*(stage.keys() for stage in _SMALL), sample.keys())
        scope = f"{'the Horn ones of ' * each.horn}{_SMALL[-1]} and {sample}"
        yield check(each, coding, list(keys), scope, shrink=True)


def starting_from(rule_set: RuleSet, formula: Formula, lemmas: Findings) -> Iterator[Finding]:
    yield from unit_propagation(lemmas)
    coding = Coding(formula.atoms)
    for each in _of_runs(rule_set):
        if formula.is_horn or not each.horn:
            yield check(each, coding, [coding.key(formula)], "the formula", shrink=False)


def _of_runs(rule_set: RuleSet) -> Iterator[Property]:
    """DPLL's are about `dpll` itself. Learning is checked in the strategy as it was given."""
    given = rule_set.strategy
    learns = given.rule_for(RuleKind.LEARN) is not None
    if rule_set.stands_for_all or given.rule_for(RuleKind.BACKTRACK):
        dpll = standard().dpll
        statement = "Horn formulas stay Horn, and DPLL splits at most once for each atom"
        yield Property("horn", statement, partial(claims.horn, dpll), "split", horn=True)
        statement = "DPLL stores no more than the input and two clauses for each atom"
        yield Property("linear-space", statement, partial(claims.linear_space, dpll), "step")
        statement = "a failed DPLL search is a tree resolution"
        claim = partial(claims.tree_resolution, dpll)
        yield Property("tree-resolution", statement, claim, "refutation")
    if rule_set.stands_for_all or learns:
        cdcl = given if learns else standard().cdcl
        statement = "a learned clause follows from the input, is new, and is unit after its jump"
        yield Property("learning", statement, partial(claims.learning, cdcl), "learned clause")


def check(claimed: Property, coding: Coding, keys: list[Key], scope: str, shrink: bool) -> Finding:
    def outcome(key: Key) -> int | claims.Broken:
        try:
            return claimed.claim(coding.formula(key))
        except claims.Broken as broken:
            return broken

    instances = 0
    try:
        for key in keys:
            if isinstance(found := outcome(key), claims.Broken):
                if shrink:
                    key = shrunk(coding, key, lambda each: isinstance(outcome(each), claims.Broken))
                    found = outcome(key)
                assert isinstance(found, claims.Broken)
                example = Counterexample(coding.formula(key), found.lines(), found.fault)
                return Finding.failing(claimed.name, example)
            instances += found
    except (claims.Unfinished, CheckError) as obstacle:
        return Finding(claimed.name, Verdict.UNDECIDED, str(obstacle))
    detail = f"{claimed.statement}; on {scope}: {counted(instances, claimed.instance)}"
    if not instances and claimed.needs_instance:
        return Finding(
            claimed.name, Verdict.UNDECIDED, f"there was no {claimed.instance} on {scope}"
        )
    # That formulas stay Horn has been tried even where nothing was split.
    return _holding(claimed.name, detail, tried=instances > 0 or claimed.horn)


def _holding(name: str, detail: str, tried: bool) -> Finding:
    return Finding(name, Verdict.HOLDS, detail if tried else f"vacuously: {detail}")


def incompleteness(simplifications: Sequence[Rule]) -> Finding:
    """One formula shows it: it is neither empty nor holds □, and none of the rules applies."""
    coding = Coding(ATOMS[:2])
    stages = [Exhaustive(2, clauses) for clauses in range(1, 5)]
    for formula in map(coding.formula, chain(*(stage.keys() for stage in stages))):
        rewrites = chain(*(checked_rewrites(rule, formula) for rule in simplifications))
        if not formula.has_empty_clause and next(rewrites, None) is None:
            detail = f"no simplification rule applies to {formula_text(formula)}"
            return Finding("incompleteness", Verdict.HOLDS, detail)
    return Finding("incompleteness", Verdict.UNDECIDED, f"they apply to {stages[-1]}")


def blow_up(resolution: Rule) -> Finding:
    for count in range(2, _LARGEST_BLOW_UP + 1, 2):
        formula = Formula.of(*(["p" if k % 2 else "-p", f"x{k}"] for k in range(1, count + 1)))
        results = chain(*(each.apply(formula) for each in checked_rewrites(resolution, formula)))
        if (count // 2) ** 2 not in map(len, results):
            fault = f"no resolution step gives {counted((count // 2) ** 2, 'clause')}"
            return Finding("blow-up", Verdict.FAILS, f"on {formula_text(formula)}: {fault}")
    detail = f"one resolution step turns n clauses into (n/2)², for each even n up to {count}"
    return Finding("blow-up", Verdict.HOLDS, detail)


def unit_propagation(lemmas: Findings) -> Iterator[Finding]:
    """The graph has judged every one-literal step already."""
    for rule in lemmas.rules:
        if rule_kind(rule.name) is not RuleKind.PROPAGATE:
            continue
        if rule.keeps <= Keeps.EQUIVALENCE_WITH_LITERAL or rule.weakest is None:
            statement = "a formula is equivalent to its propagated literal and the rest"
            detail = f"{statement}; on the formulas explored: {counted(rule.steps, 'step')}"
            yield _holding("unit-propagation", detail, tried=rule.steps > 0)
        else:
            example = Counterexample(rule.weakest, (), f"a {rule.name} step changes the models")
            yield Finding.failing("unit-propagation", example)
