"""Counts projected models, as a product over the parts of a formula that share no variable.

A part with few cubes is enumerated. Any other is split into cases, which fall apart again and
are cached. Only a checked refutation makes a case count as empty.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from derive.logic.problem import Problem
from derive.solve.enumeration import Row, checked_rows, cubes
from derive.solve.incremental.solver import Solver
from derive.solve.projection import Projection

MAX_CUBES = 1000
_NEAR = 100  # an enumeration goes on to a limit that is at most so many times what it has
_MAX_CACHED_CLAUSES = 1 << 24

Part = tuple[Row, ...]
Counter = Generator["Counter", int, int]
"""Yields each count that it needs, and is sent its value. So nothing recurses."""


class ModelCount(NamedTuple):
    models: int
    is_enumerated: bool
    """Each part was, so a checked refutation shows that none of its models is missing."""


def model_count(problem: Problem, projection: Projection, limit: int | None = None) -> ModelCount:
    """Or the limit, if that is less."""
    shown = projection.occurring(problem.cnf)
    parts = [_renumbered(part, shown) for part in _components(checked_rows(problem))]
    count = cache(_count)  # parts are often alike
    if not all(count(*part, 1).models for part in parts):  # before any is counted at length
        return ModelCount(0, True)
    total, is_enumerated = 1, True
    for part in parts:
        if limit is None or total < limit:
            factor = count(*part, limit)
            total *= factor.models
            is_enumerated &= factor.is_enumerated
    total <<= len(projection.atoms) - sum(len(own) for _, own in parts)
    if limit is not None and total >= limit:
        return ModelCount(limit, False)
    return ModelCount(total, is_enumerated)


def _count(part: Part, shown: frozenset[int], limit: int | None) -> ModelCount:
    total = 0
    for found, cube in enumerate(cubes(part, shown), 1):
        total += 1 << len(shown) - len(cube)
        if limit is not None and total >= limit:
            return ModelCount(limit, False)
        if found > MAX_CUBES and (limit is None or limit > _NEAR * total):
            return ModelCount(_Cases(part).count(shown), False)
    return ModelCount(total, True)


class _Cases:
    """It splits on the lowest variable, since people number theirs along the structure."""

    def __init__(self, part: Part) -> None:
        self._part = part
        self._solver = Solver(part)
        self._counts: dict[Part, int] = {}
        self._cached_clauses = 0

    def count(self, shown: frozenset[int]) -> int:
        stack = [self._product(self._part, shown, [])]
        value = None
        while True:
            try:
                stack.append(next(stack[-1]) if value is None else stack[-1].send(value))
                value = None
            except StopIteration as done:
                stack.pop()
                value = int(done.value)
                if not stack:
                    return value

    def _product(self, rows: Sequence[Row], shown: frozenset[int], path: list[int]) -> Counter:
        """The rows have a model, and are what the path's decisions leave of a part."""
        total, free = 1, len(shown)
        for part in _components(rows):
            own = shown & {abs(literal) for row in part for literal in row}
            free -= len(own)
            count = self._counts.get(part, 0) if own else 1
            for literal in () if count else (min(own), -min(own)):
                if self._solver.solve([*path, literal]):
                    rest, assigned = _propagated(part, literal)
                    count += yield self._product(rest, own - assigned, [*path, literal])
            self._remember(part, count)
            total *= count
        return total << free

    def _remember(self, part: Part, count: int) -> None:
        if self._cached_clauses > _MAX_CACHED_CLAUSES:
            self._counts, self._cached_clauses = {}, 0
        self._cached_clauses += len(part) * (part not in self._counts)
        self._counts[part] = count


def _propagated(rows: Part, literal: int) -> tuple[list[Row], set[int]]:
    """What unit propagation leaves of clauses that have a model with the literal, and sets."""
    holding, left = _occurrences(rows), dict(enumerate(rows))
    units, assigned = [literal], set()
    for unit in units:
        assigned.add(abs(unit))
        for index in holding.pop(abs(unit), ()):
            row = left.get(index)
            if row is not None and unit in row:
                del left[index]
            elif row is not None:
                left[index] = row = tuple([each for each in row if each != -unit])
                units += row if len(row) == 1 else ()
    return [*left.values()], assigned


def _occurrences(rows: Sequence[Row]) -> dict[int, list[int]]:
    holding = defaultdict(list)
    for index, row in enumerate(rows):
        for literal in row:
            holding[abs(literal)].append(index)
    return holding


def _components(rows: Sequence[Row]) -> Iterator[Part]:
    holding, seen = _occurrences(rows), set()
    for start in range(len(rows)):
        if start not in seen:
            seen.add(start)
            members = [start]
            for index in members:
                for literal in rows[index]:
                    for other in holding.pop(abs(literal), ()):
                        if other not in seen:
                            seen.add(other)
                            members.append(other)
            yield tuple([rows[index] for index in sorted(members)])


def _renumbered(part: Part, shown: frozenset[int]) -> tuple[Part, frozenset[int]]:
    variables = sorted({abs(literal) for row in part for literal in row})
    new = {sign * old: sign * at for at, old in enumerate(variables, 1) for sign in (1, -1)}
    own = frozenset(new[each] for each in variables if each in shown)
    return tuple(tuple(new[each] for each in row) for row in part), own
