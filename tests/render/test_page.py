"""Drives the HTML page in Chromium."""

import pytest
from selenium.webdriver import ActionChains, Chrome, ChromeOptions, ChromeService, Keys

import derive
from tests.programs import program
from tests.render.samples import AWKWARD_NAMES, BACKTRACKING, LEARNING, drawn, with_awkward_names
from tests.support import pigeonhole


@pytest.fixture(scope="module")
def browser():
    options = ChromeOptions()
    options.binary_location = program("chromium")
    for flag in (
        "headless",
        "no-sandbox",
        "disable-gpu",
        "disable-dev-shm-usage",
        "disable-background-networking",
    ):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with Chrome(options, ChromeService(program("chromedriver"))) as driver:
        yield driver


class Player:
    def __init__(self, browser):
        self._browser = browser

    def __getitem__(self, id):
        """The visible text of an element."""
        return self.texts(id)[id]

    def texts(self, *ids):
        script = "return [...arguments].map((id) => document.getElementById(id).innerText)"
        found = self._browser.execute_script(script, *ids)
        return {id: " ".join(text.split()) for id, text in zip(ids, found, strict=True)}

    def click(self, id):
        self._browser.find_element("id", id).click()

    def slide(self, frame):
        script = "slider.value = arguments[0]; slider.dispatchEvent(new Event('input'))"
        self._browser.execute_script(script, frame)

    def press(self, *keys):
        ActionChains(self._browser, duration=0).send_keys(*keys).perform()


@pytest.fixture
def play(browser, tmp_path):
    def opened(derivation):
        path = tmp_path / "page.html"
        path.write_text(drawn(derivation, format="html"), encoding="utf-8")
        browser.get(path.as_uri())
        return Player(browser)

    yield opened
    assert browser.get_log("browser") == []


def test_buttons_and_keys_move_both_ways_and_stop_at_the_ends(play):
    derivation = derive.run(LEARNING, "cdcl", order="g,a,b")
    page, last = play(derivation), len(derivation.steps)
    for button, step in ("back", 0), ("next", 1), ("next", 2), ("back", 1), ("last", last):
        page.click(button)
        assert page["place"] == f"step {step} of {last}"
    keys = [Keys.RIGHT, Keys.LEFT, Keys.HOME, Keys.LEFT, Keys.RIGHT, Keys.END]
    for key, step in zip(keys, [last, last - 1, 0, 0, 1, last], strict=True):
        page.press(key)
        assert page["place"] == f"step {step} of {last}"
    assert "SAT, with the model" in page["said"]


def test_the_panels_keep_in_step(play):
    derivation = derive.run(LEARNING, "cdcl", order="g,a,b")
    page = play(derivation)
    seen = []
    for block in derivation.blocks():
        seen.append(page.texts("formula", "trail", "tree", "graph", "clauses"))
        assert seen[-1]["formula"] == str(next(iter(block)))
        page.press(Keys.RIGHT)
    learning = [step.rule for step in derivation.steps].index("learn") + 1
    before, conflict, learned, jumped = seen[learning - 2 : learning + 2]
    assert seen[0]["tree"] == "start"
    assert "✗" not in before["tree"] and "✗" in conflict["tree"]
    assert "conflict" not in before["graph"] and "first UIP" in conflict["graph"]
    assert "C7" not in conflict["tree"] and "learn C7" in learned["tree"]
    assert "3 b" in learned["trail"] and jumped["trail"].endswith("1 g")
    for panels in reversed(seen):
        assert page.texts(*panels) == panels
        page.press(Keys.LEFT)


def test_it_gives_away_neither_the_verdict_nor_a_branch_to_come(play, browser):
    page = play(derive.run(BACKTRACKING, without=["pure-literal"]))
    body = browser.find_element("tag name", "body")
    seen = []
    for _ in range(6):
        assert "SAT" not in body.text + browser.title and "not tried" not in body.text
        seen.append(browser.execute_script("return tree.querySelector('ul').offsetWidth"))
        page.press(Keys.RIGHT)
    assert seen[0] < seen[3] < seen[4]  # no room is kept for the second branch
    assert "SAT" in page["said"] and "not tried" in page["tree"]


def test_a_long_run_plays_its_start_and_its_end(play):
    derivation = derive.run(pigeonhole(5))
    page = play(derivation)
    page.slide(151)
    assert "steps left out" in page["said"]
    page.press(Keys.END)
    assert page["place"].startswith(f"step {len(derivation.steps)} of")
    assert "UNSAT" in page["said"]


def test_a_name_runs_no_script(play, browser):
    name = AWKWARD_NAMES[2]
    page = play(with_awkward_names(name))
    page.click("next")
    assert name in page["said"] and name in page["formula"]
    assert browser.title == name
