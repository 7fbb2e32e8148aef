"""Fuzzes the DRAT checker, and the LRAT that it writes.

Needs the interpreted build: python fuzz/run.py drat
"""

import sys

import atheris

with atheris.instrument_imports(include=["derive"]):
    from certificates import judge, literal


def steps(data):
    """Well-formed text, since raw bytes seldom get as far as a RAT check."""
    lines = []
    for step in data.split(b"\0"):
        if step:
            action = ["d"] if step[0] % 3 == 0 else []
            lines.append(" ".join([*action, *(str(literal(byte)) for byte in step[1:]), "0\n"]))
    return "".join(lines).encode()


def test_one_input(data):
    if len(data) < 2:
        return
    formula, flags = data[:2]
    proof = steps(data[2:]) if flags & 1 else data[2:]
    honour = bool(flags & 2)
    report = judge(formula, proof, kind="drat", honour_deletions=honour)
    if report.verified:
        assert judge(formula, proof, honour_deletions=honour).verified or not flags & 1
        lrat = []
        judge(formula, proof, kind="drat", honour_deletions=honour, lrat_output=lrat.append)
        again = judge(formula, b"".join(lrat))
        assert (again.verified, again.kind, again.warnings) == (True, "lrat", ()), proof


if __name__ == "__main__":
    atheris.Setup(sys.argv, test_one_input)
    atheris.Fuzz()
