"""Fuzzes the model checker, and the detection of kinds.

Needs the interpreted build: python fuzz/fuzz_model.py -max_total_time=600 -max_len=128
"""

import sys

import atheris

with atheris.instrument_imports(include=["derive"]):
    from certificates import FORMULAS, judge, literal


def test_one_input(data):
    if len(data) < 2:
        return
    formula, flags = data[:2]
    if not flags & 1:
        judge(formula, data[2:], kind="model" if flags & 2 else None)
        return
    model = [literal(byte) for byte in data[2:]]
    start = "SAT\n" if flags & 2 else "s SATISFIABLE\nv "
    report = judge(formula, (start + " ".join(map(str, [*model, 0]))).encode())
    consistent = not any(-each in model for each in model)
    hits_all = all(set(row) & set(model) for row in FORMULAS[formula][0].rows())
    assert report.verified == (consistent and hits_all), model


if __name__ == "__main__":
    atheris.Setup(sys.argv, test_one_input)
    atheris.Fuzz()
