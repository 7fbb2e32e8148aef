"""Races `derive solve`, checked and writing LRAT, against CaDiCaL writing LRAT, or Kissat.

Both get the same shuffles of each instance, in turn. Off the clock, the verdicts are compared and
each of our proofs and models is checked again. Where a cell has two figures, ours is the first.
In a ratio, a run that is cut off counts as it stands then, and no run as less than half a second.
The exit status is 1 if a target is missed.
"""

import sys
import tempfile
from argparse import Namespace
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import NamedTuple

from instances import instances, write_copy
from processes import DERIVE, corpus_parser, find_cadical, judge, measure

CUT_OFF = "unknown"
VERDICTS = {0: CUT_OFF, 10: "SAT", 20: "UNSAT"}
LEAST_SECONDS = 0.5


class Figures(NamedTuple):
    seconds: float
    megabytes: float
    conflicts: float
    propagation_rate: float  # millions a second
    proof_megabytes: float


class Lap(NamedTuple):
    verdict: str
    figures: Figures


class Row(NamedTuple):
    name: str
    verdict: str
    ours: list[Lap]
    theirs: list[Lap]

    @property
    def ratio(self) -> float:
        return counted_seconds(self.ours) / counted_seconds(self.theirs)

    def __str__(self) -> str:
        formats = ".2f", ".0f", ",.0f", ".1f", ".1f"
        pairs = zip(mean(self.ours), mean(self.theirs), formats, strict=True)
        cells = [" / ".join(f"{each:{form}}" for each in (a, b) if each) for a, b, form in pairs]
        lost = [len(laps) - solved(laps) for laps in (self.ours, self.theirs)]
        name = f"{self.name} (cut off {lost[0]} / {lost[1]})" if any(lost) else self.name
        return f"| {name} | {self.verdict} | {self.ratio:.2f} | {' | '.join(cells)} |"


HEADING = """\
| instance | verdict | ratio | seconds | peak MB | conflicts | M propagations/s | proof MB |
|---|---|--:|--:|--:|--:|--:|--:|"""


def mean(laps: list[Lap]) -> Figures:
    """Geometric, over the figures that are not 0."""
    rows = (lap.figures for lap in laps)
    columns = ([each for each in column if each] for column in zip(*rows, strict=True))
    return Figures(*(geometric_mean(column) if column else 0.0 for column in columns))


def counted_seconds(laps: list[Lap]) -> float:
    return geometric_mean(max(lap.figures.seconds, LEAST_SECONDS) for lap in laps)


def solved(laps: list[Lap]) -> int:
    return sum(lap.verdict != CUT_OFF for lap in laps)


def par2(laps: list[Lap], timeout: int) -> float:
    """The mean time, where a run that is cut off counts as twice the limit."""
    return fmean(2 * timeout if lap.verdict == CUT_OFF else lap.figures.seconds for lap in laps)


def solve(command: list[str | Path], proof: Path) -> Lap:
    """Leaves the certificate, a proof or a model, in `proof`."""
    proof.unlink(missing_ok=True)
    run = measure(*command)
    verdict = VERDICTS.get(run.status) or sys.exit(f"{command[0]} failed:\n{run.errors}")
    size = proof.stat().st_size / 1e6 if verdict == "UNSAT" and proof.exists() else 0.0
    if verdict == "SAT":
        proof.write_text(run.output)
    rate = run.count("propagations") / run.seconds / 1e6
    return Lap(verdict, Figures(run.seconds, run.megabytes, run.count("conflicts"), rate, size))


def race(name: str, source: Path, options: Namespace, scratch: Path) -> Row:
    ours, theirs = [], []
    formula, proof, limit = scratch / "shuffled.cnf", scratch / "proof.lrat", str(options.timeout)
    derive = [DERIVE, "solve", "--timeout", limit, formula, "--proof", proof, "--binary"]
    if options.kissat:
        peer = [options.kissat, f"--time={limit}", formula]
    else:
        peer = [find_cadical(), "-t", limit, "--lrat", formula, proof]
    for shuffle in range(1, options.shuffles + 1):
        write_copy(source, formula, shuffle)
        theirs.append(solve(peer, proof))
        ours.append(solve(derive, proof))
        if ours[-1].verdict != CUT_OFF and measure(DERIVE, "check", formula, proof).status:
            sys.exit(f"shuffle {shuffle} of {name}: our certificate is rejected")
    verdicts = {lap.verdict for lap in ours + theirs} - {CUT_OFF}
    if len(verdicts) > 1:
        sys.exit(f"{name}: the verdicts differ")
    return Row(name, min(verdicts, default=CUT_OFF), ours, theirs)


def summary(rows: list[Row], options: Namespace) -> bool:
    """Prints it, and tells whether the targets are met."""
    ours, theirs = [x for row in rows for x in row.ours], [x for row in rows for x in row.theirs]
    total, worst = Row("geometric mean", "", ours, theirs), max(rows, key=lambda row: row.ratio)
    print(f"{total}\n\nsolved: {solved(ours)} / {solved(theirs)} of {len(ours)} runs")
    print(f"PAR-2: {par2(ours, options.timeout):.1f} / {par2(theirs, options.timeout):.1f} s")
    print(f"worst ratio: {worst.ratio:.2f}, on {worst.name}")
    slowest = max((row.ratio for row in rows if row.verdict == "UNSAT"), default=0.0)
    memory = max(mean(row.ours).megabytes / (2 * mean(row.theirs).megabytes + 60) for row in rows)
    cliffs = sum(
        a.verdict == CUT_OFF != b.verdict and 2 * b.figures.seconds <= options.timeout
        for a, b in zip(ours, theirs, strict=True)
    )
    targets = (1.0, 3) if options.kissat else (0.8 if options.corpus else 1.25, 4)
    met = [
        judge("time over theirs, geometric mean", total.ratio, targets[0]),
        judge("time over theirs, slowest UNSAT instance", slowest, targets[1]),
        judge("runs cut off that they finish in half the limit", cliffs, 0),
        judge("peak memory over twice theirs plus 60 MB, highest", memory, 1),
    ]
    return all(met)


def main() -> int:
    parser = corpus_parser(__doc__)
    parser.add_argument("--also", type=Path, action="append", default=[], metavar="FOLDER")
    parser.add_argument("--kissat", metavar="PROGRAM", help="race this one, which writes no proof")
    parser.add_argument("--shuffles", type=int, default=3, choices=range(1, 100), metavar="N")
    parser.add_argument("--timeout", type=int, default=120, help="seconds for each run")
    options = parser.parse_args()
    rows = []
    print(HEADING)
    with tempfile.TemporaryDirectory() as scratch:
        for folder in options.corpus, *options.also:
            for name, source in instances(folder, Path(scratch)):
                rows.append(race(name, source, options, Path(scratch)))
                print(rows[-1], flush=True)
    return int(not summary(rows, options))


if __name__ == "__main__":
    sys.exit(main())
