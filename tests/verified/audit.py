"""Audits the built proofs: python -m tests.verified.audit.

Each main theorem must have the statement of its name in the specification, and rest on Lean's three
standard axioms at most. Each rule set that `derive lemmas` calls proved must be `Covered`.
"""

import re
import subprocess
import sys
from itertools import combinations

from derive.lemmas.rule_sets import Selection
from derive.lemmas.theorems import is_covered
from derive.verified.building import PACKAGE, find_lake
from tests.support import SIX_RULES

STANDARD = {"propext", "Classical.choice", "Quot.sound"}
THEOREMS = {
    "preservation": "Preservation",
    "termination": "Termination",
    "success": "Success",
    "failure": "Failure",
    "decision": "Decision",
    "side_conditions_needed": "SideConditionsNeeded",
    "cdcl_sound": "CdclSound",
    "cdcl_terminates": "CdclTerminates",
    "cdcl_answers": "CdclAnswers",
    "checker_sound": "CheckerSound Checker.check",
}


def lean(lines):
    source = "\n".join(["import Derive", "open Derive", *lines])
    command = [find_lake(), "env", "lean", "--stdin"]
    return subprocess.run(command, input=source, cwd=PACKAGE, capture_output=True, encoding="utf-8")


def faults(theorems, preamble=()):
    lines = [f"example : {statement} := Derive.{name}" for name, statement in theorems.items()]
    done = lean([*preamble, *lines, *(f"#print axioms Derive.{name}" for name in theorems)])
    if done.returncode:
        yield done.stdout + done.stderr
    for name in theorems:
        found = re.search(rf"'Derive\.{name}' (?:does not depend|.* \[([^]]*)\])", done.stdout)
        if found is None:
            yield f"Lean does not list the axioms of {name}"
        elif others := set(re.findall(r"[^\s,]+", found[1] or "")) - STANDARD:
            yield f"{name} rests on {', '.join(sorted(others))}"


def covered_sets():
    subsets = (each for size in range(1, 7) for each in combinations(SIX_RULES, size))
    return [each for each in subsets if is_covered(Selection(rules=",".join(each)).load())]


def uncovered(rule_sets):
    lists = [re.sub("-(.)", lambda m: m[1].upper(), ", ".join(each)) for each in rule_sets]
    done = lean(f"example : Covered [{each}] := by simp [Covered, sixRules]" for each in lists)
    return [done.stdout + done.stderr] if done.returncode else []


def main():
    covered = covered_sets()
    if found := [*faults(THEOREMS), *uncovered(covered)]:
        sys.exit("\n".join(found))
    print(f"{len(THEOREMS)} theorems rest on no axiom but {', '.join(sorted(STANDARD))}")
    print(f"they cover the {len(covered)} rule sets that `derive lemmas` calls proved")


if __name__ == "__main__":
    main()
