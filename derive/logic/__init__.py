"""Literals, clauses, formulas and blocks."""
