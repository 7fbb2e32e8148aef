"""Races `derive solve`, checked and writing LRAT, against CaDiCaL writing LRAT.

Both get the same shuffles of each instance, in turn. Off the clock, the verdicts are compared and
each of our proofs and models is checked again. Where a cell has two figures, ours is the first.
A run that is cut off counts as it stands then. The exit status is 1 if a target is missed.
"""

import sys
import tempfile
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from instances import instances, write_copy
from processes import DERIVE, corpus_parser, find_cadical, judge, measure

CUT_OFF = "unknown"
VERDICTS = {0: CUT_OFF, 10: "SAT", 20: "UNSAT"}


class Figures(NamedTuple):
    seconds: float
    megabytes: float
    conflicts: float
    propagation_rate: float  # millions a second
    proof_megabytes: float


class Row(NamedTuple):
    name: str
    verdict: str
    ours: Figures
    theirs: Figures

    @property
    def ratio(self) -> float:
        return self.ours.seconds / self.theirs.seconds

    def __str__(self) -> str:
        formats = ".2f", ".0f", ",.0f", ".1f", ".1f"
        pairs = zip(self.ours, self.theirs, formats, strict=True)
        cells = [f"{a:{form}} / {b:{form}}" if a else "" for a, b, form in pairs]
        return f"| {self.name} | {self.verdict} | {self.ratio:.2f} | {' | '.join(cells)} |"


HEADING = """\
| instance | verdict | ratio | seconds | peak MB | conflicts | M propagations/s | proof MB |
|---|---|--:|--:|--:|--:|--:|--:|"""


def mean(figures: Iterable[Figures]) -> Figures:
    """Geometric, over the figures that are not 0."""
    columns = ([each for each in column if each] for column in zip(*figures, strict=True))
    return Figures(*(geometric_mean(column) if column else 0.0 for column in columns))


def solve(command: list[str | Path], proof: Path) -> tuple[str, Figures]:
    """Leaves the certificate, a proof or a model, in `proof`."""
    proof.unlink(missing_ok=True)
    run = measure(*command)
    verdict = VERDICTS.get(run.status) or sys.exit(f"{command[0]} failed:\n{run.errors}")
    size = proof.stat().st_size / 1e6 if verdict == "UNSAT" else 0.0
    if verdict == "SAT":
        proof.write_text(run.output)
    rate = run.count("propagations") / run.seconds / 1e6
    return verdict, Figures(run.seconds, run.megabytes, run.count("conflicts"), rate, size)


def race(name: str, source: Path, options: Namespace, scratch: Path) -> Row:
    ours, theirs, verdicts = [], [], []
    formula, proof, limit = scratch / "shuffled.cnf", scratch / "proof.lrat", str(options.timeout)
    cadical = [find_cadical(), "-t", limit, "--lrat", formula, proof]
    derive = [DERIVE, "solve", "--timeout", limit, formula, "--proof", proof, "--binary"]
    for shuffle in range(1, options.shuffles + 1):
        write_copy(source, formula, shuffle)
        for command, results in (cadical, theirs), (derive, ours):
            verdict, figures = solve(command, proof)
            verdicts.append(verdict)
            results.append(figures)
        if verdict != CUT_OFF and measure(DERIVE, "check", formula, proof).status:
            sys.exit(f"shuffle {shuffle} of {name}: our certificate is rejected")
    if {"SAT", "UNSAT"} <= set(verdicts):
        sys.exit(f"{name}: the verdicts differ: {verdicts}")
    if CUT_OFF in verdicts:
        name += f" (cut off {verdicts[1::2].count(CUT_OFF)} / {verdicts[::2].count(CUT_OFF)})"
    return Row(name, min(set(verdicts) - {CUT_OFF}, default=CUT_OFF), mean(ours), mean(theirs))


def main() -> int:
    parser = corpus_parser(__doc__)
    parser.add_argument("--shuffles", type=int, default=3, choices=range(1, 100), metavar="N")
    parser.add_argument("--timeout", type=int, default=300, help="seconds for each run")
    options = parser.parse_args()
    rows = []
    print(HEADING)
    with tempfile.TemporaryDirectory() as scratch:
        for name, source in instances(options.corpus, Path(scratch)):
            rows.append(race(name, source, options, Path(scratch)))
            print(rows[-1], flush=True)
    total = Row("geometric mean", "", mean(r.ours for r in rows), mean(r.theirs for r in rows))
    print(total, end="\n\n")
    slowest = max((row.ratio for row in rows if row.verdict == "UNSAT"), default=0.0)
    memory = max(row.ours.megabytes / (2 * row.theirs.megabytes + 60) for row in rows)
    met = [
        judge("time over CaDiCaL's, geometric mean", total.ratio, 1.25),
        judge("time over CaDiCaL's, slowest UNSAT instance", slowest, 4),
        judge("peak memory over twice CaDiCaL's plus 60 MB, highest", memory, 1),
    ]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
