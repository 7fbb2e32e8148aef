"""What needs no browser."""

import re
import shutil
import subprocess
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest

from derive.base.errors import DeriveError
from derive.playground import runtime
from tests.programs import program

ADDRESS = "https://example.org/~a b/(sat)_1/?x=1&y=2#old"


def test_another_folder_is_left_alone(cli):
    Path("mine").mkdir()
    Path("mine/index.html").write_text("mine")
    for name, cause in ("mine", "is not a playground"), ("no/site", "there is no folder no"):
        status, _, err = cli("playground", "-o", name)
        assert status == 2 and cause in err
    assert Path("mine/index.html").read_text() == "mine"


def test_without_npm_nothing_is_written(cli, monkeypatch):
    monkeypatch.setenv("PATH", "")
    status, _, err = cli("playground", "-o", "site")
    assert status == 2 and "needs npm" in err and not Path("site").exists()


def test_another_pyodide_is_refused(monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: name)
    monkeypatch.setattr(runtime, "_fetch", lambda *call: Path(call[-1], "p.tgz").write_text("x"))
    with pytest.raises(DeriveError, match="pinned checksum"):
        runtime.pyodide()


def test_each_sheet_links_to_its_own_exercise(cli):
    assert cli("exercise", "--students", 2, "--playground", ADDRESS, "-o", "w").status == 0
    for name in "s01", "s02":
        (link,) = re.findall(r"\]\(([^()\s]+)\)", Path(f"w/sheets/{name}.md").read_text())
        assert link.startswith("https://example.org/~a%20b/%28sat%29_1/?x=1&y=2#tab=")
        state = parse_qs(urlsplit(link).fragment)
        assert state["formula"] == [Path(f"w/formulas/{name}.txt").read_text().strip()]
        assert state["course"] == [Path("w/course.toml").read_text()]


def test_the_link_survives_latex(cli):
    (link,) = re.findall(r"\]\(([^()\s]+)\)", cli("exercise", "--playground", ADDRESS).out)
    cli("exercise", "--playground", ADDRESS, "--format", "latex", "-o", "w")
    source = r"\pdfobjcompresslevel=0\input{w/sheets/s01.tex}"
    subprocess.run([program("pdflatex"), "-halt-on-error", source], check=True, capture_output=True)
    assert link.encode() in Path("s01.pdf").read_bytes()


@pytest.mark.parametrize("address", ["", "example.org", "javascript:alert(1)", "http://["])
def test_what_is_no_address_is_refused(cli, address):
    status, _, err = cli("exercise", "--playground", address, "-o", "w")
    assert status == 2 and "not a playground's address" in err and not Path("w").exists()
