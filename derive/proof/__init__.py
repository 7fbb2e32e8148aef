"""Standard certificates made from derivations."""
