"""The views. Each makes the parts of a document from a derivation."""
