"""The strategy `strong`. It stands apart, so that no other run has to import its rules."""

from derive.engine.combinators import AtRoot, Every, Repeat, RepeatTidily
from derive.engine.strategy import Strategy
from derive_rules.beyond.bva.rule import BoundedVariableAddition
from derive_rules.beyond.counting.rule import HallCounting
from derive_rules.beyond.parity.pairs import ParityPair
from derive_rules.beyond.parity.rules import Parity, ParitySolution
from derive_rules.beyond.symmetry.rule import Symmetry
from derive_rules.cdcl.propagate import WatchedOneLiteral
from derive_rules.strategies import ONCE, tuned_search

_beyond = (
    *(Parity(), ParitySolution(), ParityPair(), HallCounting(), Symmetry()),
    # Late, since it hides structure that the others may find after a few simplifications.
    Every(ONCE, BoundedVariableAddition(), first=5000),
)

strong = Strategy(
    "strong",
    [
        Every(ONCE, AtRoot(Repeat(WatchedOneLiteral(), *_beyond)), first=0),
        # Propagating for nothing would reorder the watches, and the search would not be tuned's.
        *tuned_search(AtRoot(RepeatTidily(WatchedOneLiteral(), *_beyond))),
    ],
    "tuned, with symmetry, parity and counting, which go beyond resolution",
    simplifies_at_root=True,
)
