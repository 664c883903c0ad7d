"""Where horizons begin and end."""

from dataclasses import dataclass
from datetime import timedelta

from dax_model.problem.clock import Minute, to_datetime, to_minute
from dax_model.problem.plant import Period
from dax_model.problem.settings import Settings


@dataclass(frozen=True)
class Calendar:
    """Horizons that follow `anchor` in steps of the plant's clock.

    A day that begins at midnight thus ends at midnight, also when it has 23 or 25 hours.
    """

    anchor: Minute
    settings: Settings

    def horizon_at(self, minute: Minute) -> Period:
        """The horizon that holds a minute at or after the anchor."""
        step = max((minute - self.anchor - 120) // self.settings.horizon_min, 0)
        while step and self._boundary(step) > minute:
            step -= 1
        start = max(self._boundary(step), self.anchor) if step else self.anchor
        while (end := self._boundary(step + 1)) <= minute:
            start, step = max(start, end), step + 1
        return Period(start, end)

    def _boundary(self, step: int) -> Minute:
        # Python adds to the wall clock of a time that has a zone.
        anchor = to_datetime(self.anchor, self.settings.timezone)
        return to_minute(anchor + timedelta(minutes=step * self.settings.horizon_min))
