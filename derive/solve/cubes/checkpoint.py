"""A folder of finished cubes, from which a run can resume. Nothing in it is believed unchecked."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from derive.base.errors import DeriveError
from derive.base.outputs import StrPath, writing
from derive.engine.registry import standard
from derive.engine.rule import is_built_in
from derive.engine.strategy import Strategy
from derive.logic.conversion import as_first_encoded
from derive.logic.problem import Problem
from derive.solve.cubes.job import Job, digest_of
from derive.solve.cubes.pacing import Cube
from derive.solve.cubes.parts import JOURNAL, PartWriter, Summary, read_frames
from derive.trace.ending import Reason

_MANIFEST = "checkpoint.json"
_DRAFTS = ".derive-*.part"  # what a killed run was writing
_FINISHED = (Reason.SUCCESSFUL, Reason.UNSUCCESSFUL, Reason.STEP_LIMIT)


class Checkpoint:
    def __init__(self, folder: StrPath, job: Job) -> None:
        """Makes the folder, or raises unless it was made for this job."""
        self._folder = Path(folder)
        manifest = self._folder / _MANIFEST
        with self._explained():
            self._folder.mkdir(parents=True, exist_ok=True)
            if manifest.exists():
                self._compare(manifest, _description(job))
            elif set(self._folder.iterdir()) - set(self._folder.glob(_DRAFTS)):
                raise DeriveError(f"{self._folder} is neither empty nor a checkpoint")
            else:
                with writing(manifest) as output:
                    output.write(json.dumps(_description(job), indent=1).encode() + b"\n")

    def has_begun(self) -> bool:
        return self._file(()).exists()

    def load(self, cube: Cube) -> bytes | None:
        with self._explained():
            return self._file(cube).read_bytes() if self._file(cube).exists() else None

    def save(self, summary: Summary, part: Path) -> None:
        """The proof is left out, since checking the journal again makes it again."""
        if summary.reason in _FINISHED:
            with part.open("rb") as stream, writing(self._file(summary.cube)) as output:
                copy = PartWriter(output.write)
                for chunk in read_frames(stream, JOURNAL):
                    copy.add(JOURNAL, chunk)
                copy.finish(summary)

    def discard(self, cube: Cube) -> Path:
        with self._explained():
            self._file(cube).unlink(missing_ok=True)
        return self._file(cube)

    def _file(self, cube: Cube) -> Path:
        return self._folder / f"{hashlib.sha256(repr(cube).encode()).hexdigest()[:24]}.part"

    def _compare(self, manifest: Path, ours: dict[str, object]) -> None:
        try:
            theirs = json.loads(manifest.read_bytes())
        except (ValueError, RecursionError):
            theirs = None
        if not isinstance(theirs, dict) or theirs.get("format") != ours["format"]:
            raise DeriveError(f"{manifest} is damaged, or is not from a checkpoint")
        if isinstance(theirs.get("rules"), list):  # where an added rule goes has changed since 0.1
            theirs["rules"] = sorted(map(str, theirs["rules"]))
        differing = [key for key, value in ours.items() if theirs.get(key) != value]
        if "formula" in differing and len(differing) > 1:  # options may change it, before the split
            differing.remove("formula")
        if differing:
            others = {"version": "another version of derive", "formula": "another formula"}
            what = others.get(differing[0], f"other options: it differs in {', '.join(differing)}")
            raise DeriveError(f"the checkpoint in {self._folder} was made for {what}")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise DeriveError(
                f"cannot use {error.filename or self._folder} for a checkpoint: {error.strerror}"
            ) from None


def noted(folder: StrPath, key: str) -> object:
    """What a checkpoint says of itself. Opening it tells what is wrong, if anything is."""
    try:
        return json.loads(Path(folder, _MANIFEST).read_bytes())[key]
    except (OSError, ValueError, RecursionError, LookupError, TypeError):
        return None


def as_encoded_for(folder: StrPath, problem: Problem) -> Problem:
    """A checkpoint of version 0.1 may rest on other clauses for the same formula."""
    earlier = as_first_encoded(problem)
    return earlier if earlier and digest_of(earlier.cnf) == noted(folder, "formula") else problem


def rules_since(folder: StrPath, strategy: Strategy) -> list[str]:
    """The rules that the strategy has gained, if the checkpoint is of version 0.1."""
    theirs = noted(folder, "rules")
    if not isinstance(theirs, list) or noted(folder, "strategy") != strategy.name:
        return []
    later = [r.name for r in strategy.rules if r.name in standard().yielding and is_built_in(r)]
    return [name for name in later if name not in theirs]


def _description(job: Job) -> dict[str, object]:
    plan = job.plan()
    return {
        "format": "derive-checkpoint",
        "version": job.version,
        "formula": job.formula_digest,
        "strategy": plan.strategy.name,
        "rules": sorted(plan.strategy.rule_names),
        **{name: job.options.get(name) for name in ("order", "heuristic", "seed", "cut")},
        "max-clauses": plan.limits.max_clauses,
        "plug-ins": [hashlib.sha256(source).hexdigest() for _, source in job.plugins],
        "whether every step is recorded": job.complete,
    }
