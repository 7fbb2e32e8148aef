"""`Derivation.learned`, against the steps read one by one and against the trimmed proof."""

import pickle
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import derive
from derive.proof.refutation import trimmed
from derive.trace.moves import Add, Assign, Assume, Role, Undo
from derive.trace.recording import Recording
from tests.support import hasten, pigeonhole, random_3sat

LAST_UIP = Path(__file__).parents[2] / "examples" / "search" / "last_uip.py"
SETTINGS = [
    {"strategy": "cdcl"},
    {"strategy": "cdcl", "with_rules": "minimise"},
    {"strategy": "cdcl", "cut": "decisions"},
    {"strategy": "cdcl", "with_rules": "last-uip", "plugins": [LAST_UIP]},
    {"strategy": "tuned"},
]


def rows(derivation):
    columns = derivation.learned()
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def by_steps(derivation):
    """By id, each learned clause with its step and its glue."""
    level, levels, found = 0, {}, {}
    for number, step in enumerate(derivation.steps, 1):
        for move in step.moves:
            if isinstance(move, Assume):
                level += 1
            elif isinstance(move, Assign):
                levels[move.literal.atom] = level
            elif isinstance(move, Undo):
                level = move.level
                levels = {atom: at for atom, at in levels.items() if at <= level}
            elif isinstance(move, Add) and move.role is Role.LEARNED and len(move.clause):
                glue = len({levels.get(each.atom, each) for each in move.clause} - {0})
                found[move.id] = move.clause, number, glue, step.rule
    return found


@pytest.mark.parametrize("settings", SETTINGS, ids=lambda each: str([*each.values()][:2]))
def test_the_columns_agree_with_the_steps_and_the_trimmed_proof(settings, monkeypatch):
    hasten(monkeypatch)
    seen = Counter()
    for formula in [pigeonhole(5), *(random_3sat(seed, 50, 4.6) for seed in range(6))]:
        derivation = derive.run(formula, **settings)
        expected, found = by_steps(derivation), rows(derivation)
        proved = Counter()
        if derivation.result == "UNSAT":
            proved.update(frozenset(clause) for _, clause, _ in trimmed(derivation).steps())
        copies = Counter(frozenset(map(int, clause)) for clause, *_ in expected.values())
        copies.update(  # simplification may derive the same clause anew
            frozenset(map(int, move.clause))
            for step in derivation.steps
            for move in step.moves
            if isinstance(move, Add) and move.role is Role.KEPT and step.rule != "promote"
        )
        for row in found:
            clause, step, glue, rule = expected[row["id"]]
            assert (row["step"], row["size"], row["glue"]) == (step, len(clause), glue)
            assert row["rule"] == ("learn" if rule == "minimise" else rule)
            if copies[numbers := frozenset(map(int, clause))] == 1:
                assert row["used"] == (numbers in proved)
                seen[row["used"]] += 1
        rules = Counter(rule for *_, rule in expected.values())
        assert len(found) == len(expected) - rules["minimise"]
    assert seen[True] > 20 and seen[False] > 5


def test_a_small_refutation():
    derivation = derive.run([[1, 2], [1, -2], [-1, 2], [-1, -2]], "cdcl")
    (row,) = rows(derivation)
    assert (row["rule"], row["size"], row["glue"], row["used"]) == ("learn", 1, 1, True)
    assert rows(pickle.loads(pickle.dumps(derivation))) == [row]


def test_an_unfinished_run_uses_nothing_and_dpll_learns_nothing():
    columns = derive.run(pigeonhole(5), "cdcl", max_steps=300).learned()
    assert len(columns["used"]) > 5 and not any(columns["used"])
    assert rows(derive.run(pigeonhole(3), "dpll")) == []


def test_numpy_takes_the_columns_and_no_step_is_made(monkeypatch):
    derivation = derive.run(pigeonhole(4), "cdcl")
    monkeypatch.delattr(Recording, "_decode")
    columns = {name: np.asarray(each) for name, each in derivation.learned().items()}
    assert "".join(each.dtype.kind for each in columns.values()) == "iiUiib"
    assert (columns["glue"] <= columns["size"])[columns["used"]].all()
