"""The correctness lemmas, decided within a bound. docs/lemmas.md describes the method."""
