"""Whom to phone about a day's plan. `templates/costs.html` shows the lists."""

from typing import NamedTuple

from flows.outputs.days import Day
from flows.outputs.rows import TripRow


class Calls(NamedTuple):
    """Each haulier with its trips, the trips that end in overtime, and those that are planned late."""

    hauliers: dict[str, list[TripRow]]
    overtime: list[TripRow]
    late: list[TripRow]


def calls_of(day: Day) -> Calls | None:
    """None if there is nobody to phone. A trip that has started needs no more asking."""
    hauliers: dict[str, list[TripRow]] = {}
    to_come = [trip for trip in day.trips if trip.state == "planned"]
    for trip in (trip for trip in to_come if trip.hired):
        hauliers.setdefault(trip.driver_id, []).append(trip)
    late = [trip for trip in day.trips if trip.is_planned_late and trip.is_still_to_arrive]
    calls = Calls(
        hauliers,
        [trip for trip in to_come if trip.planned_overtime_min],
        sorted(late, key=lambda trip: trip.arrival),
    )
    return calls if any(calls) else None
