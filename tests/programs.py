"""Finds the outside programs that some tests compare with."""

import os
import shutil

import pytest


def program(name):
    """The program that the variable NAME names, or the one on PATH.

    Without it the test is skipped, or fails if DERIVE_REQUIRE_TOOLS is set.
    """
    path = shutil.which(os.environ.get(name.upper(), name))
    if path is None:
        give_up = pytest.fail if os.environ.get("DERIVE_REQUIRE_TOOLS") else pytest.skip
        give_up(f"{name} is not on PATH, and {name.upper()} does not name it")
    return path
