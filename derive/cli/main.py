"""The `derive` command. Each subcommand is a module, imported only when it is called."""

from __future__ import annotations

import codecs
import errno
import gc
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any, NoReturn

import click

from derive import __version__
from derive.base.errors import ClosedPipeError, DeriveError, explaining_librt, is_closed_pipe
from derive.base.shell import expand_wildcards
from derive.cli.messages import complain

COMMANDS = (
    "run",
    "solve",
    "check",
    "show",
    "entails",
    "equivalent",
    "cnf",
    "models",
    "explain",
    "simplify",
    "extend",
    "compare",
    "lemmas",
    "rules",
    "step",
    "exercise",
    "grade",
    "playground",
)
_ONLY_PRINTING = ("run", "show", "cnf", "compare", "rules")
_WRITE_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF)
_YOUNG_OBJECTS = 50_000  # so many that starting up takes no garbage collection
_BROKEN_PIPE = 141  # what a shell reports for SIGPIPE


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        """A reader may stop early, as `head` does. That must not pass for an answer."""
        try:
            status = super().invoke(ctx)
            sys.stdout.flush()
        except OSError as error:
            if not is_closed_pipe(error):
                raise
            _abandon_output()
            return 0 if ctx.invoked_subcommand in _ONLY_PRINTING else _BROKEN_PIPE
        return status

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] in ("help", "version") and not ctx.resilient_parsing:
            raise DeriveError(f"there is no command {args[0]!r}; did you mean --{args[0]}?")
        if args[0] not in COMMANDS and not ctx.resilient_parsing:
            from derive.engine.registry import unknown

            raise unknown("command", args[0], COMMANDS)
        return super().resolve_command(ctx, args)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"derive.cli.{cmd_name}"), cmd_name)
        return command


def _show_version(context: click.Context, _option: click.Parameter, wanted: bool) -> None:
    if wanted:
        from derive.base.native import is_compiled

        print(f"derive {__version__} ({'compiled' if is_compiled() else 'interpreted'})")
        context.exit()


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version, and whether the engine is compiled.",
)
def derive() -> None:
    """Derive, explain and certify propositional satisfiability.

    FORMULA is a file, - for standard input, or -e TEXT. To begin, try:

    \b
      derive run -e '(p | q) & (~p | q) & ~q'
    """


def invoke(arguments: list[str] | None = None) -> int:
    """Runs a command, and turns every failure into one message and an exit status."""
    if arguments is None:
        arguments = expand_wildcards(sys.argv[1:])
    try:
        with explaining_librt():
            status = derive.main(arguments, "derive", standalone_mode=False)
        sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        return 2
    except ClosedPipeError:
        _abandon_output()
        return _BROKEN_PIPE
    except DeriveError as error:
        complain("error", str(error))
        return error.exit_status
    except (click.Abort, KeyboardInterrupt):
        complain("error", "interrupted")
        return 130
    except MemoryError:
        complain("error", "out of memory")
        return 2
    except OSError as error:
        _abandon_output()
        if is_closed_pipe(error):
            return _BROKEN_PIPE
        failed = "cannot write the output" if error.errno in _WRITE_ERRORS else "system error"
        complain("error", f"{error.filename or failed}: {error.strerror or error}")
        return 2
    return status if isinstance(status, int) else 0


def _abandon_output() -> None:
    """Or the exit would try to flush it again."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _treat_as_interrupt(name: str) -> None:
    """The signal then unwinds the stack as Ctrl-C does, so that no draft file is left."""
    number = getattr(signal, name, None)
    if number is not None and signal.getsignal(number) is signal.SIG_DFL:
        signal.signal(number, signal.default_int_handler)
        if hasattr(os, "register_at_fork"):  # a pool ends its workers so, and they must go quietly
            os.register_at_fork(after_in_child=lambda: signal.signal(number, signal.SIG_DFL))


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    """For what a stream cannot encode. The signs of a formula stay signs, so that it reads back."""
    assert isinstance(error, UnicodeEncodeError)
    text = error.object[error.start : error.end].replace("¬", "~").replace("□", "{}")
    return text.encode("ascii", "backslashreplace").decode(), error.end


def main() -> NoReturn:
    if sys.stdout is None:
        complain("error", "standard output is closed")
        sys.exit(2)
    codecs.register_error("derive", _in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="derive", newline="\n")  # equal bytes on every system
    _treat_as_interrupt("SIGBREAK" if sys.platform == "win32" else "SIGTERM")
    _treat_as_interrupt("SIGHUP")
    gc.set_threshold(_YOUNG_OBJECTS)
    status = invoke()
    gc.freeze()  # or the exit would search all modules for cycles
    sys.exit(status)
