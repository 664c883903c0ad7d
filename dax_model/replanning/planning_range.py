"""The time that a run is to plan, its horizons, and what it skips as idle."""

from dataclasses import dataclass
from typing import Self

from dax_model.problem.clock import DAY_MIN, Minute, midnight_before
from dax_model.problem.plant import Period, Shift
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.replanning.calendar import Calendar
from dax_model.replanning.first_starts import NEVER, first_starts

LONGEST_PAUSE_DAYS = 366
"""Without `--until`, a run stops at a longer idle time, which is most likely a mistyped year."""


@dataclass(frozen=True)
class Request:
    """`--from` and `--until`, where they were given."""

    start: Minute | None = None
    until: Minute | None = None


@dataclass(frozen=True)
class PlanningRange:
    """The time from `start` to `until` that a run plans freely. The stored plan reaches `planned_until`."""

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
        if request.start is None and shifts:
            # Horizons follow on from the plan, or from midnight after a pause.
            first_day = midnight_before(min(shift.start for shift in shifts), settings.timezone)
            anchor = max(first_day, planned_until or first_day)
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
        work = int(first_starts(rest, rest.loads, at, self.calendar.settings).min(initial=NEVER))
        if work >= self.until:
            if self._must_reach_the_end(at):
                work = self.until - 1
            elif self._must_begin(at):
                return self._horizon(Calendar(at, self.calendar.settings), at, at)
            else:
                return None
        if self.long_pause(rest, at):
            return None
        return self._horizon(self.calendar, work, at)

    def long_pause(self, rest: Problem, at: Minute) -> Period | None:
        """The idle time from `at` on, if it is so long that the run stops at it."""
        if (
            self.request.until is not None
            or self._must_begin(at)
            or self.until - at <= LONGEST_PAUSE_DAYS * DAY_MIN
        ):
            return None
        work = int(first_starts(rest, rest.loads, at, self.calendar.settings).min(initial=NEVER))
        if work >= self.until and self._must_reach_the_end(at):
            work = self.until - 1
        return Period(at, work) if at + LONGEST_PAUSE_DAYS * DAY_MIN < work < self.until else None

    def stores_an_empty_horizon(self, stored_until: Minute) -> bool:
        """Whether a horizon without trips is stored. If not, its time stays open for later runs."""
        asked_for = self.request.until is not None or self._must_begin(stored_until)
        return asked_for or self._must_reach_the_end(stored_until)

    def _must_begin(self, at: Minute) -> bool:
        """A first run, or one with `--from`, stores a horizon even if there is nothing to do."""
        return at == self.start and (self.request.start is not None or self.planned_until is None)

    def _must_reach_the_end(self, at: Minute) -> bool:
        """Whether to plan up to `until` with no load left: if asked to, or on the last rostered day."""
        if self.last_shift is None or not self.calendar.anchor < self.until <= self.last_shift.end:
            return False
        last_day = midnight_before(self.last_shift.start, self.calendar.settings.timezone)
        return self.request.until is not None or last_day < at

    def _horizon(self, calendar: Calendar, holding: Minute, at: Minute) -> Period:
        start, end = calendar.horizon_at(max(holding, calendar.anchor))
        return Period(max(start, at), min(end, self.until))
