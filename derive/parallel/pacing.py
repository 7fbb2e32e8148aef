"""When a cube is split, and how far. Every constant that decides the speed-up is here.

Budgets are steps, not seconds, so that a refutation does not depend on the machine.
"""

from __future__ import annotations

from attrs import frozen

Cube = tuple[int, ...]
"""Signed atom numbers, in the order of the splits."""

HEAD_START_STEPS = 10_000_000
"""What one process tries first. It is lost on a hard formula, and spares an easy one the cubes."""
CUBE_STEPS = 10_000_000
"""What a worker tries on a cube before it splits it instead. That work is lost too."""
SPARE_DEPTH = 3
"""The first splits make two to this power of cubes for each worker, so that all end together."""
RESPLIT_DEPTH = 3
"""The literals that are added to a cube that has run too long."""
MAX_GROWTH = 4
"""The budget grows by CUBE_STEPS with each further split, up to this multiple. It bounds a part."""
MAX_SPLIT_DEPTH = 4
"""The most literals that one task adds, so that the first splits are shared out as well."""


@frozen
class Task:
    cube: Cube
    budget: int
    """The steps after which the cube is split instead. With 0 it is split at once."""
    depth: int
    """How many more literals the cubes of such a split get."""
    saved: bytes | None = None
    """A part from a checkpoint, to be checked again instead."""


@frozen
class Pacing:
    workers: int
    steps: int

    def task(self, cube: Cube, saved: bytes | None) -> Task:
        missing = (self.workers - 1).bit_length() + SPARE_DEPTH - len(cube)
        if missing > 0:
            return Task(cube, 0, min(missing, MAX_SPLIT_DEPTH), saved)
        growth = min(1 + -missing // RESPLIT_DEPTH, MAX_GROWTH)
        return Task(cube, self.steps * growth, RESPLIT_DEPTH, saved)
