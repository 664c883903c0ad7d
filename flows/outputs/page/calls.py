"""Whom to phone about a day's plan. `templates/costs.html` shows the lists."""

from typing import NamedTuple

from flows.outputs.days import Day
from flows.outputs.rows import TripRow
from flows.outputs.whole_trips import WholeTrip


class Calls(NamedTuple):
    """Each haulier with its trips, the trips that end in overtime, and each stop's loads planned late."""

    hauliers: dict[str, list[WholeTrip]]
    overtime: list[WholeTrip]
    late: list[list[TripRow]]


def calls_of(day: Day) -> Calls | None:
    """None if there is nobody to phone. A trip that has started needs no more asking."""
    hauliers: dict[str, list[WholeTrip]] = {}
    to_come = [trip for trip in day.trips if trip.state == "planned"]
    for trip in (trip for trip in to_come if trip.first.hired):
        hauliers.setdefault(trip.first.driver_id, []).append(trip)
    stops = sorted((stop for trip in day.trips for stop in trip.stops), key=lambda stop: stop.arrival)
    late = (
        [load for load in stop.loads if load.is_planned_late and load.is_still_to_arrive] for stop in stops
    )
    calls = Calls(hauliers, [trip for trip in to_come if trip.planned_overtime_min], list(filter(None, late)))
    return calls if any(calls) else None
