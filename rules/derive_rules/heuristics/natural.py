"""Natural order: p before q and x2 before x10, true first."""

from derive.engine.choices import Heuristic
from derive.engine.choosers import Chooser, Eligibility, InOrder, positive_literals
from derive.engine.engine import Engine


class Natural(Heuristic):
    name = "natural"
    summary = "the first atom in natural order, true first (the default)"

    def start(self, engine: Engine, eligibility: Eligibility) -> Chooser:
        return InOrder(engine, eligibility, positive_literals(engine))
