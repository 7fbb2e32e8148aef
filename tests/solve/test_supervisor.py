"""Long work is broken off. The stop is tied to a count of pulses, so no test depends on a clock."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import derive
from derive.base.errors import Halted
from derive.base.pulse import LISTENER, PERIOD, pulse
from derive.solve import background, execution
from derive.solve.deliverables import Tracer
from derive.solve.supervisor import Leave, Supervisor
from tests.processes import listing, write_dimacs
from tests.support import pigeonhole, random_3sat

SIDE = 200
WIDE = [
    [500],  # a whole step before the long one
    *([1, atom, -atom - 1] for atom in range(2, SIDE)),
    *([-1, atom, -atom - 1] for atom in range(SIDE + 1, 2 * SIDE)),
    *([-2, SIDE], [-SIDE - 1, 2 * SIDE]),
]


@pytest.fixture(autouse=True)
def no_grace(monkeypatch):
    monkeypatch.setattr("derive.solve.supervisor._GRACE_SECONDS", 0)


@pytest.fixture
def stop_at(monkeypatch):
    """Interrupts at a beat of the search, and gives the list of its beats. Files get their time."""

    def arm(count):
        beats, beat = [], Supervisor._beat

        def counted(supervisor):
            if supervisor._leave is Leave.AT_A_PULSE:
                beats.append(supervisor)
                if len(beats) == count:
                    supervisor._stop(derive.Reason.INTERRUPTED, 0)
                    beat(supervisor)

        pulse(PERIOD + 1)  # so that the count starts afresh
        monkeypatch.setattr(Supervisor, "_beat", counted)
        return beats

    return arm


def test_a_long_step_is_cut_out_of_the_trace(cli, stop_at):
    beats = stop_at(3)
    done = cli("solve", write_dimacs("f", WIDE), "--strategy", "dp", "--trace", "t")
    assert done.out.endswith("c interrupted\ns UNKNOWN\n") and len(beats) == 3
    stopped = derive.load("t")
    assert stopped.steps == derive.run(WIDE, "dp", max_steps=1).steps
    assert stopped.closing == () and stopped.reason == "interrupted"


@pytest.mark.parametrize("strategy", ["dp", "cdcl", "tuned"])
@pytest.mark.parametrize("count", [1, 2, 3, 5, 8, 13])
def test_the_trace_is_valid_wherever_the_stop_falls(cli, stop_at, strategy, count):
    write_dimacs("f", random_3sat(1, 3000))
    beats = stop_at(count)
    assert cli("solve", "f", "--strategy", strategy, "--trace", "t").status == 0
    assert len(beats) == count and derive.load("t").reason == "interrupted"


def test_setting_up_has_a_pulse_in_each_phase():
    from derive.engine.occurrences import Occurrences
    from derive.engine.store import Store
    from derive.kernel.kernel import Kernel
    from derive.syntax.read import as_problem
    from derive.trace.journal import Journal
    from derive.trace.jsonl import encode_clauses

    def beats(work):
        heard = []
        token = LISTENER.set(lambda: heard.append(1))
        work()
        LISTENER.reset(token)
        return len(heard)

    cnf = as_problem("p cnf 3 40000\n" + "1 2 3 0\n" * 40_000).cnf
    store = Store(cnf, Journal(None, False))
    phases = [
        lambda: as_problem("p cnf 2000000000 40000\n" + "1 2 2000000000 0\n" * 40_000),
        lambda: Store(cnf, Journal(None, False)),
        lambda: Occurrences(store),
        store.compact,
        lambda: Kernel(cnf),
        lambda: encode_clauses(cnf.literals),
    ]
    assert min(map(beats, phases)) >= 2


@pytest.mark.parametrize(
    ("command", "status", "answer"),
    [
        (["solve"], 0, "c stopped at the time limit (--timeout)\ns UNKNOWN\n"),
        (["solve", "--jobs", 2, "--order", "p"], 0, "s UNKNOWN\n"),
        (["solve", "--json"], 0, '"reason": "time-limit"'),
        (["run"], 0, "UNKNOWN"),
        (["entails"], 3, "unknown: stopped at the time limit"),
    ],
)
@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_the_time_limit_ends_the_wait_for_a_formula(cli, command, status, answer):
    os.mkfifo("silent")
    Path("t").write_text("old")
    done = cli(*command, "silent", "--timeout", 0, "--trace", "t")
    assert done.status == status and answer in done.out
    assert "before the formula was read" in done.err and "no trace was written to t" in done.err
    assert Path("t").read_text() == "old" and listing() == ["silent", "t"]


def test_a_thread_stops_reading_too(tmp_path):
    path = write_dimacs(tmp_path / "f", [[1, 2, 3]] * 20_000)
    with (
        pytest.warns(UserWarning, match="before the formula was read"),
        ThreadPoolExecutor() as pool,
    ):
        assert pool.submit(derive.run, path, timeout=0).result().reason == "time-limit"


def test_a_warning_from_reading_names_the_caller():
    with pytest.warns(UserWarning, match="header") as heard:
        derive.run("1 2 0\n-1 0\n")
    assert heard[0].filename == __file__


@pytest.mark.parametrize("method", ["observe", "finish"])
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_checker_that_lags_is_given_up_and_so_is_the_verdict(cli, monkeypatch, method):
    def hang(tracer, message):
        os.kill(os.getppid(), signal.SIGINT)
        signal.pause()

    monkeypatch.setattr(background, "can_fork", lambda: True)
    monkeypatch.setattr(execution, "_LARGE_INPUT", -1)
    monkeypatch.setattr(Tracer, method, hang)
    clauses = pigeonhole(12 if method == "observe" else 3)
    done = cli("solve", write_dimacs("f", clauses), "--proof", "p.lrat")
    assert done.status == 0 and done.out.endswith("c interrupted\ns UNKNOWN\n")
    assert "no proof was written" in done.err and listing() == ["f"]


def test_work_is_broken_off_only_where_it_may_be():
    supervisor = Supervisor(0)
    supervisor.allow(Leave.NOWHERE, lambda: pulse(PERIOD + 1))
    with pytest.raises(Halted):
        supervisor.allow(Leave.AT_A_PULSE, lambda: pulse(PERIOD + 1))
    assert LISTENER.get() is None
