"""Heuristics for splitting and resolution."""
