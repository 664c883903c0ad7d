"""Where a load could go with each driver, or the rule that forbids it there."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dax_model.explain.obstacles.first import first_obstacle
from dax_model.explain.reasons import Finding
from dax_model.explain.room.candidates import Candidates
from dax_model.explain.room.plan_room import Room
from dax_model.problem.clock import FOREVER, Minute
from dax_model.problem.costs import trip_cost
from dax_model.problem.plant import Load, Pin
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, one_per_trip

MAY_BE_MENDED = ("no_regular_before", "no_clean_truck")
"""Obstacles that another trip may remove, by cleaning the line or the truck first."""


class Place(NamedTuple):
    """A trip for the load, its cost on paper, and the driver's trips that are in its way.

    Unless it `fits_as_planned`, some trip must move for it, if only one on its line.
    """

    trip: Trip
    cost: float
    in_the_way: tuple[Trip, ...]
    fits_as_planned: bool


class Places:
    """`trips` may still move, unless their start is pinned. The problem has those that have gone."""

    def __init__(
        self, problem: Problem, trips: Sequence[Trip], load: Load, settings: Settings, since: Minute
    ) -> None:
        self._problem, self._load, self._settings, self._since = problem, load, settings, since
        self._others = [trip for trip in trips if trip.load.key != load.key]

    def ranked(self, driver_ids: Iterable[str]) -> list[Place]:
        """First those that move the least. Then a rush load goes by its arrival, and others by their cost."""

        def rank(place: Place) -> tuple[float, ...]:
            is_rush, arrival = self._load.urgency == "rush", place.trip.arrival
            return not place.fits_as_planned, len(place.in_the_way), is_rush * arrival, place.cost, arrival

        return sorted(
            (each for each in map(self.with_driver, driver_ids) if isinstance(each, Place)), key=rank
        )

    def with_driver(self, driver_id: str) -> Place | Finding:
        pin = Pin(*self._load.key, driver_id=driver_id)
        if (as_planned := Candidates(self._room_as_planned, self._load, pin)).fits.any():
            return self._place(as_planned.first_fit(), (), fits_as_planned=True)
        candidates = Candidates(self._room_if_others_move, self._load, pin)
        if obstacle := first_obstacle(candidates):
            return obstacle
        own = one_per_trip(trip for trip in self._others if trip.driver_id == driver_id)
        starts = candidates.starts[candidates.fits].tolist()
        start = starts[np.argmin([len(list(self._overlapping(own, start))) for start in starts])]
        return self._place(candidates.trip_at(start), self._overlapping(own, start), fits_as_planned=False)

    def _place(self, trip: Trip, in_the_way: Iterable[Trip], *, fits_as_planned: bool) -> Place:
        cost = trip_cost(self._problem, trip, self._settings).total
        return Place(trip, cost, tuple(in_the_way), fits_as_planned)

    def _overlapping(self, trips: Iterable[Trip], start: Minute) -> Iterator[Trip]:
        return (
            each
            for each in trips
            if each.load_start < start + self._load.trip_min and start < each.return_time
        )

    @cached_property
    def _room_as_planned(self) -> Room:
        return Room(self._problem, self._others, self._settings, self._since, FOREVER)

    @cached_property
    def _room_if_others_move(self) -> Room:
        pins = self._problem.pin_by_key
        held = [
            each for each in self._others if (pin := pins.get(each.load.key)) and pin.load_start is not None
        ]
        return Room(self._problem, held, self._settings, self._since, FOREVER)
