"""Checkers that take only the form of proof that every outside checker takes."""

import re

NUMBERS = r"((?:-?[1-9]\d* )*)0"


def _numbers(text):
    return [int(word) for word in text.split()]


def _is_tidy(clause):
    return len({abs(literal) for literal in clause}) == len(clause)


def check_lrat(clauses, text):
    """Gives the lemmas. Ids are consecutive, and the hints exact, up to a last empty clause."""
    live, latest, lemmas = dict(enumerate(clauses, 1)), len(clauses), []
    assert text.endswith("\n")
    for line in text[:-1].split("\n"):
        assert [] not in lemmas[-1:]
        if deletion := re.fullmatch(rf"{latest} d {NUMBERS}", line):
            for id in _numbers(deletion[1]):
                del live[id]
            continue
        latest += 1
        lemma, hints = map(_numbers, re.fullmatch(f"{latest} {NUMBERS} {NUMBERS}", line).groups())
        assert _is_tidy(lemma)
        false = set(lemma)
        for hint in hints[:-1]:
            (unit,) = (literal for literal in live[hint] if literal not in false)
            assert -unit not in false
            false.add(-unit)
        assert false.issuperset(live[hints[-1]])
        live[latest] = lemma
        lemmas.append(lemma)
    assert lemmas[-1] == []
    return lemmas


def check_drat(clauses, text):
    """Gives the lemmas. Each is RUP with every deletion honoured, and no unit is deleted."""
    live, lemmas = [set(clause) for clause in clauses], []
    assert text.endswith("\n")
    for line in text[:-1].split("\n"):
        assert [] not in lemmas[-1:]
        deletion, clause = re.fullmatch(f"(d )?{NUMBERS}", line).groups()
        clause = _numbers(clause)
        assert _is_tidy(clause)
        if deletion:
            assert len(clause) > 1
            live.remove(set(clause))
        else:
            assert _propagates_to_conflict(live, set(clause))
            live.append(set(clause))
            lemmas.append(clause)
    assert lemmas[-1] == []
    return lemmas


def _propagates_to_conflict(clauses, false):
    size = -1
    while size < len(false):
        size = len(false)
        for clause in clauses:
            rest = clause - false
            if not rest:
                return True
            if len(rest) == 1:
                false.add(-rest.pop())
    return False


def as_text(binary, latest=None):
    """A binary proof as text. For LRAT, `latest` is the number of input clauses."""
    stream, lines = iter(binary), []

    def numbers():
        found = []
        while not found or found[-1]:
            value, shift = 0, 0
            while (byte := next(stream)) & 128:
                value, shift = value | (byte & 127) << shift, shift + 7
            value |= byte << shift
            found.append(-(value >> 1) if value & 1 else value >> 1)
        return found

    for kind in map(chr, stream):
        words = {"a": [], "d": ["d"]}[kind] + numbers()
        if latest is not None:
            words = [latest, *words] if kind == "d" else words + numbers()
            latest = words[0]
        lines.append(" ".join(map(str, words)) + "\n")
    return "".join(lines)
