"""A load's window of time: its limits in words, and a gate that closes before a truck can be there."""

from itertools import groupby

from dax_model.explain.reasons import Finding
from dax_model.explain.room.candidates import Candidates
from dax_model.problem.clock import Minute, show
from dax_model.problem.plant import Customer
from dax_model.problem.wording import WEEKDAYS, counted, moment, stretch, time_of_day


def window_in_words(candidates: Candidates) -> str:
    load, zone = candidates.load, candidates.timezone
    limits = []
    if load.gate_open is not None and load.gate_close is not None:
        limits.append(f"the order is due {stretch(load.gate_open, load.gate_close, zone)}")
    elif load.gate_open is not None:
        limits.append(f"the order is due from {show(load.gate_open, zone)}")
    elif load.gate_close is not None:
        limits.append(f"the order is due by {show(load.gate_close, zone)}")
    if candidates.customer.has_gate_hours:
        limits.append(f"the customer's gate hours are {_hours_in_words(candidates.customer)}")
    if candidates.grace_min and (load.gate_close is not None or candidates.customer.has_gate_hours):
        limits.append(f"it has {counted(candidates.grace_min, 'minute')} of grace")
    limits += (
        absence.in_words(zone)
        for absence in candidates.room.problem.absences_of(customer_id=load.customer_id)
        if candidates.earliest < absence.end and absence.start <= candidates.latest + load.outbound_min
    )
    if load.ready_at is not None:
        limits.append(f"the load is ready at {show(load.ready_at, zone)}")
    if limits and candidates.stay_min:
        limits.append(
            f"its {counted(candidates.stay_min, 'minute')} of unloading must end before the gate closes"
        )
    return " and ".join(limits) or "it is always open"


def closes_too_early(candidates: Candidates) -> Finding | None:
    if candidates.pin.load_start is not None:
        return None
    load, shifts, zone = candidates.load, candidates.shifts, candidates.timezone
    events: dict[Minute, str] = {}
    if len(long_enough := shifts.first[shifts.until - shifts.first >= load.trip_min]):
        events[int(long_enough[0])] = f"the first shift{candidates.whose} with room for the trip starts"
    if load.ready_at is not None:
        events[load.ready_at] = "it is ready"
    events[candidates.room.since] = "planning began"
    if candidates.latest >= (soonest := max(events)):
        return None
    needs_min = load.outbound_min + candidates.stay_min
    closes = candidates.latest + needs_min - candidates.grace_min
    grace = f", with {counted(candidates.grace_min, 'minute')} of grace" if candidates.grace_min else ""
    state, steps = (
        ("unloaded", "load, get there and unload") if candidates.stay_min else ("there", "load and get there")
    )
    return Finding(
        "gate_closes_too_early",
        f"The gate closes at {show(closes, zone)}{grace}, but no truck can be {state} before "
        f"{moment(soonest + needs_min, zone, near=closes)}: {events[soonest]} at "
        f"{moment(soonest, zone, near=closes)}, and it takes {counted(needs_min, 'minute')} to {steps}.",
    )


def not_ready(candidates: Candidates, start: Minute) -> str | None:
    """When the load is ready, if that is after the start."""
    ready_at = candidates.load.ready_at
    return show(ready_at, candidates.timezone) if ready_at is not None and start < ready_at else None


def _hours_in_words(customer: Customer) -> str:
    """`06:00-17:00`, or `Mon-Fri 06:00-17:00; Sat 07:00-12:00`."""
    parts = []
    for hours, same in groupby(range(7), customer.hours_on):
        first, *others = (WEEKDAYS[day][:3] for day in same)
        days = "" if len(others) == 6 else f"{'-'.join([first, *others[-1:]])} "
        if hours:
            parts.append(
                days + ", ".join(f"{time_of_day(opens)}-{time_of_day(closes)}" for opens, closes in hours)
            )
    return "; ".join(parts) or "none"
