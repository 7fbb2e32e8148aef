"""Checks a derivation that is given as its lines."""

from derive.coursework.assessment import assess
from derive.coursework.conventions import conventions_of
from derive.syntax.read import read_text
from tests.support import REGISTRY


def marked(*lines, given=None, **course):
    problem = given and read_text(given)
    return assess("\n".join(lines), "answer", conventions_of(course, REGISTRY), problem)


def only_slip(*lines, **course):
    found = marked(*lines, **course)
    assert found.status == "wrong" and not found
    (slip,) = found.slips
    return slip
