"""Glue tiers. What counts as a low glue depends on the formula, so it is read off the search."""

from typing import ClassVar, Final, final

from librt.vecs import vec
from mypy_extensions import i64

from derive.engine.engine import Engine, Parts

_HIGHEST: Final = 127
_FIRST_LEAST: Final = 2
_FIRST_PERCENT: Final = 40
_SECOND_LEAST: Final = 6
_SECOND_PERCENT: Final = 90


@final
class Tiers:
    """Counts, by glue, how often conflict analysis has used a learned clause."""

    provider: ClassVar[str] = "learn"
    uses: ClassVar[Parts] = ()

    def __init__(self, engine: Engine) -> None:
        self._uses: Final = vec[i64]([0] * (_HIGHEST + 1))

    def note_use(self, glue: i64) -> None:
        self._uses[min(glue, _HIGHEST)] += 1

    def first(self) -> i64:
        """The highest glue of the first tier."""
        return max(self._percentile(_FIRST_PERCENT), _FIRST_LEAST)

    def second(self) -> i64:
        return max(self._percentile(_SECOND_PERCENT), _SECOND_LEAST)

    def _percentile(self, percent: i64) -> i64:
        total: i64 = 0
        for count in self._uses:
            total += count
        glue: i64 = 0
        covered = self._uses[0]
        while 100 * covered < percent * total:
            glue += 1
            covered += self._uses[glue]
        return glue
