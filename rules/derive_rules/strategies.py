"""The strategies. They differ in this data alone."""

from derive.engine.combinators import AtRoot, Every, EveryOrSooner, Priority, Repeat
from derive.engine.registry import Standard
from derive.engine.rule import Schedule
from derive.engine.strategy import Strategy
from derive_rules.calculus.backtrack import Backtrack
from derive_rules.calculus.binary_resolution import BinaryResolution
from derive_rules.calculus.clean_up import CleanUp
from derive_rules.calculus.one_literal import OneLiteral
from derive_rules.calculus.pure_literal import PureLiteral
from derive_rules.calculus.resolution import Resolution
from derive_rules.calculus.splitting import Splitting
from derive_rules.calculus.subsumption import Subsumption
from derive_rules.cdcl.assumptions import DecideAssumed, Recall
from derive_rules.cdcl.backjump import Backjumping
from derive_rules.cdcl.bump_reasons import BumpReasons
from derive_rules.cdcl.decide import Deciding
from derive_rules.cdcl.eager_subsumption import EagerSubsumption
from derive_rules.cdcl.learn import Learning
from derive_rules.cdcl.lucky import Lucky
from derive_rules.cdcl.minimise import Minimise
from derive_rules.cdcl.on_the_fly import OnTheFly
from derive_rules.cdcl.phases import PhaseSaving
from derive_rules.cdcl.propagate import WatchedOneLiteral
from derive_rules.cdcl.reduce import Reduce
from derive_rules.cdcl.rephase import Rephase
from derive_rules.cdcl.restart import Restart, RestartNow, ReturnToRoot
from derive_rules.cdcl.reuse_trail import ReuseTrail
from derive_rules.cdcl.switch_mode import SwitchMode
from derive_rules.cdcl.target_phase import TargetPhase
from derive_rules.cdcl.vmtf import Vmtf
from derive_rules.heuristics.lookahead import LookAhead
from derive_rules.inprocess.congruence import Congruence
from derive_rules.inprocess.eliminate import BoundedVariableElimination, GateResolution
from derive_rules.inprocess.equivalence import EquivalentLiterals
from derive_rules.inprocess.probe import Probe
from derive_rules.inprocess.promote import Promote
from derive_rules.inprocess.pure import RootPureLiteral
from derive_rules.inprocess.purge import Purge, ThriftyPurge
from derive_rules.inprocess.strengthen import Strengthen
from derive_rules.inprocess.subsume import BackwardSubsumption
from derive_rules.inprocess.sweep import Sweep
from derive_rules.inprocess.vivify import Vivify
from derive_rules.inprocess.walk import Walk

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
    [Learning(), Backjumping(), OneLiteral(), Splitting()],
    "conflict-driven clause learning, as in the textbook",
)

ONCE = 1 << 60
_simplify = Repeat(
    CleanUp(),
    RootPureLiteral(),
    EquivalentLiterals(),
    BackwardSubsumption(),
    Congruence(),  # before `strengthen` makes like gates unlike
    Strengthen(),
    Sweep(),
    BoundedVariableElimination(),
    GateResolution(),
)
_round = (Probe(), ThriftyPurge(), Promote(), AtRoot(_simplify), ThriftyPurge())


def tuned_search(*after_simplifying: Schedule) -> list[Schedule]:
    return [
        Priority(Learning(), Minimise(), Backjumping()),
        OnTheFly(),
        EagerSubsumption(),
        WatchedOneLiteral(),
        Every(ONCE, Lucky(), first=0),
        Priority(SwitchMode(), ReuseTrail(), Restart(), Rephase(), Reduce()),
        # Soon, since a learned unit may shorten one of two like gates and not the other.
        EveryOrSooner(1000, RestartNow(), *_round, *after_simplifying, first=10),
        Every(400, RestartNow(), Vivify(), ThriftyPurge()),
        Every(1000, RestartNow(), AtRoot(Walk())),
        Priority(BumpReasons(), PhaseSaving(), TargetPhase(), Vmtf(), Deciding()),
    ]


tuned = Strategy(
    "tuned",
    tuned_search(),
    "CDCL with every technique that makes it fast; its choices are its own",
    simplifies_at_root=True,
)

_later_rules = (Lucky, Probe, Promote, Recall, Rephase, ReturnToRoot, Sweep)
_beyond = ("strong", "bva", "counting", "parity", "parity-pair", "parity-solution", "symmetry")

preprocessing = Strategy(
    "preprocessing",
    [WatchedOneLiteral(), Purge(), _simplify],
    "tuned's simplifications, without search",
)

standard = Standard(
    rules=(
        *(CleanUp(), OneLiteral(), PureLiteral(), Subsumption()),
        *(Splitting(), Resolution(), BinaryResolution()),
        *(Backtrack(), Learning(), Backjumping(), Deciding(), Restart(), DecideAssumed(), Recall()),
    ),
    simplifications=(OneLiteral(), PureLiteral(), Subsumption(), CleanUp()),
    clean_up=CleanUp(),
    pure_literal=PureLiteral(),
    reduce=Reduce(),
    purge=Purge(),
    dpll=dpll,
    cdcl=cdcl,
    preprocessing=preprocessing,
    cube_heuristic=LookAhead(),
    yielding=frozenset([*(each.name for each in _later_rules), *_beyond]),
)
