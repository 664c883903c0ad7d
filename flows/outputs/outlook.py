"""The forecast for the trips that have not started."""

from collections.abc import Sequence
from typing import NamedTuple

from dax_model.problem.settings import Settings
from flows.outputs.extras import Extras
from flows.outputs.rows import TripRow
from flows.outputs.steady_advice import steady_advice


class Outlook(NamedTuple):
    """`on_time` and `overtime_min` are means over days with simulated delays.

    `at_risk` also counts the trucks that are on their way out.
    """

    trips: int
    on_time: float
    overtime_min: float
    at_risk: int
    advice: str | None


def outlook_of(trips: Sequence[TripRow], settings: Settings) -> Outlook | None:
    """None if no such trip has a forecast, as in a plan that an earlier release has stored."""
    to_come = [trip for trip in trips if trip.state == "planned" and trip.on_time_chance is not None]
    if not to_come:
        return None
    on_time = sum(trip.on_time_chance or 0 for trip in to_come)
    overtime_min = sum(trip.overtime_min or 0 for trip in to_come)
    busy_min = sum(trip.trip_min for trip in to_come)
    extras = [Extras(trip.planned_late_min, trip.planned_overtime_min) for trip in to_come]
    advice = steady_advice(extras, busy_min, on_time, overtime_min, settings)
    return Outlook(len(to_come), on_time, overtime_min, sum(trip.is_at_risk for trip in trips), advice)
