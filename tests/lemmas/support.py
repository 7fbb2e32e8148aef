"""Where the plug-in files are, and the report of `derive lemmas` as a value."""

import json
from pathlib import Path

BROKEN = Path(__file__).with_name("broken_rules.py")
EXAMPLES = Path(__file__).parents[2] / "examples"
TEXTBOOK = EXAMPLES / "textbook"
EXAMPLE_RULES = {
    "self-subsumption": EXAMPLES / "self_subsumption.py",
    "blocked-clause": EXAMPLES / "blocked-clause" / "derive_blocked_clause.py",
}


def report_of(cli, *options):
    call = cli("lemmas", "--json", *options)
    report = json.loads(call.out)
    assert call.status == (0 if report["holds"] else 1)
    return report


def verdicts(report):
    """For preservation, termination, success and failure."""
    return [finding["verdict"] for finding in report["lemmas"].values()]
