"""Views of a derivation."""
