"""The layout of graphs that fall into several components."""

import random
from itertools import combinations, pairwise

import pytest

from derive.render.document import DrawnVertex, Edge, Graph
from derive.render.formats.layout import layout


def placed(count, pairs):
    return layout(Graph([DrawnVertex(())] * count, [Edge(*pair) for pair in pairs]))


def height(found):
    return max(y for route in [found.places, *found.routes] for _, y in route) + 1


@pytest.mark.parametrize("seed", range(40))
def test_components_neither_overlap_nor_drift_apart(seed):
    rng = random.Random(seed)
    count, pairs, apart = 0, [], 0
    for size in rng.choices(range(1, 7), k=rng.randint(2, 4)):
        own = {(rng.randrange(k), k) for k in range(1, size) for _ in range(2)}
        apart += height(placed(size, sorted(own)))
        pairs += [(count + source, count + target) for source, target in sorted(own)]
        count += size
    found = placed(count, pairs)
    assert height(found) <= apart + 0.05
    for (column, y), (other, z) in combinations(found.places, 2):
        assert column != other or abs(y - z) >= 0.98
    assert all(b[0] == a[0] + 1 for route in found.routes for a, b in pairwise(route))
