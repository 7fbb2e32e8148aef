"""The trusted checkers. They import neither the engine nor a rule."""
