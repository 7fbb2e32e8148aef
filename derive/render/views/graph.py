"""The implication graph at a conflict, with its cut and the resolution chain."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from derive.render.conflict import Analysis, analyse, at_conflict, causes, is_decision
from derive.render.document import (
    Aside,
    DrawnVertex,
    Edge,
    Graph,
    Look,
    Paragraph,
    Part,
    Phrase,
    Span,
    Table,
)
from derive.render.frame import numbered_input
from derive.render.pen import Pen, counted, joined, omission, say, sentence
from derive.render.walk import Traversal, ends
from derive.trace.derivation import Derivation
from derive.trace.replay import Replay

_WHOLE_TRAIL = 14
_MOST_VERTICES = 30
_MOST_LINKS = 40


def parts(derivation: Derivation, pen: Pen) -> Iterator[Part]:
    if not derivation.end.conflicts and not pen.options.conflict:
        yield sentence("The run met no conflict, so there is no implication graph to draw.")
        return
    number = pen.options.conflict or 1
    walk = at_conflict(derivation, number)
    replay, analysis = walk.replay, analyse(walk)
    if analysis is None or not len(analysis.falsified.literals):
        yield sentence(
            "The empty clause was given or derived as a clause, not reached by assigning "
            "literals, so there is no implication graph to draw. Try --view proof."
        )
        return
    yield from numbered_input(derivation, pen)
    step = replay.steps - (analysis.learned is not None)
    yield sentence(
        f"Conflict {number:,} of {derivation.end.conflicts:,}, after step {step:,}, ",
        f"at level {analysis.level}: ",
        pen.named(analysis.falsified, Look.BAD),
        " is false.",
    )
    graph = implication_graph(replay, analysis, pen)
    yield graph
    if analysis.level and pen.options.format not in ("text", "markdown"):
        cut = "" if pen.options.no_cut else " Dashed arrows cross the cut."
        yield sentence(f"An arrow bears its reason.{cut}", look=Look.QUIET)
    if hidden := replay.trail.size - len(graph.vertices) + 1:
        yield omission(
            f"Left out: {counted(hidden, 'literal')} further from the conflict. See --all.",
            look=Look.QUIET,
        )
    if not pen.options.no_cut and not pen.options.figure:
        yield _chain(analysis, pen)
        yield sentence(*_outcome(walk, analysis, pen))


def implication_graph(replay: Replay, analysis: Analysis | None, pen: Pen) -> Graph:
    literals = _shown(replay, analysis, pen)
    index = {literal: k for k, literal in enumerate(literals)}
    cut = analysis if analysis and analysis.level and not pen.options.no_cut else None
    beyond = {link.literal for link in cut.chain} if cut else set()
    vertices: list[DrawnVertex] = []
    edges: list[Edge] = []
    rows: list[Sequence[Phrase]] = []

    def connect(sources: list[int], name: str, is_beyond: bool) -> Phrase:
        edges.extend(
            Edge(index[each], len(vertices), say(name), is_beyond and each not in beyond)
            for each in sources
            if each in index
        )
        return pen.some(sources, pen.assignment, 8)

    for literal in literals:
        level, decided = replay.level_of(literal), is_decision(replay, literal)
        name = "decision" if decided else pen.name(replay.reason_of(literal))
        sources = connect(causes(replay, literal), name, literal in beyond)
        uip, look = _uip_name(literal, cut), Look.STRONG if decided else Look.PLAIN
        label = pen.assignment(literal, level=level)
        has_level = label != pen.assignment(literal)
        note = ", ".join(filter(None, ["" if has_level else f"level {level}", uip]))
        vertices.append(DrawnVertex([label], note, look, literal in beyond))
        at_cut = cut and literal ^ 1 in cut.clause
        side = "conflict side" if literal in beyond else "at the cut" if at_cut else ""
        marks = joined(filter(None, [side, say(uip, look=Look.STRONG)]))
        rows.append(
            [say(str(level)), [pen.assignment(literal, look, level)], say(name), sources, marks]
        )
    if analysis:
        name, box = pen.name(analysis.falsified), [pen.codes([], Look.BAD)]
        false = [each ^ 1 for each in dict.fromkeys(analysis.falsified.literals)]
        sources = connect(false, name, cut is not None)
        vertices.append(DrawnVertex(box, "conflict", Look.BAD, cut is not None))
        rows.append([say(str(analysis.level)), box, say(name), sources, say("conflict")])
    heads = ["level", "literal", "reason", "implied by", ""]
    return Graph(vertices, edges, Table(heads, rows, frozenset([0])))


def _shown(replay: Replay, analysis: Analysis | None, pen: Pen) -> list[int]:
    """Of a long trail, what leads to the conflict. If that is long too, what the analysis met."""
    trail = replay.trail.to_list()
    if analysis and len(trail) > pen.options.most(_WHOLE_TRAIL):
        needed = {each ^ 1 for each in analysis.falsified.literals}
        for literal in reversed(trail):
            if literal in needed:
                needed.update(causes(replay, literal))
        if len(needed) > _MOST_VERTICES and not pen.options.no_cut:  # or its rim would be the cut
            needed = {link.literal for link in analysis.chain} | {c ^ 1 for c in analysis.clause}
        trail = [literal for literal in trail if literal in needed]
    return trail[-pen.options.most(_MOST_VERTICES) :]


def _uip_name(literal: int, analysis: Analysis | None) -> str:
    if analysis is None or literal not in analysis.uips:
        return ""
    return "first UIP" if literal == analysis.uips[0] else "UIP"


def _chain(analysis: Analysis, pen: Pen) -> Part:
    """A table, or lines for the caption of a picture."""
    links = _links(analysis, pen)
    if not pen.options.is_picture:
        start: Sequence[Phrase] = [(), (), pen.named(analysis.falsified)]
        return Table(["resolve with", "on", "to get"], [start, *links], in_steps=True)
    return Paragraph(
        [
            row.text
            if isinstance(row, Aside)
            else say("Resolving with ", row[0], " on ", row[1], " gives ", row[2], ".")
            for row in links
        ]
    )


def _links(analysis: Analysis, pen: Pen) -> Iterator[Sequence[Phrase] | Aside]:
    head, left_out = ends(len(analysis.chain), pen.options, _MOST_LINKS)
    for index, link in enumerate(analysis.chain):
        if left_out and index == head:
            yield Aside(say(f"… {left_out:,} resolutions left out. See them with --all."))
        if not head <= index < head + left_out:
            pivot = pen.literal(link.literal & ~1)
            yield [pen.named(link.reason), [pivot], [pen.codes(link.resolvent)]]


def _outcome(walk: Traversal, analysis: Analysis, pen: Pen) -> list[Span]:
    """It moves the walk on to the backjump."""
    replay = walk.replay
    if not replay.levels:
        return say("No decision is involved, so the formula is unsatisfiable.")
    if not analysis.level:
        return say("No literal of the clause rests on a decision, so there is no cut.")
    if analysis.learned is None:
        clause = pen.codes(analysis.clause, Look.STRONG)
        return say(
            "This run learns nothing here. The cut at the first UIP would give ", clause, "."
        )
    words = say("The cut gives the learned clause ", pen.named(analysis.learned, Look.STRONG), ".")
    while replay.effect.undone_to < 0:
        step = replay.steps
        if walk.go_to(step + 1).replay.steps == step:
            return words
    if (newest := replay.newest_learned()) and newest is not analysis.learned:
        words += say(" It is shortened to ", pen.named(newest, Look.STRONG), ".")
    return say(words, f" The search jumps back to level\u00a0{replay.effect.undone_to}.")
