"""One task: conquer a cube and check the part, or give up and split the cube."""

from __future__ import annotations

import io
import time
from collections.abc import Callable, Iterable, Iterator

from attrs import evolve

from derive import __version__
from derive.check.derivation import MoveChecker
from derive.engine.engine import Engine
from derive.engine.store import Store
from derive.errors import CheckError, DeriveError
from derive.incremental.search import Search, can_assume
from derive.logic.codes import encode
from derive.parallel.cubes import split
from derive.parallel.job import Job
from derive.parallel.joiner import Joiner
from derive.parallel.pacing import LEAVES, Cube, Task
from derive.parallel.parts import (
    JOURNAL,
    PROOF,
    DamagedPart,
    Frame,
    Summary,
    encode_part,
    read_frames,
    read_summary,
)
from derive.parallel.shortlist import most_learned
from derive.proof.certifier import Certifier
from derive.proof.log import ProofLog
from derive.session.execution import conclude, start
from derive.trace.ending import End, Reason, Result
from derive.trace.journal import UNLIMITED, Journal


def other_version(worker: str, theirs: str, ours: str) -> DeriveError:
    return DeriveError(f"{worker} has derive {theirs}, but this is {ours}: install the same on all")


def perform(job: Job, task: Task, cancelled: Callable[[], bool] = lambda: False) -> Iterator[bytes]:
    """The pieces of the part that answers the task."""
    if job.version != __version__:
        raise other_version("a worker", __version__, job.version)
    if task.saved is not None:
        return _check_again(job, task.cube, io.BytesIO(task.saved))

    def supervise(engine: Engine) -> None:
        if cancelled():
            engine.stop = Reason.INTERRUPTED

    started = time.thread_time()
    summary, chunks, shortlist = _conquer(job, task, supervise)
    if summary.is_split:
        leaves = split(job.cnf(task.cube), task.pieces, shortlist, supervise)
        if len(leaves) > 1:
            summary = evolve(summary, cubes=[task.cube + leaf for leaf in leaves])
        else:  # propagation decides the cube, so there is nothing to split on
            summary, chunks, _ = _conquer(job, Task(task.cube, UNLIMITED, 1), supervise)
    frames = [] if summary.reason.result is Result.UNKNOWN else _frames(job, summary, chunks)
    return encode_part(evolve(summary, seconds=time.thread_time() - started), frames)


def _conquer(
    job: Job, task: Task, supervise: Callable[[Engine], None]
) -> tuple[Summary, list[bytes], list[int]]:
    """The summary, the journal, and if the budget has run out, the atoms to split on."""
    plan, cube, chunks = job.plan(), task.cube, list[bytes]()
    observed = job.check or job.keep_journal or job.keep_proof
    journal = Journal(chunks.append if observed else None, job.complete, task.budget)
    store = Store(job.cnf(cube), journal)
    _assign_units(store, cube)
    searches, max_clauses = plan.strategy.search is not None, plan.limits.max_clauses
    engine = Engine(store, plan.choices, searches, min(max_clauses, UNLIMITED), supervise)
    if task.scouting and can_assume(plan):
        end = _solve_by_leaves(Search(engine, plan), store, task.scouting, supervise)
    else:
        end = conclude(store, start(engine, plan).run())
    summary = Summary(
        cube=cube,
        reason=end.reason,
        model=None if end.model is None else list(end.model),
        rules=journal.rules,
        steps=end.steps,
        conflicts=end.conflicts,
    )
    return summary, chunks, most_learned(store) if summary.is_split else []


def _solve_by_leaves(
    search: Search, store: Store, scouting: int, supervise: Callable[[Engine], None]
) -> End:
    """Splits the cube further, but by assumptions, so that the leaves share what they learn."""
    end = search.solve((), scouting)
    if end.reason is not Reason.STEP_LIMIT or store.journal.overrun:
        return end
    for leaf in split(store.cnf, LEAVES, most_learned(store), supervise):
        end = search.solve(leaf)
        if end.reason is not Reason.NO_RULE_APPLIES or not search.failure:
            return end
        search.keep_failure()
    return search.solve(())


def _assign_units(store: Store, cube: Cube) -> None:
    """Whatever the strategy, these come first: a widened lemma is unit only if the cube is true."""
    refs = store.arena.references()
    for index, literal in enumerate(cube, refs.size - len(cube)):
        store.assign(encode(literal), refs.at(index))
        store.record_trail()
        store.step(store.journal.rule_number("one-literal"), encode(literal))


def _frames(job: Job, summary: Summary, chunks: list[bytes]) -> list[Frame]:
    proof = _check(job, summary, chunks) if job.check or job.keep_proof else []
    return [(JOURNAL, chunk) for chunk in chunks if job.keep_journal] + proof


def _check(job: Job, summary: Summary, chunks: Iterable[bytes]) -> list[Frame]:
    """The kernel starts from the formula alone, and sees the part as it will be joined."""
    cnf, proof = job.cnf(), list[Frame]()
    joiner = Joiner(cnf, lambda chunk: checker.observe(chunk))
    checker = MoveChecker(cnf, joiner.journal.rules)
    log = ProofLog(lambda chunk: proof.append((PROOF, chunk)))
    refuted = summary.reason is Reason.UNSUCCESSFUL
    if refuted and job.keep_proof:
        Certifier(cnf, checker.kernel, [log])
    joiner.enter(summary.cube)
    joiner.follow(chunks, summary.rules)
    if refuted:
        joiner.close()
        joiner.leave()
    joiner.journal.flush()
    if not refuted:
        checker.finish(End(Reason.SUCCESSFUL, 0, 0, tuple(summary.model or ())))
    log.flush()
    return proof


def _check_again(job: Job, cube: Cube, saved: io.BytesIO) -> Iterator[bytes]:
    """A checkpoint's part is put before the kernel, even if the run is not otherwise checked."""
    summary = read_summary(saved, cube)
    if summary.is_split:
        return encode_part(summary)
    try:
        chunks = list(read_frames(saved, JOURNAL))
        frames = _frames(evolve(job, check=True), summary, chunks)
    except CheckError as error:
        raise DamagedPart(str(error)) from None
    except (IndexError, OverflowError, ValueError):
        raise DamagedPart("its moves are malformed") from None
    if summary.reason.result is Result.UNKNOWN:
        raise DamagedPart("it has no result")
    return encode_part(summary, frames)
