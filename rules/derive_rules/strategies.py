"""The textbook strategies. They differ in this data alone."""

from derive.engine.strategy import Strategy
from derive_rules.backjump import Backjump
from derive_rules.backtrack import Backtrack
from derive_rules.clean_up import CleanUp
from derive_rules.learn import Learn
from derive_rules.one_literal import OneLiteral
from derive_rules.pure_literal import PureLiteral
from derive_rules.resolution import Resolution
from derive_rules.splitting import Splitting
from derive_rules.subsumption import Subsumption

block = Strategy(
    "block",
    [CleanUp(), OneLiteral(), PureLiteral(), Subsumption(), Splitting()],
    "the block calculus: a split and its one-literal step are separate",
)

dp = Strategy(
    "dp",
    [CleanUp(), PureLiteral(), OneLiteral(), Resolution()],
    "Davis and Putnam: eliminate atoms by resolution",
)

dpll = Strategy(
    "dpll",
    [Backtrack(), OneLiteral(), PureLiteral(), Splitting()],
    "Davis, Putnam, Logemann and Loveland: split, propagate and backtrack",
)

cdcl = Strategy(
    "cdcl",
    [Learn(), Backjump(), OneLiteral(), Splitting()],
    "conflict-driven clause learning, as in the textbook",
)
