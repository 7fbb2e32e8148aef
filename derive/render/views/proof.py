"""Why the verdict holds: a resolution refutation, or a true literal in each clause."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from itertools import islice

from derive.base.errors import BeyondResolution, LimitError
from derive.logic.codes import encode
from derive.proof.refutation import MAX_LINES, ProofLine, resolution_proof
from derive.render.document import (
    Aside,
    DrawnVertex,
    Edge,
    Graph,
    Look,
    Node,
    Part,
    Phrase,
    Table,
    Tree,
)
from derive.render.pen import Pen, counted, omission, say, sentence
from derive.render.walk import ends
from derive.trace.derivation import Derivation
from derive.trace.ending import Result

_MOST_LINES = 200
_MOST_DRAWN = 128


def parts(derivation: Derivation, pen: Pen) -> Iterator[Part]:
    if derivation.result is Result.SAT:
        yield from _model(derivation, pen)
    elif derivation.result is Result.UNSAT:
        yield from _refutation(derivation, pen)
    else:
        yield sentence("The run reached no verdict, so there is no proof to show.")


def _refutation(derivation: Derivation, pen: Pen) -> Iterator[Part]:
    try:
        lines = resolution_proof(derivation, pen.options.most(MAX_LINES)).lines
    except BeyondResolution:
        yield sentence(
            "The refutation has steps with witnesses, so it is no resolution proof. "
            "--view steps shows them, and --proof FILE.lsr writes it."
        )
        return
    except LimitError:
        yield sentence(
            f"The refutation has more than {MAX_LINES:,} resolution steps. --all prints it, "
            "and --proof FILE.lrat writes it in a shorter form."
        )
        return
    inputs = sum(not line.parents for line in lines)
    yield sentence(
        f"The refutation takes {counted(len(lines) - inputs, 'resolution step')}, ",
        f"from {inputs:,} of the {counted(derivation.problem.cnf.clause_count, 'clause')}.",
    )
    if not pen.options.as_tree and not pen.options.is_picture:
        yield Table(
            ["line", "clause", "from"], _numbered(lines, pen), frozenset([0]), in_steps=True
        )
        return
    expanded = _nearest_the_end(lines, pen.options.most(_MOST_DRAWN))
    yield _tree(lines, expanded, pen) if pen.options.as_tree else _graph(lines, expanded, pen)
    if left_out := len(lines) - inputs - len(expanded):
        yield omission(f"… {counted(left_out, 'earlier step')} left out. See them with --all.")


def _numbered(lines: Sequence[ProofLine], pen: Pen) -> Iterator[Sequence[Phrase] | Aside]:
    head, left_out = ends(len(lines), pen.options, _MOST_LINES)
    for index, line in enumerate(lines):
        if left_out and index == head:
            yield Aside(
                say(f"… {left_out:,} lines left out. See them with --all.", look=Look.STRONG)
            )
        if not head <= index < head + left_out:
            source = say(f"input {pen.label(line.input or 0)}", look=Look.QUIET)
            if line.pivot:
                source = say("{} and {}, on ".format(*line.parents), pen.literal(line.pivot))
            yield [say(str(line.number), look=Look.QUIET), _clause(line, pen), source]


def _nearest_the_end(lines: Sequence[ProofLine], most: int) -> dict[int, ProofLine]:
    """The resolvents whose parents are drawn, breadth first from the empty clause."""
    expanded: dict[int, ProofLine] = {}
    queue = deque(lines[-1:])
    while queue and 2 * len(expanded) < most:
        line = queue.popleft()
        if line.parents and line.number not in expanded:
            expanded[line.number] = line
            queue += (lines[parent - 1] for parent in line.parents)
    return expanded


def _tree(lines: Sequence[ProofLine], expanded: dict[int, ProofLine], pen: Pen) -> Tree:
    """A resolvent that is used twice is derived once, and cited by its line."""
    uses = Counter(parent for line in expanded.values() for parent in line.parents)
    pending = dict(expanded)
    root = Node([_clause(lines[-1], pen)])
    queue = deque([(lines[-1], root)])
    while queue:
        line, node = queue.popleft()
        node.look = _look(line)
        if line.input or uses[line.number] > 1 or line.number not in expanded:
            node.note = _name(line, pen)
        if pending.pop(line.number, None) and line.pivot:
            parents = [lines[parent - 1] for parent in line.parents]
            node.edge = [pen.literal(line.pivot)]
            node.children = [Node([_clause(parent, pen)]) for parent in parents]
            queue += zip(parents, node.children, strict=True)
    return Tree(root, is_proof=True)


def _graph(lines: Sequence[ProofLine], expanded: dict[int, ProofLine], pen: Pen) -> Graph:
    drawn = {len(lines), *(parent for line in expanded.values() for parent in line.parents)}
    index = {number: k for k, number in enumerate(sorted(drawn))}
    vertices = []
    for line in (lines[number - 1] for number in index):
        pivot = line.pivot if line.number in expanded else None
        note = f"on {pen.literal(pivot).text}" if pivot else _name(line, pen)
        vertices.append(DrawnVertex(_clause(line, pen), note, _look(line)))
    edges = [Edge(index[p], index[n]) for n, line in expanded.items() for p in line.parents]
    return Graph(vertices, edges, sideways=False)


def _clause(line: ProofLine, pen: Pen) -> Phrase:
    return [pen.clause(line.clause, Look.PLAIN if line.clause else Look.BAD)]


def _name(line: ProofLine, pen: Pen) -> str:
    return pen.label(line.input) if line.input else f"line {line.number}"


def _look(line: ProofLine) -> Look:
    return Look.BAD if not line.clause else Look.STRONG if line.input else Look.PLAIN


def _model(derivation: Derivation, pen: Pen) -> Iterator[Part]:
    cnf, true = derivation.problem.cnf, set(derivation.end.model or ())
    if not cnf.clause_count:
        yield sentence("The formula has no clause, so every assignment satisfies it.")
        return
    most = pen.options.most(_MOST_DRAWN // 4 if pen.options.is_picture else _MOST_LINES)
    shown = [
        (
            pen.label(number),
            pen.clause([*map(cnf.literal, row)]),
            [encode(k) for k in row if k in true],
        )
        for number, row in enumerate(islice(cnf.rows(), most), 1)
    ]
    yield sentence("The model makes a literal of each clause true.")
    if pen.options.is_picture:
        index = {code: k for k, code in enumerate(sorted({codes[0] for _, _, codes in shown}))}
        vertices = [DrawnVertex([pen.assignment(code)], look=Look.GOOD) for code in index]
        vertices += [DrawnVertex([clause], name) for name, clause, _ in shown]
        edges = [Edge(index[codes[0]], k) for k, (_, _, codes) in enumerate(shown, len(index))]
        yield Graph(vertices, edges)
    else:
        rows = (
            [say(name, look=Look.QUIET), [clause], [pen.assignment(codes[0], Look.GOOD)]]
            for name, clause, codes in shown
        )
        yield Table(["", "clause", "true by"], rows)
    if left_out := cnf.clause_count - len(shown):
        yield omission(f"… {counted(left_out, 'more clause')}. See --all.")
