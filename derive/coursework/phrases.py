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
from derive.coursework.words import Act, Keyword, Lexicon
from derive.engine.registry import rule_kind, rule_name
from derive.engine.rule import RuleKind
from derive.logic.clause import EMPTY_CLAUSE, Clause
from derive.logic.literal import Literal

PLAIN = re.compile(
    r"(decide|propagate|conflict|learn|backjump|restart|forget)\b(?!\s*[&|∧∨,]):?", re.I
)
_FILLER = (
    r"(?:[^\w•]++|\b(?:we|i|now|then|next|first|finally|again|so|and|thus|hence|therefore|can|must|also"
    r"|have to|have|get|let['’]s|let us|apply|applying|use|using|do|by|via|after|the|an?|step|rule"
    r"|this|gives|there is|another|new|left|right|second|other|last|\d++[a-z]?(?! conflict))\b)*+"
)
LEADING = re.compile(_FILLER, re.I)
LINK = re.compile(
    r"(?:[\s:(\[=,]++|\b(?:on|with|for|of|to|over|at|in|the|literals?|atom|variable|clause|applied|is"
    r"|that|where|and|set|try|now|again|first)\b|(?<=\s)\d[\d.]*+[a-z]?(?=\s*+[:(,]))*+",
    re.I,
)
LEVEL = re.compile(
    r"(?:@\s*+(?:level\s*+|d?l)?|\b(?:decision\s++)?(?:level|lvl|dl|d(?=\s*=))\s*+[=:]?\s*+)(\d{1,9})\b",
    re.I,
)
_CITED = re.compile(
    r"(?:\b(?:clause|by|from|because(?: of)?|reason|antecedent|using|via)\b[\s:(]*+|\((?=\d+\))"
    r"|^\s*+(?:(?:in|at|on|with)\s++)?(?=\d))(\d{1,9})\b",
    re.I,
)
_REMARK = re.compile(
    r"[(\[]|//|%|<-|←| {3}|\| |\s[-–—]+\s|[,;.]\s*+[a-z]{2}|\b(?:because|since|as|which|where|so|after|by resol)",
    re.I,
)
_HEDGE = re.compile(
    r"\b(?:was|were|would|could|might|but|cannot|instead|already|will)\b|n['’]t", re.I
)
_DENIED = re.compile(r"\b(?:no|not|nothing|neither|nor|without)\b[^,;]*$", re.I)
OBSERVES = re.compile(
    r"✓|✔|\b(?:is|are|has|holds|contains?|satisf\w+|ok|uip|cut|left|remain\w*|check|done|only|no)\b",
    re.I,
)
TURNS = re.compile(
    r"^\W*(?:left|right|otherwise|else)\W*$|\b(?:left|right|first|second|other|next|remaining|last|open)"
    r"(?:[- ]hand)? (?:branch|case|formula|side|one)\b(?!\s+(?:is|has|holds|contains|closes|clos))",
    re.I,
)
SETS = (Act.RULE, Act.DECIDE, Act.CASE, Act.ASSIGN)
CITES = (Act.CONFLICT, Act.LEARN, Act.FORGET)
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

    def read(self, piece: Scan, is_label: bool) -> Statement | None:
        scan, level = piece, None
        for each in LEVEL.finditer(piece.text):
            remark = _REMARK.search(piece.words, 0, each.start())
            if level is None and (
                not remark or piece.shape.count("w", remark.start(), each.start()) < 3
            ):
                level = int(each[1])
            scan = scan.without(*each.span())
        words = scan.words
        keywords = [
            k for k in self.lexicon.keywords(words) if not _DENIED.search(words, 0, k.start)
        ]
        leads = bool(keywords) and keywords[0].start <= end_of(LEADING, words, 0)
        if _HEDGE.search(_REMARK.split(words)[0]) and not (leads and is_label):
            is_order = leads and PLAIN.match(words)
            if not is_order:
                return None
        if leads and keywords[0].act is Act.ASSIGN and len(keywords) > 1:
            keywords, leads = keywords[1:], False  # as in `set p (decision)`
        for keyword in keywords[:1] if leads else keywords:
            if found := self._named(scan, keyword, leads, is_label):
                if level is not None and found.act is not Act.BACKJUMP:
                    self.margin.note(Liberty.VALUES, found.line)
                has_level = level is not None and found.act is not Act.LEARN and found.level is None
                return evolve(found, place=piece.passage, level=level if has_level else found.level)
        return self._unnamed(scan, piece.passage, level, is_label)

    def _unnamed(
        self, scan: Scan, place: Passage, level: int | None, is_label: bool
    ) -> Statement | None:
        if re.fullmatch(r"\W*[✗✘×↯]\W*", scan.text):
            return Statement(place, Act.CONFLICT)
        if TURNS.search(scan.words):
            rows = scan.values() if scan.text.endswith(":") or scan.shape.count("w") < 4 else []
            self.margin.pass_over(place.cut(0, 0 if rows else None), None)
            return Statement(
                place, Act.CASE, literals=rows[-1].literals if rows else (), is_aside=True
            )
        bare, clauses = self._cited(scan, 0)
        rows = bare.values()
        if not rows or not re.fullmatch(
            rf"(?:{_FILLER}(?:for|with|from|clause|reason)?)*+", bare.words[: rows[0].start], re.I
        ):
            return None
        rest = bare.cut(rows[0].end)
        is_heading = is_label or rest.text == ":"
        if not (rows[0].spelled_out or level is not None or clauses or is_heading):
            return None
        remark = _REMARK.search(rest.words)
        main = rest.cut(0, remark.start() if remark else None)
        if main.has_logic or main.shape.count("w") > (1 if clauses else 2 * is_label):
            return None
        self._remark(rest)
        self.margin.note(Liberty.VALUES, place.line)
        is_aside = bool(re.search(r"\bis\b", scan.words)) or (
            bool(clauses) and scan.shape[0] in "KC"
        )
        return Statement(
            place, Act.ASSIGN, None, rows[0].literals, clauses, level, is_aside=is_aside
        )

    def _named(self, line: Scan, keyword: Keyword, leads: bool, is_label: bool) -> Statement | None:
        act, place = keyword.act, line.passage
        found = Statement(place, act, keyword.rule)
        scan = line.without(keyword.start, keyword.end)
        rest = line.cut(keyword.end)
        if act is Act.TRAIL:
            rows = self._trail(rest) if leads else None
            return None if rows is None else evolve(found, literals=rows)
        if act is Act.CONFLICT and re.match(r"(?i)(?:analysis|graph|side|driven)\b", rest.text):
            quoted = tuple(each for each, _, _ in scan.clauses())
            return (
                Statement(place, rule=rule_name(RuleKind.ELIMINATE), clauses=quoted)
                if quoted
                else None
            )
        if resolves(keyword) and not is_label and re.search("[KC∨]", scan.shape):
            return evolve(found, clauses=tuple(each for each, _, _ in scan.clauses()))
        if act in (Act.BACKJUMP, Act.BACKTRACK):
            number = re.match(r"(?:[\s:(]|to\b)*+(\d{1,9})\b", rest.text)
            if number and (act is Act.BACKJUMP or number[1] not in self.atoms):
                found = evolve(found, level=int(number[1]))
                start = rest.passage.column - place.column
                scan = scan.without(start, start + number.end())
        elif act is not Act.CASE:
            scan, clauses = self._cited(scan, keyword.end if act in CITES else 0, act is Act.LEARN)
            found = evolve(found, clauses=clauses)
        else:
            label = re.match(
                r"\s*+(?:\d[\d.]*+[a-z]?|[A-Z]|[IVX]++)(?=\s*+(?:[:(,.]|$)|\s++\S)",
                scan.text[keyword.end :],
            )
            is_atom = (
                label
                and label[0].strip() in self.atoms
                and "=" in scan.text[keyword.end + label.end() :][:2]
            )
            scan = (
                scan.without(keyword.end, keyword.end + label.end())
                if label and not is_atom
                else scan
            )
        row = self._argument(scan, keyword, found)
        if row:
            scan = scan.without(row.start, row.end)
            found = self._with_literals(found, row, line.text[keyword.end : row.start])
        elif act in SETS and (
            units := [c for c in found.clauses if isinstance(c, Clause) and len(c) == 1]
        ):
            found = evolve(found, literals=tuple(units[0]), clauses=())
        return self._completed(found, scan, keyword, leads, is_label)

    def _with_literals(self, found: Statement, row: Values, link: str) -> Statement:
        if row.spelled_out and found.act is not Act.CASE:
            self.margin.note(Liberty.VALUES, found.line)
        if found.act in CITES:
            return evolve(found, clauses=(*found.clauses, Clause(row.literals)))
        names_decision = re.search(r"(?i)\b(?:on|to|from|over)\b", link) or re.match(
            r"(?i).*(?:flip|undo)", found.place.text
        )
        if found.act is Act.BACKTRACK and names_decision and not row.spelled_out:
            return evolve(found, clauses=(Clause(row.literals),))  # either sign may be meant
        return evolve(found, literals=row.literals)

    def _argument(self, scan: Scan, keyword: Keyword, found: Statement) -> Values | None:
        """The literals right after the keyword, or before it, or else those that it leads to."""
        if keyword.act is Act.RESTART or any(
            isinstance(each, Clause) for each in found.clauses if keyword.act in CITES
        ):
            return None
        rows, words = scan.values(), scan.words
        start = end_of(LINK, words, keyword.end)
        if after := [row for row in rows if row.start == start and (row.end > start)]:
            is_pair = keyword.act is Act.CONFLICT and len(after[0].literals) > 1
            return None if is_pair else after[0]
        if keyword.act not in SETS:
            turns = [row for row in rows if row.spelled_out and row.start > keyword.end]
            return turns[0] if turns and keyword.act is Act.BACKTRACK and "(" not in words else None
        link = (
            r"(?i)(?:\W++|\b(?:is|are|now|a|an|by|via|the|also|as|becomes|from|occurs|level)\b)*+"
        )
        before = [
            row
            for row in rows
            if re.fullmatch(link, words[row.end : keyword.start]) and row.end <= keyword.start
        ]
        leads_to = r"(?:[:→⇒]|[-=]>|\b(?:so|gives|get|forces|implies|hence|thus|set|is))\s*+$"
        later = [
            row
            for row in rows
            if row.start > keyword.end and re.search(leads_to, words[: row.start])
        ]
        return next(iter(before[-1:] + later), None) if keyword.act is not Act.CASE else None

    def _completed(
        self, found: Statement, rest: Scan, keyword: Keyword, leads: bool, is_label: bool
    ) -> Statement | None:
        """`rest` is what is left of the piece when all that was understood is taken out."""
        act, after = found.act, rest.cut(keyword.end)
        remark = _REMARK.search(after.words)
        main = after.cut(0, remark.start() if remark else None)
        spare = Scan.of(main.passage.cut(end_of(LINK, main.words, 0)), self.atoms)
        count = len(
            re.findall(
                r"\b(?!(?:by|from|on|at|in|to|with|the|clause|we|get|gives)\b)[^\W\d]{2,}",
                spare.words,
            )
        )
        has_argument = bool(found.literals or found.clauses)
        if act in SETS and not found.literals:
            if (
                leads
                and re.fullmatch(r"[-~!¬]?\w+\W*", after.text)
                and PLAIN.match(found.place.text)
            ):
                return evolve(found, literals=after.passage.literals())  # an atom of no formula
            if not self._stands_bare(found, rest, count, leads, is_label):
                return None
        elif act in CITES[1:] and not any(
            isinstance(c, Clause) or act is Act.FORGET for c in found.clauses
        ):
            if leads and count < 2 and not is_label and PLAIN.match(found.place.text):
                raise _expected(found, after.passage)
            return None
        elif (
            not leads
            and not has_argument
            and not (act is Act.BACKJUMP and "\t" in after.text + rest.text[keyword.end :])
        ):
            return None
        elif not leads and (
            found.clauses == (EMPTY_CLAUSE,) or (act in (Act.CASE, Act.ASSIGN) and count)
        ):
            return None
        elif (
            act is Act.CASE and not is_label or act is Act.CONFLICT and not has_argument
        ) and count > 1:
            return None
        if main.has_logic and act is not Act.CONFLICT:
            if not leads or count >= 2:
                self.margin.pass_over(after.passage)
                return evolve(found, is_aside=True)
            raise main.passage.error("this does not belong to the step", "A remark goes after #.")
        self._remark(after if count or remark else after.cut(0, 0))
        if not leads and rest.shape.count("w", 0, keyword.start) > 1:
            self.margin.pass_over(rest.passage.cut(0, keyword.start))
        is_usual = keyword.start == 0 or is_label or act in (Act.CASE, Act.BACKTRACK)
        is_label_only = not keyword.is_usual and act not in (Act.CASE, Act.BACKTRACK, Act.RULE)
        if not is_usual or (is_label_only and not is_label):
            self.margin.note(Liberty.WORDING, found.line)
        is_wordy = count >= 2 - (act is Act.LEARN) or (
            not leads and bool(re.search(r"(?i)\b(?:is|are|we)\b", rest.words))
        )
        return evolve(found, is_aside=is_wordy and not PLAIN.match(found.place.text))

    def _stands_bare(
        self, found: Statement, rest: Scan, count: int, leads: bool, is_label: bool
    ) -> bool:
        """Whether a step that names no literal is one: a rule before its block, or a heading."""
        if found.act is Act.CASE:
            is_heading = re.match(r"(?i)\W*(?:sub\W?)?(?:case|branch)", found.place.text)
            return bool(is_heading) and not count and not rest.has_logic
        if found.act is Act.ASSIGN or not (leads or is_label):
            return False
        if is_label:
            return leads or not re.search(r"(?i)\b(?:is|are)\b", rest.words)
        is_order = PLAIN.match(found.place.text) and not found.place.text.endswith(":")
        if count < 2 and (is_order or (rest.has_logic and not OBSERVES.search(rest.words))):
            raise _expected(found, found.place)
        return (
            found.act is Act.RULE
            and not count
            and not re.search(r"(?i)\b(?:none|is|are)\b", rest.words)
        )

    def _cited(
        self, scan: Scan, start: int, is_new: bool = False
    ) -> tuple[Scan, tuple[Clause | int, ...]]:
        """The first clause that is named, by its number, its literals or both."""
        named = [
            (int(m[1]), start + m.start(1), start + m.end(1))
            for m in _CITED.finditer(scan.text[start:])
            if (start or m[0][-len(m[1]) - 1 :][0] in " :(\t") and m[0].strip() != m[1] or start
        ]
        named = [each for each in named if scan.shape[each[1]] in "ad"]
        blanked = scan
        for _, begin, end in named:
            blanked = blanked.without(begin, end)
        mentions: list[tuple[Clause | int, int, int]] = sorted(
            [*named, *blanked.clauses()], key=lambda each: each[1]
        )
        first = mentions[:1]
        if len(mentions) > 1 and isinstance(mentions[0][0], int) != isinstance(mentions[1][0], int):
            gap = scan.text[mentions[0][2] : mentions[1][1]]
            first = mentions[
                : 1 + bool(re.fullmatch(r"(?i)[\s=:(),\[]*+(?:as |clause |i\.e\. )?", gap))
            ]
        if is_new and first and re.search(r"(?i)\bfrom\b|\(\w+ ", scan.words[: first[0][1]]):
            first = (
                [each for each in mentions if isinstance(each[0], Clause)][-1:]
                if "(" not in scan.words
                else []
            )
        for _, begin, end in first:
            scan = scan.without(begin, end)
        return scan, tuple(each for each, _, _ in first)

    def _trail(self, rest: Scan) -> tuple[Literal, ...] | None:
        text = re.sub(
            r"\^\{?\w+\}?|[ᵈ*•{}\[\]()|]|@\s*\d+|^\W*(?:is|now|M)\b|^[:=]", " ", rest.text
        )
        scan = Scan.of(evolve(rest.passage, text=text), self.atoms)
        if re.search("[wC]", scan.shape) or not scan.has_logic:
            return None
        return tuple(literal for row in scan.values() for literal in row.literals)

    def _remark(self, scan: Scan) -> None:
        text = " ".join(scan.text.split())
        if not LINK.fullmatch(re.sub(r"(?i)\b(?:by|from|reason|because|of)\b|\W", " ", text)):
            self.margin.pass_over(evolve(scan.passage, text=text), Liberty.WORDING)


def resolves(keyword: Keyword) -> bool:
    return rule_kind(keyword.rule or "") in (RuleKind.ELIMINATE, RuleKind.RESOLVE)


def end_of(pattern: re.Pattern[str], text: str, start: int) -> int:
    found = pattern.match(text, start)
    return found.end() if found else start


def _expected(found: Statement, place: Passage) -> InputError:
    what, example = _EXAMPLES[found.act]
    return place.error(f"expected {what}", f"Write it as in `{example}`.")
