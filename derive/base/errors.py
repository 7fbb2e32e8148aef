"""The errors that a user can meet. Each message is complete without a traceback."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager


class DeriveError(Exception):
    """A wrong call, or anything else that the user can mend."""

    exit_status = 2


class InputError(DeriveError):
    """Input that cannot be read. The message gives the place and the cause."""


class LimitError(DeriveError):
    """Input past a stated limit."""


class OutputError(DeriveError):
    """A file that cannot be written."""


class ClosedPipeError(OutputError):
    """The reader of an output has gone away, as `head` does."""


def is_closed_pipe(error: OSError) -> bool:
    """Windows calls it an invalid argument, as it does a file name that it cannot have."""
    is_invalid = error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and is_invalid)


def cause_of(error: OSError) -> str | None:
    """Windows says that permission is denied to open a folder."""
    if sys.platform == "win32" and error.filename and os.path.isdir(error.filename):  # noqa: PTH112
        return "Is a directory"
    return error.strerror


class BeyondResolution(DeriveError):
    """A refutation that needs a witness, where something was asked for that cannot hold one."""

    @staticmethod
    def for_lack_of_witnesses(culprit: str, what: str) -> "BeyondResolution":
        return BeyondResolution(
            f"{culprit} steps with witnesses, which {what} cannot hold; "
            "--proof FILE.lsr can, and the strategy tuned needs none"
        )


class PluginError(DeriveError):
    """A rule, heuristic or strategy that does not load, raises, or returns nonsense."""


class CheckError(DeriveError):
    """A step that cannot be justified, so that there is no verdict."""

    exit_status = 1


class Halted(BaseException):
    """Breaks off long work when a run has to stop. It never reaches a user."""


@contextmanager
def explaining_librt() -> Iterator[None]:
    """A compiled module checks librt as it is imported, and raises one of these if it is unfit."""
    try:
        yield
    except (ImportError, AttributeError, ValueError) as error:
        if "librt" not in str(error):
            raise
        raise DeriveError(
            f"the installed librt does not fit this build of derive ({error}); "
            "run `pip install --upgrade librt`, and if that does not help, install derive again"
        ) from None


class NotJudged(BaseException):
    """The rule check gives up on a step, for the reason in the message. No plug-in catches it."""
