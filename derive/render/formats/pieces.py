"""Divides a large tree for the formats that draw it sideways as well as down."""

from __future__ import annotations

from collections.abc import Callable

from attrs import evolve

from derive.render.document import Look, Node, Span, Tree

Size = tuple[float, float]

_ON_A_PAGE = 7, 9  # leaves and levels


def pieces(
    whole: Tree, room: Size = _ON_A_PAGE, size: Callable[[Node], Size] = lambda _: (1, 1)
) -> list[Node]:
    """Cuts subtrees off until each piece fits the room. They are cited as (1), (2), …"""
    cut: list[tuple[Node, Node]] = []
    extents: dict[Node, Size] = {}
    order = [node for node, _, _ in whole.nodes()]
    for node in reversed(order):
        while True:
            width, height = extents[node] = _extent(node, size, extents)
            side = 0 if width > room[0] else 1
            inner = [child for child in node.children if child.children]
            if (width <= room[0] and height <= room[1]) or not inner:
                break
            child = max(inner, key=lambda each: extents[each][side])
            stub = evolve(child, children=[], lines=child.lines if whole.is_proof else [])
            node.children[node.children.index(child)] = stub
            extents[stub] = size(evolve(stub, lines=stub.lines or [[Span("see (1)")]]))
            cut.append((child, stub))
    places = {node: place for place, node in enumerate(order)}
    cut.sort(key=lambda pair: places[pair[0]], reverse=whole.is_proof)
    for number, (root, stub) in enumerate(cut, 1):
        if whole.is_proof:
            root.note = stub.note = root.note or f"({number})"
        else:
            stub.lines, stub.look = [[Span(f"see ({number})")]], Look.QUIET
            root.lines = [[Span(f"({number}) ", Look.STRONG), *root.edge], *root.lines]
    roots = [root for root, _ in cut]
    return [*roots, whole.root] if whole.is_proof else [whole.root, *roots]


def extent(whole: Tree, size: Callable[[Node], Size]) -> Size:
    extents: dict[Node, Size] = {}
    for node, _, _ in reversed(list(whole.nodes())):
        extents[node] = _extent(node, size, extents)
    return extents[whole.root]


def _extent(node: Node, size: Callable[[Node], Size], extents: dict[Node, Size]) -> Size:
    (width, height), below = size(node), [extents[child] for child in node.children]
    return max(width, sum(w for w, _ in below)), height + max((h for _, h in below), default=0)
