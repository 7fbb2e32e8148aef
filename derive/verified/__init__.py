"""Builds and runs the checker that is proved sound in Lean. docs/proofs.md describes it."""
