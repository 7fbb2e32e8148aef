"""Reading and writing files: compression, pipes, and errors as one clear message."""
