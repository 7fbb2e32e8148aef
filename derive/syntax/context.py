"""Settles the tokens whose meaning depends on their neighbours, or refuses to guess.

The patterns here search the string of kinds that `spellings` defines.
"""

from __future__ import annotations

import re

from derive.syntax import spellings as kind
from derive.syntax.tokens import Tokens

ENDS = r"atfeo)\]}>"
"""The kinds that can end a formula, for a character class."""
STARTS = r"atfeonk(\[{<"
BINARY = r"*+xiq"

_BARE_CLAUSE_AND = re.compile(r"(?<![^;])n*+a(?:\+n*+a)++(?:\*;|;\*)|(?:\*;|;\*)n*+a\+")
_UNCLEAR_VEE = "this v may mean or, or be an atom", 'Write | for or, or "v" in quotes.'
_AROUND_VEE = frozenset("uwUW")
"""Beside these atoms, v may well be one too."""
_ALIGNED = re.compile(r"\\\\|\\begin\b")
_LATEX_CONNECTIVE = re.compile(r"\\(?:l?not|neg|l?and|wedge|lor|vee|to|[A-Za-z]*arrow|implies|\{)")


def settle(tokens: Tokens) -> None:
    _braces(tokens)
    _ampersands(tokens)
    _tildes(tokens)
    _label_and_stop(tokens)
    had_vee = _vees(tokens)
    _carets(tokens, had_vee)
    _breaks(tokens)


def _blank(match: re.Match[str]) -> str:
    return kind.SKIP * len(match[0])


def _braces(tokens: Tokens) -> None:
    r"""Beside \{ and \}, bare braces only group. Without them they are the braces of sets."""
    grouping = tokens.latex and "{" in tokens.kinds
    kinds = tokens.kinds.translate(str.maketrans("LR", "<>" if grouping else "{}"))
    if tokens.latex:
        beside = rf"(?<=[{BINARY}&])\{{\}}|\{{\}}(?=[{BINARY}&])"
        kinds = re.sub(f"<>|{beside}", _blank, kinds)
        kinds = re.sub(rf"[<{{]([{BINARY}n])[>}}]", r" \1 ", kinds)
    tokens.retype(kinds)


def _ampersands(tokens: Tokens) -> None:
    """In aligned LaTeX, & is a mark of layout."""
    if tokens.latex and _ALIGNED.search(tokens.text):
        kinds = tokens.kinds
        for match in re.finditer(rf"(?<=[{ENDS}v])&++(?=[{STARTS}v~])", kinds):
            if kinds[match.start() - 1] != "}":
                raise tokens.error(
                    match.start(), "this & may align, or mean and", r"Write \land, or remove it."
                )
        tokens.retype(kinds.replace("&", kind.SKIP))
    elif tokens.latex:
        tokens.retype(re.sub(rf"^&|&(?=[{BINARY}=:])|(?<=[{BINARY}=:])&", kind.SKIP, tokens.kinds))
    tokens.retype(tokens.kinds.replace("&", kind.AND))


def _tildes(tokens: Tokens) -> None:
    """In LaTeX ~ is a space, and in ASCII it negates."""
    if "~" in tokens.kinds and tokens.latex and _LATEX_CONNECTIVE.search(tokens.text):
        spaces = rf"~++[{BINARY},=:]~++|~++(?![{STARTS}v])|~++"
        kinds = re.sub(spaces, lambda match: _as_space(match, tokens), tokens.kinds)
        tokens.retype(kinds)
    tokens.retype(tokens.kinds.replace("~", kind.NOT))


def _as_space(match: re.Match[str], tokens: Tokens) -> str:
    before_operand = re.match(f"[{STARTS}v]", match.string[match.end() : match.end() + 1])
    if before_operand and not match[0].strip("~"):
        raise tokens.error(
            match.start(), "in LaTeX, ~ may be a space or mean not", r"Write \neg, or a space."
        )
    return match[0].replace("~", kind.SKIP)


def _label_and_stop(tokens: Tokens) -> None:
    """Drops the `F =` before a formula and the full stop after it."""
    kinds = re.sub(r"\.(?=;*+\Z)", kind.SKIP, tokens.kinds)
    label = re.match(r";*+([av])([=:])(?=;*+(.))", kinds)
    if label:
        name = tokens.names[label.start(1)]
        like_a_label = (name[0].isupper() or not name.isascii()) and tokens.names.count(name) == 1
        if label[2] == kind.DEFINED_AS or label[3] == "{":
            kinds = _blank(label) + kinds[label.end() :]
        elif like_a_label and re.search(f"[{BINARY}v,]", kinds):
            tokens.warn(label.start(2), "this = is read as a label", "Write <-> for iff.")
            kinds = _blank(label) + kinds[label.end() :]
    tokens.retype(kinds)
    if stray := re.search(r"[=:]", tokens.kinds):
        raise tokens.error(stray.start(), "= is not a connective", "Write <-> for iff.")
    if stray := re.search(r"\.", tokens.kinds):
        raise tokens.error(
            stray.start(), "a full stop inside the formula", "Put such a name in double quotes."
        )


def _vees(tokens: Tokens) -> bool:
    """Makes v an or between two formulas, and an atom elsewhere. Tells whether any is an or."""
    if kind.VEE not in tokens.kinds:
        return False
    _wrapped_vees(tokens)
    kinds = list(tokens.kinds)
    ends, starts = re.compile(f"[{ENDS}]"), re.compile(f"[{STARTS}v]")
    vees = [match.start() for match in re.finditer(kind.VEE, tokens.kinds)]
    for at in vees:
        infix = at and ends.match(kinds[at - 1]) and starts.match(tokens.kinds, at + 1)
        kinds[at] = kind.OR if infix else kind.ATOM
    settled = "".join(kinds)
    ors = [at for at in vees if kinds[at] == kind.OR]
    if ors and re.fullmatch("[avn;]*+", tokens.kinds):
        # These may be clauses with spaces between their literals, and v one of the literals.
        also_atom = len(ors) < len(vees)
        spaced = re.search("an*+a", settled)
        if tokens.options.syntax == "lines" or (also_atom and spaced and ";" in settled.strip(";")):
            settled, ors = tokens.kinds.replace(kind.VEE, kind.ATOM), []
        elif also_atom and tokens.options.syntax is None:
            raise tokens.error(ors[0], *_UNCLEAR_VEE)
        elif tokens.options.syntax is None and not _AROUND_VEE.isdisjoint(tokens.names):
            tokens.warn(ors[0], "this v is read as or", _UNCLEAR_VEE[1])
    tokens.retype(settled)
    return bool(ors)


def _wrapped_vees(tokens: Tokens) -> None:
    """A v at the end or the start of a line may carry a disjunction over to the next."""
    wrapped = rf"(?<=[{ENDS}])(?:v;++|;++v)(?=[{STARTS}])"
    first = re.search(wrapped, tokens.kinds)
    if first is None:
        return
    joined = re.sub(wrapped, lambda match: match[0].replace(kind.BREAK, kind.SKIP), tokens.kinds)
    if tokens.options.syntax == "connectives" or re.search(f"[{BINARY}^(]", joined):
        tokens.retype(joined)
    elif (
        tokens.options.syntax is None
        and re.fullmatch("(?:;*+n*+a(?:vn*+a)*+(?![^;]))++;*+", joined.replace(kind.SKIP, ""))
        and _AROUND_VEE.isdisjoint(tokens.names)
    ):
        raise tokens.error(tokens.kinds.index(kind.VEE, first.start()), *_UNCLEAR_VEE)


def _carets(tokens: Tokens, had_vee: bool) -> None:
    """Whoever writes v for ∨ writes ^ for ∧. In programs it is xor, and in LaTeX a superscript."""
    if kind.CARET in tokens.kinds and not had_vee:
        raise tokens.error(
            tokens.kinds.index(kind.CARET),
            "superscripts are not read" if tokens.latex else "^ may mean and, or xor",
            "Write a subscript." if tokens.latex else "Write & or xor.",
        )
    tokens.retype(tokens.kinds.replace(kind.CARET, kind.AND))


def _breaks(tokens: Tokens) -> None:
    """Keeps one line break where a formula ends and another starts, and no others."""
    if re.fullmatch("[an,;]*+", tokens.kinds):
        # With a clause on each line, a comma does not carry the clause over to the next.
        tokens.retype(tokens.kinds.replace(",;", " ;"))
    tokens.retype(re.sub("(?<=;);", kind.SKIP, tokens.kinds))
    if ";" in tokens.kinds and (line := _BARE_CLAUSE_AND.search(tokens.kinds)):
        tokens.warn(
            line.start(),
            "and binds more tightly than or, even across lines",
            "Put each clause in brackets.",
        )
    tokens.retype(re.sub(f"(?<![{ENDS}]);|;(?![{STARTS}])", kind.SKIP, tokens.kinds))
