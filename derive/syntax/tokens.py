"""Splits typed text into tokens."""

from __future__ import annotations

import re
from array import array
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import compress, islice

from attrs import define, field

from derive.base.errors import InputError
from derive.syntax.cardinalities import cardinality, head_pattern
from derive.syntax.decoding import DASHES
from derive.syntax.messages import Place, shown, suggestion
from derive.syntax.names import BadName, describe, quoted_name, word_name
from derive.syntax.options import ReadOptions, past_limit
from derive.syntax.spellings import ATOM, CARDINALITY, GREEK, KINDS, NOT, REFUSALS, SKIP, VEE

_INVISIBLE = "\u200b\u2060\ufeff\u200e\u200f\x1a"
_QUOTED = r'"(?:[^"\\\n]|\\.)*+'
_NO_EVIDENCE = re.compile(rf'{_QUOTED}"?|#.*|/\\|\\/')
_LATEX = re.compile(r"\\|\$|_\{")
_PLAIN_DASHES = str.maketrans(dict.fromkeys(DASHES, "-"))
_DECIMAL = "a variable is a whole number, with no decimal point", "Write 1 for 1.0."
OVERLINE = re.compile(r"\\(?:bar|overline)\s*")
_LAYOUT = (
    r"\\begin\{(?:array|alignat\*?|alignedat)\}\{[^{}]{0,80}\}"
    r"|\\(?:begin|end|label|tag|[hv]space|[hv]?phantom)\*?\{[^{}]{0,80}\}|\\\s"
)


@define
class Tokens:
    """Token k has the kind `kinds[k]`, the name `names[k]` if it is an atom, and an offset."""

    start: Place
    latex: bool
    options: ReadOptions
    kinds: str
    names: list[str]
    offsets: Sequence[int]
    warnings: list[str] = field(factory=list)

    @property
    def text(self) -> str:
        return str(self.start.text)

    def place(self, index: int) -> Place:
        """Where a token starts. Past the last token, that is the end of the text."""
        offset = self.offsets[index] if index < len(self.kinds) else len(self.text.rstrip())
        return self.start._replace(offset=offset)

    def typed(self, index: int) -> str:
        """The token as it stands in the text."""
        match = _pattern(self.latex).match(self.text, self.offsets[index])
        return match[1] if match else ""

    def spelling(self, index: int) -> str:
        """The token as a message quotes it."""
        if index >= len(self.kinds):
            return "the end"
        word = self.typed(index)
        return "the end of the line" if word == "\n" else f"'{shown(word, 20)}'"

    def error(self, index: int, cause: str, mend: str = "") -> InputError:
        return self.place(index).error(cause, mend)

    def expected(self, index: int, what: str, mend: str = "") -> InputError:
        return self.error(index, f"expected {what}, but found {self.spelling(index)}", mend)

    def warn(self, index: int, cause: str, mend: str) -> None:
        if self.options.strict:
            raise self.error(index, f"{cause} (refused by --strict)", mend)
        self.warnings.append(self.place(index).remark(f"{cause}. {mend}"))

    def retype(self, kinds: str) -> None:
        """Gives the tokens new kinds, and drops those that are now SKIP."""
        if SKIP in kinds:
            kept = [kind != SKIP for kind in kinds]
            self.names = list(compress(self.names, kept))
            self.offsets = array("q", compress(self.offsets, kept))
        self.kinds = kinds.replace(SKIP, "")


def tokenize(start: Place, options: ReadOptions) -> Tokens:
    """The tokens of the text at `start`."""
    text = str(start.text)
    latex = options.syntax == "latex" or bool(_LATEX.search(_NO_EVIDENCE.sub("", text)))
    pattern = _pattern(latex)
    limit = options.max_symbols
    if len(text) > limit and next(islice(pattern.finditer(text), limit + 1, None), None):
        raise past_limit(start.source, limit, "symbols", "--max-symbols")
    # A cache of every name in a large formula would be slower than none.
    classified = lru_cache(maxsize=1 << 12)(classify)
    kinds: list[str] = []
    names: list[str] = []
    offsets = array("q")
    for match in pattern.finditer(text):
        try:
            several, name = classified(match[1], latex)
        except BadName as error:
            at = match.start(1)
            why = (
                _DECIMAL if re.fullmatch(r"[0-9]\.0", text[max(at - 2, 0) : at + 1]) else error.args
            )
            raise start._replace(offset=at).error(*why) from None
        for kind in several:
            kinds.append(kind)
            names.append(name)
            offsets.append(match.start(1))
    return Tokens(start, latex, options, "".join(kinds), names, offsets)


def classify(spelling: str, latex: bool) -> tuple[str, str]:
    """The kinds that a spelling stands for (none for layout, two for p̄), and an atom's name."""
    if spelling.isascii() and spelling.isalnum():
        return _classify_word(spelling, latex)
    if spelling[:1] in ("", "#", "%", "`") or re.match(_LAYOUT, spelling):
        return "", ""
    if cardinality(spelling):
        return CARDINALITY + KINDS[re.findall(r"[(\[{]", spelling)[-1]], ""
    if re.fullmatch(_QUOTED, spelling):
        raise BadName("this quotation mark is never closed", "Close it on the same line.")
    if spelling.startswith(('"', "'", '\\texttt{"')) and len(spelling) > 1:
        name, negated = quoted_name(spelling)
        return NOT * negated + ATOM, name
    sign = r"\\" if spelling.startswith("\\\\") else spelling.translate(_PLAIN_DASHES)
    if sign in KINDS:
        return KINDS[sign].strip(), ""
    if sign in REFUSALS:
        raise BadName(*REFUSALS[sign])
    if re.fullmatch(r"\\[A-Za-z]+", sign) and sign[1:].removeprefix("var") not in GREEK:
        commands = [each for each in KINDS if each.startswith("\\")]
        raise BadName(f"{shown(sign, 30)} is not a known command{suggestion(sign, commands)}", "")
    if len(spelling) == 1 and spelling.isascii() and not spelling.isalnum() and spelling != "_":
        raise BadName(f"{describe(spelling)} is not part of any notation", "")
    return _classify_word(spelling, latex)


def _classify_word(spelling: str, latex: bool) -> tuple[str, str]:
    overline = OVERLINE.match(spelling)
    word = spelling[overline.end() :] if overline else spelling.removeprefix("+")
    name, barred = word_name(word, latex)
    negations = NOT * (barred + bool(overline))
    if name.lower() in REFUSALS:
        raise BadName(*REFUSALS[name.lower()])
    if name.lower() in KINDS:
        return negations + KINDS[name.lower()], ""
    return negations + (VEE if name in ("v", "V") and not negations else ATOM), name


@cache
def _pattern(latex: bool) -> re.Pattern[str]:
    """Matches blanks and then one token, which is empty at the end of the text."""
    signs = [each for each in (*KINDS, *REFUSALS) if not re.fullmatch(r"\\?[A-Za-z0-9]+", each)]
    foreign = "".join(each for each in signs if len(each) == 1 and not each.isascii())
    letter = rf"[^\s\x00-/:-@\[-^`{{-\x7f{foreign}{_INVISIBLE}]"
    dash = f"[-{DASHES}]"
    # p|-q is a clause, and only p |- q is a sequent.
    long_signs = sorted({each for each in signs if len(each) > 1} - {"|-"})
    long_signs.sort(key=len, reverse=True)
    choices = [
        head_pattern(latex),
        *(_latex_choices(letter) if latex else [f"{letter}++", r"(?<![^\n])%.*"]),
        r"#.*|```\w*+(?= *\n)",
        f'{_QUOTED}"?',
        r"(?<![^\s,\[{(])(?:\+[0-9]++|'[^'\"\\\n]++')",
        r"\|-(?=\s)",
        *(re.escape(each).replace(r"\-", dash) for each in long_signs),
        r"[\s\S]|\Z",
    ]
    blank = rf"(?:[^\S\n\x85\u2028\u2029]|[{_INVISIBLE}])*+"
    return re.compile(f"{blank}({'|'.join(choices)})")


def _latex_choices(letter: str) -> list[str]:
    word = rf"(?:(?!_){letter}|\\_)++"
    greek = rf"\\(?:var)?(?:{'|'.join(GREEK)})(?![A-Za-z])"
    font = rf"\\(?:math(?:it|rm|sf|tt|bf|cal)|text(?:it|rm|sf|tt|bf)?|mbox) *\{{ *{word} *\}}"
    base = f"(?:{word}|{greek}|{font})"
    subscripts = rf"(?: *+_ *+(?:\{{(?:[^{{}}\n]|\{{[^{{}}\n]*+\}})++\}}|{base}))"
    return [
        rf"{base}{subscripts}*+",
        rf"(?:\\(?:bar|overline) *)?\{{ *{base} *\}}{subscripts}++",
        r'\\texttt\{"(?:[^"{}\n]|\{[0-9]+\})*+"\}',
        r"\\\\\*?(?:\[[-0-9.]+ ?[a-z]{2}\])?",
        _LAYOUT,
        r"\\(?:left|right)\.|\\[A-Za-z]++",
        r"%.*",
    ]
