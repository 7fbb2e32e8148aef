"""Gate resolution: eliminate an atom that is defined as a conjunction, with fewer resolvents.

Only the clauses of the definition are resolved with the others. The others then follow from the
definition and the resolvents by unit propagation, so they need no witness.
"""

from typing import ClassVar, Final, final

from librt.vecs import vec
from mypy_extensions import i32, i64

from derive.engine.arena import LITERALS
from derive.engine.engine import Engine
from derive.engine.rule import Policy
from derive.native import Marks
from derive.trace.blocks import Transition
from derive_rules.tuned.database import Database


class GateResolution(Policy):
    name: ClassVar[str] = "gate-resolution"
    summary: ClassVar[str] = "resolution that leaves out what an AND gate makes redundant"
    refines: ClassVar[str] = "resolution"

    def adopt(self, engine: Engine) -> None:
        engine.shared(Gates).rule = engine.rule_number(self.name)

    def admits(self, transition: Transition) -> bool:
        return resolves_in_part(transition)


def resolves_in_part(transition: Transition) -> bool:
    """Whether the clauses on one atom give way to some of their resolvents."""
    on, change = transition.step.on, transition.kept_change
    if on is None or len(change.after) != 1 or not transition.stays_on_branch:
        return False
    before, after = change.before, change.after[0]
    others = {clause for clause in before if on.atom not in clause.atoms}
    positive, negative = before.containing(on), before.containing(-on)
    return others <= after <= others | {c.resolve(d, on) for c in positive for d in negative}


@final
class Gates:
    """After `find`, the output is the conjunction of some inputs: `base` has the one clause
    (output ∨ ¬input ∨ …), and `sides` are the clauses (¬output ∨ input), oldest first.
    """

    def __init__(self, engine: Engine) -> None:
        self.rule: i64 = -1
        self.base = vec[i32]()
        self.sides = vec[i32]()
        self._arena: Final = engine.store.arena
        self._database: Final = engine.shared(Database)
        self._implied: Final = Marks(engine.store.literal_end)

    def find(self, output: i64) -> bool:
        if self.rule < 0:
            return False
        arena, implied = self._arena, self._implied
        negative = self._database.holding(output ^ 1)
        implied.clear()
        for ref in negative:
            if arena.size(i64(ref)) == 2:
                implied.add(self._input(i64(ref), output))
        for ref in self._database.holding(output):
            fits = 2 <= arena.size(i64(ref)) <= implied.members.size + 1
            if fits and self._is_base(i64(ref), output):
                self.base = vec[i32]([ref])
                self.sides = vec[i32]([each for each in negative if self._is_side(each, output)])
                return True
        return False

    def _is_base(self, ref: i64, output: i64) -> bool:
        for index in range(ref + LITERALS, self._arena.after(ref)):
            literal = self._arena.at(index)
            if literal != output and not self._implied.has(literal ^ 1):
                return False
        return True

    def _is_side(self, ref: i32, output: i64) -> bool:
        arena, base = self._arena, i64(self.base[0])
        return arena.size(i64(ref)) == 2 and arena.holds(base, self._input(i64(ref), output) ^ 1)

    def _input(self, side: i64, output: i64) -> i64:
        return self._arena.at(side + LITERALS) ^ self._arena.at(side + LITERALS + 1) ^ output ^ 1
