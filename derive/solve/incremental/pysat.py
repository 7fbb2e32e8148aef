"""What a program for PySAT may say that means nothing here."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import NoReturn

from derive.base.errors import InputError

_SOLVER_NAME = re.compile(
    r"(derive|cdl?|cadical|cms|crypto(minisat)?|ergo|gc?|glucose|gluecard|ks|kissat|lgl|lingeling"
    r"|mc[bm]?|chrono(bt)?|mpl|maple(chrono|cm|sat)?|mgs?|mergesat|m(ini)?card"
    r"|(m|msat|minisat)-?(gh|ep)?)[0-9]*",
    re.IGNORECASE,
)


def check_name(name: str) -> None:
    if not _SOLVER_NAME.fullmatch(name):
        raise InputError(
            f"expected lists of integers or the name of a solver of PySAT, not {name!r:.80}; "
            "a strategy goes in strategy="
        )


def refuse(what: str) -> NoReturn:
    raise NotImplementedError(f"{what} are not supported by derive")


def _unsupported(what: str) -> Callable[..., NoReturn]:
    def method(self: object, *arguments: object, **options: object) -> NoReturn:
        """Raises NotImplementedError."""
        refuse(what)

    return method


CARDINALITY = "Native cardinality constraints"


class PysatExtras:
    """The calls that only some of PySAT's solvers support. They do what they do on the others."""

    add_atmost = activate_atmost = _unsupported(CARDINALITY)
    add_xor_clause = _unsupported("XOR clauses")
    connect_propagator = disconnect_propagator = _unsupported("External propagators")
    enable_propagator = disable_propagator = propagator_active = connect_propagator
    observe = ignore = reset_observed = is_decision = connect_propagator
    get_activities = set_activities = apply_jw = _unsupported("Activities of variables")
    flip_bits = _unsupported("Calls for local search")
    new = _unsupported("Fresh starts in the same Solver")

    def supports_atmost(self) -> bool:
        return False

    def configure(self, parameters: Mapping[str, object]) -> None:
        """Does nothing: they are another solver's options."""

    def start_mode(self, warm: bool = False) -> None:
        """Does nothing: a call always starts from what the last has left."""

    def attach_vpool(self, vpool: object = None) -> None:
        """Does nothing: a Solver makes no variables of its own, so no pool can clash with it."""

    def sync_vars(self) -> None:
        """Does nothing, likewise."""

    sync_vpool = sync_vars
