"""The page that plays a derivation. Each step is drawn here, and the script only picks one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from attrs import evolve

from derive.render.changes import description, subject
from derive.render.conflict import analyse
from derive.render.document import Look, Part, Phrase
from derive.render.explain import explanation
from derive.render.formats.html import asset, markup, text, whole_page
from derive.render.frame import outcome
from derive.render.options import Options
from derive.render.pen import Pen, sentence
from derive.render.views.graph import implication_graph
from derive.render.views.table import clause_table, trail_table
from derive.render.views.tree import search_tree
from derive.render.walk import Gap, Traversal, ends, step_range
from derive.trace.derivation import Derivation
from derive.trace.replay import Stored

_MOST_FRAMES = 300
_FEWEST_FRAMES = 8
_MOST_WORK = 1_000_000  # frames times clauses
_MOST_CLAUSES = 32


def page(derivation: Derivation, options: Options, view: Iterable[Part]) -> Iterator[str]:
    """The player, and below it the view that was asked for, which is folded: it has the verdict."""
    written = list(map(markup, view))
    title = derivation.header.strategy
    pen = Pen(derivation.problem, evolve(options, view="table", rule=(), depth=None))
    body = [f"<h1>{text(title)}</h1>", asset("player.html"), *_frames(derivation, pen)]
    heading = f"<summary><h2>The {options.view} view of the whole run</h2></summary>"
    body += ['<section id="view"><details>', heading, *written, "</details></section>"]
    return whole_page(title, [*body, f"<script>\n{asset('player.js')}\n</script>"], options)


def _frames(derivation: Derivation, pen: Pen) -> Iterator[str]:
    """Each stretch of steps has one tree, whose parts appear as their steps are reached."""
    first, last = step_range(derivation, pen.options)
    size = Traversal(derivation).survey(max(last, 1)).clauses
    work = max(1, derivation.problem.cnf.clause_count, *size)
    most = max(_FEWEST_FRAMES, min(_MOST_FRAMES, _MOST_WORK // work))
    head, left_out = ends(last - first + 1, pen.options, most)
    stretches = [(first, first + head - 1), *[(first + head + left_out, last)] * bool(left_out)]
    brief = Pen(derivation.problem, evolve(pen.options, all=False, steps=None))
    walk = Traversal(derivation)
    for index, (start, end) in enumerate(stretches):
        tree = markup(search_tree(derivation, brief, start, end))
        yield f'<template class="stretch">{tree}</template>'
        for step in range(start - (index == 0), end + 1):
            walk.go_to(step)
            said = list(_narration(derivation, walk, brief))
            if index and step == start:
                gap = Gap(left_out, start - left_out, start - 1)
                said.insert(0, sentence(gap.note(pen.options), look=Look.STRONG))
            yield f'<template class="frame" data-step="{step}" data-stretch="{index}">'
            for panel, parts in _panels(walk, said, brief).items():
                yield f'<div data-panel="{panel}">{"".join(map(markup, parts))}</div>'
            yield "</template>"


def _narration(derivation: Derivation, walk: Traversal, pen: Pen) -> Iterator[Part]:
    replay = walk.replay
    if replay.steps:
        yield sentence(subject(walk.rule, replay, pen), ": ", description(replay, pen))
        yield sentence(explanation(walk, pen))
    else:
        yield sentence("The formula before the first step.")
    if replay.steps == len(derivation.steps):
        yield sentence(outcome(derivation, pen))


def _panels(walk: Traversal, said: list[Part], pen: Pen) -> dict[str, list[Part]]:
    replay = walk.replay

    def rest(clause: Stored) -> Phrase:
        free = replay.free(clause)
        look = Look.NEW if clause in replay.effect.added else Look.PLAIN if free else Look.BAD
        return [pen.codes(free, look, inner=len(current) > 1)]

    distinct = {frozenset(replay.free(clause)): clause for clause in reversed(replay.current())}
    current = sorted(distinct.values(), key=lambda clause: clause.id)
    graph = implication_graph(replay, analyse(walk), pen)
    return {
        "said": said,
        "formula": [sentence(pen.formula(current, rest, _MOST_CLAUSES))],
        "clauses": [clause_table(replay, pen)],
        "trail": [trail_table(replay, pen)],
        "graph": [graph if graph.vertices else sentence("No literal is true yet.")],
    }
