"""Which horizons a run plans: where it starts and stops, and what it skips as idle."""

import logging
from dataclasses import dataclass
from typing import Self

import numpy as np

from dax_model.horizon import earliest_start
from dax_model.problem.clock import DAY_MIN, Minute, show
from dax_model.problem.plant import Load, Period, Problem, Shift
from dax_model.problem.settings import Settings
from flows.plant_clock import Calendar, as_argument, midnight_before

LONGEST_PAUSE_DAYS = 366
"""Unless it is told how far to go, a run does not cross a longer idle stretch: that is a mistyped year."""

_NEVER = 2**40

log = logging.getLogger("dax.run")


@dataclass(frozen=True)
class Request:
    """`--from` and `--until`, where they were given."""

    start: Minute | None = None
    until: Minute | None = None


@dataclass(frozen=True)
class Stretch:
    """The time from `start` to `until` that a run is to plan, after a plan that reached `planned_until`."""

    request: Request
    start: Minute
    until: Minute
    planned_until: Minute | None
    calendar: Calendar
    last_shift: Shift | None

    @classmethod
    def of(
        cls, request: Request, start: Minute, planned_until: Minute | None, plant: Problem, settings: Settings
    ) -> Self:
        shifts = [shift for shift in plant.shifts if shift.end > start]
        anchor = start
        if request.start is None and shifts:  # After a pause, horizons begin at midnight again.
            anchor = max(start, midnight_before(min(shift.start for shift in shifts), settings.timezone))
        last_shift = max(shifts, key=lambda shift: shift.end, default=None)
        until = request.until or (last_shift.end if last_shift else max(start, planned_until or start))
        return cls(request, start, until, planned_until, Calendar(anchor, settings), last_shift)

    @property
    def is_replan(self) -> bool:
        return self.planned_until is not None and self.start < self.planned_until

    def next_horizon(self, rest: Problem, at: Minute) -> Period | None:
        """The next horizon from `at` on in which a trip could start. `rest` is what is left to plan then."""
        if at >= self.until:
            return None
        is_first = at == self.start
        work = first_work(rest, at)
        if work is None or work >= self.until:
            work = self._closing_minute(at)
        if work is None and self._must_begin(at):
            return self._horizon(Calendar(at, self.calendar.settings), at, at)
        if work is None:
            return None
        goes_on = not is_first or (self.request.start is None and self.planned_until is not None)
        if goes_on and self.request.until is None and work - at > LONGEST_PAUSE_DAYS * DAY_MIN:
            zone = self.calendar.settings.timezone
            log.warning(
                f"There is nothing to plan from {show(at, zone)} to {show(work, zone)}, so the run stops. "
                f"Check the year of that shift. If it is right, use --from {as_argument(work, zone)}."
            )
            return None
        return self._horizon(self.calendar, work, at)

    def stores_an_empty_horizon(self, at: Minute) -> bool:
        """Whether a horizon without trips counts as planned time, when the run has stored up to `at`.

        Otherwise a load that can never go would use up the whole roster.
        """
        return self.request.until is not None or self._must_begin(at) or self._closing_minute(at) is not None

    def _must_begin(self, at: Minute) -> bool:
        """A first run, or one with `--from`, stores a horizon even if there is nothing to do."""
        return at == self.start and (self.request.start is not None or self.planned_until is None)

    def _closing_minute(self, at: Minute) -> Minute | None:
        """With no work left, a run still reaches an `--until` within the roster, and sees out its last day.

        The shifts of later days stay unplanned, for orders that are yet to come.
        """
        if self.last_shift is None or not self.calendar.anchor < self.until <= self.last_shift.end:
            return None
        last_day = midnight_before(self.last_shift.start, self.calendar.settings.timezone)
        return self.until - 1 if self.request.until is not None or last_day < at else None

    def _horizon(self, calendar: Calendar, holding: Minute, at: Minute) -> Period:
        start, end = calendar.horizon_at(max(holding, calendar.anchor))
        return Period(max(start, at), min(end, self.until))


def first_work(rest: Problem, at: Minute) -> Minute | None:
    """A minute before which no load of `rest` can start, going by gate windows and shifts alone."""
    if not rest.loads:
        return None
    earliest, latest = np.array([_window(rest, load, at) for load in rest.loads]).T
    trip_min = np.array([load.trip_min for load in rest.loads])
    first = _NEVER
    for start, end in sorted({(shift.start, shift.end) for shift in rest.shifts}):
        if start >= first:
            break
        soonest = np.maximum(earliest, start)
        first = int(soonest[soonest <= np.minimum(latest, end - trip_min)].min(initial=first))
    return None if first == _NEVER else first


def _window(rest: Problem, load: Load, at: Minute) -> tuple[Minute, Minute]:
    earliest = earliest_start(load, at)
    latest = _NEVER if load.gate_close is None else load.gate_close - load.outbound_min
    pin = rest.pin_by_key.get(load.key)
    if pin and pin.load_start is not None:
        return max(earliest, pin.load_start), min(latest, pin.load_start)
    return earliest, latest
