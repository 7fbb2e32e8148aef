"""Turns what the check of an answer finds into points."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal

from attrs import field, frozen

from derive.base.errors import DeriveError
from derive.coursework.findings import Assessment, Slip, Standing
from derive.engine.registry import unknown

_MAX_POINTS = 1_000_000


def _key(name: str) -> str:
    return name.lower().replace("-", "_").replace(" ", "_")


_UNPRICED = Standing.VERIFIED, Standing.WRONG, Standing.NO_EXERCISE
_KEYS = (
    *("points", "min_steps", "slip", "sound_slip", "late"),
    *(_key(each) for each in Standing if each not in _UNPRICED),
)


@frozen
class Rubric:
    values: Mapping[str, Decimal] = field(hash=False)
    """`points`, `min_steps`, and what each kind of finding takes off."""

    @property
    def points(self) -> Decimal:
        return self.values["points"]

    def score(self, found: Assessment, late: bool = False) -> Decimal | None:
        """None leaves the answer to the lecturer."""
        is_unmarked = found.status in (Standing.UNREADABLE, Standing.NO_EXERCISE)
        if is_unmarked and _key(found.status) not in self.values:
            return None
        return max(self.points - self._lost(found) - late * self.values.get("late", 0), Decimal(0))

    def _lost(self, found: Assessment) -> Decimal:
        if found.status is Standing.VERIFIED:
            return Decimal(0)
        if found.status not in (Standing.WRONG, Standing.UNFINISHED):
            return self._cost(_key(found.status))
        is_refused = found.status is Standing.WRONG and not found.slips  # by the trusted checker
        if is_refused or found.steps - len(found.slips) < self.values.get("min_steps", 1):
            return self.points
        early = Decimal(0) if found.finished else self._cost(_key(Standing.UNFINISHED))
        return sum(map(self._cost_of_slip, found.slips), early)

    def _cost_of_slip(self, slip: Slip) -> Decimal:
        return self._cost("sound_slip", "slip") if slip.sound else self._cost("slip")

    def _cost(self, *keys: str) -> Decimal:
        """By the first key that the course sets. Without any, all is lost."""
        return next((self.values[key] for key in keys if key in self.values), self.points)

    def settings(self) -> dict[str, float]:
        return {f"rubric.{key}": as_number(value) for key, value in self.values.items()}


def rubric_of(table: object) -> Rubric:
    if not isinstance(table, dict):
        raise DeriveError("rubric must be a table: write [rubric], and below it points = 10")
    values: dict[str, Decimal] = {}
    for name, value in table.items():
        if _key(name) not in _KEYS:
            raise unknown("rubric setting", name, _KEYS)
        if _key(name) in values:
            raise DeriveError(f"the rubric gives {name} twice, in two spellings")
        if type(value) not in (int, float) or not 0 <= value <= _MAX_POINTS:
            raise DeriveError(f"the rubric's {name} must be a number from 0 on, with no quotes")
        values[_key(name)] = Decimal(str(value))
    if not values.get("points"):
        raise DeriveError("the rubric needs the points of a right answer, as in points = 10")
    return Rubric(values)


def as_number(points: Decimal) -> float:
    """A whole number prints without a decimal point."""
    return int(points) if points == int(points) else float(points)
