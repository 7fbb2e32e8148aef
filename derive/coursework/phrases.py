"""Reads a phrase that names one step, in any order of its rule, literals, clause and level."""

from __future__ import annotations

import re
from collections.abc import Collection

from attrs import evolve, frozen

from derive.base.errors import InputError
from derive.coursework.liberties import Liberty
from derive.coursework.mentions import Scan, Values
from derive.coursework.statements import Margin, Statement
from derive.coursework.text import Passage
from derive.coursework.words import Act, Keyword, Lexicon, any_of
from derive.engine.registry import rule_kind, rule_name
from derive.engine.rule import RuleKind
from derive.logic.clause import EMPTY_CLAUSE, Clause

SETS = (Act.RULE, Act.DECIDE, Act.CASE, Act.ASSIGN)
CITES = (Act.CONFLICT, Act.LEARN, Act.FORGET)
PLAIN = re.compile(
    r"(?i)(decide|propagate|conflict|learn|backjump|restart|forget)\b(?!\s*[&|∧∨,]):?"
)
LEVEL = re.compile(
    r"(?i:@\s*+(?:level\s*+|d?l)?|\b(?:decision\s++)?(?:level|lvl|dl|d(?=\s*=))\s*+[=:]?\s*+)"
    r"(\d{1,9})\b"
)
_FILLER = r"[^\w•]++|\d++[a-z]?\b(?! conflict)|" + any_of(
    "we i now then next first finally again so and thus hence therefore can must also have_to have "
    "get let['’]s let_us apply applying use using do by via after the an? step rule this gives "
    "there_is another new left right second other last (?:it_follows|means)(?:_that)? "
    "(?:deduce|infer|derive|conclude)(?:_that)?"
)
LEADING = re.compile(rf"(?i)(?:{_FILLER})*+")
"""What may stand before the keyword of a step."""
_LINKS = any_of(
    "on with for of to over at in the literals? atom variable clause applied is that where and set "
    "try now again first"
)
LINK = re.compile(rf"(?i)(?:[\s:(\[=,]++|{_LINKS}|(?<=\s)\d[\d.]*+[a-z]?(?=\s*+[:(,]))*+")
"""What may stand between the keyword and its literal."""
OBSERVES = re.compile(
    "(?i)[✓✔]|"
    + any_of(r"is are has holds contains? satisf\w+ ok uip cut left remain\w* check done only no")
)
TURNS = re.compile(
    r"(?i)^\W*(?:left|right|otherwise|else)\W*$|"
    + any_of("left right first second other next remaining last open")
    + r"(?:[- ]hand)? (?:branch|case|formula|side|one)\b(?!\s+(?:is|has|holds|contains|clos))"
)
_BEFORE_VALUE = re.compile(rf"(?i)(?:{_FILLER}|{any_of('for with from clause reason')})*+")
_IS_FALSE = re.compile(rf"(?i)(?:{_FILLER}|clause)*+(?:is|becomes)(?: now)? false(?: now)?[.!]?")
_BEFORE_KEYWORD = re.compile(rf"(?i)(?:\W++|{any_of('is are now an? by via the also as from')})*+")
_LEADS_TO = re.compile(
    rf"(?:[:→⇒]|[-=]>|{any_of('so gives get forces implies hence set is')})\s*+$"
)
_NUMBER = re.compile(
    rf"(?i)(?:{any_of('clause by from because(?:_of)? reason antecedent using via')}[\s:(]*+"
    r"|[(\[](?=\d+[)\]]))(\d{1,9})\b"
)
_BY = re.compile(any_of("by from because"))
_UNIT_REASON = re.compile(rf"(?i){any_of('reason antecedent')}[\s:=(]*+([-~!¬]?•++)\)?\s*+$")
_SAME_CLAUSE = re.compile(r"(?i)[\s=:(),\[]*+(?:as |clause |i\.e\. )?")
_CASE_NUMBER = re.compile(r"\s*+(\d[\d.]*+[a-z]?|[A-Z]|[IVX]++)(?=\s*+(?:[:(,.]|$)|\s++[^\s=])")
_REMARK = re.compile(
    r"(?i)[(\[%←]|//|<-| {3}|\| |\s[-–—]+\s|[,;.]\s*+[a-z]{2}|\bby resol|"
    + any_of("because since as which where so after")
)
_IDLE_WORDS = re.compile(
    rf"(?i){_LINKS}|{any_of('by from reason because we get gives level')}|[\W\d]|\b\w\b"
)
_HEDGE = re.compile(
    "(?i)n['’]t|" + any_of("was were would could might will but cannot instead already")
)
_DENIED = re.compile(rf"(?i){any_of('no not nothing neither nor without')}[^,;]*$")
_DESCRIBES = re.compile("(?i)" + any_of("is are none"))
_EXAMPLES = {
    Act.DECIDE: ("one literal", "decide ~p"),
    Act.LEARN: ("a clause", "learn {~p, q}"),
    Act.FORGET: ("a clause", "forget 6"),
    Act.RULE: ("a literal", "propagate q by {~p, q}"),
}


@frozen
class PhraseReader:
    lexicon: Lexicon
    atoms: Collection[str]
    margin: Margin
    is_label: bool
    """Whether the phrase stands beside a block, so that a rule needs no literal."""

    def read(self, phrase: Scan) -> Statement | None:
        """None if it names no step."""
        scan, level = _without_levels(phrase)
        words = scan.words
        keywords = [
            k for k in self.lexicon.keywords(words) if not _DENIED.search(words, 0, k.start)
        ]
        leads = bool(keywords) and keywords[0].start <= end_of(LEADING, words, 0)
        is_order = leads and (self.is_label or PLAIN.match(words))
        if not is_order and _HEDGE.search(_REMARK.split(words)[0]):
            return None
        if leads and keywords[0].act is Act.ASSIGN and len(keywords) > 1:
            keywords, leads = keywords[1:], False  # as in `set p (decision)`
        for keyword in keywords[:1] if leads else keywords:
            if found := self._named(scan, keyword, leads, level):
                return evolve(found, place=phrase.passage)
        return self._unnamed(scan, phrase.passage, level)

    def _unnamed(self, scan: Scan, place: Passage, level: int | None) -> Statement | None:
        """A sign for a conflict, a turn to another branch, or a value."""
        if re.fullmatch(r"\W*[✗✘×↯]\W*", scan.text):
            return Statement(place, Act.CONFLICT)
        if TURNS.search(scan.words):
            rows = scan.values() if scan.text.endswith(":") or scan.word_count < 4 else []
            if not rows and scan.word_count > 2:
                self.margin.pass_over(place)
            return Statement(place, Act.CASE, literals=rows[-1].literals if rows else ())
        bare, clauses = _without_clause(scan)
        if clauses and _IS_FALSE.fullmatch(bare.words):
            return Statement(place, Act.CONFLICT, clauses=clauses, level=level)
        row = next(iter(bare.values()), None)
        if row is None or not _BEFORE_VALUE.fullmatch(bare.words, 0, row.start):
            return None
        rest = bare.cut(row.end)
        is_heading = self.is_label or rest.text == ":"
        main, most_words = _before_remark(rest), 1 if clauses else 2 * self.is_label
        if not (row.spelled_out or level is not None or clauses or is_heading):
            return None
        if main.has_logic or main.word_count > most_words:
            return None
        self._pass_over(rest)
        self.margin.note(Liberty.VALUES, place.line)
        is_aside = bool(_DESCRIBES.search(scan.words)) or (bool(clauses) and scan.shape[0] in "KC")
        return Statement(place, Act.ASSIGN, None, row.literals, clauses, level, is_aside=is_aside)

    def _named(
        self, line: Scan, keyword: Keyword, leads: bool, level: int | None
    ) -> Statement | None:
        act, after = keyword.act, line.cut(keyword.end)
        found = Statement(
            line.passage, act, keyword.rule, level=None if act is Act.LEARN else level
        )
        if act is Act.TRAIL:
            return self._trail(found, after) if leads else None
        analyses = act is Act.CONFLICT and re.match(
            r"(?i)(?:analysis|graph|side|driven)\b", after.text
        )
        if analyses or (resolves(keyword) and not self.is_label and re.search("[KC∨]", line.shape)):
            quoted = tuple(clause for clause, _, _ in line.clauses())
            rule = keyword.rule or rule_name(RuleKind.ELIMINATE)
            return Statement(line.passage, rule=rule, clauses=quoted) if quoted else None
        scan, found = self._without_numbers(
            line.without(keyword.start, keyword.end), keyword, found
        )
        if row := _argument(scan, keyword, found):
            scan = scan.without(row.start, row.end)
            found = self._with_literals(found, row, line.text[keyword.start : row.start])
        elif (
            act in SETS
            and isinstance(unit := (None, *found.clauses)[-1], Clause)
            and len(unit) == 1
        ):
            found = evolve(found, literals=tuple(unit), clauses=())  # as in `unit clause {p}`
        return self._with_rest(found, scan, keyword, leads)

    def _without_numbers(
        self, scan: Scan, keyword: Keyword, found: Statement
    ) -> tuple[Scan, Statement]:
        """Takes out the level to go back to, the number of a case, or the clause."""
        act, at = keyword.act, keyword.end
        if act in (Act.BACKJUMP, Act.BACKTRACK):
            number = re.compile(r"(?:[\s:(]|to\b)*+(\d{1,9})\b").match(scan.text, at)
            if number and (act is Act.BACKJUMP or number[1] not in self.atoms):
                return scan.without(*number.span()), evolve(found, level=int(number[1]))
            return scan, found
        if act is Act.CASE:
            number = _CASE_NUMBER.match(scan.text, at)
            return scan.without(*number.span()) if number else scan, found
        if act in (Act.CONFLICT, Act.FORGET):
            number = re.compile(r"[\s:]*+(?:(?:in|at|on|with)\s++)?(\d{1,9})\b").match(
                scan.text, at
            )
            if number:
                return scan.without(*number.span()), evolve(found, clauses=(int(number[1]),))
        scan, clauses = _without_clause(scan, is_new=act is Act.LEARN)
        return scan, evolve(found, clauses=clauses)

    def _with_literals(self, found: Statement, row: Values, lead: str) -> Statement:
        if row.spelled_out and found.act is not Act.CASE:
            self.margin.note(Liberty.VALUES, found.line)
        # To backtrack to p or on p names the decision, where to backtrack ¬p names the new value.
        names_decision = re.search("(?i)" + any_of("on to from over flip undo"), lead)
        if found.act in CITES or (
            found.act is Act.BACKTRACK and names_decision and not row.spelled_out
        ):
            return evolve(found, clauses=(*found.clauses, Clause(row.literals)))
        return evolve(found, literals=row.literals)

    def _with_rest(
        self, found: Statement, rest: Scan, keyword: Keyword, leads: bool
    ) -> Statement | None:
        """Judges by what has not been understood whether this is a step, or only a sentence."""
        act, after = found.act, rest.cut(keyword.end)
        main, is_plain = _before_remark(after), bool(PLAIN.match(found.place.text))
        words = len(_IDLE_WORDS.sub(" ", main.words).split())
        if act in SETS and not found.literals and is_plain and re.fullmatch(r"\W?\w+", after.text):
            return evolve(found, literals=after.passage.literals())  # an atom of no formula
        if not self._is_step(found, rest, words, leads):
            return None
        if main.has_logic and act is not Act.CONFLICT:
            if leads and words < 2:
                raise main.passage.error("this is no part of the step", "A remark goes after #.")
            words = 2
        self._pass_over(after)
        if not leads and rest.shape.count("w", 0, keyword.start) > 1:
            self.margin.pass_over(rest.passage.cut(0, keyword.start))
        if found.level is not None and act not in (Act.BACKJUMP, Act.BACKTRACK):
            self.margin.note(Liberty.VALUES, found.line)
        if found.clauses and act in (*SETS, Act.BACKTRACK):
            is_usual = keyword.is_usual and bool(_BY.search(rest.words))
        else:
            is_usual = keyword.is_usual or act in (Act.RULE, Act.BACKTRACK)
        is_usual &= keyword.start == 0
        if not (is_usual or self.is_label or act is Act.CASE or found.level is not None):
            self.margin.note(Liberty.WORDING, found.line)
        is_wordy = words >= 2 - (act is Act.LEARN) or (not leads and _DESCRIBES.search(rest.words))
        return evolve(found, is_aside=bool(is_wordy) and not is_plain)

    def _is_step(self, found: Statement, rest: Scan, words: int, leads: bool) -> bool:
        """A keyword that opens its line and lacks what it takes is an error, not a sentence."""
        act, text = found.act, found.place.text
        is_order = leads and words < 2 and not self.is_label and not text.endswith(":")
        if act is Act.CASE and not found.literals:
            is_heading = re.match(r"(?i)\W*(?:sub\W?)?(?:case|branch)", text)
            return bool(is_heading) and not words and not rest.has_logic
        if act in (Act.RULE, Act.DECIDE) and not found.literals:
            if is_order and (
                PLAIN.match(text) or (rest.has_logic and not OBSERVES.search(rest.words))
            ):
                raise _expected(found)
            describes = bool(_DESCRIBES.search(rest.words))
            if self.is_label:
                return leads or not describes
            return leads and act is Act.RULE and not words and not describes
        has_clause = any(isinstance(each, Clause) for each in found.clauses)
        if (act is Act.LEARN and not has_clause) or (act is Act.FORGET and not found.clauses):
            if is_order and PLAIN.match(text):
                raise _expected(found)
            return False
        if found.literals:
            is_loose = act in (Act.CASE, Act.ASSIGN) and not self.is_label
            return not is_loose or words < 1 + leads or (leads and act is Act.ASSIGN)
        if act is Act.CONFLICT and found.clauses in ((), (EMPTY_CLAUSE,)):
            return leads and words < 2
        has_target = bool(found.clauses) or (act is Act.BACKJUMP and found.level is not None)
        return act is not Act.ASSIGN and (leads or has_target)

    def _trail(self, found: Statement, rest: Scan) -> Statement | None:
        marks = r"\^\{?\w+\}?|[ᵈ*•{}\[\]()|]|@\s*\d+|^\W*(?:is|now|M)\b|^[:=]"
        scan = Scan.of(evolve(rest.passage, text=re.sub(marks, " ", rest.text)), self.atoms)
        if re.search("[wC]", scan.shape) or not scan.has_logic:
            return None
        return evolve(found, literals=tuple(each for row in scan.values() for each in row.literals))

    def _pass_over(self, rest: Scan) -> None:
        if rest.has_logic or _IDLE_WORDS.sub("", rest.text):
            text = " ".join(rest.text.split())
            self.margin.pass_over(evolve(rest.passage, text=text), Liberty.WORDING)


def _without_levels(phrase: Scan) -> tuple[Scan, int | None]:
    """A level deep in a remark is about something else."""
    scan, level = phrase, None
    for each in LEVEL.finditer(phrase.text):
        remark = _REMARK.search(phrase.words, 0, each.start())
        depth = phrase.shape.count("w", remark.start(), each.start()) if remark else 0
        level = int(each[1]) if level is None and depth < 3 else level
        scan = scan.without(*each.span())
    return scan, level


def _without_clause(scan: Scan, is_new: bool = False) -> tuple[Scan, tuple[Clause | int, ...]]:
    """Takes out the first clause, which is named by its number, its literals or both."""
    named: list[tuple[Clause | int, int, int]] = []
    rest = scan
    for number in _NUMBER.finditer(scan.words):
        named.append((int(number[1]), *number.span(1)))
        rest = rest.without(*number.span(1))
    if (unit := _UNIT_REASON.search(rest.words)) and "a" in rest.shape[slice(*unit.span(1))]:
        named.append((rest.passage.cut(*unit.span(1)).clause(), *unit.span(1)))
    named = sorted([*named, *rest.clauses()], key=lambda each: each[1])
    first = named[:1]
    if len(named) > 1 and isinstance(named[0][0], int) != isinstance(named[1][0], int):
        first = named[: 2 if _SAME_CLAUSE.fullmatch(scan.text, named[0][2], named[1][1]) else 1]
    if is_new and first and re.search(r"(?i)\bfrom\b|\(\w+ ", scan.words[: first[0][1]]):
        # It is one that the new clause comes from.
        first = [each for each in named if isinstance(each[0], Clause) and "(" not in scan.words][
            -1:
        ]
    for _, start, end in first:
        scan = scan.without(start, end)
    return scan, tuple(clause for clause, _, _ in first)


def _argument(scan: Scan, keyword: Keyword, found: Statement) -> Values | None:
    """The literals right after the keyword, or right before it, or else those that it leads to."""
    act, rows, words = keyword.act, scan.values(), scan.words
    has_clause = any(isinstance(each, Clause) for each in found.clauses)
    if act is Act.RESTART or (act in CITES and has_clause):
        return None
    start = end_of(LINK, words, keyword.end)
    for row in (row for row in rows if row.start == start):
        return None if act is Act.CONFLICT else row  # `conflict on p` names no clause
    later = [row for row in rows if row.start > keyword.end]
    if act is Act.BACKTRACK and "(" not in words:
        return next((row for row in later if row.spelled_out), None)
    if act not in SETS or act is Act.CASE:
        return None
    earlier = [row for row in rows if row.end <= keyword.start][-1:]
    earlier = [row for row in earlier if _BEFORE_KEYWORD.fullmatch(words, row.end, keyword.start)]
    return next(iter(earlier + [r for r in later if _LEADS_TO.search(words, 0, r.start)]), None)


def _before_remark(scan: Scan) -> Scan:
    remark = _REMARK.search(scan.words)
    return scan.cut(0, remark.start() if remark else None)


def resolves(keyword: Keyword) -> bool:
    return rule_kind(keyword.rule or "") in (RuleKind.ELIMINATE, RuleKind.RESOLVE)


def end_of(pattern: re.Pattern[str], text: str, start: int) -> int:
    found = pattern.match(text, start)
    return found.end() if found else start


def _expected(found: Statement) -> InputError:
    what, example = _EXAMPLES[found.act]
    return found.place.error(f"expected {what}", f"Write it as in `{example}`.")
