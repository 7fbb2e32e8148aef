"""Each job of the playground, in Chromium."""

import re
import select
import socket
from urllib.parse import urlencode

import pytest
from selenium.webdriver import Keys

from derive.render.options import VIEWS
from tests.support import pigeonhole, random_3sat

LECTURE = "(¬p ∨ q) ∧ (¬p ∨ r) ∧ (q ∨ r) ∧ (¬q ∨ ¬r)"
SQUARE = "{{p, q}, {¬p, q}, {p, ¬q}, {¬p, ¬q}}"
RULE = """\
from derive import Rewrite, Rule

class Mine(Rule):
    name = "mine"

    def rewrites(self, formula):
        for d in formula:
            if any(c {} d for c in formula):
                yield Rewrite(remove=[d])
"""


def dimacs(clauses):
    atoms = max(abs(literal) for clause in clauses for literal in clause)
    lines = (" ".join(map(str, [*clause, 0])) for clause in clauses)
    return "\n".join([f"p cnf {atoms} {len(clauses)}", *lines])


@pytest.mark.parametrize("strategy", ["block", "dp", "dpll", "cdcl", "tuned", "strong"])
def test_traces_are_the_command_lines(page, command, tmp_path, strategy):
    larger = [random_3sat(1, 40), pigeonhole(4)] if strategy in ("tuned", "strong") else []
    for formula in LECTURE, *map(dimacs, [pigeonhole(2), *larger]):
        command("run", "-e", formula, "--strategy", strategy, "--trace", tmp_path / "t.jsonl")
        page.visit(formula=formula, strategy=strategy, view="summary")
        assert page.download("#save-trace", "trace.jsonl") == (tmp_path / "t.jsonl").read_bytes()


def test_random_choices_are_the_command_lines(page, command, tmp_path):
    formula, trace = dimacs(random_3sat(2, 12)), tmp_path / "t.jsonl"
    command("run", "-e", formula, "--heuristic", "random", "--order", "-3", "--trace", trace)
    page.visit(formula=formula).choose("#heuristic", "random").type("[name=order]", "-3")
    assert page.download("#save-trace", "trace.jsonl") == trace.read_bytes()


@pytest.mark.parametrize(("strategy", "name"), [("cdcl", "proof.lrat"), ("strong", "proof.lsr")])
def test_the_proof_is_accepted(page, command, tmp_path, strategy, name):
    page.visit(formula=dimacs(pigeonhole(4)), strategy=strategy, view="summary")
    (tmp_path / name).write_bytes(page.download("#save-proof", name))
    (tmp_path / "f.cnf").write_bytes(page.download("#save-dimacs", "formula.cnf"))
    assert b"s VERIFIED" in command("check", tmp_path / "f.cnf", tmp_path / name)


def test_the_player_steps_and_each_view_shows(page, command, tmp_path):
    page.visit(formula=SQUARE, strategy="cdcl")
    with page.in_view():
        page.find("#next").click()
        page.press(Keys.RIGHT)
        assert page["#place"].startswith("step 2 of")
    shown = set()
    for view in VIEWS:
        page.click(f"[name=view][value={view}]")
        if page.all("iframe"):
            with page.in_view():
                shown.add(page["body"])
        assert page["#verdict"].startswith("UNSAT") and page["#page, #trouble"] == ""
    assert len(shown) >= 7
    page.click("[name=view][value=tree]")
    options = "--strategy", "cdcl", "--view", "tree", "--standalone", "-o", tmp_path / "d.tex"
    command("run", "-e", SQUARE, *options)
    assert page.download("#save-latex", "derivation.tex") == (tmp_path / "d.tex").read_bytes()


def test_every_example_runs(page):
    page.visit(view="summary")
    for option in page.all("#formula-examples option")[1:]:
        page.choose("#formula-examples", option.text)
        assert page["#trouble"] == "" and re.match("(UN)?SAT ", page["#verdict"])
    page.visit(tab="check")
    verdicts = [
        page.choose("#answer-examples", option.text)["#feedback .badge"]
        for option in page.all("#answer-examples option")[1:]
    ]
    assert verdicts == ["Wrong", "Verified", "Verified", "Verified"]


def test_an_error_shows_at_its_place(page):
    page.visit(formula="p").type("#formula", "p &\n(q | & r)")
    assert "line 2, column 6" in page["#formula-fault"]
    assert page.find(".copy mark").get_property("textContent") == "&"
    assert page.find("#results").get_property("inert")
    assert page.click("#formula-fault button").find("#formula").get_property("selectionStart") == 9
    assert page.type("#formula", "p & ~p")["#verdict"].startswith("UNSAT")
    assert page["#formula-fault"] == ""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_opens(page, tmp_path, encoding):
    (tmp_path / "f.txt").write_bytes("p &\r\n¬p\r\n".encode(encoding))
    page.visit(formula="q").find("#formula-file").send_keys(str(tmp_path / "f.txt"))
    page.until(lambda: page.value("#formula") == "p &\n¬p\n")
    assert page.settled()["#verdict"].startswith("UNSAT")


def test_deriving_by_clicks(page, command, tmp_path):
    course = 'strategy = "dpll"\norder = ["q"]'
    formula = "{{p, q}, {¬p, q}, {¬q, r}, {¬q, ¬r}}"
    page.visit(tab="hand", formula=formula, conventions="course", course=course)
    page.click(".literal", "p").click("#rules button", "pure-literal")
    assert "p is not pure" in page["#said"]
    page.click(".literal", "p").click("#rules button", "splitting")
    assert "but" in page["#said .refusal"] and len(page.all(".formula")) == 1
    page.click(".literal", "q").click("#rules button", "splitting")
    assert len(page.all(".formula")) == 2
    assert len(page.click("#undo").all(".formula")) == 1
    assert page.click("#hint")["#said .offer"].startswith("splitting q")
    page.click("#said .offer")
    for place in 2, 1:
        page.click(f".literal[data-place='{place}']", "p" if place == 2 else "¬r")
        page.click("#rules button", "one-literal")
    assert page["#said"].startswith("UNSAT")
    (tmp_path / "a.txt").write_bytes(page.download("#save-answer", "answer.txt"))
    (tmp_path / "c.toml").write_text(course)
    assert b"s VERIFIED" in command("check", tmp_path / "a.txt", "--course", tmp_path / "c.toml")


def test_the_board_is_in_the_courses_words(page):
    words = 'names = { one-literal = "Unit step", splitting = "Unit guess" }\n'
    words += 'assignments = "x = 0"\nliteral_order = "written"\n'
    work = {"tab": "hand", "formula": "{{q, ¬p}, {r, ¬p}, {s, t}}", "conventions": "course"}
    page.visit(**work, course=f'{words}strategy = "cdcl"')
    assert [each.text for each in page.all(".literal")][:2] == ["q", "¬p"]
    page.click(".literal", "¬p").click("#rules button", "Unit guess")
    assert "level 1 p = 0" in page["#board"]
    assert "with the model p = 0" in page.click("#finish")["#said"]
    page.visit(**work | {"formula": "{{p}, {q}, {¬p, ¬q, r}}"}, course=words)
    page.click("#rules button", "Unit step")
    assert [each.text for each in page.all("#said b")] == ["Unit step p = 1", "Unit step q = 1"]


def test_cdcl_by_keyboard(page):
    page.visit(tab="hand", formula="{{a, b}, {¬a, b}, {¬a, ¬b}}", conventions="cdcl")
    page.find("#save-answer").send_keys(Keys.TAB)
    page.press(Keys.SPACE, Keys.TAB * 7, Keys.ENTER)
    assert page.settled()["#said"].startswith("Took decide a") and "level 1 a" in page["#board"]
    assert page.browser.switch_to.active_element == page.find("#board")
    assert "with the model ¬a, b" in page.click("#finish")["#said"]
    page.find("[name=tab]:checked").send_keys(Keys.LEFT)
    assert page.settled()["#verdict"].startswith("SAT")


def test_feedback_on_an_answer(page):
    formula = "{{p, q}, {~p, q}, {~p, ~q}}"
    page.visit(tab="check", formula=formula, conventions="")
    page.type("#answer", formula + "\n{{q}, {~q}}\n{{}}")
    assert page[".slip"].startswith("Line 2: p is made true without a unit clause")
    assert page.find(".copy .wrong").get_property("textContent") == "{{q}, {~q}}"
    assert page.type("#formula", "p")["#feedback .badge"] == "Other formula"


def test_the_lemmas_of_a_rule(page):
    page.visit(tab="rule", code=RULE.format("<=")).click("#search")
    assert page[".lemma"].lower().startswith("preservation fails")
    page.visit(tab="rule", code=RULE.format("<")).click("#search")
    assert [each.text for each in page.all(".lemma .badge")] == ["holds"] * 4
    page.visit(tab="rule", code=RULE.format("<<<")).click("#search")
    assert "SyntaxError" in page["#code-fault"]
    assert "<<<" in page.find(".copy .wrong").get_property("textContent")


def test_code_in_a_link_waits_to_be_asked(page):
    page.visit(formula="p & (p | q)", code=RULE.format("<")).click("[name=consent]")
    code = "import sys\nsys.runs = getattr(sys, 'runs', 0) + 1\nraise ValueError(f'run {sys.runs}')"
    for tab in "run", "hand", "check", "rule":
        page.visit(tab=tab, formula="p", answer="{{p}}", code=code, consent="yes")
        assert page["#trouble"] == "" and "has not run" in page["#notices"]
    assert "run 1" in page.click("#search")["#code-fault"]


def test_a_rule_of_ones_own_takes_steps(page, command, tmp_path):
    formula, rule, trace = (
        SQUARE[:-1] + ", {p, q, r}, {p, q, ¬r}}",
        tmp_path / "rule.py",
        tmp_path / "t",
    )
    rule.write_text(RULE.format("<"))
    command("run", "-e", formula, "--plugin", rule, "--with", "mine", "--trace", trace)
    page.visit(formula=formula, code=rule.read_text()).click("[name=consent]")
    assert page.download("#save-trace", "trace.jsonl") == trace.read_bytes()
    assert b'"mine"' in trace.read_bytes()


def test_a_rule_cannot_reach_another_origin(page, tmp_path):
    code = "import js\nr = js.XMLHttpRequest.new()\nr.open('GET', {!r}, False)\nr.send()\n"
    code += "raise ValueError(f'status {{r.status}}')"
    page.visit(tab="rule", code=code.format(page.address)).click("#search")
    assert "status 200" in page["#code-fault"]
    with socket.create_server(("127.0.0.1", 0)) as other:
        address = f"http://127.0.0.1:{other.getsockname()[1]}/"
        page.visit(tab="rule", code=code.format(address)).click("#search")
        assert "NetworkError" in page["#code-fault"]
        assert select.select([other], [], [], 0)[0] == []
    page.browser.get_log("browser")  # the refusal may be logged


def test_text_in_a_link_stays_text(page):
    markup = "<i id=x>y</i>"
    for tab in "run", "hand", "check", "rule", markup:
        for formula in markup, f'"{markup}" & q':
            page.visit(tab=tab, formula=formula, answer=markup, steps=markup, code=markup)
            assert page.value("#formula") == formula and not page.all("#x")
    with page.in_view():
        assert markup in page["body"] and not page.all("#x")


def test_work_survives_a_reload_and_travels_in_a_link(page):
    page.visit(tab="hand", formula=SQUARE).click("#hint").click("#said .offer")
    history = page["#history"]
    page.browser.refresh()
    assert re.match("Loading|Starting", page["#phase"]) and page.find("progress").is_displayed()
    assert page.settled()["#history"] == history and "splitting" in history
    link = page.click("#share").value("#link")
    page.click("dialog button").visit(formula="other")
    assert page.follow(link).settled()["#history"] == history
    assert page.click("#notices button", "Bring it back").value("#formula") == "other"


def test_a_long_run_stops(page):
    page.follow(f"{page.address}#{urlencode({'formula': dimacs(pigeonhole(11))})}")
    page.until(page.find("#stop").is_displayed)
    assert page.click("#stop")["#trouble"] == "Stopped."
    assert page.visit(formula="p")["#verdict"].startswith("SAT")


def test_a_students_link_opens_the_exercise(page, command, tmp_path):
    command("exercise", "--strategy", "cdcl", "--playground", page.address, "-o", tmp_path / "w")
    (link,) = re.findall(r"\]\((http\S+)\)", (tmp_path / "w/sheets/s01.md").read_text())
    page.follow(link).settled()
    assert page.value("#formula") == (tmp_path / "w/formulas/s01.txt").read_text().strip()
    assert page.value("#course") == (tmp_path / "w/course.toml").read_text()
    assert "level 0" in page["#board"]


def test_a_phone_in_the_dark(page):
    send = page.browser.execute_cdp_cmd
    phone = {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": True}
    send("Emulation.setDeviceMetricsOverride", phone)
    try:
        for scheme, is_dark in ("dark", True), ("light", False):
            features = [{"name": "prefers-color-scheme", "value": scheme}]
            send("Emulation.setEmulatedMedia", {"features": features})
            for tab in "run", "hand", "check", "rule":
                page.visit(tab=tab, formula=SQUARE, answer=SQUARE)
                assert page.find("html").get_property("scrollWidth") == 360
            ground = page.find("body").value_of_css_property("background-color")
            assert (int(re.findall(r"\d+", ground)[0]) < 50) == is_dark
    finally:
        send("Emulation.clearDeviceMetricsOverride", {})
