"""What the definitions of the counting heuristics share."""

from collections.abc import Callable, Sequence

from derive.logic.clause import Clause
from derive.logic.literal import Literal


def weight_sums(
    clauses: Sequence[Clause], atoms: Sequence[str], weight: Callable[[Clause], float]
) -> dict[Literal, float]:
    """For both literals of each atom, the total weight of the clauses that hold it."""
    sums = {Literal(atom, sign): 0.0 for atom in atoms for sign in (True, False)}
    for clause in clauses:
        for literal in clause:
            if literal in sums:
                sums[literal] += weight(clause)
    return sums
