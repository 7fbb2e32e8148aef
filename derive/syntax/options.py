"""How to read a formula, and how much of one."""

from __future__ import annotations

from attrs import field, frozen

from derive.errors import DeriveError, LimitError

SYNTAXES = ("dimacs", "sets", "lines", "connectives", "latex")

MAX_VARIABLE = (1 << 31) - 1
"""The highest variable that DIMACS tools take. No option raises it."""


def _known(_options: object, _field: object, syntax: str | None) -> None:
    if syntax is not None and syntax not in SYNTAXES:
        raise DeriveError(f"there is no syntax {syntax!r}; choose one of {', '.join(SYNTAXES)}")


@frozen(kw_only=True)
class ReadOptions:
    """Each field is the command-line option of the same name."""

    syntax: str | None = field(default=None, validator=_known)
    """One of SYNTAXES, or None to find the notation from the content."""
    strict: bool = False
    """Refuse whatever would be read with a warning."""
    max_bytes: int = 1 << 30
    """The size of a file after decompression."""
    max_certificate_bytes: int | None = None
    """The size of a trace or a proof after decompression. None bounds only how far it expands."""
    max_atoms: int = 50_000_000
    """The highest variable, or the number of atoms where they are named or sparsely numbered."""
    max_literals: int = 100_000_000
    """The literals and terminating zeros of a DIMACS file."""
    max_symbols: int = 10_000_000
    """The atoms, connectives and brackets of a typed formula, which bound its conversion too."""
    max_depth: int = 1_000_000
    """The brackets that are open at once."""

    @property
    def max_typed_bytes(self) -> int:
        """A typed formula is held in memory whole, so its text has a tighter bound than DIMACS."""
        return 8 * self.max_symbols


DEFAULTS = ReadOptions()


def past_limit(source: str, limit: int, unit: str, flag: str) -> LimitError:
    prefix = f"{source}: " if source else ""
    return LimitError(f"{prefix}more than the limit of {limit:,} {unit}; {flag} raises it")
