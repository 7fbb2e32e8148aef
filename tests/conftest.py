import signal
from collections import namedtuple

import pytest
from hypothesis import HealthCheck, settings

from derive.cli.main import invoke

Call = namedtuple("Call", "status out err")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# `make test &` and nohup ignore these, and the commands that tests interrupt would inherit that.
for name, handler in ("SIGINT", signal.default_int_handler), ("SIGHUP", signal.SIG_DFL):
    if (number := getattr(signal, name, None)) and signal.getsignal(number) is signal.SIG_IGN:
        signal.signal(number, handler)


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        status = invoke([str(argument) for argument in arguments])
        return Call(status, *capsys.readouterr())

    return call
