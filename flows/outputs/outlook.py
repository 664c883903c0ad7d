"""The forecast for the trips that have not started."""

from collections.abc import Sequence
from typing import NamedTuple

from dax_model.problem.settings import Settings
from flows.outputs.extras import Extras
from flows.outputs.steady_advice import steady_advice
from flows.outputs.whole_trips import WholeTrip


class Outlook(NamedTuple):
    """`on_time` and `overtime_min` are means over days with simulated delays.

    `at_risk` also counts the loads that are on their way out.
    """

    loads: int
    on_time: float
    overtime_min: float
    at_risk: int
    advice: str | None


def outlook_of(trips: Sequence[WholeTrip], settings: Settings) -> Outlook | None:
    """None if no such trip has a forecast, as in a plan that an earlier release has stored."""
    to_come = [trip for trip in trips if trip.state == "planned" and trip.first.on_time_chance is not None]
    if not to_come:
        return None
    loads = [load for trip in to_come for load in trip.loads]
    on_time = sum(load.on_time_chance or 0 for load in loads)
    overtime_min = sum(load.overtime_min or 0 for load in loads)
    busy_min = sum(trip.busy_min for trip in to_come)
    extras = [
        Extras(load.planned_late_min, trip.planned_overtime_min * (load is trip.first))
        for trip in to_come
        for load in trip.loads
    ]
    advice = steady_advice(extras, busy_min, on_time, overtime_min, settings)
    at_risk = sum(load.is_at_risk for trip in trips for load in trip.loads)
    return Outlook(len(loads), on_time, overtime_min, at_risk, advice)
