"""Reads what a line says: a step by any of its words, with its literals, clause, level and block."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import pairwise

from attrs import Factory, define, evolve, frozen

from derive.base.errors import InputError
from derive.coursework.findings import Slip
from derive.coursework.liberties import Liberty
from derive.coursework.mentions import Scan, Values
from derive.coursework.text import QUOTED, Passage
from derive.coursework.words import Act, Keyword, Lexicon
from derive.engine.registry import rule_kind, rule_name
from derive.engine.rule import RuleKind
from derive.logic.clause import Clause
from derive.logic.literal import Literal

LONGEST_SENTENCE = 5_000
_MOST_BLOCKS = 100  # on a line
_PLAIN = re.compile(
    r"(decide|propagate|conflict|learn|backjump|restart|forget)\b(?!\s*[&|∧∨,]):?", re.I
)
_BECAUSE = re.compile(rf'(?:{QUOTED}|[^"])*?(\s(?:by|from|because)\s)')
_FILLER = (
    r"(?:[^\w•]++|\b(?:we|i|now|then|next|first|finally|again|so|and|thus|hence|therefore|can|must|also"
    r"|have to|have|get|let['’]s|let us|apply|applying|use|using|do|by|via|after|the|an?|step|rule"
    r"|this|gives|there is|another|new|left|right|second|other|last|\d++[a-z]?)\b)*+"
)
_LEADING = re.compile(_FILLER, re.I)
_LINK = re.compile(
    r"(?:[\s:(\[=,]++|\b(?:on|with|for|of|to|over|at|in|the|literals?|atom|variable|clause|applied|is"
    r"|that|where|and|set|try|now|again|first)\b|(?<=\s)\d[\d.]*+[a-z]?(?=\s*+[:(,]))*+",
    re.I,
)
_PLAIN_LABEL = re.compile(
    r"(?:\W++|\d++|\b(?:start|end|step|result|final|block|formula|input|given|then|so|now|we|get|gives"
    r"|simplif\w+|remaining|next|finally|this|the|to|leaves|hence|thus|last|line|after|that|becomes"
    r"|obtain|yields|have|new|initial|which|[A-Z])\b)*+",
    re.I,
)
_SEPARATOR = re.compile(r"(?:[;,.:→⇒⟹]|[-=]>|\s[-–—]\s|\b(?:and|then|so|we|hence|thus)\b)", re.I)
_LEVEL = re.compile(
    r"(?:@\s*+(?:level\s*+|d?l)?|\b(?:decision\s++)?(?:level|lvl|dl|d(?=\s*=))\s*+[=:]?\s*+)(\d{1,9})\b",
    re.I,
)
_OPENING_LEVEL = re.compile(rf"(?:at\s+|[\[(])?{_LEVEL.pattern}[\])]?\s*+[:,]?", re.I)
_CITED = re.compile(
    r"(?:\b(?:clause|by|from|because(?: of)?|reason|antecedent|using|via)\b[\s:(]*+|\((?=\d+\))"
    r"|^\s*+(?:(?:in|at|on|with)\s++)?(?=\d))(\d{1,9})\b",
    re.I,
)
_REMARK = re.compile(
    r"[(\[]|//|%|<-|←|\s[-–—]+\s|[,;.]\s*+[a-z]{2}|\b(?:because|since|as|which|where|so|after|by resol)",
    re.I,
)
_HEDGE = re.compile(r"\b(?:was|were|would|could|might|but|cannot|instead|already|will)\b|n['’]t", re.I)
_DENIED = re.compile(r"\b(?:no|not|nothing|neither|nor|without)\b[^,;]*$", re.I)
_OBSERVES = re.compile(
    r"✓|✔|\b(?:is|are|has|holds|contains?|satisf\w+|ok|uip|cut|left|remain\w*|check|done|only|no)\b", re.I
)
_TURNS = re.compile(
    r"^\W*(?:left|right|otherwise|else)\W*$|\b(?:left|right|first|second|other|next|remaining|last|open)"
    r"(?:[- ]hand)? (?:branch|case|formula|side|one)\b(?!\s+(?:is|has|holds|contains|closes|clos))",
    re.I,
)
_MARK = r"\b(?:closed|open|unchanged|same|as before|as above|ditto|conflict)\b|[✗✘×✓✔]"
_ITEM = (
    r"(?:(?:N_*+'*+\s*+:?=\s*+)?(?:[FEBU⊤]_*+|K_*+(?:\s*+,\s*+[KEB]_*+)++|N_*+'*+|[(\[]?(?:…_*+|\.{2,}+|m_*+)[)\]]?)"
    r"(?:\s*+[∪+]_*+\s*+[FK]_*+)*+(?:\s*+(?:[(\[]m_*+[)\]]|m_*+(?=\s*+(?:\||$))))?)"
)
_BLOCK = re.compile(rf"{_ITEM}(?:\s*+(?:\\?\|++_*+|∣|∨_*+)\s*+{_ITEM})*+")
_CONNECTIVES = re.compile(r"(?:[-~!¬−(\s]_*+)*+[atB⊤](?:[-~!¬−()\s|&∧∨atB⊤…_]++|\.{3})*+")
_GIVES = re.compile(
    r"(?:^|:|[→⇒⟹]|[-=]>|\b(?:get|gets|gives?|giving|yields?|obtain|leaves|leaving|becomes?|left with"
    r"|(?:simplifies|reduces|leads) to|results in))\s*+",
    re.I,
)
_FACT = re.compile(r"satisfies ((?:C\d{1,9}(?:, |$))++)|C(\d{1,9}) is cut to (.+)")
_ARROW = re.compile(r"(?:→|⇒|[-=]>)_*+")
_SETS = (Act.RULE, Act.DECIDE, Act.CASE, Act.ASSIGN)
_CITES = (Act.CONFLICT, Act.LEARN, Act.FORGET)
_EXAMPLES = {
    Act.DECIDE: ("one literal", "decide ~p"),
    Act.LEARN: ("a clause", "learn {~p, q}"),
    Act.FORGET: ("a clause", "forget 6"),
    Act.RULE: ("a literal", "propagate q by {~p, q}"),
}


@frozen
class Statement:
    place: Passage
    act: Act = Act.RULE
    rule: str | None = None
    """The name of a rule on blocks, or a word that was meant for one."""
    literals: tuple[Literal, ...] = ()
    clauses: tuple[Clause | int, ...] = ()
    """A clause that is named by both its number and its literals is here twice."""
    level: int | None = None
    block: Passage | None = None
    is_aside: bool = False
    """It is part of a sentence, which may only announce or repeat what another line does."""

    @property
    def line(self) -> int:
        return self.place.line

    @property
    def kind(self) -> RuleKind | None:
        return rule_kind(self.rule) if self.rule else None


@define
class Margin:
    """What a reader notes beside an answer."""

    passed_over: list[Passage] = Factory(list)
    liberties: dict[Liberty, int] = Factory(dict)
    """Each with the first line that takes it."""
    slips: list[Slip] = Factory(list)
    """Those that show without following the derivation."""

    def note(self, liberty: Liberty, line: int) -> None:
        self.liberties[liberty] = min(line, self.liberties.get(liberty, line))

    def pass_over(self, passage: Passage, liberty: Liberty | None = Liberty.SENTENCES) -> None:
        if re.search(r"\w", passage.text):
            self.passed_over.append(passage)
            if liberty:
                self.note(liberty, passage.line)


@frozen
class StatementReader:
    lexicon: Lexicon
    atoms: Collection[str]
    margin: Margin = Factory(Margin)
    has_connectives: bool = False
    """Whether formulas are written with them, so that a lone literal may be one."""

    def plain(self, line: Passage) -> Statement | None:
        """A line of a run with nothing but its keyword and what that takes."""
        if not (word := _PLAIN.match(line.text)):
            return None
        keyword, rest = next(self.lexicon.keywords(word[1])), line.cut(word.end())
        found = Statement(line, keyword.act, keyword.rule)
        with suppress(InputError):
            if keyword.act in _SETS:
                because = _BECAUSE.match(rest.text)
                literals = rest.cut(0, because.start(1) if because else None).literals()
                clauses = (self._plain_clause(rest.cut(because.end())),) if because else ()
                if literals and all(literal.atom in self.atoms for literal in literals):
                    return evolve(found, literals=literals, clauses=clauses)
            elif keyword.act in _CITES and rest.text:
                link = re.match(r"(?:(?:in|at|on|with)\s+(?=[^\s&|∧∨]))?", rest.text)
                return evolve(found, clauses=(self._plain_clause(rest.cut(len(link[0]) if link else 0)),))
            elif keyword.act is Act.BACKJUMP:
                level = re.fullmatch(r"(?:to\s+)?(?:level\s+)?(\d{1,9})", rest.text)
                return evolve(found, level=int(level[1])) if level else None
            elif keyword.act in (Act.CONFLICT, Act.RESTART) and not rest.text:
                return found
        return None

    def _plain_clause(self, span: Passage) -> Clause | int:
        if number := re.fullmatch(r"(?:clause\s*|[Cc])?(\d{1,9})", span.text):
            return int(number[1])
        clause = span.clause()
        if not all(atom in self.atoms for atom in clause.atoms):
            raise span.error("expected a clause")
        return clause

    def read(self, scan: Scan) -> list[Statement]:
        """A line without logical content gives none. One that cannot be read is an InputError."""
        if fact := _FACT.fullmatch(scan.text):
            numbers = tuple(map(int, re.findall(r"\d+", fact[1] or fact[2])))
            rest = (scan.passage.cut(fact.start(3)).clause(),) if fact[3] else ()
            act = Act.SHORTENS if rest else Act.SATISFIES
            return [Statement(scan.passage, act, clauses=(*numbers, *rest))]
        found: list[Statement] = []
        for _ in range(_MOST_BLOCKS):
            if (span := self.block_in(scan)) is None:
                return [*found, *self.steps(scan)]
            head, tail = scan.cut(0, span[0]), scan.cut(span[1])
            goes_on = bool(re.search(r"F|^(?:→|⇒|[-=]>)_*+\s*+[EB]", tail.shape))
            statements = self._shown(head, scan.passage.cut(*span), tail.cut(0, 0) if goes_on else tail)
            if not goes_on:
                return [*found, *statements]
            found += [evolve(each, is_aside=not found) for each in statements]
            scan = tail.cut(_end(_ARROW, tail.shape, 0))
        raise scan.passage.error("this line holds too many steps", "Give each a line of its own.")

    def block_in(self, scan: Scan) -> tuple[int, int] | None:
        shape, words = scan.shape, scan.words
        if is_logic(shape):
            return 0, len(shape)
        colon = re.match(r"[^:(\[]*+(?:[(\[][^:)\]]*+[)\]][^:(\[]*+)?:(?!=)\s*+", shape)
        if colon and is_logic(shape[colon.end() :]) and self._is_block(scan, colon.end(), len(shape)):
            return colon.end(), len(shape)
        for mark in re.finditer(_MARK, words[:LONGEST_SENTENCE], re.I):
            shape = shape[: mark.start()] + "m".ljust(len(mark[0]), "_") + shape[mark.end() :]
        starts = [each.end() for each in _GIVES.finditer(words[:LONGEST_SENTENCE])]
        for block in _BLOCK.finditer(shape):
            is_given = block.start() in starts and re.search(r"[EB⊤|]|K_*+\s*+,", block[0])
            if re.search("[FU]", block[0]) or (is_given and self._is_block(scan, *block.span())):
                return block.span()
        for start in starts if self.has_connectives else ():
            if found := _CONNECTIVES.match(shape, start):
                end = start + len(found[0].rstrip("( -"))
                is_formula = re.search("[∧&]", found[0]) and words[start:end].strip("•, ") != "and"
                is_labelled = re.match(r"\s*+(?:$|[.,(\[]|by\b)", words[end:])
                if (is_formula or is_labelled) and self._is_block(scan, start, end):
                    return start, end
        return None

    def _is_block(self, scan: Scan, start: int, end: int) -> bool:
        """And not the clause or the literal of a step."""
        head, shape = scan.cut(0, start), scan.shape[start:end]
        if re.search(r"[FU]|\|_*+\s*+[EB…]|[EB…]_*+\s*+\|", shape):
            return True
        keywords = list(self.lexicon.keywords(head.words[:LONGEST_SENTENCE]))
        if any(each.act in (*_CITES, Act.TRAIL, Act.BACKJUMP) for each in keywords):
            return False
        if re.search("[KC]", head.shape) and any(_resolves(each) for each in keywords):
            return False
        if re.fullmatch(r"[EB⊤t]_*+\.?", shape):
            is_value = shape[0] == "t" and not self.has_connectives
            return not is_value and not re.match(r"\s*+(?:is|means|denotes|stands|=)", scan.text[end:])
        if not head.text:
            is_step = any(each.act is not Act.RULE for each in self.lexicon.keywords(scan.words))
            return bool(re.search("[∧&|K]", shape)) or not (is_step or re.search("[CK]", scan.shape))
        named = {literal for row in head.values() for literal in row.literals}
        if re.fullmatch(r"K_*+", shape) and named & set(scan.passage.cut(start, end).clause()):
            return False
        is_rule = any(each.act is Act.RULE for each in keywords)
        if re.search(r"[∧&]|\)\s*+\||K_*+\s*+,", shape):
            return is_rule or bool(named) or self.has_connectives
        return (is_rule and self.has_connectives) or (bool(named) and (is_rule or self.has_connectives))

    def _shown(self, head: Scan, block: Passage, tail: Scan) -> list[Statement]:
        """The steps of a line with a block. The last before the block gives it, or else the next."""
        before, after = self.steps(head, is_label=True), self.steps(tail, is_label=True)
        looks_ahead = re.match(r"(?i)\W*(?:now|next|then)\b", tail.text)
        if not before and after and after[0].act is not Act.CONFLICT and not looks_ahead:
            before, after = after[:1], after[1:]
        elif not before and not _PLAIN_LABEL.fullmatch(head.words) and head.text.endswith(":"):
            is_name = head.shape.count("w") < 3 or self._is_misspelt(head)
            before = [Statement(block, rule=head.text.split()[0].rstrip(":"))] * is_name
        elif not before and tail.text and self._is_misspelt(tail):
            before = [Statement(block, rule=re.sub(r"^\W*(?:by )?", "", tail.text).split()[0])]
        if before and before[-1].act is not Act.CONFLICT:
            label = evolve(before.pop(), place=block, block=block, is_aside=False)
        else:
            label = Statement(block, block=block, is_aside=bool(head.text or "w" in tail.shape))
        return [*before, label, *(evolve(each, is_aside=each.act in _SETS) for each in after)]

    def _is_misspelt(self, scan: Scan) -> bool:
        word = re.match(r"[^\w•]*+(?:by )?([a-z][\w-]{3,})[\s:)\]]*+(?:$|on\b|[-~!¬(\d]*+[•\d])", scan.words, re.I)
        return word is not None and self.lexicon.is_misspelling(word[1])

    def steps(self, scan: Scan, is_label: bool = False) -> list[Statement]:
        if not scan.text.strip(" .,:"):
            return []
        if len(scan.text) > LONGEST_SENTENCE:
            raise scan.passage.error("this line is too long to be a step or a sentence")
        opening = _OPENING_LEVEL.match(scan.text)
        found: list[Statement] = []
        pieces = list(self._pieces(scan.cut(opening.end()) if opening else scan))
        for piece in pieces:
            step = self._step(piece, is_label)
            if step is None:
                self._pass_over(piece if len(pieces) > 1 else scan, is_label, len(pieces) == 1)
            elif step.act is Act.ASSIGN and found and found[-1].literals == step.literals:
                continue
            else:
                found.append(evolve(step, is_aside=step.is_aside or piece is not pieces[0]))
        if opening and found and found[0].act in (*_SETS, Act.CONFLICT) and found[0].level is None:
            found[0] = evolve(found[0], level=int(opening[1]))
            self.margin.note(Liberty.VALUES, scan.passage.line)
        if len(found) > 1:
            self.margin.note(Liberty.WORDING, scan.passage.line)
        return found

    def _pass_over(self, scan: Scan, is_label: bool, is_whole: bool) -> None:
        """A sentence may mention a literal or a clause. A few words with one are meant as a step."""
        is_sentence = scan.shape.count("w") >= 3 or _OBSERVES.search(scan.words)
        if not is_label and scan.has_logic and (self._is_misspelt(scan) or (is_whole and not is_sentence)):
            raise scan.passage.error(
                "this looks like a step, but it names no rule and is no block",
                "Write it as in `propagate q by {~p, q}`. A remark goes after #.",
            )
        if not is_label or not _PLAIN_LABEL.fullmatch(scan.words):
            self.margin.pass_over(scan.passage, Liberty.WORDING if is_label else Liberty.SENTENCES)

    def _pieces(self, scan: Scan) -> Iterator[Scan]:
        """A new piece starts where another step does."""
        words, cuts = scan.words, [(0, 0)]
        keywords = {each.start: each for each in self.lexicon.keywords(words)}
        literals = {each.start() for each in re.finditer(r"(?:¬_*+\s*+|[-~!−])*+a", scan.shape)}
        for gap in _SEPARATOR.finditer(words):
            if gap.start() <= cuts[-1][1] or words.count("(", 0, gap.end()) > words.count(")", 0, gap.end()):
                continue
            piece = words[cuts[-1][1] : gap.start()]
            following = _end(_LEADING, words, gap.end())
            if keyword := keywords.get(following):
                argument = _end(_LINK, words, keyword.end)
                is_step = argument in literals or keyword.act not in (*_SETS, Act.TRAIL)
                if keyword.act is Act.LEARN:
                    is_step = argument in literals or scan.shape[argument : argument + 1] in "KC"
                is_step &= not _LEADING.fullmatch(piece) and not re.search(r"(?i)\bno$", piece.strip())
            else:
                ends = re.search(r"(?:@\s*\d+|[KC]_*+\)?)\s*$", scan.shape[: gap.start()].replace("d", "0"))
                ends = ends or re.search(r"@\s*\d+\s*$", piece)
                has_literal = any(cuts[-1][1] <= each < gap.start() for each in literals)
                is_step = bool(ends) and has_literal and gap[0] in (",", ";", "and")
                is_step &= _end(re.compile(r"\s*+"), words, gap.end()) in literals
            cuts += [gap.span()] * is_step
        for (_, start), (end, _) in pairwise([*cuts, (len(words), 0)]):
            yield scan.cut(start, end)

    def _step(self, piece: Scan, is_label: bool) -> Statement | None:
        scan, level = piece, None
        for each in _LEVEL.finditer(piece.text):
            remark = _REMARK.search(piece.words, 0, each.start())
            if level is None and (not remark or piece.shape.count("w", remark.start(), each.start()) < 3):
                level = int(each[1])
            scan = scan.without(*each.span())
        words = scan.words
        keywords = [k for k in self.lexicon.keywords(words) if not _DENIED.search(words, 0, k.start)]
        leads = bool(keywords) and keywords[0].start <= _end(_LEADING, words, 0)
        if _HEDGE.search(_REMARK.split(words)[0]) and not (leads and is_label):
            is_order = leads and _PLAIN.match(words)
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

    def _unnamed(self, scan: Scan, place: Passage, level: int | None, is_label: bool) -> Statement | None:
        if re.fullmatch(r"\W*[✗✘×↯]\W*", scan.text):
            return Statement(place, Act.CONFLICT)
        if _TURNS.search(scan.words):
            rows = scan.values() if scan.text.endswith(":") or scan.shape.count("w") < 4 else []
            self.margin.pass_over(place.cut(0, 0 if rows else None), None)
            return Statement(place, Act.CASE, literals=rows[-1].literals if rows else (), is_aside=True)
        bare, clauses = self._cited(scan, 0)
        rows = bare.values()
        if not rows or not re.fullmatch(rf"(?:{_FILLER}(?:for|with|from|clause|reason)?)*+", bare.words[: rows[0].start], re.I):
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
        is_aside = bool(re.search(r"\bis\b", scan.words)) or (bool(clauses) and scan.shape[0] in "KC")
        return Statement(place, Act.ASSIGN, None, rows[0].literals, clauses, level, is_aside=is_aside)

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
            return Statement(place, rule=rule_name(RuleKind.ELIMINATE), clauses=quoted) if quoted else None
        if _resolves(keyword) and not is_label and re.search("[KC∨]", scan.shape):
            return evolve(found, clauses=tuple(each for each, _, _ in scan.clauses()))
        if act in (Act.BACKJUMP, Act.BACKTRACK):
            number = re.match(r"(?:[\s:(]|to\b)*+(\d{1,9})\b", rest.text)
            if number and (act is Act.BACKJUMP or number[1] not in self.atoms):
                found = evolve(found, level=int(number[1]))
                start = rest.passage.column - place.column
                scan = scan.without(start, start + number.end())
        elif act is not Act.CASE:
            scan, clauses = self._cited(scan, keyword.end if act in _CITES else 0, act is Act.LEARN)
            found = evolve(found, clauses=clauses)
        else:
            label = re.match(r"\s*+(?:\d[\d.]*+[a-z]?|[A-Z]|[IVX]++)(?=\s*+(?:[:(,.]|$)|\s++\S)", scan.text[keyword.end :])
            is_atom = label and label[0].strip() in self.atoms and "=" in scan.text[keyword.end + label.end() :][:2]
            scan = scan.without(keyword.end, keyword.end + label.end()) if label and not is_atom else scan
        row = self._argument(scan, keyword, found)
        if row:
            scan = scan.without(row.start, row.end)
            found = self._with_literals(found, row, line.text[keyword.end : row.start])
        elif act in _SETS and (units := [c for c in found.clauses if isinstance(c, Clause) and len(c) == 1]):
            found = evolve(found, literals=tuple(units[0]), clauses=())
        return self._completed(found, scan, keyword, leads, is_label)

    def _with_literals(self, found: Statement, row: Values, link: str) -> Statement:
        if row.spelled_out and found.act is not Act.CASE:
            self.margin.note(Liberty.VALUES, found.line)
        if found.act in _CITES:
            return evolve(found, clauses=(*found.clauses, Clause(row.literals)))
        names_decision = re.search(r"(?i)\b(?:on|to|from|over)\b", link) or re.match(r"(?i).*(?:flip|undo)", found.place.text)
        if found.act is Act.BACKTRACK and names_decision and not row.spelled_out:
            return evolve(found, clauses=(Clause(row.literals),))  # either sign may be meant
        return evolve(found, literals=row.literals)

    def _argument(self, scan: Scan, keyword: Keyword, found: Statement) -> Values | None:
        """The literals right after the keyword, or before it, or else those that it leads to."""
        if keyword.act is Act.RESTART or any(isinstance(each, Clause) for each in found.clauses if keyword.act in _CITES):
            return None
        rows, words = scan.values(), scan.words
        start = _end(_LINK, words, keyword.end)
        if after := [row for row in rows if row.start == start and (row.end > start)]:
            is_pair = keyword.act is Act.CONFLICT and len(after[0].literals) > 1
            return None if is_pair else after[0]
        if keyword.act not in _SETS:
            turns = [row for row in rows if row.spelled_out and row.start > keyword.end]
            return turns[0] if turns and keyword.act is Act.BACKTRACK and "(" not in words else None
        link = r"(?i)(?:\W++|\b(?:is|are|now|a|an|by|via|the|also|as|becomes|from|occurs|level)\b)*+"
        before = [row for row in rows if re.fullmatch(link, words[row.end : keyword.start]) and row.end <= keyword.start]
        leads_to = r"(?:[:→⇒]|[-=]>|\b(?:so|gives|get|forces|implies|hence|thus|set|is))\s*+$"
        later = [row for row in rows if row.start > keyword.end and re.search(leads_to, words[: row.start])]
        return next(iter(before[-1:] + later), None) if keyword.act is not Act.CASE else None

    def _completed(
        self, found: Statement, rest: Scan, keyword: Keyword, leads: bool, is_label: bool
    ) -> Statement | None:
        """`rest` is what is left of the piece when all that was understood is taken out."""
        act, after = found.act, rest.cut(keyword.end)
        remark = _REMARK.search(after.words)
        main = after.cut(0, remark.start() if remark else None)
        spare = Scan.of(main.passage.cut(_end(_LINK, main.words, 0)), self.atoms)
        count = len(re.findall(r"\b(?!(?:by|from|on|at|in|to|with|the|clause|we|get|gives)\b)[^\W\d]{2,}", spare.words))
        has_argument = bool(found.literals or found.clauses)
        if act in _SETS and not found.literals:
            if leads and re.fullmatch(r"[-~!¬]?\w+\W*", after.text) and _PLAIN.match(found.place.text):
                return evolve(found, literals=after.passage.literals())  # an atom of no formula
            if not self._stands_bare(found, rest, count, leads, is_label):
                return None
        elif act in _CITES[1:] and not any(isinstance(c, Clause) or act is Act.FORGET for c in found.clauses):
            if leads and count < 2 and not is_label and _PLAIN.match(found.place.text):
                raise _expected(found, after.passage)
            return None
        elif not leads and not has_argument and not (act is Act.BACKJUMP and "\t" in after.text + rest.text[keyword.end :]):
            return None
        elif not leads and act in (Act.CASE, Act.ASSIGN) and count:
            return None
        elif act is Act.CASE and count > 1 and not is_label:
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
        if not is_usual or (not is_label and not keyword.is_usual and act not in (Act.CASE, Act.BACKTRACK, Act.RULE)):
            self.margin.note(Liberty.WORDING, found.line)
        is_wordy = count >= 2 - (act is Act.LEARN) or (not leads and bool(re.search(r"(?i)\b(?:is|are|we)\b", rest.words)))
        return evolve(found, is_aside=is_wordy and not _PLAIN.match(found.place.text))

    def _stands_bare(self, found: Statement, rest: Scan, count: int, leads: bool, is_label: bool) -> bool:
        """Whether a step that names no literal is one: a rule before its block, or a heading."""
        if found.act is Act.CASE:
            is_heading = re.match(r"(?i)\W*(?:sub\W?)?(?:case|branch)", found.place.text)
            return bool(is_heading) and not count and not rest.has_logic
        if found.act is Act.ASSIGN or not (leads or is_label):
            return False
        if is_label:
            return leads or not re.search(r"(?i)\b(?:is|are)\b", rest.words)
        is_order = _PLAIN.match(found.place.text) and not found.place.text.endswith(":")
        if count < 2 and (is_order or (rest.has_logic and not _OBSERVES.search(rest.words))):
            raise _expected(found, found.place)
        return found.act is Act.RULE and not count and not re.search(r"(?i)\b(?:none|is|are)\b", rest.words)

    def _cited(self, scan: Scan, start: int, is_new: bool = False) -> tuple[Scan, tuple[Clause | int, ...]]:
        """The first clause that is named, by its number, its literals or both."""
        named = [(int(m[1]), start + m.start(1), start + m.end(1)) for m in _CITED.finditer(scan.text[start:]) if (start or m[0][-len(m[1]) - 1 :][0] in " :(\t") and m[0].strip() != m[1] or start]
        named = [each for each in named if scan.shape[each[1]] in "ad"]
        blanked = scan
        for _, begin, end in named:
            blanked = blanked.without(begin, end)
        mentions: list[tuple[Clause | int, int, int]] = sorted([*named, *blanked.clauses()], key=lambda each: each[1])
        first = mentions[:1]
        if len(mentions) > 1 and isinstance(mentions[0][0], int) != isinstance(mentions[1][0], int):
            gap = scan.text[mentions[0][2] : mentions[1][1]]
            first = mentions[: 1 + bool(re.fullmatch(r"(?i)[\s=:(),\[]*+(?:as |clause |i\.e\. )?", gap))]
        if is_new and first and re.search(r"(?i)\bfrom\b|\(\w+ ", scan.words[: first[0][1]]):
            first = [each for each in mentions if isinstance(each[0], Clause)][-1:] if "(" not in scan.words else []
        for _, begin, end in first:
            scan = scan.without(begin, end)
        return scan, tuple(each for each, _, _ in first)

    def _trail(self, rest: Scan) -> tuple[Literal, ...] | None:
        text = re.sub(r"\^\{?\w+\}?|[ᵈ*•{}\[\]()|]|@\s*\d+|^\W*(?:is|now|M)\b|^[:=]", " ", rest.text)
        scan = Scan.of(evolve(rest.passage, text=text), self.atoms)
        if re.search("[wC]", scan.shape) or not scan.has_logic:
            return None
        return tuple(literal for row in scan.values() for literal in row.literals)

    def _remark(self, scan: Scan) -> None:
        text = " ".join(scan.text.split())
        if not _LINK.fullmatch(re.sub(r"(?i)\b(?:by|from|reason|because|of)\b|\W", " ", text)):
            self.margin.pass_over(evolve(scan.passage, text=text), Liberty.WORDING)


def is_logic(shape: str) -> bool:
    """Whether it is a block and nothing else. An atom that the formula lacks looks like a word."""
    shape = re.sub(r"^N_*+\s*+:=", "", shape)
    if re.search(r"[:=@NC✓✔]|[FE]_*+\s*+(?:[→⇒(]|->|[-~¬]?a)|a_*+\s*+(?:[→⇒t]|->|[(\[]?[FKE])", shape):
        return False
    if "w" in shape:
        is_prose = re.search(r"[wadt]_*+[\s,()]*+[wadt]|[FKEBU,]|&_", shape)
        return not is_prose and "a" in shape and bool(re.search("[&|∧∨]", shape))
    return bool(re.search("[FKEBUat⊤]|¬_*+l|l_*+\\s*+[∧∨]|^l_*+$", shape))


def _resolves(keyword: Keyword) -> bool:
    return rule_kind(keyword.rule or "") in (RuleKind.ELIMINATE, RuleKind.RESOLVE)


def _end(pattern: re.Pattern[str], text: str, start: int) -> int:
    found = pattern.match(text, start)
    return found.end() if found else start


def _expected(found: Statement, place: Passage) -> InputError:
    what, example = _EXAMPLES[found.act]
    return place.error(f"expected {what}", f"Write it as in `{example}`.")
