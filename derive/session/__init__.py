"""A run or a check from end to end: the engine joined with the checker and the files."""
