"""How late a trip is on paper, in exact minutes. Planning works this out by itself."""

from dax_model.problem.clock import DAY_MIN, Minute, to_datetime
from dax_model.problem.plant import Customer
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip


def planned_late_min(problem: Problem, trip: Trip, settings: Settings) -> int:
    """The minutes after the load's window or its customer's gate hours close, whichever is more.

    With `gate_rule = "unloaded"`, the end of unloading counts in place of the arrival.
    """
    load, until = trip.load, trip.unload_end if settings.gate_rule == "unloaded" else trip.arrival
    late_min = 0 if load.gate_close is None else max(until - load.gate_close, 0)
    if customer := problem.customer_by_id.get(load.customer_id):
        closed = closed_since(customer, trip.arrival, until, settings.timezone, max(load.grace_min, DAY_MIN))
        late_min = late_min if closed is None else max(late_min, until - closed + 1)
    return late_min


def closed_since(
    customer: Customer, first: Minute, last: Minute, timezone: str, most_min: int
) -> Minute | None:
    """The first minute of the first time outside the gate hours that touches these minutes, if any does.

    It looks back `most_min` at the most.
    """
    minutes = range(first, last + 1) if customer.has_gate_hours else ()
    closed = next((minute for minute in minutes if not _in_gate_hours(customer, minute, timezone)), None)
    while (
        closed is not None
        and closed > first - most_min
        and not _in_gate_hours(customer, closed - 1, timezone)
    ):
        closed -= 1
    return closed


def _in_gate_hours(customer: Customer, moment: Minute, timezone: str) -> bool:
    clock = to_datetime(moment, timezone)
    minute = clock.hour * 60 + clock.minute
    return any(
        opens <= minute + days_ago * DAY_MIN <= (closes if closes >= opens else closes + DAY_MIN)
        for days_ago in (0, 1)
        for opens, closes in customer.hours_on(clock.weekday() - days_ago)
    )
