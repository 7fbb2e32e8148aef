"""A rule-based derivation engine for propositional satisfiability."""

__version__ = "0.1.0"
