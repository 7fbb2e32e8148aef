"""The engine in a browser: the site that carries it, and the jobs that it does there."""
