"""The heads of cardinality constraints, such as `at_most(2,` and `exactly one of (`.

Each has a word just before a bracket, which no other formula has. So the words are still atoms.
"""

from __future__ import annotations

import re

from derive.logic.connective import AT_LEAST, AT_MOST, EXACTLY
from derive.logic.proposition import Subformula
from derive.syntax.names import BadName

_CONNECTIVES = {"most": AT_MOST, "least": AT_LEAST, "exactly": EXACTLY}
_NUMBERS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")

_BLANK = r"[ \t\xa0]*+"
_JOINT = rf"(?:\\?_|-|{_BLANK})"
_WORD = f"(?:at{_JOINT}(?:most|least)|exactly)"
_NUMBER = f"(?:[0-9]{{1,18}}+|{'|'.join(_NUMBERS)})"
_OF = f"(?:{_JOINT}of)?{_BLANK}"
_FONT = r"\\(?:math(?:it|rm|sf|tt|bf)|text(?:it|rm|sf|tt|bf)?|operatorname) *\{ *"


def head_pattern(latex: bool) -> str:
    """The bound is in the words or after the bracket. In LaTeX a brace may only group."""
    opener = rf"{_BLANK}(?:\\left *)?[(\[]" if latex else r"[(\[{]"

    def head(words: str) -> str:
        return rf"(?:{words}|{_FONT}{words}\}}){opener}" if latex else words + opener

    with_bound, without = head(f"{_WORD}{_JOINT}{_NUMBER}{_OF}"), head(_WORD + _OF)
    return rf"(?ai:{with_bound}|{without}(?:\s*+[0-9]{{1,18}}+{_BLANK}[,;:])?)"


def cardinality(spelling: str) -> Subformula | None:
    """The constraint that a token opens, still without its operands. None if it opens none."""
    text = spelling.lower()
    word = re.search("most|least|exactly", text)
    if word is None or not text.endswith(tuple("([{,;:")) or text[0] in "\"'#%":
        return None
    number = re.search(_NUMBER, text)
    if number is None:
        raise BadName(
            "this constraint does not say how many",
            f"Begin with a whole number and a comma: {_CONNECTIVES[word[0]]}(2, p, q, r).",
        )
    bound = _NUMBERS.index(number[0]) if number[0] in _NUMBERS else int(number[0])
    return Subformula(_CONNECTIVES[word[0]], (), str(bound))
