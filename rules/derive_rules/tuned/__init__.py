"""The techniques that make `tuned` fast."""
