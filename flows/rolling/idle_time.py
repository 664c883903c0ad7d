"""Filling what a horizon leaves idle, one trip at a time and with no other trip moved."""

from collections.abc import Sequence

from dax_model.checker import natural_follows_regular
from dax_model.explain import first_fits
from dax_model.horizon import earliest_start
from dax_model.problem.clock import Minute
from dax_model.problem.plant import Load
from dax_model.problem.schedule import Trip, in_order
from flows.plant_clock import midnight_before
from flows.rolling.progress import Horizon, Progress


def add_what_fits(progress: Progress, horizon: Horizon, trips: Sequence[Trip]) -> list[Trip]:
    """New trips for the loads that have none, the longest first."""
    added: list[Trip] = []
    loads = progress.unplanned(trips, before=horizon.end)
    while fits := _fits(progress, horizon, [*trips, *added], loads):
        added.append(max(fits, key=lambda trip: trip.load.priority * trip.load.trip_min))
        loads = [load for load in loads if load != added[-1].load]
    return added


def bring_forward(
    progress: Progress, horizon: Horizon, fixed: Sequence[Trip], trips: Sequence[Trip]
) -> list[Trip]:
    """The same trips, where those of the old plan that now fit on an earlier day have moved there."""
    plan = {trip.load.key: trip for trip in trips}
    day_starts = {
        trip.load: day_start
        for trip in set(trips).intersection(progress.old_trips)
        if earliest_start(trip.load, horizon.start)
        < min(day_start := _day_start(progress, trip), horizon.end)
    }
    fitting = _fits(progress, horizon, [*fixed, *trips], list(day_starts))
    for load in sorted((trip.load for trip in fitting), key=lambda load: (day_starts[load], load.key)):
        old = plan[load.key]
        others = [*fixed, *(trip for trip in plan.values() if trip is not old)]
        if _unsafe(progress, others) <= _unsafe(progress, [*others, old]):
            for trip in _fits(progress, horizon, others, [load]):
                plan[load.key] = trip if trip.load_start < day_starts[load] else old
    return list(plan.values())


def _fits(progress: Progress, horizon: Horizon, trips: Sequence[Trip], loads: Sequence[Load]) -> list[Trip]:
    fits = first_fits(progress.plant, trips, loads, progress.settings, horizon.start) if loads else []
    return [trip for trip in fits if trip.load_start < horizon.end]


def _day_start(progress: Progress, trip: Trip) -> Minute:
    """The midnight before the trip's shift, so that a night shift is one day."""
    shifts = progress.plant.shifts_by_driver.get(trip.driver_id, ())
    begun = max((shift.start for shift in shifts if shift.start <= trip.load_start), default=trip.load_start)
    return midnight_before(begun, progress.settings.timezone)


def _unsafe(progress: Progress, trips: Sequence[Trip]) -> set[Trip]:
    return {
        each.trips[-1] for each in natural_follows_regular(progress.plant, in_order(trips), progress.settings)
    }
