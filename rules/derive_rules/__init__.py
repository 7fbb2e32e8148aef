"""The built-in rules, heuristics and strategies, registered as any plug-in would be."""
