"""Divides a large tree for the formats that draw it sideways as well as down."""

from __future__ import annotations

from attrs import evolve

from derive.render.document import Look, Node, Span, Tree

_MOST_LEAVES = 7
_MOST_DEPTH = 9


def pieces(whole: Tree) -> list[Node]:
    """Cuts subtrees off until each piece is legible on a page. They are cited as (1), (2), …"""
    cut: list[tuple[Node, Node]] = []
    leaves: dict[Node, int] = {}
    depths: dict[Node, int] = {}
    order = [node for node, _, _ in whole.nodes()]
    for node in reversed(order):
        while True:
            leaves[node] = sum(leaves[child] for child in node.children) or 1
            depths[node] = max((depths[child] for child in node.children), default=0) + 1
            measure = leaves if leaves[node] > _MOST_LEAVES else depths
            if measure is depths and depths[node] <= _MOST_DEPTH:
                break
            child = max(node.children, key=measure.__getitem__)
            stub = evolve(child, children=[])
            node.children[node.children.index(child)] = stub
            leaves[stub] = depths[stub] = 1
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
