"""Takes a line apart into its block and the phrases that name steps."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import pairwise

from attrs import Factory, evolve, frozen

from derive.base.errors import InputError
from derive.coursework.liberties import Liberty
from derive.coursework.mentions import Scan
from derive.coursework.phrases import (
    CITES,
    LEADING,
    LEVEL,
    LINK,
    OBSERVES,
    PLAIN,
    SETS,
    TURNS,
    PhraseReader,
    end_of,
    resolves,
)
from derive.coursework.statements import Margin, Statement
from derive.coursework.text import QUOTED, Passage
from derive.coursework.words import Act, Lexicon, any_of
from derive.logic.clause import Clause
from derive.logic.literal import Literal

LONGEST_SENTENCE = 5_000
_MOST_BLOCKS = 100  # on a line
_BECAUSE = re.compile(rf'(?:{QUOTED}|[^"])*?(\s(?:by|from|because)\s)')
_IDLE_WORDS = any_of(
    r"start end step result final block formula input given then so now we get gives simplif\w+ "
    "remaining next finally this the to leaves hence thus last line after that becomes obtain "
    "yields have new initial which [a-z]"
)
_PLAIN_LABEL = re.compile(rf"(?i)(?:\W++|\d++|{_IDLE_WORDS})*+")
_SEPARATOR = re.compile(
    r"(?:[;,.:→⇒⟹]|[-=]>|\s[-–—]+\s|\s{3,}+|\b(?:and|then|so|we|hence|thus)\b)", re.I
)
_OPENING_LEVEL = re.compile(rf"(?:at\s+|[\[(])?{LEVEL.pattern}[\])]?\s*+[:,]?", re.I)
_MARK = r"\b(?:closed|open|unchanged|same|as before|as above|ditto|conflict)\b|[✗✘×✓✔]"
_NAME = r"N_*+'*+"
_FORMULA = rf"[FEBU⊤]_*+|K_*+(?:\s*+,\s*+[KEB]_*+)++|{_NAME}|[(\[]?(?:[…m]_*+|\.{{2,}}+)[)\]]?"
_NOTE = r"\s*+(?:[(\[]m_*+[)\]]|m_*+(?=\s*+(?:\||$)))"
_ITEM = rf"(?:(?:{_NAME}\s*+:?=\s*+)?(?:{_FORMULA})(?:\s*+[∪+]_*+\s*+[FK]_*+)*+(?:{_NOTE})?)"
_BLOCK = re.compile(rf"{_ITEM}(?:\s*+(?:\\?\|++_*+|∣|∨_*+)\s*+{_ITEM})*+")
_CONNECTIVES = re.compile(r"(?:[-~!¬−(\s]_*+)*+[atB⊤](?:[-~!¬−()\s|&∧∨atB⊤…_]++|\.{3})*+")
_GIVES = re.compile(
    r"(?:^|:|[→⇒⟹]|[-=]>|\b(?:gets?|gives?|giving|yields?|obtain|leaves|leaving|becomes?|left with"
    r"|(?:simplifies|reduces|leads) to|results in))\s*+",
    re.I,
)
_RULE_AND_LITERAL = re.compile(r"([\w-]+) ([-~¬]?)(\w+):")
_LABEL = re.compile(r"(?:[^:(\[]++|:=|[(\[][^:)\]]*+[)\]])*+:\s*+")
_FACT = re.compile(r"satisfies ((?:C\d{1,9}(?:, |$))++)|C(\d{1,9}) is cut to (.+)")
_ARROW = re.compile(r"(?:→|⇒|[-=]>)_*+")


@frozen
class StatementReader:
    lexicon: Lexicon
    atoms: Collection[str]
    margin: Margin = Factory(Margin)
    has_connectives: bool = False
    """Whether formulas are written with them, so that a lone literal may be one."""

    def plain(self, line: Passage) -> Statement | None:
        """A line of a run with nothing but its keyword and what that takes."""
        if not (word := PLAIN.match(line.text)):
            return None
        keyword, rest = next(self.lexicon.keywords(word[1])), line.cut(word.end())
        found = Statement(line, keyword.act, keyword.rule)
        with suppress(InputError):
            if keyword.act in SETS:
                because = _BECAUSE.match(rest.text)
                literals = rest.cut(0, because.start(1) if because else None).literals()
                clauses = (self._plain_clause(rest.cut(because.end())),) if because else ()
                if literals and all(literal.atom in self.atoms for literal in literals):
                    return evolve(found, literals=literals, clauses=clauses)
            elif keyword.act in CITES and rest.text:
                link = re.match(r"(?:(?:in|at|on|with)\s+(?=[^\s&|∧∨]))?", rest.text)
                return evolve(
                    found, clauses=(self._plain_clause(rest.cut(len(link[0]) if link else 0)),)
                )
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
            statements = self._shown(
                head, scan.passage.cut(*span), tail.cut(0, 0) if goes_on else tail
            )
            if not goes_on:
                return [*found, *statements]
            found += [evolve(each, is_aside=not found) for each in statements]
            scan = tail.cut(end_of(_ARROW, tail.shape, 0))
        raise scan.passage.error("this line holds too many steps", "Give each a line of its own.")

    def block_in(self, scan: Scan) -> tuple[int, int] | None:
        shape, words = scan.shape, scan.words
        if is_logic(shape):
            return 0, len(shape)
        colon = _LABEL.match(shape)
        if (
            colon
            and is_logic(shape[colon.end() :])
            and self._is_block(scan, colon.end(), len(shape))
        ):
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
        if any(each.act in (*CITES, Act.TRAIL, Act.BACKJUMP) for each in keywords):
            return False
        if re.search("[KC]", head.shape) and any(resolves(each) for each in keywords):
            return False
        if re.fullmatch(r"[EB⊤t]_*+\.?", shape):
            is_value = shape[0] == "t" and not self.has_connectives
            return not is_value and not re.match(
                r"\s*+(?:is|means|denotes|stands|=)", scan.text[end:]
            )
        if not head.text:
            is_step = any(each.act is not Act.RULE for each in self.lexicon.keywords(scan.words))
            return bool(re.search("[∧&|K]", shape)) or not (
                is_step or re.search("[CK]", scan.shape)
            )
        named = {literal for row in head.values() for literal in row.literals}
        if re.fullmatch(r"K_*+", shape) and named & set(scan.passage.cut(start, end).clause()):
            return False
        is_rule = any(each.act is Act.RULE for each in keywords)
        if re.search(r"[∧&]|\)\s*+\||K_*+\s*+,", shape):
            return is_rule or bool(named) or self.has_connectives
        return (is_rule and self.has_connectives) or (
            bool(named) and (is_rule or self.has_connectives)
        )

    def _shown(self, head: Scan, block: Passage, tail: Scan) -> list[Statement]:
        """The last step before the block gives it, or else the first after it."""
        if not tail.text and (plain := self._plain_label(head, block)):
            return [plain]
        before, after = self.steps(head, is_label=True), self.steps(tail, is_label=True)
        looks_ahead = re.match(r"(?i)\W*(?:now|next|then)\b", tail.text)
        if not before and after and after[0].act is not Act.CONFLICT and not looks_ahead:
            before, after = after[:1], after[1:]
        elif not before and not _PLAIN_LABEL.fullmatch(head.words) and head.text.endswith(":"):
            is_name = head.word_count < 3 or self._is_misspelt(head)
            before = [Statement(block, rule=head.text.split()[0].rstrip(":"))] * is_name
        elif not before and tail.text and self._is_misspelt(tail):
            before = [Statement(block, rule=re.sub(r"^\W*(?:by )?", "", tail.text).split()[0])]
        if before and before[-1].act is not Act.CONFLICT:
            label = evolve(before.pop(), place=block, block=block, is_aside=False)
        else:
            label = Statement(block, block=block, is_aside=bool(head.text or "w" in tail.shape))
        label = evolve(label, label=re.sub(r"^by |^[(\[]|[)\]:]$", "", head.text or tail.text))
        return [*before, label, *(evolve(each, is_aside=each.act in SETS) for each in after)]

    def _plain_label(self, head: Scan, block: Passage) -> Statement | None:
        """The usual case, which needs no search: a rule, its literal and a colon."""
        found = _RULE_AND_LITERAL.fullmatch(head.text)
        keyword = found and next(self.lexicon.keywords(found[1]), None)
        if not found or not keyword or not keyword.rule or found[3] not in self.atoms:
            return None
        if (keyword.start, keyword.end) != found.span(1):
            return None
        literals = (Literal(found[3], not found[2]),)
        return Statement(block, Act.RULE, keyword.rule, literals, block=block, label=head.text[:-1])

    def _is_misspelt(self, scan: Scan) -> bool:
        word = re.match(
            r"[^\w•]*+(?:by )?([a-z][\w-]{3,})[\s:)\]]*+(?:$|on\b|[-~!¬(\d]*+[•\d])",
            scan.words,
            re.I,
        )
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
            step = PhraseReader(self.lexicon, self.atoms, self.margin, is_label).read(piece)
            is_word = step and not (
                step.literals or step.clauses or step.level is not None or found
            )
            if step is None or (is_word and piece is not pieces[0] and pieces[0].word_count > 5):
                self._pass_over(piece if len(pieces) > 1 else scan, is_label, len(pieces) == 1)
            elif step.act is Act.ASSIGN and found and found[-1].literals == step.literals:
                continue
            else:
                found.append(evolve(step, is_aside=step.is_aside or piece is not pieces[0]))
        if opening and found and found[0].act in (*SETS, Act.CONFLICT) and found[0].level is None:
            found[0] = evolve(found[0], level=int(opening[1]))
            self.margin.note(Liberty.VALUES, scan.passage.line)
        if len(found) > 1:
            self.margin.note(Liberty.WORDING, scan.passage.line)
        return found

    def _pass_over(self, scan: Scan, is_label: bool, is_whole: bool) -> None:
        """A sentence may mention a literal or a clause. A few words with one are a step."""
        is_sentence = scan.word_count >= 3 or OBSERVES.search(scan.words)
        if (
            not is_label
            and scan.has_logic
            and (self._is_misspelt(scan) or (is_whole and not is_sentence))
        ):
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
            if gap.start() <= cuts[-1][1] or words.count("(", 0, gap.end()) > words.count(
                ")", 0, gap.end()
            ):
                continue
            piece = words[cuts[-1][1] : gap.start()]
            following = end_of(LEADING, words, gap.end())
            if keyword := keywords.get(following):
                argument = end_of(LINK, words, keyword.end)
                is_step = argument in literals or keyword.act not in SETS
                if keyword.act is Act.LEARN:
                    is_step = argument in literals or scan.shape[argument : argument + 1] in "KC"
                is_step &= bool(TURNS.search(piece)) or not LEADING.fullmatch(piece)
                is_step &= not re.search(r"(?i)\bno$", piece.strip())
            else:
                ends = re.search(
                    r"(?:@\s*\d+|[KC]_*+\)?)\s*$", scan.shape[: gap.start()].replace("d", "0")
                )
                ends = ends or re.search(r"@\s*\d+\s*$", piece)
                has_literal = any(cuts[-1][1] <= each < gap.start() for each in literals)
                is_step = bool(ends) and has_literal and gap[0] in (",", ";", "and")
                is_step &= end_of(re.compile(r"\s*+"), words, gap.end()) in literals
            cuts += [gap.span()] * is_step
        for (_, start), (end, _) in pairwise([*cuts, (len(words), 0)]):
            yield scan.cut(start, end)


def is_logic(shape: str) -> bool:
    """Whether it is a block and nothing else. An atom that the formula lacks looks like a word."""
    shape = re.sub(r"^N_*+\s*+:=", "", shape)
    if re.search(
        r"[:=@NC✓✔]|[FE]_*+\s*+(?:[→⇒(]|->|[-~¬]?a)|a_*+\s*+(?:[→⇒t]|->|[(\[]?[FKE])", shape
    ):
        return False
    if "w" in shape:
        is_prose = re.search(r"[wadt]_*+[\s,()]*+[wadt]|[FKEBU,]|&_", shape)
        return not is_prose and "a" in shape and bool(re.search("[&|∧∨]", shape))
    return bool(re.search("[FKEBUat⊤]|¬_*+l|l_*+\\s*+[∧∨]|^l_*+$", shape))
