"""What an answer says of its result, alone or in a sentence, and whether that is so."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import takewhile

from attrs import evolve, frozen

from derive.coursework.findings import Slip
from derive.coursework.mentions import Scan
from derive.coursework.text import Line, Passage
from derive.logic.formula import Formula
from derive.logic.literal import Literal
from derive.trace.ending import Result

PLAIN_VERDICT = re.compile(r"(?:s )?(?:un)?sat(?:isfiable)?(?:\.|\s*:.*)?", re.I)
_MODEL = r"(?:models?|(?:satisfying |truth )?assignments?|valuations?|interpretations?|witness)"
_VERDICT = re.compile(
    r"\b(?:(?P<no>(?:un|non|in)-?sat(?:is\w{2,4}b(?:le|ility))?"
    r"|(?:is|are) (?:inconsistent|contradictory|refuted)"
    rf"|no (?:{_MODEL}|solutions?)\b(?! (?:yet|so far))|can(?:not|['’]t) be satisfied"
    r"|(?:formula|it) is a contradiction)"
    rf"|sat(?:is\w{{2,4}}ble)?(?![- ](?:solv|problem|exercise|homework))|(?:is|are) consistent"
    r"|(?:has|is|have|found) a (?:model|satisfying \w+)|can be satisfied"
    r"|satisfies (?:the formula|all|every|F)"
    r"|(?:all|every)(?: \w+){0,2} clauses?(?: (?:is|are))?(?: now)? (?:satisfied|true))\b",
    re.I,
)
_CLAUSE_START = re.compile(
    r"[.;:,(]|[⇒⟹→]|[=-]>|\s[-–—]+\s|\b(?:so|hence|therefore|thus|and|but|which|because|since)\b",
    re.I,
)
_SENTENCE_START = re.compile(r"[.;]|\b(?:so|hence|therefore|thus|but)\b", re.I)
_SUPPOSED = re.compile(
    r"\b(?:whether|if|when|until|unless|suppose|assume|would|were|either)\b|sat\w*\s*(?:or|/)\s*$",
    re.I,
)
_DENIAL = re.compile(r"\b(?:not|never|neither|no|none|cannot)\b|n['’]t\b|¬", re.I)
_PART = re.compile(r"\b(?:branch|(?:sub)?case|side|left|right|here|under)\b", re.I)
_WHOLE = re.compile(r"\b(?:both|all|every|each|neither|either|no|any)\b", re.I)
_STATED = re.compile(r"(?:^|\b(?:is|not|answer|result|verdict|claim)\b)\W*$", re.I)
_NAMES_MODEL = re.compile(rf"\b(?:{_MODEL}|solution)\b", re.I)
_LEADS_TO_MODEL = re.compile(
    r"(?:\W++|\b(?:with|by|via|under|for|when|where|the|an?|is|one|example|instance|namely|take"
    r"|set|setting|e\.g|i\.e|such|as|values?|given|would|be|M)\b)*+",
    re.I,
)
_ENDS_MODEL = re.compile(r"\s*+(?:$|[^\w\s]|satisf|makes|is an? |works|and\b|with\b|so\b)")
_FREE = re.compile(
    r"[\s=:(]*+(?:(?:is|are|can|may|be|take|have)\s++)*+"
    r"(?:arbitrar|any|free|either|irrelevant|unassigned|whatever|do(?:es)?\s?n|[*?])",
)
_BEFORE_VALUES = re.compile(rf"(?i)(?:\bsat(?:isfiable)?|{_MODEL})\b[a-z ,]{{0,30}}[.:]?$")
_TUPLES = re.compile(r"\(([^()=]+)\)\s*=\s*\(([^()=]+)\)")


@frozen
class Claim:
    result: Result
    line: int
    start: int = 0
    """Where its part of the line begins."""
    word: int = 0
    """Where the verdict itself does."""
    model: tuple[Literal, ...] = ()
    is_partial: bool = False
    """Whether the sentence goes on, so that the literals need not be all of the model."""
    is_local: bool = False
    """Whether it speaks of one branch."""

    def slips(self, reached: Result, formula: Formula) -> Iterator[Slip]:
        model = frozenset(self.model)
        left = [clause for clause in formula if model and model.isdisjoint(clause)]
        left = [c for c in left if not self.is_partial or all(-each in model for each in c)]
        if reached not in (self.result, Result.UNKNOWN):
            cause = f"it says {self.result}, but the derivation shows {reached}"
        elif both := sorted(literal for literal in model if -literal in model):
            cause = f"the model gives {both[0].atom} both values"
        elif left:
            cause = f"the model makes no literal of {left[0]} true"
        else:
            return
        yield Slip(self.line, cause)


def claims_in(scan: Scan, is_heading: bool = False) -> list[Claim]:
    """A heading may have SAT in it without saying anything."""
    words, claims = scan.words, []
    for found in _VERDICT.finditer(words):
        before = words[max(found.start() - 300, 0) : found.start()]
        after = words[found.end() : found.end() + 300]
        clause = _CLAUSE_START.split(before)[-1]
        asks = re.match(r"[^.;]*\?|\s*(?:or|/)\s*(?:un|not)", after, re.I)
        if asks or _SUPPOSED.search(_SENTENCE_START.split(before)[-1]):
            continue
        stands_alone = not before.strip() and re.match(r"\s*+[-–—:]?\s*+[a-z]", after, re.I)
        if is_heading and (not _STATED.search(before) or stands_alone):
            continue
        is_denied = bool(_DENIAL.search(clause))
        if is_denied and re.match("(?i)all|every", found[0]):
            continue
        result = Result.UNSAT if bool(found["no"]) != is_denied else Result.SAT
        around = clause + _CLAUSE_START.split(after)[0]
        is_local = (
            result is Result.UNSAT and bool(_PART.search(around)) and not _WHOLE.search(around)
        )
        claim = Claim(
            result, scan.passage.line, found.start() - len(clause), found.start(), is_local=is_local
        )
        claims.append(_with_model(claim, scan, found.end()) if result is Result.SAT else claim)
    if not claims and not is_heading and (named := _NAMES_MODEL.search(words)):
        claim = _with_model(Claim(Result.SAT, scan.passage.line), scan, named.end())
        is_whole = not re.search(r"(?i)\b(?:current|partial|far|now|no|not)\b", words)
        claims += [claim] * (is_whole and bool(claim.model or words.endswith(":")))
    return claims


def model_lines(lines: Sequence[Line], atoms: Collection[str]) -> Iterator[Passage]:
    """The lines, with the values below a verdict or below `Model:` joined to that."""
    at = 0
    while at < len(lines):
        line, at = lines[at].body, at + 1
        if _BEFORE_VALUES.search(line.text[-200:]) and not line.text.startswith("{"):
            scans = (values_of(Scan.of(lines[each].body, atoms)) for each in range(at, len(lines)))
            values = [scan.text for scan in takewhile(_has_only_values, scans)]
            if values:
                line = evolve(line, text=f"{line.text.rstrip('.:')}: {', '.join(values)}")
                at += len(values)
        yield line


def _has_only_values(scan: Scan) -> bool:
    rows = [] if re.search("[FEBUK]", scan.shape) else scan.values()
    return len(rows) == 1 and rows[0].start == 0 and not scan.text[rows[0].end :].strip(".,; ")


def values_of(scan: Scan) -> Scan:
    """With the braces around a model opened, and (p, q) = (1, 0) taken apart."""

    def paired(found: re.Match[str]) -> str:
        pairs = zip(found[1].split(","), found[2].split(","), strict=False)
        return ",".join(f"{a.strip()}={b.strip()}" for a, b in pairs).ljust(len(found[0]))

    text = re.sub(r"(?<!_)\\?\{([^{}]+?)\\?\}", lambda m: f" {m[1]}".ljust(len(m[0])), scan.text)
    text = re.sub(r"\b[A-Zvα-ω]\((\w+)\)", lambda m: m[1].center(len(m[0])), text)
    return Scan.of(evolve(scan.passage, text=_TUPLES.sub(paired, text)), scan.atoms)


def _with_model(claim: Claim, line: Scan, end: int) -> Claim:
    scan = values_of(line)
    leads = [end, *(each.end() for each in _NAMES_MODEL.finditer(scan.words))]
    model: list[Literal] = []
    is_partial = False
    for row in scan.values()[:50]:
        before = scan.text[: row.start]
        is_led = any(at <= row.start and _LEADS_TO_MODEL.fullmatch(before, at) for at in leads)
        is_given = row.spelled_out and not re.search(r"(?i)\b(?:branch|case)\b", before[-30:])
        if not (is_led or is_given or (model and re.fullmatch(r"\W*", before[leads[-1] :]))):
            continue
        literals, rest = row.literals, scan.text[row.end :]
        if not row.spelled_out and _FREE.match(rest):
            is_several = "=" in scan.text or rest.lstrip().startswith("are")
            literals = literals[: -max(scan.bare(row), 1) if is_several else -1]
        elif not _ENDS_MODEL.match(rest):
            if not row.spelled_out:
                continue
            is_partial = True
        is_partial |= not is_led and not model and row.start < end and "model" not in rest
        model += [literal for literal in literals if literal.atom in scan.atoms]
        leads.append(row.end)
    return evolve(claim, model=tuple(model), is_partial=is_partial)
