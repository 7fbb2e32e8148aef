"""Writes literals, clauses, formulas and blocks so that they read back as themselves.

LaTeX is for math mode, and needs amssymb for \\Box.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from enum import StrEnum
from functools import lru_cache

from derive.logic.connective import AND, CARDINALITIES, NOT, OR, Connective
from derive.logic.formula import Block
from derive.logic.infix import UNICODE_SIGNS, infix_pieces
from derive.logic.literal import Literal
from derive.logic.problem import Notation
from derive.logic.proposition import Proposition
from derive.syntax.names import BadName, word_name
from derive.syntax.spellings import GREEK, KINDS, REFUSALS

Clauses = Iterable[Iterable[Literal]]


class Alphabet(StrEnum):
    UNICODE = "unicode"
    ASCII = "ascii"
    LATEX = "latex"


def _signs(*signs: str) -> dict[Connective, str]:
    return dict(zip(UNICODE_SIGNS, signs, strict=True))


_SIGNS = {
    Alphabet.UNICODE: UNICODE_SIGNS,
    Alphabet.ASCII: _signs(
        "true", "false", "~", " & ", " | ", " xor ", " -> ", " <-> ", *CARDINALITIES
    ),
    Alphabet.LATEX: _signs(
        r"\top",
        r"\bot",
        r"\neg ",
        r" \land ",
        r" \lor ",
        r" \oplus ",
        r" \rightarrow ",
        r" \leftrightarrow ",
        r"\mathrm{at\_most}",
        r"\mathrm{at\_least}",
        r"\mathrm{exactly}",
    ),
}
_BOX = {Alphabet.UNICODE: "□", Alphabet.ASCII: "{}", Alphabet.LATEX: r"\Box"}
_COMMANDS = {letter: "\\" + command for command, letter in GREEK.items()}


@lru_cache(maxsize=1 << 16)
def atom_text(name: str, alphabet: Alphabet = Alphabet.UNICODE) -> str:
    """The name itself if it reads back, and otherwise a JSON string."""
    bare = _reads_back(name)
    if alphabet is Alphabet.LATEX:
        return (bare and _latex_word(name)) or _latex_quoted(name)
    if bare and (alphabet is Alphabet.UNICODE or name.isascii()):
        return name
    return json.dumps(name, ensure_ascii=alphabet is Alphabet.ASCII or not name.isprintable())


def literal_text(literal: Literal, alphabet: Alphabet = Alphabet.UNICODE) -> str:
    atom = atom_text(literal.atom, alphabet)
    return atom if literal.positive else _SIGNS[alphabet][NOT] + atom


def clause_text(
    clause: Iterable[Literal],
    alphabet: Alphabet = Alphabet.UNICODE,
    notation: Notation = Notation.SETS,
) -> str:
    """The empty clause is `false` in ASCII, because `{}` on its own is the empty formula."""
    literals = [literal_text(literal, alphabet) for literal in clause]
    if not literals:
        return "false" if alphabet is Alphabet.ASCII else _BOX[alphabet]
    if notation is Notation.CONNECTIVES:
        return _SIGNS[alphabet][OR].join(literals)
    return _braced(literals, alphabet)


def formula_text(
    formula: Clauses, alphabet: Alphabet = Alphabet.UNICODE, notation: Notation = Notation.SETS
) -> str:
    """A Formula, or any lists of literals. Every notation but CONNECTIVES prints as sets."""
    rows = [list(clause) for clause in formula]
    if notation is not Notation.CONNECTIVES:
        clauses = [clause_text(row, alphabet) if row else _BOX[alphabet] for row in rows]
        return _braced(clauses, alphabet)
    parts = [(clause_text(row, alphabet, notation), len(row) > 1) for row in rows]
    return _joined(parts, AND, alphabet) or _SIGNS[alphabet][Connective.TRUE]


def block_text(
    block: Block, alphabet: Alphabet = Alphabet.UNICODE, notation: Notation = Notation.SETS
) -> str:
    """Three levels of braces, or the disjunction of the formulas."""
    texts = [formula_text(formula, alphabet, notation) for formula in block]
    if notation is not Notation.CONNECTIVES:
        return _braced(texts, alphabet)
    parts = [(text, True) for text in texts]
    return _joined(parts, OR, alphabet) or _SIGNS[alphabet][Connective.FALSE]


def proposition_text(
    formula: Proposition, alphabet: Alphabet = Alphabet.UNICODE, limit: int | None = None
) -> str:
    """Ends in dots after about `limit` characters.

    Give a limit for a formula from a file: shared parts can make its text exponentially long.
    """
    pieces: list[str] = []
    length = 0
    for piece in infix_pieces(formula, _SIGNS[alphabet], lambda name: atom_text(name, alphabet)):
        if limit is not None and length >= limit:
            pieces.append(r" \dots" if alphabet is Alphabet.LATEX else "...")
            break
        pieces.append(piece)
        length += len(piece)
    return "".join(pieces)


def _braced(members: list[str], alphabet: Alphabet) -> str:
    inside = ", ".join(members)
    return rf"\{{{inside}\}}" if alphabet is Alphabet.LATEX else f"{{{inside}}}"


def _joined(parts: list[tuple[str, bool]], connective: Connective, alphabet: Alphabet) -> str:
    """Each part comes with whether it needs brackets beside others."""
    texts = [f"({text})" if compound and len(parts) > 1 else text for text, compound in parts]
    return _SIGNS[alphabet][connective].join(texts)


def _reads_back(name: str) -> bool:
    if name.lower() in KINDS or name.lower() in REFUSALS or not name.isprintable():
        return False
    try:
        return word_name(name, latex=False) == (name, False)
    except BadName:
        return False


def _latex_word(name: str) -> str:
    """The name in math mode, or nothing if it has to be quoted."""
    if name.isascii() and name.isdigit():
        return name
    parts = re.fullmatch(r"([^\W\d_]+)([0-9]*)", name)
    if parts and (parts[1].isascii() or parts[1] in _COMMANDS):
        letters, digits = parts.groups()
        base = _COMMANDS.get(letters, letters) if len(letters) == 1 else rf"\mathit{{{letters}}}"
        return f"{base}_{{{digits}}}" if digits else base
    return r"\mathit{" + name.replace("_", r"\_") + "}" if name.isascii() else ""


def _latex_quoted(name: str) -> str:
    inside = re.sub(
        r"[^A-Za-z0-9().:+*/=]", lambda char: rf"\symbol{{{ord(char[0])}}}", json.dumps(name)[1:-1]
    )
    return rf'\texttt{{"{inside}"}}'
