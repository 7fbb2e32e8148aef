"""`derive step` from a pipe and in a terminal."""

import io
import os
import select
import subprocess
import sys
from pathlib import Path

import pytest

import derive
from tests.processes import call, start

FORMULA = "{{p, q}, {~p, q}, {p, ~q}, {~p, ~q, r}, {~p, ~r}}"


@pytest.fixture
def step(cli, monkeypatch):
    def talk(commands, *options, formula=FORMULA):
        """What each command printed."""
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(commands.encode())))
        done = cli("step", "-e", formula, *options)
        return done, [reply.partition("\n")[2] for reply in done.out.split("step> ")[1:]]

    return talk


def test_steps_by_number_and_by_name_with_undo(step):
    done, (_, by_name, undone, history, _, nothing) = step(
        "1\nunit ~q\nundo\nhistory\nundo\nundo\n", "--strategy", "dpll"
    )
    assert done.status == 0 and "1  splitting p" in done.out
    assert "took one-literal ¬q in 2" in by_name and "formula 2: {□}" in by_name
    assert "formula 2: {{q}, {¬q}}" in undone
    assert len(history.splitlines()) == 2
    assert "no step to take back" in nothing


@pytest.mark.parametrize(
    ("command", "reply"),
    [
        ("hint", "try splitting p"),
        ("why pure-literal p", "p is not pure: ¬p occurs in {¬p, q}"),
        ("why one-literal", "no clause has exactly one literal"),
        ("why split q", "it applies"),
        ("why resolution", "this course does not allow resolution"),
        ("split", "several steps fit: splitting p, splitting q"),
        ("split s", "s does not occur"),
        ("spilt p", "did you mean splitting?"),
        ("7", "there is no step 7"),
        ("finish cdcl", "cannot go on from a block"),
        ("finish dp", "does not allow resolution"),
        ("\x1b[2J", r"\x1b"),
    ],
)
def test_a_question_or_a_refusal_changes_nothing(step, command, reply):
    done, (found, history) = step(f"{command}\nhistory\n", "--strategy", "dpll")
    assert reply in found and len(history.splitlines()) == 1
    assert done.status == 0 and "\x1b" not in done.out


@pytest.mark.parametrize(
    ("commands", "options"),
    [
        ("split ~q\nfinish dpll", []),
        ("finish dp", []),
        ("decide ~q\npropagate p\nlearn\nfinish", ["--strategy", "cdcl"]),
    ],
)
def test_what_is_finished_and_saved_is_verified(step, commands, options):
    done, _ = step(f"{commands}\nsave a.jsonl\nsave a.txt\n", *options)
    assert "UNSAT, checked" in done.out
    assert derive.check("a.jsonl", FORMULA).result == derive.check("a.txt").result == "UNSAT"


def test_a_refutation_passes_its_course_in_both_forms(step):
    Path("course.toml").write_text('form = "resolution"')
    step("finish\nsave a.jsonl\nsave a.txt\n", "--course", "course.toml")
    assert all(derive.check(name, course="course.toml") for name in ("a.jsonl", "a.txt"))


def test_a_failed_save_shows_in_the_status(step):
    done, _ = step("save no/folder.txt\nsave a.txt\n")
    assert done.status == 2 and "there is no folder" in done.err and Path("a.txt").exists()


def test_from_a_real_pipe_and_never_over_the_formula(tmp_path):
    (tmp_path / "f.txt").write_text(FORMULA)
    done = call("step", "f.txt", input=b"finish\r\nsave f.txt\r\n", cwd=tmp_path)
    assert b"UNSAT, checked" in done.stdout and b"it is also an input" in done.stderr
    assert (tmp_path / "f.txt").read_text() == FORMULA


def test_the_object_refuses_with_a_reason():
    sheet = derive.Worksheet(FORMULA, "cdcl")
    sheet.take("decide p")
    before = sheet.text()
    with pytest.raises(derive.DeriveError, match="does not imply"):
        sheet.take("propagate q by {p, q}")
    assert sheet.text() == before and sheet.hint().name == "propagate q by {~p, q}"


@pytest.mark.parametrize("name", ["one-literal p", "one-literal ~p"])
def test_steps_with_the_same_result_are_both_on_offer(name):
    assert derive.Worksheet("p & ~p").take(name).name == name


class Terminal:
    def __init__(self, descriptor):
        self._descriptor, self._unread = descriptor, b""

    def type(self, keys, *awaited):
        os.write(self._descriptor, keys.encode())
        for text in awaited:
            while text.encode() not in self._unread:
                assert select.select([self._descriptor], [], [], 60)[0], (text, self._unread)
                self._unread += os.read(self._descriptor, 4096)
            self._unread = self._unread.partition(text.encode())[2]

    def interrupt(self, awaited):
        """Python's readline misses a signal that comes between two of its waits for a key."""
        for _ in range(10):
            os.write(self._descriptor, b"\x03")
            while b"\n" not in self._unread and select.select([self._descriptor], [], [], 5)[0]:
                self._unread += os.read(self._descriptor, 4096)
            if b"\n" in self._unread:
                break
        self.type("", awaited)


def test_in_a_terminal(tmp_path):
    pty, termios = pytest.importorskip("pty"), pytest.importorskip("termios")
    ioctl = pytest.importorskip("fcntl").ioctl
    pytest.importorskip("readline")
    ours, theirs = pty.openpty()
    process = start(
        *("step", "-e", FORMULA, "--strategy", "dpll"),
        stdin=theirs,
        stdout=theirs,
        stderr=subprocess.STDOUT,
        cwd=tmp_path,
        env=os.environ | {"TERM": "xterm", "INPUTRC": os.devnull, "PYTHONUTF8": "1"},
        start_new_session=True,
        preexec_fn=lambda: ioctl(0, termios.TIOCSCTTY, 0),  # so that Ctrl-C sends its signal
    )
    os.close(theirs)
    terminal, prompt = Terminal(ours), "step> "
    try:
        terminal.type("", "1  splitting p", prompt)
        terminal.type("sp\t", "litting ")
        terminal.type("q\r", "took splitting q", prompt)
        terminal.type("un\t\r", "2  splitting q", prompt)
        terminal.type("\x1b[A\x1b[A\r", "took splitting q", prompt)  # the command before last
        terminal.type("half a comm", "comm")
        terminal.interrupt(prompt)
        terminal.type("1\r", "took one-literal p in 1", prompt)
        terminal.type("finish\r", "UNSAT, checked", prompt)
        terminal.type("save answer.jsonl\r", "saved", prompt)
        terminal.type("\x04")
        assert process.wait(60) == 0
    finally:
        process.kill()
        process.wait()
        os.close(ours)
    assert derive.check(tmp_path / "answer.jsonl", FORMULA).result == "UNSAT"
