"""The store, the rule protocol and the scheduler."""
