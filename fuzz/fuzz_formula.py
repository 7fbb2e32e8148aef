"""Fuzzes the formula reader, the printers and the conversion to CNF.

Needs the interpreted build: python fuzz/run.py formula
"""

import sys

import atheris

with atheris.instrument_imports(include=["derive"]):
    import derive.syntax.typed  # noqa: F401  (the reader would import it later, uninstrumented)
    from derive.base.errors import InputError, LimitError
    from derive.kernel.encoding import check_encoding
    from derive.logic.conversion import original
    from derive.logic.encoding import Encoding
    from derive.logic.problem import Notation
    from derive.syntax import spellings
    from derive.syntax.decoding import decode
    from derive.syntax.dimacs_writer import dimacs_chunks
    from derive.syntax.options import SYNTAXES, ReadOptions
    from derive.syntax.printing import Alphabet, formula_text, proposition_text
    from derive.syntax.read import read_block, read_literals, read_text

COMMON = [*'pqvc120 \n(){}[],&|~-_"%#\\', "x_{1}", "p̄", "x₁", "p cnf 2 2\n", " 0\n", "->", "<->"]
LATEX = [r"\mathit{", r'\texttt{"', '"}', r"\symbol{92}", r"\alpha ", r"\begin{align}", r"\_"]
COMMON += ["exactly_one(", "at most 2 of {", "at_least(1,"]
WORDS = [*COMMON * 4, *LATEX, *(f"{word} " for word in [*spellings.KINDS, *spellings.REFUSALS])]


def text_of(data, as_words):
    """Raw bytes seldom spell a LaTeX command, so half the inputs pick from a vocabulary."""
    if not as_words:
        return decode(data)
    pairs = zip(data[::2], data[1::2], strict=False)
    return "".join(WORDS[(low + 256 * high) % len(WORDS)] for low, high in pairs)


def attempt(read, *arguments):
    try:
        return read(*arguments)
    except (InputError, LimitError) as error:
        lines = str(error).split("\n")
        assert len(lines) <= 4 and all(len(line) < 300 and line.isprintable() for line in lines)
        return None


def confirm(problem, alphabet):
    """What was read has to print as something that reads back as the same."""
    formula = problem.cnf.formula()
    for notation in (Notation.SETS, Notation.CONNECTIVES):
        assert read_text(formula_text(formula, alphabet, notation)).cnf.formula() == formula
    dimacs = read_text(b"".join(dimacs_chunks(problem.cnf)).decode(), ReadOptions(strict=True))
    assert [len(row) for row in dimacs.cnf.rows()] == [len(row) for row in problem.cnf.rows()]
    if problem.encoding is not None:
        check_encoding(Encoding.from_json(problem.encoding.to_json()), problem.cnf)
        assert original(read_text(proposition_text(problem.original, alphabet))) == problem.original


def test_one_input(data):
    if len(data) < 2:
        return
    flags, choice = data[:2]
    text = text_of(data[2:], flags & 1)
    if choice == 0:
        attempt(read_block, text)
        attempt(read_literals, text)
        return
    syntax = SYNTAXES[choice - 1] if choice <= len(SYNTAXES) else None
    problem = attempt(read_text, text, ReadOptions(syntax=syntax, strict=flags & 6 == 6))
    if problem is not None:
        confirm(problem, list(Alphabet)[(flags >> 3) % len(Alphabet)])


if __name__ == "__main__":
    atheris.Setup(sys.argv, test_one_input)
    atheris.Fuzz()
