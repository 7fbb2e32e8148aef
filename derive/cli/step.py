"""`derive step`."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

import click

from derive.base.errors import DeriveError, OutputError
from derive.base.outputs import refuse_overlap
from derive.cli.help import Command
from derive.cli.messages import complain, inert
from derive.cli.options import (
    Values,
    course_options,
    formula_options,
    is_utf8,
    plugin_option,
    read_problem,
    reading_options,
)
from derive.coursework.worksheet import Worksheet
from derive.syntax.decoding import decode
from derive.syntax.printing import Alphabet, literal_text
from derive.trace.ending import Result

_PROMPT = "step> "
_LISTED = 9
_LONGEST_COMMAND = 1 << 16
_TILDE = re.compile(r'("(?:[^"\\]|\\.)*+")|~')
_HELP = """\
NUMBER            take that step of the list
RULE [LITERAL]    take it by name, as in `split ~p` or `unit q in 2`; Tab completes
list [all]        show the state and the steps that apply
hint              name a good next step
why RULE [...]    say why a step does not apply
undo              take back the last step or finish
finish [STRATEGY] go on to the end, by the hints or by a strategy
history           show the derivation so far
save FILE         write it as a trace, or as text if FILE ends in .txt or .md
quit              leave; so does Ctrl-D"""


@click.command(cls=Command, epilog="\b\n" + _HELP)
@formula_options
@course_options
@click.option("--ascii", is_flag=True, help="Write formulas in ASCII.")
@plugin_option
@reading_options
def step(**values: Any) -> int:
    """Make a derivation step by step.

    The commands come from the keyboard, or from a pipe.
    """
    if values["path"] == "-":
        raise click.UsageError("standard input is for the commands; give a file or -e TEXT")
    values["ascii"] = values["ascii"] or not is_utf8(sys.stdout)
    options = {name: values[name] for name in ("course", "plugins", "ascii")}
    dialogue = _Dialogue(Worksheet(read_problem(values), values["strategy"], **options), values)
    if sys.stdin is not None and sys.stdin.isatty():
        dialogue.hold(_typed(dialogue.completions))
        return 0
    dialogue.hold(_piped())
    return 2 if dialogue.failed_to_save else 0


class _Dialogue:
    def __init__(self, sheet: Worksheet, values: Values) -> None:
        self.failed_to_save = False
        self._sheet = sheet
        self._negation = "~" if values["ascii"] else "¬"
        self._inputs = [values["path"], values["course"], *values["plugins"]]
        self._commands: dict[str, Callable[[str], None]] = {
            "list": self._list,
            "hint": self._hint,
            "why": self._why,
            "undo": self._undo,
            "finish": self._finish,
            "history": lambda _: self._show(sheet.text().rstrip()),
            "save": self._save,
            "help": lambda _: _say(_HELP),
        }

    def hold(self, lines: Iterator[str]) -> None:
        self._list("")
        for line in map(str.strip, lines):
            if line.lower() in ("quit", "exit", "q"):
                return
            try:
                if line and not line.startswith("#"):
                    self._obey(line)
            except OutputError as error:
                self.failed_to_save = True
                complain("error", str(error))
            except DeriveError as error:  # a refusal is part of the lesson
                _say(str(error))
            except KeyboardInterrupt:
                if not sys.stdin.isatty():
                    raise
                self._show("interrupted")

    def completions(self, typed: str) -> list[str]:
        steps = [offer.name for offer in islice(self._sheet.offers(), 200)]
        questions = [f"why {rule}" for rule in self._sheet.rules]
        commands = [*self._commands, "quit", *(questions if " " in typed else ())]
        return [each for each in (*steps, *commands) if each.startswith(typed.lstrip())]

    def _show(self, text: str) -> None:
        """The names of steps are ASCII, but a screen has one sign for negation."""
        _say(_TILDE.sub(lambda found: found[1] or self._negation, text))

    def _obey(self, line: str) -> None:
        word, *rest = line.split(maxsplit=1)
        if command := self._commands.get("help" if word == "?" else word.lower()):
            command("".join(rest))
        else:
            offer = self._sheet.take(int(line) if line.isdecimal() and len(line) < 10 else line)
            self._show(f"took {offer.name}")
            self._list("")

    def _list(self, rest: str) -> None:
        sheet = self._sheet
        self._show(f"\n{sheet}")
        if sheet.result is not Result.UNKNOWN:
            self._show(sheet.retold(_verdict(sheet)))
            return
        offers = list(islice(sheet.offers(), None if rest == "all" else _LISTED + 1))
        shown = offers if rest == "all" else offers[:_LISTED]
        width = min(max((len(offer.name) for offer in shown), default=0), 32)
        for number, offer in enumerate(shown, 1):
            self._show(f"{number:3}  {offer.name:{width}}  {offer.effect}")
        if len(shown) < len(offers):
            self._show("     `list all` shows more")
        elif not offers:
            self._show("No rule applies, so the formula stays undecided.")

    def _hint(self, _rest: str) -> None:
        offer = self._sheet.hint()
        self._show("no step is left to take" if offer is None else f"try {offer}")

    def _why(self, rest: str) -> None:
        name = rest.removeprefix("not ")
        self._show(
            self._sheet.why(name) if name else f"name a rule: {', '.join(self._sheet.rules)}"
        )

    def _undo(self, _rest: str) -> None:
        self._sheet.undo()
        self._list("")

    def _finish(self, rest: str) -> None:
        for line in self._sheet.finish(rest or None):
            self._show(line)
        self._list("")

    def _save(self, rest: str) -> None:
        if not rest:
            raise OutputError("name the file, as in `save answer.txt` or `save answer.jsonl`")
        path = Path(rest.strip("'\""))
        with suppress(RuntimeError):  # it names no user's home
            path = path.expanduser()
        refuse_overlap([path], self._inputs)
        self._sheet.save(path)
        _say(f"saved {path}")


def _verdict(sheet: Worksheet) -> str:
    model = sheet.derivation().model
    if model is None:
        return "UNSAT, checked. `save FILE` keeps the derivation."
    true = ", ".join(literal_text(each, Alphabet.ASCII) for each in model) or "any assignment"
    return f"SAT, checked, with the model {true}. `save FILE` keeps the derivation."


def _say(text: str) -> None:
    print(inert(text), flush=True)


def _typed(completions: Callable[[str], list[str]]) -> Iterator[str]:
    _complete_with(completions)
    _say("Take a step by its number or name. `help` lists the commands.")
    while True:
        try:
            yield input(_PROMPT)
        except UnicodeError:
            _say("that is not text in this terminal's encoding")
        except KeyboardInterrupt:
            print()
        except EOFError:
            print()
            return


def _complete_with(completions: Callable[[str], list[str]]) -> None:
    with suppress(ImportError):  # Windows has no readline
        import readline

        found: list[str | None] = []

        def complete(typed: str, index: int) -> str | None:
            if index == 0:
                found[:] = [*completions(typed), None]
            return found[index]

        readline.set_completer(complete)
        readline.set_completer_delims("")
        is_editline = "libedit" in (readline.__doc__ or "")
        readline.parse_and_bind("bind ^I rl_complete" if is_editline else "tab: complete")


def _piped() -> Iterator[str]:
    """Each command is echoed, so that the output reads as a dialogue."""
    while sys.stdin is not None and (data := sys.stdin.buffer.readline(_LONGEST_COMMAND)):
        if len(data) == _LONGEST_COMMAND:
            raise DeriveError(f"a command is longer than the limit of {_LONGEST_COMMAND:,} bytes")
        line = decode(data).strip().removeprefix("\ufeff")
        _say(_PROMPT + line)
        yield line
