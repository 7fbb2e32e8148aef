"""A rule-based derivation engine for propositional satisfiability.

docs/python.md lists what is public. Each name here is imported on first use, so that the checkers
can be imported without the engine and the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from derive.base.version import VERSION

__version__ = VERSION

_PUBLIC = {
    "api": [
        *("check", "entails", "equivalent", "load", "run", "save"),
        *("count_models", "extend", "models", "simplify"),
    ],
    "coursework.worksheet": ["Worksheet"],
    "engine.actions": ["Backjump", "Decide", "Forget", "Learn"],
    "engine.choices": ["Heuristic"],
    "engine.combinators": ["AnyOrder", "AtRoot", "Every", "Priority", "Repeat"],
    "engine.rewrite": ["Rewrite"],
    "engine.rule": ["Rule", "SearchRule"],
    "engine.strategy": ["Strategy"],
    "engine.wording": ["Scoring", "Wording"],
    "base.errors": ["DeriveError"],
    "solve.incremental.solver": ["Solver"],
    "logic.clause": ["Clause", "Status"],
    "logic.formula": ["Block", "Formula"],
    "logic.literal": ["Literal"],
    "logic.proposition": ["Proposition", "atoms"],
    "proof.extension": ["Simplification"],
    "proof.refutation": ["resolution_proof", "unsatisfiable_core"],
    "coursework.viewing": ["view"],
    "solve.answer": ["Answer"],
    "solve.verification": ["Report"],
    "syntax.options": ["ReadOptions"],
    "trace.derivation": ["Derivation"],
    "trace.ending": ["Reason", "Result"],
    "trace.moves": ["Step"],
}
_HOMES = {name: f"derive.{module}" for module, names in _PUBLIC.items() for name in names}

if TYPE_CHECKING:
    from derive.api import check as check
    from derive.api import count_models as count_models
    from derive.api import entails as entails
    from derive.api import equivalent as equivalent
    from derive.api import extend as extend
    from derive.api import load as load
    from derive.api import models as models
    from derive.api import run as run
    from derive.api import save as save
    from derive.api import simplify as simplify
    from derive.base.errors import DeriveError as DeriveError
    from derive.coursework.viewing import view as view
    from derive.coursework.worksheet import Worksheet as Worksheet
    from derive.engine.actions import Backjump as Backjump
    from derive.engine.actions import Decide as Decide
    from derive.engine.actions import Forget as Forget
    from derive.engine.actions import Learn as Learn
    from derive.engine.choices import Heuristic as Heuristic
    from derive.engine.combinators import AnyOrder as AnyOrder
    from derive.engine.combinators import AtRoot as AtRoot
    from derive.engine.combinators import Every as Every
    from derive.engine.combinators import Priority as Priority
    from derive.engine.combinators import Repeat as Repeat
    from derive.engine.rewrite import Rewrite as Rewrite
    from derive.engine.rule import Rule as Rule
    from derive.engine.rule import SearchRule as SearchRule
    from derive.engine.strategy import Strategy as Strategy
    from derive.engine.wording import Scoring as Scoring
    from derive.engine.wording import Wording as Wording
    from derive.logic.clause import Clause as Clause
    from derive.logic.clause import Status as Status
    from derive.logic.formula import Block as Block
    from derive.logic.formula import Formula as Formula
    from derive.logic.literal import Literal as Literal
    from derive.logic.proposition import Proposition as Proposition
    from derive.logic.proposition import atoms as atoms
    from derive.proof.extension import Simplification as Simplification
    from derive.proof.refutation import resolution_proof as resolution_proof
    from derive.proof.refutation import unsatisfiable_core as unsatisfiable_core
    from derive.solve.answer import Answer as Answer
    from derive.solve.incremental.solver import Solver as Solver
    from derive.solve.verification import Report as Report
    from derive.syntax.options import ReadOptions as ReadOptions
    from derive.trace.derivation import Derivation as Derivation
    from derive.trace.ending import Reason as Reason
    from derive.trace.ending import Result as Result
    from derive.trace.moves import Step as Step
else:
    __all__ = sorted(_HOMES)

    from derive.base.display import displays as _displays

    _displays["latex"] = lambda value: import_module("derive.render.notebook").latex(value)
    _displays["html"] = lambda value: __getattr__("view")(value)._repr_html_()

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'derive' has no attribute {name!r}")
        with import_module("derive.base.errors").explaining_librt():
            return getattr(import_module(_HOMES[name]), name)

    def __dir__():
        return [*__all__, "__version__"]
