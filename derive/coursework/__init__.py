"""Derivations by hand: checking them, stepping through them, setting and marking exercises."""
