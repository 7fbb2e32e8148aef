"""Rewrites tables and trees, as the views and solutions print them, with a step on each line."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile

from derive.coursework.liberties import Liberty
from derive.coursework.statements import Margin
from derive.coursework.text import QUOTED, Passage

Numbered = tuple[int, str]
_Cells = tuple[int, dict[str, str]]

_STEPS = re.compile(
    r"\s*step {2,}(?:level {2,})?rule {2,}(?:reason|block)\b.*|line {2,}clause {2,}from"
)
_OTHER = re.compile(r"\s*(?:clause {2,}(?:status|true by)|level {2,}decision {2,}implied.*)")
_STATUSES = re.compile(r"(?:\\?\S (?:satisfied|unresolved|unit|falsified)[ ;]*){2,4}")
_RULER = re.compile(r"\s*\|?(?:\s*:?-{2,}:?\s*\|)+(?:\s*:?-{2,}:?\s*)?")
_STRUCK = re.compile(rf"({QUOTED})|~~.+?~~(?!~)|\[[^\[\]]*\]|\+")
_LEFT_ALONE = re.compile(r"[\d,]+ (?:open|closed|more) formulas?(?:, unchanged)?")
_SENTENCE = re.compile(r"[a-z]{2} [a-z]{2}.*\.$")
_NODE = re.compile(r"([│| ]*)(?:[├└]─|[|`]-) ((?:[^:]|:=)++)(?::(.*))?")
_IMPLIED = re.compile(r"\s*([^,()]+?)\s*(\(C\d+\))(?:,|$)")
_SHORTENED = re.compile(r"(C\d+) (?:→|->) (\{.*?\}|[^,]+)")
_HEADS = {"#": "step", "no": "step", "no.": "step", "line": "step", "formula": "block"}
_HEADS |= {"action": "rule", "antecedent": "reason", "result": "block", "dl": "level"}


def flattened(text: str, source: str, margin: Margin) -> Iterator[Numbered]:
    """Every other line stays as it is. A row keeps the number of its first line."""
    rows = [(n, raw.rstrip()) for n, raw in enumerate(text.split("\n"), 1)]
    at = 0
    while at < len(rows):
        number, raw = rows[at]
        following = rows[at + 1][1] if at + 1 < len(rows) else ""
        is_markdown = "|" in raw and _RULER.fullmatch(following)
        is_tree = raw == "start" and _is_tree(rows, at)
        if not (is_markdown or is_tree or _STEPS.fullmatch(raw) or _OTHER.fullmatch(raw)):
            if _STATUSES.fullmatch(raw.replace("*", "")):
                margin.pass_over(Passage(raw, source, number), None)
            else:
                yield number, raw
            at += 1
            continue
        margin.note(Liberty.VIEWS, number)
        rest = (rows[each] for each in range(at + 1, len(rows)))
        part = list(takewhile(lambda row: row[1] and not row[1].startswith("```"), rest))
        at += 1 + len(part)
        unread: list[Numbered] = []
        if is_tree:
            yield from _tree(part)
        elif _OTHER.fullmatch("  ".join(_cells(raw)) if is_markdown else raw):
            unread = part
        else:
            table = _markdown(raw, part[1:]) if is_markdown else _columns(raw, part, unread)
            yield from _lines(list(table), unread)
        for number, raw in unread:
            margin.pass_over(Passage(raw.strip(), source, number), None)


def _cells(row: str) -> list[str]:
    inner = re.sub(r"^\s*\||(?<!\\)\|$", "", row)
    cells = (cell.replace("**", "").strip() for cell in re.split(r"(?<!\\)\|", inner))
    return [
        re.sub(r"\\([^\w{}\s])", r"\1", re.sub(r"\\~(?=~~)", "¬", c)).replace("\\_", "_")
        for c in cells
    ]


def _markdown(head: str, rows: Sequence[Numbered]) -> Iterator[_Cells]:
    heads = [_HEADS.get(cell.lower(), cell.lower()) for cell in _cells(head)]
    for number, row in rows:
        cells = _cells(row)
        cells[len(heads) - 1 :] = [" | ".join(cells[len(heads) - 1 :])]  # a block's own bars
        yield number, dict(zip(heads, cells, strict=False))


def _columns(head: str, rows: Sequence[Numbered], unread: list[Numbered]) -> Iterator[_Cells]:
    """A cell may go on below. A sentence of `--explain` runs across the columns."""
    words = list(re.finditer(r"\S+", head))
    heads = [_HEADS.get(word[0], word[0].lower()) for word in words]
    starts = [0, *(word.start() - (word[0] == "level") for word in words[1:])]
    if "block" in heads:  # the column before it has no head, and holds the sign between formulas
        signed = any(re.fullmatch(r" +[∨|]  ", row[: starts[-1]]) for _, row in rows)
        heads.insert(-1, "")
        starts.insert(-1, starts[-1] - 3 * signed)
    table: list[_Cells] = []
    for number, row in rows:
        spans = pairwise([*starts, None])
        cells = {head: row[a:b].strip() for head, (a, b) in zip(heads, spans, strict=True)}
        rule = cells.get("rule", "").strip("│| ")
        last = table[-1][1] if table else {}
        if cells["step"] or rule in ("start", "end") or (cells.get("") and not rule) or not table:
            table.append((number, cells))
        elif rule:
            unread.append((number, row))
        elif re.fullmatch(r"back to level \d+|learns .*", last.get("block", "")):
            table.append((number, cells))
        else:
            last |= {
                head: f"{last[head]} {cell}" for head, cell in cells.items() if cell.strip("│| ")
            }
    yield from table


def _lines(table: list[_Cells], unread: list[Numbered]) -> Iterator[Numbered]:
    rows: list[_Cells] = []
    for number, cells in table:
        said = [cell for cell in cells.values() if cell]
        if len(said) == 1 and _SENTENCE.search(said[0]):
            unread.append((number, said[0]))
        elif rows and cells.get("block") and len(said) - bool(cells.get("")) == 1:
            rows[-1][1]["block"] += "\n" + cells["block"]
        else:
            rows.append((number, cells))
    for number, cells in rows:
        if "rule" in cells and "block" in cells and "" in cells:
            yield from ((number, line) for line in _block_row(cells, number, unread))
        elif "rule" in cells and "reason" in cells and cells.keys() & {"change", "c1", "✗", "x"}:
            yield from ((number, line) for line in _step_row(cells, number, unread))
        else:
            yield number, _any_row(cells)


def _any_row(cells: dict[str, str]) -> str:
    forms = {"step": "{}.", "level": "@ {}", "reason": "({})", "block": ": {}"}
    order = {"step": 0, "level": 2, "reason": 3, "block": 4}
    said = [(head, cell) for head, cell in cells.items() if cell.strip("-–— ")]
    said.sort(key=lambda each: order.get(each[0], 1))
    line = " ".join(forms.get(head, "{}").format(cell.rstrip(".")) for head, cell in said)
    return re.sub(r"^(\d+\. )?: ", r"\1", line)


def _block_row(cells: dict[str, str], number: int, unread: list[Numbered]) -> Iterator[str]:
    rule, formulas = cells["rule"], cells["block"].split("\n")
    if remark := re.fullmatch(r"learns (.*)|back (to level \d+)", formulas[0]):
        yield f"{rule} {remark[1] or remark[2]}"
        unread += [(number, each) for each in formulas[1:]]
    elif rule == "end":
        yield f"this leaves {' | '.join(map(_unmarked, formulas))}"
    else:
        yield f"{'' if rule == 'start' else rule + ': '}{' | '.join(map(_unmarked, formulas))}"


def _unmarked(formula: str) -> str:
    """Without what is struck out."""
    if _LEFT_ALONE.fullmatch(formula):
        return "…"
    formula, closes = re.subn(
        r"\s+holds (?:□|\{\}|false)$", "", formula.removesuffix(" empty").strip()
    )
    text = _STRUCK.sub(lambda found: found[1] or "\0" * (found[0] != "+"), formula)
    if formula.startswith("{"):
        return re.sub(r"\0(?:,\s+\0)*+,\s+|(?:,\s+)?\0(?:,\s+\0)*+", "", text)
    kept = ["□"] * closes  # a lone struck literal is a satisfied clause or a false one
    for rest in re.split(r" +[∧&] +", text):
        literals = [each for each in re.split(r" +[∨|] +", rest.strip("()")) if each != "\0"]
        if literals or rest != "\0":
            kept.append(f"({' ∨ '.join(literals)})" if literals not in ([], ["□"]) else "□")
    return " ∧ ".join(kept) or "⊤"


def _step_row(cells: dict[str, str], number: int, unread: list[Numbered]) -> Iterator[str]:
    step = re.sub(r"^(?:[│|] *(?:\d+[│|] *)?)*", "", cells["rule"])
    reason, changes = cells["reason"], cells.get("change", "").split("; ")
    moves = (
        re.fullmatch(r"learns (.*)|back (to level \d+)|(?:removes|forgets) (C\d+)", c)
        for c in changes
    )
    move = next((each[each.lastindex or 0] for each in moves if each), None)
    if move and not re.search(r"\s[-~¬]?\w\d*$", step):
        yield f"{step} {move}"
    else:
        yield f"{step} ({reason})" if re.fullmatch(r"C\d+", reason) else step
    for change in changes:
        if re.fullmatch(r"satisfies C\d+(?:, C\d+)*", change):
            yield change
        elif re.fullmatch(r"conflict in C\d+(?:, C\d+)*", change):
            yield from (f"conflict {name}" for name in re.findall(r"C\d+", change))
        elif shortened := _SHORTENED.findall(change):
            yield from (f"{name} is cut to {rest}" for name, rest in shortened)
        elif not (move and change.endswith(move)):
            unread.append((number, change))
    statuses = [cell for head, cell in cells.items() if re.fullmatch(r"c\d+", head)]
    unread += [(number, " ".join(statuses) + " (the statuses)")] * bool(statuses)


def _is_tree(rows: Sequence[Numbered], at: int) -> bool:
    below = rows[at + 1][1] if at + 1 < len(rows) else ""
    return below.startswith(("├─", "└─", "│ ", "|- ", "`- ")) or bool(
        re.match(r"[| ] [-~¬\w✗]", below)
    )


def _tree(rows: Sequence[Numbered]) -> Iterator[Numbered]:
    """An edge is a decision, or the second case of one, and the lines below it are its steps."""
    firsts: dict[int, str] = {}
    for number, raw in rows:
        text = raw.lstrip("│| ")
        if node := _NODE.fullmatch(raw):
            depth, edge, text = len(node[1]), node[2], (node[3] or "").strip()
            firsts = {at: each for at, each in firsts.items() if at <= depth}
            if text == "not tried":
                continue
            if edge.startswith(("with ", "after ")):
                firsts.pop(depth, None)
            else:
                atom = re.split("[ :=↦]", edge.lstrip("-~¬"))[0]
                is_second = firsts.get(depth) == atom
                yield number, f"{'backtrack' if is_second else 'decide'} {edge}"
                firsts[depth] = atom
        if _IMPLIED.match(text):
            yield from ((number, f"propagate {a} {b}") for a, b in _IMPLIED.findall(text))
        elif not re.fullmatch(r"[✓+] satisfied|", text):
            yield number, re.sub(r"^[✗x] ", "conflict ", text)
