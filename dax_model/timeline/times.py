"""What the reported times of an attempt imply: the other times, its lateness and its real durations."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import cached_property
from typing import NamedTuple
from zoneinfo import ZoneInfo

from dax_model.problem.clock import DAY_MIN, FOREVER, Minute, days_later, to_datetime, to_minute
from dax_model.problem.plant import Customer, Load, Period
from dax_model.problem.settings import Settings

LONGEST_WAIT_MIN = 4 * 60
"""A truck that is earlier than this is taken to be let in, and not to wait for the gate."""


class Reported(NamedTuple):
    """The times of a row of `actuals`."""

    load_start: Minute | None
    loaded_at: Minute | None
    arrival: Minute | None
    unloaded_at: Minute | None
    return_time: Minute | None
    expected_back: Minute | None


NOTHING_REPORTED = Reported(None, None, None, None, None, None)


@dataclass(frozen=True)
class Attempt:
    """A start that is not reported is not before `not_before`, and is before the report was `seen_at`.

    `planned_arrival` is given where it does not follow from the planned start, as on a shared trip.
    """

    load: Load
    customer: Customer
    reported: Reported
    planned_start: Minute | None
    seen_at: Minute
    settings: Settings
    not_before: Minute = -FOREVER
    planned_arrival: Minute | None = None

    @cached_property
    def load_start(self) -> Minute:
        """As reported, or else as planned. Failing both, it is worked back from the first reported time."""
        if self.reported.load_start is not None:
            return self.reported.load_start
        load = self.load
        since_start = (load.loading_min, load.outbound_min, load.trip_min - load.drive_min, load.trip_min)
        known = [
            (at, after) for at, after in zip(self.reported[1:5], since_start, strict=True) if at is not None
        ]
        first, after = known[0] if known else (self.seen_at, 1)
        is_as_planned = self.planned_start is not None and self.planned_start < first
        return max(self.planned_start or 0 if is_as_planned else first - after, self.not_before)

    @property
    def loaded(self) -> Minute:
        return self.reported.loaded_at or self.load_start + self.load.loading_min

    @cached_property
    def arrival(self) -> Minute:
        """As reported, or else by the stated durations, but no later than a later time that is reported."""
        _, loaded, arrival, *later = self.reported
        estimate = self.loaded + self.load.drive_min
        return arrival or max(min(filter(None, (estimate, *later))), loaded or self.load_start)

    @property
    def unloaded(self) -> Minute:
        return self.reported.unloaded_at or self.arrival + self.load.unloading_min

    @property
    def last_seen(self) -> Minute:
        return max(filter(None, self.reported[:5]), default=self.load_start)

    @property
    def back(self) -> Minute:
        """As reported, or else as the driver expects, or else by the stated durations."""
        *_, unloaded, back, expected = self.reported
        return back or max(expected or self.stated_back, unloaded or self.arrival, self.load_start + 1)

    @property
    def stated_back(self) -> Minute:
        """The return by the stated durations after the last reported time."""
        return (self.reported.unloaded_at or self._let_in + self.load.unloading_min) + self.load.drive_min

    @property
    def late_min(self) -> int | None:
        """With no reported arrival it is unknown, unless the truck was done before the gate closed.

        Under `gate_rule = "unloaded"`, the end of unloading counts where it is reported. A load that goes on
        a later day is late against the window that was ordered.
        """
        _, _, arrival, unloaded, back, _ = self.reported
        counts = unloaded if unloaded and self.settings.gate_rule == "unloaded" else arrival
        if (moment := counts or unloaded or back) is None:
            return None
        closes = self.load.gate_close and days_later(
            self.load.gate_close, -self.load.days_late, self.settings.timezone
        )
        late = max(0 if closes is None else moment - closes, self._after_gate_hours(moment), 0)
        return None if late and counts is None else late

    @property
    def real_loading_min(self) -> int | None:
        start, loaded, *_ = self.reported
        return None if start is None or loaded is None else loaded - start

    @property
    def real_drive_min(self) -> int | None:
        """The mean of the legs that are timed. With none, the stated time at both ends is taken off."""
        start, loaded, arrival, unloaded, back, _ = self.reported
        load = self.load
        legs = [end - begin for begin, end in ((loaded, arrival), (unloaded, back)) if begin and end]
        if not legs and start and arrival:
            legs = [arrival - start - load.loading_min]
        if not legs and start and back and self._let_in == self.arrival:
            legs = [(back - (loaded or start + load.loading_min) - load.unloading_min) // 2]
        return max(round(sum(legs) / len(legs)), 0) if legs else None

    @property
    def real_unloading_min(self) -> int | None:
        _, _, arrival, unloaded, back, _ = self.reported
        if unloaded is None and back is not None and self.real_drive_min is not None:
            unloaded = back - self.real_drive_min
        if arrival is None or unloaded is None:
            return None
        return max(unloaded - (self._let_in if self._let_in < unloaded else arrival), 0)

    @cached_property
    def _let_in(self) -> Minute:
        return self.let_in_from(self.arrival)

    def let_in_from(self, arrival: Minute) -> Minute:
        """When the gate is open for a truck that arrives then."""
        opens = max(arrival, self.load.gate_open or arrival)
        grace_min = self.load.allowed_grace_min(self.settings)
        later = (
            max(hours.start, opens) for hours in self._gate_hours(opens) if hours.end + grace_min >= opens
        )
        opens = min(later, default=opens)
        return opens if opens - arrival <= LONGEST_WAIT_MIN else arrival

    def _after_gate_hours(self, moment: Minute) -> int:
        """The minutes since the gate closed, unless the truck is merely early for its next opening."""
        periods = list(self._gate_hours(moment))
        closed = max((hours.end for hours in periods if hours.end < moment), default=None)
        opens = min((hours.start for hours in periods if hours.end >= moment), default=moment)
        if closed is None or opens <= moment:
            return 0
        grace_ends = closed + self.load.allowed_grace_min(self.settings)
        if self.planned_start is None:
            is_late = moment <= grace_ends or opens - moment > min(LONGEST_WAIT_MIN, moment - closed)
        else:
            planned = self.planned_arrival or self.planned_start + self.load.outbound_min
            is_late = planned <= min(grace_ends, opens - 1)
        return moment - closed if is_late else 0

    def _gate_hours(self, near: Minute) -> Iterator[Period]:
        """The customer's opening periods on the days around a time."""
        if not self.customer.has_gate_hours:
            return
        zone, today = ZoneInfo(self.settings.timezone), to_datetime(near, self.settings.timezone).date()
        around = 7 if self.customer.gate_hours_by_weekday else 1
        for days in range(-around, around + 1):
            day = datetime.combine(today + timedelta(days), time(), zone)
            for opens, closes in self.customer.hours_on(day.weekday()):
                ends = (opens, closes if closes >= opens else closes + DAY_MIN)
                yield Period(*(to_minute(day + timedelta(minutes=end)) for end in ends))
