"""Rules with one slip each, of the kind that gets past a reader. It is a plug-in file."""

from itertools import combinations, permutations

from derive import Clause, Literal, Rewrite, Rule


class PureInShortClauses(Rule):
    """Looks for the negation only in clauses of up to two literals."""

    name = "pure-in-short-clauses"

    def rewrites(self, formula):
        for literal in sorted(formula.literals):
            if all(len(clause) > 2 for clause in formula.containing(-literal)):
                yield Rewrite(remove=formula.containing(literal), on=literal)


class SubsumptionByAtoms(Rule):
    """Compares atoms, and forgets their signs."""

    name = "subsumption-by-atoms"

    def rewrites(self, formula):
        for c, d in permutations(formula, 2):
            if c.atoms < d.atoms:
                yield Rewrite(remove=[d])


class StrengthensBoth(Rule):
    """Self-subsumption that shortens the subsuming clause too."""

    name = "strengthens-both"

    def rewrites(self, formula):
        for c, d in permutations(formula, 2):
            for literal in c:
                if -literal in d and c - {literal} <= d - {-literal}:
                    yield Rewrite(remove=[c, d], add=[c - {literal}, d - {-literal}])


class BlockedByOne(Rule):
    """One tautological resolvent is enough for it."""

    name = "blocked-by-one"

    def rewrites(self, formula):
        for c in formula:
            for literal in c:
                if any(c.resolve(d, literal).is_tautology for d in formula.containing(-literal)):
                    yield Rewrite(remove=[c])


class BlockedOnThePivot(Rule):
    """Counts the clash on the pivot itself as one that makes a tautology."""

    name = "blocked-on-the-pivot"

    def rewrites(self, formula):
        for c in formula:
            for literal in c:
                if all(d & {-other for other in c} for d in formula.containing(-literal)):
                    yield Rewrite(remove=[c])


class DoubleResolution(Rule):
    """Resolves on two atoms at once."""

    name = "double-resolution"

    def rewrites(self, formula):
        for c, d in combinations(formula, 2):
            clash = {literal for literal in c if -literal in d}
            resolvent = (c - clash) | (d - {-literal for literal in clash})
            if len(clash) == 2 and not c.is_tautology and not d.is_tautology:
                yield Rewrite(remove=[c, d], add=[resolvent])


class FewResolvents(Rule):
    """Elimination that keeps only the first three resolvents."""

    name = "few-resolvents"

    def rewrites(self, formula):
        if not any(clause.is_tautology for clause in formula):
            for atom in map(Literal, formula.atoms):
                positive, negative = formula.containing(atom), formula.containing(-atom)
                resolvents = [c.resolve(d, atom) for c in positive for d in negative]
                yield Rewrite(remove=positive + negative, add=resolvents[:3], on=atom)


class DropsWideClauses(Rule):
    """Takes a clause of four atoms for harmless. No formula over three atoms shows the slip."""

    name = "drops-wide-clauses"

    def rewrites(self, formula):
        for clause in formula:
            if len(clause.atoms) >= 4:
                yield Rewrite(remove=[clause])


class KeepsTheUnit(Rule):
    """Unit resolution, which fires even when there is nothing to shorten."""

    name = "keeps-the-unit"

    def rewrites(self, formula):
        for (literal,) in (clause for clause in formula if len(clause) == 1):
            shortened = formula.containing(-literal)
            yield Rewrite(remove=shortened, add=[c - {-literal} for c in shortened], on=literal)


class AddsSubsumedResolvents(Rule):
    """Asks whether the resolvent is there, not whether it is subsumed."""

    name = "adds-subsumed-resolvents"

    def rewrites(self, formula):
        for c, d in permutations(formula, 2):
            for literal in c:
                if -literal in d and c.resolve(d, literal) not in formula:
                    yield Rewrite(add=[c.resolve(d, literal)], on=literal)


class SplitsOnNegativeUnits(Rule):
    """Looks for {A}, but not for {¬A}."""

    name = "splits-on-negative-units"

    def rewrites(self, formula):
        for atom in map(Literal, formula.atoms):
            if not formula.has_empty_clause and Clause([atom]) not in formula:
                yield Rewrite(split=atom)


class SplitsOnBothSigns(Rule):
    """Leaves atoms of one sign to a pure-literal rule that is not there."""

    name = "splits-on-both-signs"

    def rewrites(self, formula):
        for atom in _splittable(formula):
            if {atom, -atom} <= formula.literals:
                yield Rewrite(split=atom)


class ShyOneLiteral(Rule):
    """Never derives □."""

    name = "shy-one-literal"

    def rewrites(self, formula):
        for (literal,) in (clause for clause in formula if len(clause) == 1):
            if not (formula | literal).has_empty_clause:
                yield Rewrite(remove=formula, add=formula | literal, on=literal)


class ForgetsItsLiteral(Rule):
    """A one-literal rule that names the wrong literal. The four lemmas cannot tell."""

    name = "forgets-its-literal"

    def rewrites(self, formula):
        for (literal,) in (clause for clause in formula if len(clause) == 1):
            yield Rewrite(remove=formula, add=formula | literal, on=-literal)


class EverMoreAtoms(Rule):
    """Sound, and never comes back to a formula."""

    name = "ever-more-atoms"

    def rewrites(self, formula):
        if formula:
            yield Rewrite(add=[Clause.of(f"new{len(formula)}")])


def _splittable(formula):
    settled = {atom for clause in formula if len(clause) == 1 for atom in clause.atoms}
    atoms = () if formula.has_empty_clause else formula.atoms
    return [Literal(atom) for atom in atoms if atom not in settled]
