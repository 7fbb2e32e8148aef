"""A site that `derive playground` wrote, served on loopback, and Chromium to visit it.

DERIVE names the command of another installation, such as a wheel's, to test in place of this one.
"""

import os
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from selenium.webdriver import Chrome, ChromeOptions, ChromeService

from tests.playground.visitor import Visitor
from tests.programs import program


@pytest.fixture(scope="session")
def command(tmp_path_factory):
    start = [os.environ["DERIVE"]] if "DERIVE" in os.environ else [sys.executable, "-m", "derive"]
    folder = tmp_path_factory.mktemp("command")

    def call(*arguments):
        done = subprocess.run([*start, *map(str, arguments)], capture_output=True, cwd=folder)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return call


class Plain(SimpleHTTPRequestHandler):
    """It knows only the oldest types, and compresses nothing."""

    def guess_type(self, path):
        types = {"html": "text/html", "js": "text/javascript", "css": "text/css"}
        return types.get(path.rpartition(".")[2], "application/octet-stream")

    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def address(command, tmp_path_factory):
    for name in "npm", "chromium", "chromedriver":
        program(name)
    root = tmp_path_factory.mktemp("served")
    command("playground", "-o", root / "course")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Plain, directory=root)) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}/course/"
        server.shutdown()


@pytest.fixture(scope="session")
def visitor(address, tmp_path_factory):
    downloads = tmp_path_factory.mktemp("downloads")
    options = ChromeOptions()
    options.binary_location = program("chromium")
    flags = ["headless", "disable-gpu", "disable-dev-shm-usage", "disable-background-networking"]
    flags += ["disable-component-update", "disable-sync", "window-size=1360,1000"]
    for flag in flags + ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with Chrome(options, ChromeService(program("chromedriver"))) as browser:
        where = {"behavior": "allow", "downloadPath": str(downloads)}
        browser.execute_cdp_cmd("Browser.setDownloadBehavior", where)
        browser.get(address)
        yield Visitor(browser, address, downloads).settled()


@pytest.fixture
def page(visitor):
    """The page's policy forbids other hosts, so a request to one would be in the log."""
    yield visitor
    assert visitor.browser.get_log("browser") == []
