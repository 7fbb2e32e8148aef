"""What the search rules share during a run."""
