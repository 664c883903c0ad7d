"""The starts that are worth a look for one load, and which of them each rule allows."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from dax_model.explain.room.line_room import Loading
from dax_model.explain.room.openings import Openings
from dax_model.explain.room.plan_room import Room
from dax_model.explain.room.shift_room import Asks
from dax_model.instance.availability import (
    arrival_is_allowed,
    earliest_start,
    gate_cycle,
    gate_stay_min,
    late_min,
    latest_start,
    line_hold_min,
)
from dax_model.instance.eligibility import ShiftNeeds
from dax_model.instance.grid import Grid
from dax_model.problem.clock import DAY_MIN, FOREVER, Minute
from dax_model.problem.costs import TripCost
from dax_model.problem.plant import Load, LoadType, Pin
from dax_model.problem.schedule import truck_of
from dax_model.problem.trips import Trip
from dax_model.problem.wording import stretch

SMALL_CHANGE_MIN = 4 * 60
"""The most that a suggestion moves a gate or an outage."""

_LOOK_MIN = 14 * DAY_MIN
"""A window may be endless. It is searched this far on either side of the end of the planned time."""


class Candidates:
    """Each mask has an entry for each of `starts`. Only the shifts and lines that the load may use count.

    The masks allow hauliers, overtime and grace as the checker does, also to a load that can wait.
    """

    def __init__(self, room: Room, load: Load, pin: Pin | None, *, no_haulier: bool = False) -> None:
        self.room, self.load, self.pin = room, load, pin or Pin(*load.key)
        self.customer = room.problem.customer_of(load)
        self.timezone = room.settings.timezone
        self.hold_min = line_hold_min(load, room.settings)
        self.loading = Loading(load.load_type, max(load.loading_min, 1))
        # A haulier's unnamed truck is an obstacle like any other truck that is not clean.
        needs = ShiftNeeds.of(room.problem, load, pin, room.settings)
        self.needs = needs._replace(clean_truck=False, no_haulier=no_haulier)
        self.shift_set = room.eligibility.shifts_meeting(self.needs)
        self.line_ids = room.line_ids(room.eligibility.lines(load, pin))
        self.shifts = self.openings(Asks.ON_SHIFT)
        self.earliest = earliest_start(load, room.since)
        self.latest = latest_start(load, room.settings)
        self.stay_min = gate_stay_min(load, room.settings)
        self.grace_min = load.allowed_grace_min(room.settings)
        self.starts = self._starts()

    def openings(self, asks: Asks) -> Openings:
        return self.room.drivers.openings(self.shift_set, asks, self.load.load_type)

    def admitted(self, asks: Asks) -> np.ndarray:
        """The starts at which some shift meets this much of what is asked."""
        return self.openings(asks).admits(self.starts, self.load.trip_min)

    @cached_property
    def lines(self) -> Openings:
        return self.room.free_lines(None).only(self.line_ids)

    @cached_property
    def clean_lines(self) -> Openings:
        return self.room.free_lines(self.loading).only(self.line_ids)

    @cached_property
    def own_time(self) -> Openings:
        """Where the plant's own drivers could take the load with no overtime."""
        own = self.room.eligibility.shifts_meeting(self.needs._replace(no_haulier=True))
        return self.room.drivers.openings(own, Asks.BREAK_FITS, self.load.load_type, overtime=False)

    @cached_property
    def gate(self) -> np.ndarray:
        return arrival_is_allowed(self.room.problem, self.load, self.starts, self.room.settings)

    @cached_property
    def on_shift(self) -> np.ndarray:
        return self.shifts.admits(self.starts, self.load.trip_min)

    @cached_property
    def line_open(self) -> np.ndarray:
        return self.room.open_lines.only(self.line_ids).admits(self.starts, self.hold_min)

    @cached_property
    def truck_idle(self) -> np.ndarray:
        return self.admitted(Asks.TRUCK_FREE)

    @cached_property
    def driver_free(self) -> np.ndarray:
        """A driver is free, has a truck that is free and clean, and still has time for the break."""
        return self.admitted(Asks.BREAK_FITS)

    @cached_property
    def fits_if_regular(self) -> np.ndarray:
        """What lines and trucks have carried aside, since a regular load could go first."""
        return self.gate & self._free_if_regular(overtime=True)

    @cached_property
    def fits_in_time_if_regular(self) -> np.ndarray:
        """The same with no overtime and no grace."""
        return self.gate & self._needs_no_grace & self._free_if_regular(overtime=False)

    @cached_property
    def line_free(self) -> np.ndarray:
        return self.lines.admits(self.starts, self.hold_min)

    @cached_property
    def line_clean(self) -> np.ndarray:
        """A line is free, and the load keeps the natural rule on it."""
        return self.clean_lines.admits(self.starts, self.hold_min)

    @cached_property
    def bay_free(self) -> np.ndarray:
        return self.bay_free_with(self.customer.unload_bays)

    @cached_property
    def fits(self) -> np.ndarray:
        return self.gate & self.driver_free & self.line_clean & self.bay_free

    @cached_property
    def fits_on_own_time(self) -> np.ndarray:
        """With no haulier, overtime or grace."""
        return self.fits & self._needs_no_grace & self.own_time.admits(self.starts, self.load.trip_min)

    @property
    def with_overtime(self) -> str:
        """The words after a shift's minutes, if they may hold overtime."""
        return ", overtime included" if self.room.drivers.have_overtime(self.shift_set) else ""

    @property
    def whose(self) -> str:
        """The words after "shift" that say which shifts the load may use."""
        return self.qualified if self.pin.driver_id is None else f" of {self.pin.driver_id}"

    @property
    def qualified(self) -> str:
        """The words after "driver" or "shift" for the skills, bans and sizes of truck that count."""
        if not self.needs.unfit_sizes:
            return self.skilled
        joint = "and has" if self.needs.banned else "and" if self.needs.tags else "with"
        which = "that can carry it" if self.customer.largest_truck is None else "of a suitable size"
        return f"{self.skilled} {joint} a truck {which}"

    @property
    def skilled(self) -> str:
        """The same for the skills and bans alone."""
        words = f" with {' and '.join(sorted(self.needs.tags))}" if self.needs.tags else ""
        return words + (" that is not banned" if self.needs.banned else "")

    @property
    def gate_ever_open(self) -> bool:
        """Whether any start suits the gate, with or without a shift."""
        starts = self.starts if self.pin.load_start is not None else self._grid(*self._days_of_the_window())
        return bool(arrival_is_allowed(self.room.problem, self.load, starts, self.room.settings).any())

    def bay_free_with(self, bays: int | None) -> np.ndarray:
        if bays is None or not self.load.unloading_min:
            return np.ones(len(self.starts), dtype=bool)
        arrivals = self.starts + self.load.outbound_min
        return self.room.free_bays(self.customer, bays).admits(arrivals, self.load.unloading_min)

    def trip_at(self, start: Minute, driver_id: str | None = None, line_id: str | None = None) -> Trip:
        """The trip at a start that fits, with a free driver and a clean line unless they are given."""
        driver_id = driver_id or self._driver_at(start, self.openings(Asks.BREAK_FITS))
        trip = Trip(self.load, driver_id, line_id or self.clean_lines.owner_at(start, self.hold_min), start)
        return replace(trip, truck_id=truck_of(self.room.problem, trip))

    def first_fit(self) -> Trip:
        return self.trip_at(int(self.starts[self.fits.argmax()]))

    def first_fit_on_own_time(self) -> Trip | None:
        if not self.fits_on_own_time.any():
            return None
        start = int(self.starts[self.fits_on_own_time.argmax()])
        return self.trip_at(start, self._driver_at(start, self.own_time))

    def first_with(self, drivers: Openings) -> tuple[Minute, str] | None:
        """The first start and the driver, if these were the shifts' openings."""
        start = self._first(self.line_clean, drivers, self.load.trip_min)
        return None if start is None else (start, self._driver_at(start, drivers))

    def first_on(self, lines: Openings) -> tuple[Minute, str] | None:
        """The first start and the line, if these were the lines' openings."""
        start = self._first(self.driver_free, lines, self.hold_min)
        return None if start is None else (start, lines.owner_at(start, self.hold_min))

    def when(self, minutes: np.ndarray) -> str:
        return stretch(int(minutes[0]), int(minutes[-1]), self.timezone)

    def absences_in_the_way(self, starts: np.ndarray, *, of_trucks: bool) -> list[str]:
        """In words, the first few absences of the load's drivers, or their trucks, around these starts."""
        problem, first, end = self.room.problem, starts[0], starts[-1] + self.load.trip_min
        shifts = (problem.shifts[index] for index in sorted(self.shift_set)) if problem.absences else ()
        words = (
            absence.in_words(self.timezone)
            for shift in shifts
            for absence in (
                problem.absences_of(truck_id=shift.truck_id)
                if of_trucks
                else problem.absences_of(shift.driver_id)
            )
            if max(absence.start, shift.start, first)
            < min(absence.end, shift.latest_return(self.room.settings), end)
        )
        return list(dict.fromkeys(words))[:3]

    def names(self, trips: Iterable[Trip]) -> str:
        pins = self.room.problem.pin_by_key
        names = [trip.load.name + (" (pinned)" if trip.load.key in pins else "") for trip in trips]
        return (
            ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "") or "other trucks"
        )

    def _first(self, allowed: np.ndarray, openings: Openings, minutes: int) -> Minute | None:
        starts = self.starts[self.gate & allowed & self.bay_free & openings.admits(self.starts, minutes)]
        return int(starts[0]) if len(starts) else None

    def _driver_at(self, start: Minute, drivers: Openings) -> str:
        """The first who is free, or under the goal `cost` the cheapest."""
        problem, settings, trip_min = self.room.problem, self.room.settings, self.load.trip_min
        if settings.goal != "cost":
            return drivers.owner_at(start, trip_min)

        def cost(driver_id: str) -> float:
            shift = problem.shift_at(driver_id, start)
            assert shift is not None
            return TripCost.of(shift, trip_min, max(start + trip_min - shift.end, 0), 0, settings).total

        return min(drivers.owners_at(start, trip_min), key=cost)

    @cached_property
    def _needs_no_grace(self) -> np.ndarray:
        return late_min(self.room.problem, self.load, self.starts, self.room.settings) == 0

    def _free_if_regular(self, overtime: bool) -> np.ndarray:
        needs = self.needs._replace(clean_truck=self.load.load_type == LoadType.NATURAL)
        shifts = self.room.eligibility.shifts_meeting(needs)
        drivers = self.room.drivers.openings(shifts, Asks.BREAK_FITS, overtime=overtime)
        return drivers.admits(self.starts, self.load.trip_min) & self.line_free & self.bay_free

    def _starts(self) -> np.ndarray:
        """The grid over the load's window, as far as there are shifts, with a margin for suggestions."""
        if self.pin.load_start is not None:
            return self._grid(self.pin.load_start, self.pin.load_start)
        first, last = self._span()
        return self._grid(first - SMALL_CHANGE_MIN, last + SMALL_CHANGE_MIN)

    def _grid(self, first: Minute, last: Minute) -> np.ndarray:
        grid = Grid.starting(max(first, self.room.since), self.room.settings)
        return grid.minute(np.arange(grid.slot_until(last) + 1))

    def _span(self) -> tuple[Minute, Minute]:
        first = np.maximum(self.shifts.first, self.earliest)
        last = np.minimum(self.shifts.until - self.load.trip_min, self.latest)
        shortfall = first - last
        for allowed in (0, SMALL_CHANGE_MIN):
            if (near := shortfall <= allowed).any():
                break
        else:
            return self._days_of_the_window()
        first, last = np.minimum(first, last)[near], np.maximum(first, last)[near]
        begin, end = int(first.min()), int(last.max())
        if end - begin <= 2 * _LOOK_MIN:
            return begin, end
        # Centre on the usable start that is nearest to the end of the planned time, or on the first.
        now = begin if self.room.planned_until == FOREVER else self.room.planned_until
        nearest = np.clip(now, first, last)
        centre = int(nearest[np.abs(nearest - now).argmin()])
        begin = max(begin, centre - _LOOK_MIN)
        return begin, min(end, begin + 2 * _LOOK_MIN)

    def _days_of_the_window(self) -> tuple[Minute, Minute]:
        """Enough of the window to meet every time of the gate hours, even one that a clock change skips."""
        length = 2 * gate_cycle(self.customer)[0]
        if self.earliest > -FOREVER:
            return self.earliest, min(self.latest, self.earliest + length)
        end = self.latest if self.latest < FOREVER else length + DAY_MIN
        return end - length, end
