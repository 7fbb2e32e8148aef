"""Reads what a solver has answered: in SAT Competition form, or as MiniSat's result file."""

from __future__ import annotations

import os
import re

from derive.base.errors import InputError
from derive.base.inputs import input_name, open_input
from derive.syntax.decoding import decode, read_chunks
from derive.syntax.messages import Place, shown
from derive.syntax.options import DEFAULTS, ReadOptions

_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m|\ufeff")
_ANSWER = re.compile(
    r"^[ \t]*+(?:s[ \t]++)?(SAT|UNSAT|UNKNOWN|INDET)(?:ISFIABLE|ERMINATE)?[ \t]*+$", re.MULTILINE
)
_CONTENT = re.compile(r"^[ \t]*+(?![c#]|$)(?:v(?!\S))?(.*)", re.MULTILINE)
_LITERAL = re.compile(r"[-+]?[0-9]{1,10}")


def read_answer(path: str | os.PathLike[str], options: ReadOptions = DEFAULTS) -> list[int] | str:
    """A model, or else "UNSAT" or "UNKNOWN"."""
    name = input_name(path)
    with open_input(path, options.max_bytes) as stream:
        text = _COLOUR_CODE.sub("", decode(b"".join(read_chunks(stream, name))))
    answers: set[str] = {each.replace("INDET", "UNKNOWN") for each in _ANSWER.findall(text)}
    if len(answers) > 1:
        raise InputError(f"{name} holds several answers: {' and '.join(sorted(answers))}")
    if re.search("^c UNKNOWN$", text, re.MULTILINE) and not answers:  # CaDiCaL's way to say so
        return "UNKNOWN"
    if answers - {"SAT"}:
        return answers.pop()
    if not re.search(r"^[ \t]*+(?:v[ \t]++)?[-+]?[0-9]", text, re.MULTILINE):
        mend = "; MiniSat writes it to the file that is its second argument" if answers else ""
        raise InputError(f"{name} holds no model{mend}")
    return _literals(Place(name, text, 0))


def _literals(start: Place) -> list[int]:
    literals: list[int] = []
    for line in _CONTENT.finditer(str(start.text)):
        for word in () if _ANSWER.match(line[0]) else re.finditer(r"\S+", line[1]):
            is_closed = literals[-1:] == [0]
            if is_closed or not _LITERAL.fullmatch(word[0]):
                expected = (
                    "the end, after the 0 that closes the model" if is_closed else "a literal"
                )
                raise start._replace(offset=line.start(1) + word.start()).error(
                    f"expected {expected}, but found '{shown(word[0], 20)}'",
                    "Give a solver's output for the simplified formula, with its s and v lines.",
                )
            literals.append(int(word[0]))
    if literals[-1:] != [0]:
        raise InputError(f"{start.source} is cut short: it ends before the 0 that closes a model")
    return literals[:-1]
