"""Makes cubes with the splitting rule, and puts refuted ones together again."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from derive.check.faults import Unsound
from derive.check.kernel import Kernel
from derive.engine.arena import NO_CLAUSE
from derive.engine.choices import Choices
from derive.engine.combinators import Repeat
from derive.engine.engine import Engine
from derive.engine.registry import Registry
from derive.engine.store import Store
from derive.errors import CheckError
from derive.logic.cnf import Cnf
from derive.logic.codes import decode, encode
from derive.native import Stack, packed
from derive.parallel.pacing import Cube
from derive.trace.journal import UNLIMITED, Journal


def split(cnf: Cnf, depth: int, supervise: Callable[[Engine], None]) -> list[Cube]:
    """The leaves of a tree of splits, depth first. A branch ends early if propagation ends it."""
    registry = Registry()
    store = Store(cnf, Journal(None, False))
    choices = Choices(heuristic=registry.heuristics["look-ahead"])
    engine = Engine(store, choices, True, UNLIMITED, supervise)
    propagation = Repeat(registry.rules["one-literal"]).start(engine)
    splitting = registry.rules["splitting"].start(engine)
    propagation.step()
    leaves: list[Cube] = []
    pending: list[Cube] = [()]
    while pending:
        cube = pending.pop()
        if cube:
            store.undo(len(cube) - 1)
            store.decide(encode(cube[-1]))
            propagation.step()
        is_open = engine.occurrences().first_empty() == NO_CLAUSE and not engine.must_stop()
        if len(cube) < depth and is_open and splitting.step():
            literal = decode(store.trail.assumption(len(cube) + 1))
            pending += (*cube, -literal), (*cube, literal)
        else:
            leaves.append(cube)
    return leaves


class Cover:
    """The refuted cubes whose siblings are still open, each with the id of its negation.

    `resolve` is given the parent of two refuted siblings and their ids, and answers with its id.
    """

    def __init__(self, resolve: Callable[[Cube, list[int]], int]) -> None:
        self.refuted: list[tuple[Cube, int]] = []
        self._resolve = resolve

    def add(self, cube: Cube, id: int) -> None:
        while cube and self.refuted and self.refuted[-1][0] == (*cube[:-1], -cube[-1]):
            cube = cube[:-1]
            id = self._resolve(cube, [self.refuted.pop()[1], id])
        self.refuted.append((cube, id))


def is_split_of(parent: Cube, cubes: Iterable[Cube], atom_count: int) -> bool:
    """Whether they are the leaves of a tree of splits below the parent, depth first."""
    cover = Cover(lambda cube, ids: 0)
    for cube in cubes:
        atoms = {abs(literal) for literal in cube if 0 < abs(literal) <= atom_count}
        if len(atoms) < len(cube) or len(cube) <= len(parent):
            return False
        cover.add(cube, 0)
    return cover.refuted == [(parent, 0)]


def check_cover(cubes: list[Cube], atom_count: int) -> None:
    """Has the kernel refute the negations of the cubes, which leaves no case out."""
    negations = [number for cube in cubes for number in (*(-literal for literal in cube), 0)]
    kernel = Kernel(Cnf(packed(negations), atom_count))
    ids = iter(range(len(cubes) + 1, 2 * len(cubes) + 2))

    def resolve(cube: Cube, hints: list[int]) -> int:
        id = next(ids)
        body = Stack().refill([encode(-literal) for literal in cube])
        kernel.add(id, body, Stack().refill(hints), True)
        return id

    cover = Cover(resolve)
    try:
        for number, cube in enumerate(cubes, 1):
            cover.add(cube, number)
        resolve((), [id for _, id in cover.refuted])
    except Unsound:
        raise CheckError("the refuted cubes do not cover every assignment") from None
