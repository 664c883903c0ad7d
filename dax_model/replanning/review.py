"""From the timeline and the stored plan to the point from which a run plans."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from dax_model.checker import without_broken
from dax_model.explain import LeftOut
from dax_model.explain.reasons import Finding
from dax_model.horizon import with_overdue_breaks
from dax_model.problem.clock import DAY_MIN, Minute, midnight_before
from dax_model.problem.plant import LoadKey, Period
from dax_model.problem.problem import Problem
from dax_model.problem.sequence import with_history_from
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, by_trip
from dax_model.replanning.missed_loads import as_taken
from dax_model.replanning.planning_range import PlanningRange, Request
from dax_model.replanning.progress import Progress, with_loads
from dax_model.timeline import Timeline
from dax_model.timeline.stops import retimed

LOOK_BACK_MIN = 7 * DAY_MIN
"""How far back shifts and trips are read. No trip that started earlier is taken to be still out."""


@dataclass(frozen=True)
class StoredPlan:
    """`extent` is the time that the plan's horizons cover, and `roster` the time that the shifts do.

    It is a replay if every shift is over, and no run has ever planned ahead of its clock.
    """

    extent: Period | None
    roster: Period | None
    is_replay: bool

    def times_of(self, request: Request, now: Minute, timezone: str) -> tuple[Minute, Minute, Minute]:
        """The present, the run's start, and the first minute whose trips and loads it looks at again.

        In a replay, the present is where the run starts.
        """
        extent = self.extent
        first_day = self.roster and midnight_before(self.roster.start, timezone)
        with_no_clock = request.start or (extent.end if extent else first_day)
        present = min(now, with_no_clock or now) if self.is_replay else now
        start = request.start or max(with_no_clock or present, present)
        if extent is None:
            return present, start, start
        if request.start is not None:
            return present, start, min(start, max(present, extent.start))
        return present, start, present if present == now else max(extent.start, start - LOOK_BACK_MIN)


class Standing(NamedTuple):
    """The plant at some time, the trips that may still move then, and the loads that are not needed."""

    plant: Problem
    trips: list[Trip]
    not_needed: tuple[LeftOut, ...]


def review(
    timeline: Timeline, standing: Standing, stored: StoredPlan, horizons: Sequence[Period], request: Request
) -> Progress:
    """A replan begins without the trips that cannot stay. They are in `old_trips`, but not in `trips`."""
    now, settings = timeline.now, timeline.settings
    present, start, since = stored.times_of(request, now, settings.timezone)
    plant, trips, not_needed = standing
    planning_range = PlanningRange.of(request, start, stored.extent and stored.extent.end, plant, settings)
    old_trips = [trip for trip in trips if trip.load_start >= min(now, start)]
    if planning_range.is_replan:
        trips = _without_unordered(plant, trips, start, settings)
        broken = _cannot_stay(timeline, plant, trips, min(now, start), start)
        trips = [trip for trip in trips if trip not in broken]
        old_trips = [trip for trip in old_trips if trip.load_start >= start or trip in broken]
    return Progress(
        settings,
        planning_range,
        present,
        since,
        cursor=request.start or min(present, start),
        ordered=plant,
        not_needed=not_needed,
        trips=tuple(trips),
        old_trips=tuple(old_trips),
        old_horizons=tuple(horizons),
    )


def standing_at(
    at: Minute, timeline: Timeline, ordered: Problem, surplus: Mapping[LoadKey, Finding]
) -> Standing:
    """`ordered` has the loads still to go, and `surplus` says why some of them need no trip.

    The trips get their current loads and trucks, and a shared trip the times that follow from those.
    """
    not_needed = tuple(
        LeftOut(ordered.load_by_key[key], why.reason, why.sentence, still_open=False)
        for key, why in surplus.items()
        if key in ordered.load_by_key
    )
    plant = timeline.plant_at(at, with_loads(ordered, ordered.load_by_key.keys() - surplus.keys()))
    plant = with_overdue_breaks(plant, plant.fixed, timeline.settings)
    trips = [_current(each.trip, plant, timeline.settings) for each in timeline.sheets_from(at)]
    trips = [trip for own in by_trip(trips) for trip in retimed(plant, own, timeline.settings)]
    return Standing(plant, trips, not_needed)


def _current(trip: Trip, plant: Problem, settings: Settings) -> Trip:
    ordered = plant.load_by_key.get(trip.load.key)
    load = as_taken(ordered, trip.load_start, settings, trip.stop) if ordered else trip.load
    shift = plant.shift_at(trip.driver_id, trip.load_start)
    return replace(trip, load=load, truck_id=shift.truck_id if shift else trip.truck_id)


def _without_unordered(plant: Problem, trips: list[Trip], start: Minute, settings: Settings) -> list[Trip]:
    """From `start` on, a shared trip loses the loads that are no longer ordered, and keeps the others."""
    kept = []
    for own in by_trip(trips):
        ordered = [trip for trip in own if trip.load.key in plant.load_by_key]
        is_cut = 0 < len(ordered) < len(own) and own[0].load_start >= start
        kept += retimed(plant, ordered, settings) if is_cut else own
    return kept


def _cannot_stay(
    timeline: Timeline, plant: Problem, trips: Sequence[Trip], first: Minute, start: Minute
) -> set[Trip]:
    """From `start` on a trip must keep every rule. From `first` up to then, it must only be safe."""
    settings, open_trips = timeline.settings, [trip for trip in trips if trip.load_start >= first]
    plant = with_history_from(plant, (trip for trip in trips if trip.load_start < first), first)
    before = [trip for trip in open_trips if trip.load_start < start]
    if timeline.cannot_go:
        going = timeline.counted_on(open_trips)
        safe_anyway = set(without_broken(plant, open_trips, settings, rule="natural"))
        if safe_anyway.intersection(going).difference(without_broken(plant, going, settings, rule="natural")):
            before = timeline.counted_on(before)
    safe = without_broken(plant, before, settings, rule="natural")
    after = [trip for trip in open_trips if trip.load_start >= start]
    return set(open_trips).difference(
        safe, without_broken(with_history_from(plant, safe, start), after, settings)
    )
