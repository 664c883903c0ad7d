"""Offering a horizon's idle time to the trips that are planned for a later day."""

from collections.abc import Sequence

from dax_model.checker import natural_follows_regular
from dax_model.explain import first_fits
from dax_model.horizon import earliest_start
from dax_model.problem.clock import Minute, midnight_before
from dax_model.problem.plant import Load
from dax_model.problem.trips import Trip
from dax_model.replanning.progress import Horizon, Progress


def brought_forward(progress: Progress, horizon: Horizon, free: Sequence[Trip]) -> list[Trip]:
    """New places in the horizon for those `free` trips of the old plan that now fit on an earlier day.

    The solver starts from these places. Loads that have no trip at all are given idle time first. A
    shared trip stays together, and so on its day.
    """
    day_starts = {
        trip.load: day_start
        for trip in set(free).intersection(progress.old_trips)
        if trip.stop is None
        and earliest_start(trip.load, horizon.start)
        < min(day_start := _day_start(progress, trip), horizon.end)
    }
    plan = {trip.load.key: trip for trip in progress.trips}
    later = [trip.load for trip in _fits(progress, horizon, progress.trips, list(day_starts))]
    if not later:
        return []
    for waiting in _fits(progress, horizon, progress.trips, progress.unplanned(progress.trips, horizon.end)):
        plan |= {
            trip.load.key: trip for trip in _fits(progress, horizon, list(plan.values()), [waiting.load])
        }
    forward = []
    for load in sorted(later, key=lambda load: (day_starts[load], load.key)):
        others = [trip for key, trip in plan.items() if key != load.key]
        if _unsafe(progress, others) <= _unsafe(progress, list(plan.values())):
            for trip in _fits(progress, horizon, others, [load]):
                if trip.load_start < day_starts[load]:
                    plan[load.key] = trip
                    forward.append(trip)
    return forward


def _fits(progress: Progress, horizon: Horizon, trips: Sequence[Trip], loads: Sequence[Load]) -> list[Trip]:
    """Idle time is the plant's own: no haulier, overtime or grace brings a trip forward."""
    if not loads:
        return []
    fits = first_fits(progress.plant, trips, loads, progress.settings, horizon.start, waiting=loads)
    return [trip for trip in fits if trip.load_start < horizon.end]


def _day_start(progress: Progress, trip: Trip) -> Minute:
    """The midnight before the trip's shift, so that a night shift is one day."""
    shifts = progress.plant.shifts_by_driver.get(trip.driver_id, ())
    begun = max((shift.start for shift in shifts if shift.start <= trip.load_start), default=trip.load_start)
    return midnight_before(begun, progress.settings.timezone)


def _unsafe(progress: Progress, trips: Sequence[Trip]) -> set[Trip]:
    plant = progress.plant
    return {
        each.trips[-1] for each in natural_follows_regular(plant, plant.with_fixed(trips), progress.settings)
    }
