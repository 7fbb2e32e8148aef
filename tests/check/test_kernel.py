"""One test for each way in which the kernel rejects, and damage at random."""

import copy
import json
import random
import subprocess
import sys

import pytest
from attrs import evolve

import derive
from derive import Clause, Derivation, Formula, Literal, Reason, Step
from derive.base.errors import CheckError, InputError
from derive.kernel.faults import Fault, Unsound
from derive.kernel.kernel import Kernel
from derive.logic.cnf import Cnf
from derive.logic.codes import TRUE
from derive.logic.problem import Problem
from derive.solve.verification import check_moves
from derive.trace.ending import End
from derive.trace.header import Header
from derive.trace.moves import Add, Assign, Assume, Declare, Drop, Introduce, Role, Undo
from tests.check.witness_trials import outcomes, stack
from tests.support import STRATEGIES, random_3sat, satisfiable

p, q, r = map(Literal, "pqr")
FORMULA = Formula.of(["p", "q"], ["-p", "q"], ["-q", "r"], ["p", "q", "r"])
LEMMA_Q = Add(5, Role.LEARNED, Clause([q]), (1, 2))
SOLVED = [LEMMA_Q, Assign(q, 5), Assign(r, 3)]


def derivation(moves, reason=Reason.NO_RULE_APPLIES, model=None):
    header = Header(Problem(Cnf.of(FORMULA)), "test", ())
    return Derivation(header, [Step("some-rule", None, tuple(moves))], End(reason, 1, 0, model))


def introduce(id, clause, witness, hints=()):
    return Introduce(id, Role.KEPT, Clause(clause), hints, tuple(witness.items()))


x1, x2 = Literal("x1"), Literal("x2")
ALL_DROPPED = [Drop(3, (), r), Drop(4, (1,)), Drop(1, (), q), Drop(2, (), q)]
REJECTED = [
    (Fault.ATOM_NOT_NEXT, derivation([Declare("x2")])),
    (Fault.ATOM_NOT_NEXT, derivation([Declare("p")])),
    (Fault.ATOM_NOT_NEXT, derivation([Declare("x1"), Declare("x1")])),
    (Fault.NO_SUCH_ATOM, derivation([introduce(5, [x1], {x1: True})])),
    (Fault.NO_SUCH_ATOM, derivation([Declare("x1"), introduce(5, [x1], {x1: True, p: x2})])),
    (Fault.NOT_AT_ROOT, derivation([Assume(5, p), introduce(6, [r], {r: True})])),
    (Fault.MAPPED_TWICE, derivation([introduce(5, [r], {r: True, -r: True})])),
    (Fault.MAPPED_TWICE, derivation([introduce(5, [r], {r: True, p: p})])),
    (Fault.MAPPED_TWICE, derivation([Drop(3, (), (r, -r))])),
    (Fault.CLAUSE_NOT_REPAIRED, derivation([introduce(5, [-r], {r: True})])),
    (Fault.CLAUSE_NOT_REPAIRED, derivation([introduce(5, [], {r: True})])),
    (Fault.CLAUSE_NOT_REPAIRED, derivation([introduce(5, [r, -r], {r: True})])),
    (Fault.IMAGE_NOT_IMPLIED, derivation([introduce(5, [-q], {q: False})])),
    (Fault.IMAGE_NOT_IMPLIED, derivation([introduce(5, [-r], {r: False, q: p})])),
    (Fault.IMAGE_NOT_IMPLIED, derivation([Drop(3, (), (-q, p))])),
    (Fault.BAD_WITNESS, derivation([Drop(3, (), (p, q))])),
    (Fault.BAD_WITNESS, derivation([LEMMA_Q, Assign(q, 5), Drop(3, (), (r, -q))])),
    # Only a learned clause forbids it, only the trail, and only a clause that has come back.
    (Fault.IMAGE_NOT_IMPLIED, derivation([LEMMA_Q, *ALL_DROPPED, introduce(6, [-q], {q: False})])),
    (
        Fault.ALREADY_ASSIGNED,
        derivation([LEMMA_Q, Assign(q, 5), Drop(5), *ALL_DROPPED, introduce(6, [-q], {q: False})]),
    ),
    (
        Fault.IMAGE_NOT_IMPLIED,
        derivation([Assume(5, r), *ALL_DROPPED, Undo(0), introduce(6, [-q], {q: False})]),
    ),
    # What was dropped at level 0 forbids nothing, so it cannot be cited.
    (
        Fault.NO_SUCH_CLAUSE,
        derivation(
            [*ALL_DROPPED, introduce(5, [-q], {q: False}), Add(6, Role.KEPT, Clause(), (5, 1, 2))]
        ),
    ),
    (Fault.NO_SUCH_ATOM, derivation(SOLVED, Reason.SUCCESSFUL, (2, 3, 4))),
    (Fault.NO_SUCH_CLAUSE, derivation([Assign(p, 9)])),
    (Fault.NO_SUCH_CLAUSE, derivation([Assume(5, p), Undo(0), Assign(p, 5)])),
    (Fault.NO_SUCH_CLAUSE, derivation([Drop(4, (1,)), Drop(4, (1,))])),
    (Fault.NO_SUCH_LEVEL, derivation([Assume(5, p), Undo(1)])),
    (Fault.NO_SUCH_LEVEL, derivation([Assume(5, p), Undo(-1)])),
    (Fault.ID_NOT_FRESH, derivation([Assume(5, p), Undo(0), Assume(5, q)])),
    (Fault.DROPPED_CLAUSE, derivation([Assume(5, p), Drop(4, (1,)), Drop(4, (1,))])),
    (Fault.DROPPED_CLAUSE, derivation([Assume(5, r), Drop(5, (), r), Assign(r, 5)])),
    (Fault.ALREADY_ASSIGNED, derivation([LEMMA_Q, Assign(q, 5), Assign(q, 5)])),
    (Fault.REASON_NOT_UNIT, derivation([Assign(p, 1)])),
    (Fault.REASON_NOT_UNIT, derivation([LEMMA_Q, Assign(p, 5)])),
    # An assumption is not an assignment.
    (Fault.REASON_NOT_UNIT, derivation([Assume(5, p), Assign(q, 2)])),
    (Fault.NO_CONFLICT, derivation([evolve(LEMMA_Q, hints=(1,))])),
    (Fault.NO_CONFLICT, derivation([Add(5, Role.KEPT, Clause(), ())])),
    # A lemma holds without the trail and without any assumption.
    (
        Fault.NO_CONFLICT,
        derivation([Assume(5, p), Assign(p, 5), Add(6, Role.LEARNED, Clause([p]), (5,))]),
    ),
    (Fault.LEMMA_IS_REASON, derivation([LEMMA_Q, Assume(6, p), Assign(q, 5), Drop(5)])),
    # Subsuming by a lemma and then forgetting it would lose a constraint.
    (Fault.HINT_NOT_KEPT, derivation([LEMMA_Q, Drop(1, (5,))])),
    (Fault.HINT_NOT_KEPT, derivation([Drop(1, (1,))])),
    (Fault.NOT_IMPLIED, derivation([Drop(1, (2, 4))])),
    (Fault.NOT_IMPLIED, derivation([Assume(5, p), Drop(1)])),
    (Fault.BAD_WITNESS, derivation([Drop(1, (), r)])),
    (Fault.BAD_WITNESS, derivation([Assume(5, -r), Assign(-r, 5), Drop(3, (), r)])),
    (Fault.IMAGE_NOT_IMPLIED, derivation([Drop(1, (), p)])),
    # A witness that was pure is pure no longer once its negation is back.
    (Fault.IMAGE_NOT_IMPLIED, derivation([Drop(4, (), r), Assume(5, -r), Drop(3, (), r)])),
    (Fault.FORMULA_NOT_EMPTY, derivation(SOLVED[:2], Reason.SUCCESSFUL, (2, 3))),
    (Fault.CONTRADICTORY_MODEL, derivation(SOLVED, Reason.SUCCESSFUL, (2, -2, 3))),
    (Fault.NOT_A_MODEL, derivation(SOLVED, Reason.SUCCESSFUL, (2,))),
    (Fault.NOT_REFUTED, derivation([LEMMA_Q], Reason.UNSUCCESSFUL)),
    # The empty clause under an assumption refutes that branch alone.
    (
        Fault.NOT_REFUTED,
        derivation([Assume(5, -q), Add(6, Role.KEPT, Clause(), (5, 1, 2))], Reason.UNSUCCESSFUL),
    ),
]


@pytest.mark.parametrize(("fault", "unsound"), REJECTED, ids=lambda each: getattr(each, "name", ""))
def test_rejection(fault, unsound):
    with pytest.raises(CheckError) as caught:
        check_moves(unsound)
    assert caught.value.__cause__.fault is fault


def test_every_fault_has_a_test():
    """No trace has those of a growing input, which tests/incremental provokes."""
    growing = {Fault.MODELS_LOST, Fault.ASSUMPTION_FALSE, Fault.NOT_ASSUMED}
    assert {fault for fault, _ in REJECTED} == set(Fault) - growing


def test_the_sound_counterpart_is_accepted():
    assert derive.check(derivation(SOLVED, Reason.SUCCESSFUL, (2, 3)))


def test_a_rejection_names_the_step_the_move_and_the_reason():
    assert derive.check(derivation([LEMMA_Q, Assign(p, 1)])).reason == (
        "step 1 (some-rule), move 2 (assign): "
        "p is not the only literal of clause 1 that is not false"
    )


def test_the_checker_imports_no_engine_and_no_rule():
    code = (
        "import sys, derive.kernel.checker, derive.proof.checking.certificate; print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "derive.kernel.kernel" in loaded
    assert not [name for name in loaded if name.startswith(("derive.engine", "derive_rules"))]


def damage(records, rng):
    """Drops a move, flips a literal, changes a hint, swaps the verdict, or cuts the end off."""
    lists = [r["moves"] for r in records if r.get("moves")] + [
        r["input"] for r in records if "input" in r
    ]
    lists += [move for r in records for move in r.get("moves", ())]
    lists += [part for each in lists for part in each if isinstance(part, list) and part]
    target = rng.choice(lists)
    place = rng.randrange(len(target))
    match rng.randrange(6):
        case 0:
            del target[place]
        case 1 | 2 if isinstance(target[place], int):
            target[place] = rng.choice([-target[place], target[place] + rng.choice([-1, 1])])
        case 3:
            records[-1] |= rng.choice(
                [
                    {"end": "unsuccessful", "result": "UNSAT", "model": None},
                    {"end": "successful", "result": "SAT", "model": [1, -2, 3, 4, -5]},
                ]
            )
        case 4:
            del records[rng.randrange(1, len(records)) :]
        case _:
            rng.choice([r for r in records if "input" in r])["input"] = [rng.choice([1, -1, 2, -3])]


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_damaged_trace_never_yields_a_wrong_verdict(tmp_path, strategy):
    rng, path, rejected = random.Random(1), tmp_path / "t.jsonl", 0
    for seed in range(12):
        derive.run(random_3sat(seed, 5, 5.5), strategy, trace=path)
        whole = [json.loads(line) for line in path.read_text().splitlines()]
        for _ in range(25):
            records = copy.deepcopy(whole)
            damage(records, rng)
            path.write_text("".join(json.dumps(record) + "\n" for record in records))
            report = derive.check(path)
            rejected += not report
            if report:
                clauses = [record["input"] for record in records if "input" in record]
                assert (report.result == "SAT") == satisfiable(clauses)
    assert rejected > 150


def test_a_trace_does_not_verify_another_formula(tmp_path):
    derive.run("p & ~p", trace=tmp_path / "t")
    assert derive.check(tmp_path / "t", "{{-p}, {p}}")
    assert "another formula: it has the clause {¬p}" in derive.check(tmp_path / "t", "p").reason
    (tmp_path / "proof").write_text("1 0\n0\n")
    with pytest.raises(InputError, match="takes the formula too"):
        derive.check(tmp_path / "proof")


def test_no_witness_is_accepted_that_loses_all_models():
    counts = outcomes(range(3000))
    assert min(counts[each] for each in ("introduce", "drop", "IMAGE_NOT_IMPLIED")) > 300


@pytest.mark.parametrize("lasting", [5, 100, 2500, 4999])
def test_a_witness_is_held_to_every_clause_however_many_have_come_and_gone(lasting):
    kernel, none, first = Kernel(Cnf.of(FORMULA)), stack([]), stack([1])
    makes_r_true = stack([6])
    kernel.drop(3, makes_r_true, none)  # which makes the occurrence lists
    for id in range(5, 5000):
        kernel.add(id, stack([2, 4, 7]), first, False)
        if id != lasting:
            kernel.drop(id, none, first)
    assert sum(map(len, kernel.witness._occurrences)) < 500
    with pytest.raises(Unsound) as raised:
        kernel.drop(4, makes_r_true, none)
    assert (raised.value.fault, raised.value.clause) == (Fault.IMAGE_NOT_IMPLIED, lasting)


def test_the_occurrence_lists_outlast_each_introduction_for_the_proof_writer():
    kernel, none = Kernel(Cnf.of(FORMULA)), stack([])
    for id in range(5, 2000):
        kernel.introduce(id, stack([6, 2]), stack([6, TRUE]), none, True)
        assert id in kernel.witness.holding(6)
        kernel.drop(id, none, none)
