"""Moves, steps, derivations and the trace file."""
