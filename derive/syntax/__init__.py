"""Readers and writers of DIMACS and the typed notations."""
