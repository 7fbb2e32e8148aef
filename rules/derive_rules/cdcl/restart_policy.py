"""The restart policy, and the mode of the search that it depends on."""

from typing import ClassVar, Final, final

from mypy_extensions import i64

from derive.engine.engine import Engine, Parts
from derive.engine.learned_clause import ConflictListener, LearnedClause

_FAST_WINDOW: Final = 33
_SLOW_WINDOW: Final = 10_000
_MARGIN: Final = 1.1
_LOCAL_PERCENT: Final = 40
_LUBY_UNIT: Final = 1024


@final
class RestartPolicy(ConflictListener):
    """A restart is due when recent glue is high, or in stable mode by Luby's series.

    Conflicts are `local` if they involve few of the open levels, as in circuits and unlike in
    random formulas. That is judged when the mode switches.
    """

    provider: ClassVar[str] = "restart or decide"
    uses: ClassVar[Parts] = (LearnedClause,)

    def __init__(self, engine: Engine, learned: LearnedClause) -> None:
        self.stable = False
        self.local = True
        self._store: Final = engine.store
        self._luby_unit: Final[i64] = engine.choices.interval(_LUBY_UNIT)
        self._fast_window: Final = float(engine.choices.interval(_FAST_WINDOW))
        self._fast_glue = 0.0
        self._slow_glue = 0.0
        self._samples = 0.0
        self._earliest: i64 = 2
        self._luby_index: i64 = 1
        self._luby: i64 = 1
        self._glues: i64 = 0  # two sums over the conflicts of focused mode
        self._levels: i64 = 0
        learned.subscribe(self)

    def analysed(self, learned: LearnedClause) -> None:
        if not self.stable:
            self._glues += learned.glue
            self._levels += self._store.trail.level
        # Until there are enough samples, each average is their plain mean.
        self._samples += 1.0
        glue = float(learned.glue)
        self._fast_glue += (glue - self._fast_glue) / min(self._fast_window, self._samples)
        self._slow_glue += (glue - self._slow_glue) / min(float(_SLOW_WINDOW), self._samples)

    def restart_is_due(self) -> bool:
        if self._store.conflicts < self._earliest or self._store.trail.level == 0:
            return False
        return self.stable or self._fast_glue > _MARGIN * self._slow_glue

    def restarted(self) -> None:
        if not self.stable:
            self._earliest = self._store.conflicts + 2
            return
        if self._luby_index & -self._luby_index == self._luby:  # Knuth's reluctant doubling
            self._luby_index += 1
            self._luby = 1
        else:
            self._luby *= 2
        self._earliest = self._store.conflicts + self._luby * self._luby_unit

    def switch(self) -> None:
        self.stable = not self.stable
        self.local = 100 * self._glues <= _LOCAL_PERCENT * self._levels
        self._samples = 0.0
        self._luby_index = self._luby = 1
        self._earliest = self._store.conflicts + (self._luby_unit if self.stable else 2)
