"""A formula that is written twice may be rewritten one copy at a time."""

import pytest

from tests.coursework.marking import marked

START = "{{p,q},{~p,q},{p,~q},{~p,~q}}", "split p: {{q},{~q}} | {{q},{~q}}"
HALF = "one-literal q: {{}} | {{q},{~q}}"


@pytest.mark.parametrize(
    ("lines", "status"),
    [
        ([HALF, "one-literal q: {{}} | {{}}"], "verified"),
        ([HALF, "one-literal ~q: {{}}"], "verified"),
        (["one-literal q: {{}} | {{}}"], "verified"),
        (["{{q},{~q}}", "{{}}"], "verified"),
        ([HALF], "unfinished"),
        ([HALF, HALF], "wrong"),
        (["{} | {{q},{~q}}"], "wrong"),
        (["{{q},{~q}}", HALF], "wrong"),
    ],
)
def test_copies(lines, status):
    assert marked(*START, *lines, strategy="dpll").status == status


def test_the_later_copy_may_be_the_one_that_succeeds():
    found = marked(
        "{{p,q},{~p,q},{r}}",
        "split p: {{q},{r}} | {{q},{r}}",
        "{{r}} | {{q},{r}}",
        "{{r}} | {{q}}",
        "{{r}} | {}",
        split_assigns=True,
    )
    assert (found.status, found.result) == ("verified", "SAT")


def test_the_empty_formula_is_told_from_the_empty_clause():
    (slip,) = marked("{{p},{~p}}", "{}").slips
    assert "{} is the empty formula" in str(slip)
