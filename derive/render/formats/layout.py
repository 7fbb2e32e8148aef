"""Lays a graph out in columns, for the formats that must do without Graphviz."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise
from statistics import fmean

from attrs import frozen

from derive.render.document import Graph

Point = tuple[int, float]
"""A column, and a height in rows."""

_SWEEPS = 4
_BEND = 0.45  # of a row


@frozen
class Layout:
    """`routes` has the points of each edge, one in each column that it passes."""

    places: list[Point]
    routes: list[list[Point]]


def layout(graph: Graph) -> Layout:
    """Sugiyama's method: bends on long edges, and each point near the mean of its neighbours."""
    columns = _columns(graph)
    paths = []
    for edge in graph.edges:
        passed = range(columns[edge.source] + 1, columns[edge.target])
        paths.append([edge.source, *range(len(columns), len(columns) + len(passed)), edge.target])
        columns += passed
    before, after = defaultdict(list), defaultdict(list)
    for source, target in (pair for path in paths for pair in pairwise(path)):
        before[target].append(source)
        after[source].append(target)
    sizes = [1 if point < len(graph.vertices) else _BEND for point in range(len(columns))]
    heights = [0.0] * len(columns)
    floors: dict[int, float] = defaultdict(float)  # by column: where the components so far end
    for component in _components(len(columns), before, after):
        component.sort(key=lambda point: (columns[point], point))
        layers = [[*layer] for _, layer in groupby(component, key=columns.__getitem__)]
        for sweep in range(2 * _SWEEPS + 1):
            for layer in layers[:: -1 if sweep % 2 else 1]:
                _settle(layer, after if sweep % 2 else before, sizes, heights)
        shift = max(floors[columns[k]] + sizes[k] / 2 - heights[k] for k in component)
        for point in component:
            heights[point] += shift
            floors[columns[point]] = max(floors[columns[point]], heights[point] + sizes[point] / 2)
    top = min(heights, default=0)
    points = [(c, round(height - top, 2)) for c, height in zip(columns, heights, strict=True)]
    return Layout(points[: len(graph.vertices)], [[points[k] for k in path] for path in paths])


def _columns(graph: Graph) -> list[int]:
    """By longest path. A vertex without causes stands just before its first effect."""
    columns = [0] * len(graph.vertices)
    effects = defaultdict(list)
    for edge in sorted(graph.edges, key=lambda edge: edge.target):
        columns[edge.target] = max(columns[edge.target], columns[edge.source] + 1)
        effects[edge.source].append(edge.target)
    for vertex in [vertex for vertex in effects if not columns[vertex]]:
        columns[vertex] = min(columns[effect] for effect in effects[vertex]) - 1
    return columns


def _components(count: int, *sides: dict[int, list[int]]) -> Iterator[list[int]]:
    """Each is laid out alone: with nothing to hold them together, they would drift apart."""
    unseen = set(range(count))
    for first in filter(unseen.__contains__, range(count)):
        unseen.remove(first)
        component = [first]
        for point in component:
            found = unseen.intersection(each for side in sides for each in side[point])
            unseen -= found
            component += found
        yield component


def _settle(
    layer: list[int], neighbours: dict[int, list[int]], sizes: list[float], heights: list[float]
) -> None:
    wanted = {k: fmean(heights[each] for each in neighbours[k] or [k]) for k in layer}
    layer.sort(key=wanted.__getitem__)
    for above, point in zip([None, *layer], layer, strict=False):
        heights[point] = wanted[point]
        if above is not None:
            heights[point] = max(wanted[point], heights[above] + (sizes[above] + sizes[point]) / 2)
    drift = sum(heights[point] - wanted[point] for point in layer) / max(len(layer), 1)
    for point in layer:
        heights[point] -= drift
