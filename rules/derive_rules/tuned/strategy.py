"""The tuned strategy: CDCL with every technique that makes it fast."""

from derive.engine.combinators import AtRoot, Every, Priority, Repeat
from derive.engine.strategy import Strategy
from derive_rules.backjump import Backjump
from derive_rules.clean_up import CleanUp
from derive_rules.forget import Forget
from derive_rules.learn import Learn
from derive_rules.minimise import Minimise
from derive_rules.restart import Restart, RestartNow
from derive_rules.tuned.backward_subsumption import BackwardSubsumption
from derive_rules.tuned.bump_reasons import BumpReasons
from derive_rules.tuned.congruence import Congruence
from derive_rules.tuned.decide import Decide
from derive_rules.tuned.elimination import BoundedResolution
from derive_rules.tuned.equivalence import EquivalentLiterals
from derive_rules.tuned.gates import GateResolution
from derive_rules.tuned.on_the_fly import OnTheFly
from derive_rules.tuned.phases import PhaseSaving
from derive_rules.tuned.propagation import WatchedOneLiteral
from derive_rules.tuned.pure_elimination import RootPureLiteral
from derive_rules.tuned.purge import Purge
from derive_rules.tuned.reuse_trail import ReuseTrail
from derive_rules.tuned.strengthen import Strengthen
from derive_rules.tuned.supersede import Supersede
from derive_rules.tuned.switch_mode import SwitchMode
from derive_rules.tuned.target_phase import TargetPhase
from derive_rules.tuned.vivify import Vivify
from derive_rules.tuned.vmtf import Vmtf
from derive_rules.tuned.walk import Walk

simplify = Repeat(
    CleanUp(),
    RootPureLiteral(),
    EquivalentLiterals(),
    BackwardSubsumption(),
    Congruence(),  # before `strengthen` makes like gates unlike
    Strengthen(),
    BoundedResolution(),
    GateResolution(),
)

tuned = Strategy(
    "tuned",
    [
        Priority(Learn(), Minimise(), Backjump()),
        OnTheFly(),
        Supersede(),
        WatchedOneLiteral(),
        Priority(SwitchMode(), ReuseTrail(), Restart(), Forget()),
        # Soon, since a learned unit may shorten one of two like gates and not the other.
        Every(1000, RestartNow(), Purge(), AtRoot(simplify), Purge(), first=10),
        Every(400, RestartNow(), Vivify(), Purge()),
        Every(1000, RestartNow(), AtRoot(Walk())),
        Priority(BumpReasons(), PhaseSaving(), TargetPhase(), Vmtf(), Decide()),
    ],
    "CDCL with every technique that makes it fast; its choices are its own",
    simplifies_at_root=True,
)
