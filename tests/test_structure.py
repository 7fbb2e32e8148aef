"""What import-linter cannot say about the source."""

import ast
from collections import Counter
from pathlib import Path

from tests.support import REGISTRY, SIX_RULES

ROOT = Path(__file__).parents[1]


def test_a_class_name_means_one_thing():
    sources = [path for package in ("derive", "rules") for path in (ROOT / package).rglob("*.py")]
    statements = [each for path in sources for each in ast.parse(path.read_bytes()).body]
    names = Counter(each.name for each in statements if isinstance(each, ast.ClassDef))
    assert len(names) > 100 and [name for name, count in names.items() if count > 1] == []


KEYWORDS = {"decide", "learn", "backjump", "restart", "forget"}
SPELLED_OUT = {
    # The keywords of a CDCL run that is written by hand, a form of answer, a course's key.
    "coursework/tables.py": {"decide", "backtrack"},
    "coursework/trail_board.py": KEYWORDS,
    "coursework/sheets.py": {"decide"},
    "render/retelling.py": {"decide"},
    "render/handwritten.py": {"restart"},
    "coursework/conventions.py": {"resolution", "backjump"},
    # A part's `provider`, for the refusal of a strategy that lacks it.
    "engine/learned_clause.py": {"learn"},
    "engine/watches.py": {"one-literal"},
    # The default of a public function.
    "testing.py": set(SIX_RULES),
}


def rules_named(source):
    """In strings other than docstrings. Within a sentence, only a name with a hyphen is telling."""
    nodes = list(ast.walk(ast.parse(source)))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    texts = [str(n.value) for n in nodes if isinstance(n, ast.Constant) and n not in docstrings]
    return {
        name
        for name in REGISTRY.rules
        for text in texts
        if name == text or ("-" in name and name in text)
    }


def test_the_engine_and_its_views_know_no_rule_by_name():
    package = ROOT / "derive"
    found = {
        path.relative_to(package).as_posix(): names
        for path in package.rglob("*.py")
        if (names := rules_named(path.read_bytes()))
    }
    assert found == SPELLED_OUT


def test_the_scan_sees_the_name_of_a_rule():
    source = """'walk'\nif rule == 'vivify': say(f'try pure-literal on {atom}', 'a purge')"""
    assert rules_named(source) == {"vivify", "pure-literal"}
