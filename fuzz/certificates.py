"""What the harnesses for DRAT, LRAT and models share: formulas, and the oracle."""

import io
import random
from itertools import product

from librt.vecs import vec
from mypy_extensions import i32

from derive.check.certificate import check_certificate
from derive.logic.cnf import Cnf

ATOMS = 4


def _formula(seed):
    rng = random.Random(seed)
    rows = [
        [rng.choice((1, -1)) * rng.randint(1, ATOMS) for _ in range(rng.choice((2, 2, 3)))]
        for _ in range(rng.randint(3, 18))
    ]
    satisfiable = any(
        all(set(row) & set(model) for row in rows)
        for model in product(*[(atom, -atom) for atom in range(1, ATOMS + 1)])
    )
    return Cnf(vec[i32]([each for row in rows for each in (*row, 0)]), ATOMS), satisfiable


FORMULAS = [_formula(seed) for seed in range(256)]


def literal(byte):
    """One of the formula's literals, or of two new variables."""
    return (1 + (byte >> 1) % (ATOMS + 2)) * (-1 if byte & 1 else 1)


def judge(formula, certificate, **options):
    """Checks a certificate. No exception and no wrong verdict may come of it."""
    cnf, satisfiable = FORMULAS[formula]
    report = check_certificate(cnf, io.BufferedReader(io.BytesIO(certificate)), "it", **options)
    assert report.verdict in (None, "SAT" if satisfiable else "UNSAT"), certificate
    assert report.verified or report.reason.isprintable(), certificate
    return report
