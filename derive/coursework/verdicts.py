"""What an answer says of its result, alone or in a sentence, and whether that is so."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import takewhile

from attrs import evolve, frozen

from derive.coursework.findings import Slip
from derive.coursework.mentions import Scan
from derive.coursework.text import Line, Passage
from derive.coursework.words import any_of
from derive.logic.formula import Formula
from derive.logic.literal import Literal
from derive.trace.ending import Result

PLAIN_VERDICT = re.compile(r"(?:s )?(?:un)?sat(?:isfiable)?(?:\.|\s*:.*)?", re.I)
_MOST_VERDICTS = 20  # on a line
_MODEL = r"(?:models?|(?:satisfying |truth )?assignments?|valuations?|interpretations?|witness)"
_FORMULA = r"(?:(?:the|this) (?:formula|(?:clause )?set)|it|F|(?:all|every)(?: \w+){0,2} clauses?)"
_NO = (
    r"(?:un|non|in)[- ]?sat(?:is\w{2,4}b(?:le|el|ility))?|unsolvable"
    r"|(?:is|are)(?: not|n['’]t)? (?:inconsistent|contradictory|refuted)"
    rf"|refutes {_FORMULA}|(?:no|zero) (?:{_MODEL}|solutions?)\b(?! (?:yet|so far))"
    rf"|(?:{_MODEL}|solution) (?:does not|doesn['’]t|cannot) exist"
    rf"|(?:formula|it|F) is(?: not|n['’]t)? a contradiction|{_FORMULA} is always false"
    rf"|false (?:under|for|in) (?:all|every|each|any) {_MODEL}"
)
_YES = (
    r"sat(?:is\w{2,4}b(?:le|el))?(?![- ](?:solv|problem|exercise|homework))|solvable"
    r"|(?:is|are)(?: not|n['’]t)? consistent"
    r"|(?:has|is|have|found|find|got|exists?) (?:an?|at least one) (?:model|satisfying \w+)"
    r"|has (?:models|a solution)|(?:model|satisfying \w+) exists"
    rf"|can(?:not|['’]t| not| never)?(?: all)? be (?:satisfied|made true)"
    rf"|(?<=formula )can(?:not|['’]t| not| never)? be true|satisfied by any {_MODEL}"
    rf"|satisfies (?:the formula|all|every|F)|(?:can|possible to|impossible to|way to) satisfy"
    rf" {_FORMULA}|assignment (?:that|which) makes {_FORMULA} true"
    r"|(?:all|every)(?: \w+){0,2} clauses?(?: (?:is|are))?(?: now)? (?:satisfied|true)"
)
_VERDICT = re.compile(rf"\b(?:(?P<no>{_NO})|{_YES})\b", re.I)
_CLAUSE_START = re.compile(
    r"[.;:,(]|[⇒⟹→]|[=-]>|\s[-–—]+\s|\b(?:so|hence|therefore|thus|and|but|which|because|since)\b",
    re.I,
)
_SENTENCE_START = re.compile(r"[.;]|\b(?:so|hence|therefore|thus|but)\b", re.I)
_SUPPOSED = re.compile(
    r"\b(?:whether|if|when|until|unless|suppose|assume|would(?! say)|were|either(?! way| case))\b"
    r"|(?:not|n['’]t) (?:yet|necessarily|mean|show|prove|imply|conclude|follow|know|say|tell)\b"
    r"|sat\w*\s*(?:or|/)\s*$",
    re.I,
)
_DENIAL = r"(?:\b(?:not|never|neither|no|none|nothing|cannot|impossible|fails? to)\b|n['’]t\b|¬)"
_LIGHT = any_of(
    "is are be been can could all at_all both longer really even possibly therefore thus also then "
    "an? any one of(?:_the)? the_case them these two branch(?:es)? cases? sides? formulas? clauses "
    + _MODEL
)
_SUBJECT = rf"(?:\s++(?:{_FORMULA}|there|is|are))*+"
# A denial reaches a verdict over light words and into a clause that depends on it, and no further:
# "no branch is satisfiable" has one, and "as no rule applies it is satisfiable" has none.
_DENIED = re.compile(
    rf"(?:{_DENIAL}|\b(?:false|wrong)(?= that))(?:\s++{_LIGHT}|(?<=not), [\w ]++,)*+"
    rf"(?:(?:\s++{any_of('true that which for under where think believe makes?')})++{_SUBJECT})?"
    r"\s*+$",
    re.I,
)
_QUESTION = re.compile(r"[^.;,]*\?|\s*(?:or|/)\s*(?:un|not)", re.I)
_REPLY = re.compile(
    r"(?:\s*+[:=]|\s++[-–—]|[\w ]*+\?)[\s:=>→⇒–—-]*+(?:answer:\s*+)?(?:(yes|true)|no|false)"
    r"\s*+(?:$|[.,;:!(]|because|since|it\b)",
    re.I,
)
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
    for count, found in enumerate(_VERDICT.finditer(words)):
        if count == _MOST_VERDICTS:
            raise scan.passage.error("this line holds too many verdicts")
        before = words[max(found.start() - 300, 0) : found.start()]
        after = words[found.end() : found.end() + 300]
        clause = _CLAUSE_START.split(before)[-1]
        reply = _REPLY.match(after)
        if _SUPPOSED.search(_SENTENCE_START.split(before)[-1]) or (
            _QUESTION.match(after) and not reply
        ):
            continue
        if found[0].startswith("can") and _is_clause(scan.cut(0, found.start())):
            continue
        stands_alone = not before.strip() and re.match(r"\s*+[-–—:]?\s*+[a-z]", after, re.I)
        if is_heading and not reply and (not _STATED.search(before) or stands_alone):
            continue
        is_denied = _is_denied(before)
        if is_denied and re.match("(?i)all|every", found[0]):
            continue
        turns = (is_denied, _denies_itself(found), reply and not reply[1], found["no"])
        result = Result.UNSAT if sum(map(bool, turns)) % 2 else Result.SAT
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


def _is_clause(subject: Scan) -> bool:
    return bool(re.search(r"[KCa]_*+\)?$", subject.shape[-200:])) or subject.text.endswith("clause")


def _is_denied(before: str) -> bool:
    found = _DENIED.search(before)
    return found is not None and not _is_denied(before[: found.start()])


def _denies_itself(found: re.Match[str]) -> bool:
    """As `cannot be satisfied` and `it is not a contradiction` do."""
    is_counted = found["no"] and re.search(r"(?i)^no |exist$", found[0])
    return not is_counted and bool(re.search(_DENIAL, found[0], re.I))


def with_replies(lines: Sequence[Line]) -> list[Line]:
    """The lines, with a yes or no joined to the question above it."""
    joined: list[Line] = []
    for line in lines:
        if joined and joined[-1].body.text.endswith("?") and _REPLY.match(f"?{line.body.text}"):
            question = joined.pop()
            text = f"{question.body.text} {line.body.text}"
            line = evolve(question, body=evolve(question.body, text=text))
        joined.append(line)
    return joined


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
