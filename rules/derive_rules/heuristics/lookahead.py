"""Look-ahead: try both values of an atom, and see how much unit propagation shortens."""

from collections import deque
from collections.abc import Sequence
from math import inf
from typing import ClassVar, Final, final

from librt.vecs import vec
from mypy_extensions import i64, u8

from derive.base.native import Stack
from derive.base.sorting import Sorter
from derive.engine.arena import LITERALS
from derive.engine.choices import Heuristic
from derive.engine.choosers import Chooser, Eligibility
from derive.engine.engine import Engine
from derive.engine.wording import Scoring
from derive.logic.clause import Clause
from derive.logic.literal import Literal
from derive_rules.heuristics.sums import weight_sums

_FAILED: Final = -1.0
_IMPLIED_WEIGHT: Final = 0.1  # beside 1 for a new binary clause
_MAX_TICKS: Final = 1_000_000  # clauses visited for one choice
_MAX_RANK: Final = 1 << 30
_SHORTLISTED: Final = 8


def _scores(clauses: Sequence[Clause], atoms: Sequence[str]) -> dict[Literal, float]:
    counts = weight_sums(clauses, atoms, lambda _: 1.0)
    candidates = [each for each in counts if each.positive]
    holding: dict[Literal, list[Clause]] = {}
    for clause in clauses:
        for literal in clause:
            holding.setdefault(literal, []).append(clause)
    scores: dict[Literal, float] = {}
    supposed: set[Literal] = set()
    for atom in sorted(candidates, key=lambda each: -(counts[each] + 1) * (counts[-each] + 1)):
        if atom not in supposed and -atom not in supposed:
            positive = _weight(atom, set(supposed), holding)
            negative = _weight(-atom, set(supposed), holding)
            if positive == _FAILED and negative == _FAILED:
                return {atom: inf}
            if positive == _FAILED or negative == _FAILED:
                _weight(-atom if positive == _FAILED else atom, supposed, holding)
            else:
                scores[atom] = 1024 * positive * negative + positive + negative
    return scores


def _weight(literal: Literal, true: set[Literal], holding: dict[Literal, list[Clause]]) -> float:
    """It adds what the literal implies to `true`."""
    queue, weight = deque([literal]), 0.0
    true.add(literal)
    while queue:
        for clause in holding.get(-queue.popleft(), []):
            if true.isdisjoint(clause):
                free = [each for each in clause if -each not in true]
                if not free:
                    return _FAILED
                if len(free) == 1:
                    true.add(free[0])
                    queue.append(free[0])
                weight += _IMPLIED_WEIGHT if len(free) == 1 else 25 / 5 ** len(free)
    return weight


class LookAhead(Heuristic):
    name: ClassVar[str] = "look-ahead"
    summary: ClassVar[str] = "the atom whose two values shorten most clauses by propagation"
    scoring: ClassVar[Scoring] = Scoring(
        "An atom scores 1024ab + a + b, where a and b weigh what its two values propagate: 0.1 for "
        "an implied literal, 1 for a clause that is left with two, and a fifth of that for each "
        "further literal. If one value fails, the atom has no score, and the other value is "
        "supposed from then on. If both fail, it is taken at once.",
        _scores,
        on_atoms=True,
    )

    def start(self, engine: Engine, eligibility: Eligibility) -> Chooser:
        return Prober(engine, eligibility)


@final
class Prober(Chooser):
    """Supposes literals on top of the trail, which it leaves alone.

    An atom with a failed literal is a poor split, as one branch has all the work. So the other
    literal stays supposed, and the remaining atoms are judged under it.
    """

    def __init__(self, engine: Engine, eligibility: Eligibility) -> None:
        self._occurrences: Final = engine.occurrences()
        self._arena: Final = engine.store.arena
        self._trail: Final = engine.store.trail
        self._atom_count: Final = engine.store.atom_count
        self._eligibility: Final = eligibility
        self._shortlist: Final = Stack().refill(list(engine.choices.shortlist))
        self._candidates: Final = Sorter()
        self._true: Final = vec[u8]([0] * engine.store.literal_end)
        self._supposed: Final = Stack()
        self._ticks: i64 = 0

    def choose(self) -> i64:
        self._candidates.clear()
        self._take_shortlist()
        if self._candidates.size == 0:
            self._rank()
        if self._candidates.size == 0:
            return 0
        best, best_score = 2 * self._candidates.item(0), -1.0
        self._ticks = 0
        for index in range(self._candidates.size):
            literal = 2 * self._candidates.item(index)
            if self._true[literal] or self._true[literal ^ 1] or self._ticks > _MAX_TICKS:
                continue
            positive, negative = self._probe(literal), self._probe(literal ^ 1)
            if positive == _FAILED and negative == _FAILED:
                best = literal
                break
            score = 1024 * positive * negative + positive + negative
            milder = literal if positive <= negative else literal ^ 1
            if positive == _FAILED or negative == _FAILED:
                self._propagate(milder ^ 1)
            elif score > best_score:
                best, best_score = milder, score
        self._retract(0)
        return best

    def _take_shortlist(self) -> None:
        for index in range(self._shortlist.size):
            if self._candidates.size == _SHORTLISTED:
                return
            if self._eligibility.admits(self._shortlist.at(index)):
                self._candidates.push(index, self._shortlist.at(index))

    def _rank(self) -> None:
        """Frequent atoms go first, since a large formula leaves no time for all."""
        occurrences = self._occurrences
        for atom in range(1, self._atom_count + 1):
            if self._eligibility.admits(atom):
                product = (occurrences.count(2 * atom) + 1) * (occurrences.count(2 * atom + 1) + 1)
                self._candidates.push(max(_MAX_RANK - product, 0), atom)
        self._candidates.sort()

    def _probe(self, literal: i64) -> float:
        size = self._supposed.size
        weight = self._propagate(literal)
        self._retract(size)
        return weight

    def _propagate(self, literal: i64) -> float:
        """The weight of what the literal shortens and implies, or _FAILED at a conflict."""
        head, weight = self._supposed.size, 0.0
        self._suppose(literal)
        while head < self._supposed.size:
            for ref in self._occurrences.lists[self._supposed.at(head) ^ 1]:
                self._ticks += 1
                if self._occurrences.is_current(i64(ref)):
                    gain = self._visit(i64(ref))
                    if gain == _FAILED:
                        return _FAILED
                    weight += gain
            head += 1
        return weight

    def _visit(self, ref: i64) -> float:
        """Each further free literal makes a shortened clause worth a fifth."""
        free: i64 = 0
        last: i64 = 0
        weight = 25.0
        for index in range(ref + LITERALS, self._arena.after(ref)):
            literal = self._arena.at(index)
            if self._true[literal]:
                return 0.0
            if self._trail.is_free(literal) and not self._true[literal ^ 1]:
                free, last, weight = free + 1, literal, weight / 5
        if free == 1:
            self._suppose(last)
            return _IMPLIED_WEIGHT
        return weight if free else _FAILED

    def _suppose(self, literal: i64) -> None:
        self._true[literal] = 1
        self._supposed.push(literal)

    def _retract(self, size: i64) -> None:
        while self._supposed.size > size:
            self._true[self._supposed.pop()] = 0
