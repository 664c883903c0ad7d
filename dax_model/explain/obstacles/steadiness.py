"""Whether a load that fits on paper is worth its risk in a steady plan."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dax_model.explain.reasons import Finding
from dax_model.explain.room.candidates import Candidates
from dax_model.explain.room.shift_room import Asks
from dax_model.problem.clock import DAY_MIN, FOREVER, show
from dax_model.problem.schedule import trip_value, truck_of
from dax_model.problem.trips import Trip, in_order
from dax_model.simulation.forecasting import forecast_addition
from dax_model.simulation.gates import own_chance

LEAST_GAIN = 0.1
"""The share of its worth that an added trip must keep. A smaller gain may be an error of the estimate."""
MOST_TRIED = 4
NEAR_MIN = 120
"""Trips on the same line, or to the same bays, that start this near are played with an added trip."""


class Addition(NamedTuple):
    trip: Trip
    on_time_chance: float
    gain_min: float


class Risk:
    """The outcome of adding a load that fits. A rank, such as a pin or urgency, comes before any risk."""

    def __init__(self, candidates: Candidates) -> None:
        self._chances, self._room = candidates, candidates.room
        load, settings = candidates.load, candidates.room.settings
        is_ranked = load.is_urgent or load.key in self._room.problem.pin_by_key
        is_ranked = is_ranked or settings.goal != "busy_time" or settings.combine_loads
        self._counts = settings.steady and not is_ranked

    def first_fit(self) -> Trip | None:
        """The first trip that fits and is worth adding, if there is one."""
        if not self._counts:
            return self._chances.first_fit()
        least_min = LEAST_GAIN * trip_value(self._chances.load, 1) / 2
        return self._best.trip if self._best.gain_min >= least_min else None

    def finding(self) -> Finding:
        trip, chance, gain_min = self._best
        outcome = f"gain only {gain_min:.0f}" if gain_min >= 1 else f"lose {abs(gain_min):.0f}"
        return Finding(
            "too_risky",
            f"It fits on paper, with {trip.driver_id} on line {trip.line_id} at "
            f"{show(trip.load_start, self._chances.timezone)}, where its chance of being on time is "
            f"{chance:.0%}. With lateness, overtime and delays to other trips, "
            f"the plan would {outcome} minutes.",
        )

    @cached_property
    def _best(self) -> Addition:
        """The first of the promising trips that keeps half its worth, or else the best of them."""
        room, additions = self._room, []
        now = None if room.since == -FOREVER else room.since
        for trip in self._promising_trips():
            played = forecast_addition(room.problem, self._trips_near(trip), trip, room.settings, now)
            additions.append(Addition(trip, *played))
            if additions[-1].gain_min >= trip_value(trip.load, 1) / 4:
                break
        return max(additions, key=lambda addition: addition.gain_min)

    def _promising_trips(self) -> Iterator[Trip]:
        """The first fit, and those other first starts in drivers' idle times that have most to spare."""
        candidates, load, idle = self._chances, self._chances.load, self._chances.openings(Asks.BREAK_FITS)
        yield (first := candidates.first_fit())
        fitting = candidates.starts[candidates.fits]
        starts = np.append(fitting, FOREVER)[fitting.searchsorted(idle.first)]
        spare_min = idle.until - starts - load.trip_min
        usable = np.flatnonzero((starts <= idle.last) & (spare_min >= 0))
        chance = own_chance(self._room.problem, load, starts[usable], self._room.settings)
        promise = chance + np.minimum(spare_min[usable] / load.trip_min, 0.5)
        for index in usable[np.argsort(-promise, kind="stable")[: MOST_TRIED - 1]]:
            if (trip := candidates.trip_at(int(starts[index]), idle.owners[index])) != first:
                yield trip

    def _trips_near(self, added: Trip) -> tuple[Trip, ...]:
        """That day's trips of the drivers whom the added trip could hold up or wait for."""
        room, problem = self._room, self._room.problem
        sharing = list(room.on_line[added.line_id])
        if self._chances.customer.unload_bays is not None:
            sharing += room.to_customer[added.load.customer_id]
        drivers = {trip.driver_id for trip in sharing if abs(trip.load_start - added.load_start) <= NEAR_MIN}
        if (truck_id := truck_of(problem, added)) is not None:
            drivers |= {shift.driver_id for shift in problem.shifts if shift.truck_id == truck_id}
        own = (
            trip
            for driver_id in drivers | {added.driver_id}
            for trip in room.shift_room.of_driver.get(driver_id, ())
        )
        return in_order(trip for trip in own if abs(trip.load_start - added.load_start) < DAY_MIN / 2)
