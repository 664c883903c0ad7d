"""Loads that no shift could take to an open gate, even if there were no other load."""

from dax_model.explain.chances import Chances
from dax_model.explain.reasons import Finding
from dax_model.problem.clock import Minute, show
from dax_model.problem.wording import counted, moment, stretch, time_of_day


def impossible_alone(chances: Chances) -> Finding | None:
    if (chances.gate & chances.on_shift).any():
        return None
    return (
        _no_shift_long_enough(chances)
        or _closes_too_early(chances)
        or _never_open(chances)
        or _no_shift_at_gate_time(chances)
    )


def _no_shift_long_enough(chances: Chances) -> Finding | None:
    longest = chances.room.longest_shift_min.get(chances.pin.driver_id, 0)
    if longest >= chances.load.trip_min or chances.latest < chances.room.since:
        return None
    whose = _whose(chances)
    why = f"the longest shift{whose} has {longest:,}" if longest else f"there is no shift{whose}"
    return Finding("no_shift_long_enough", f"{_takes(chances)}, and {why}.")


def _closes_too_early(chances: Chances) -> Finding | None:
    if chances.pin.load_start is not None:
        return None
    load, shifts, zone = chances.load, chances.shifts, chances.timezone
    events: dict[Minute, str] = {}
    if len(long_enough := shifts.first[shifts.until - shifts.first >= load.trip_min]):
        events[int(long_enough[0])] = f"the first shift{_whose(chances)} with room for the trip starts"
    if load.ready_at is not None:
        events[load.ready_at] = "it is ready"
    events[chances.room.since] = "planning began"
    if chances.latest >= (soonest := max(events)):
        return None
    closes = chances.latest + load.outbound_min
    return Finding(
        "gate_closes_too_early",
        f"The gate closes at {show(closes, zone)}, but no truck can be there before "
        f"{moment(soonest + load.outbound_min, zone, near=closes)}: {events[soonest]} at "
        f"{moment(soonest, zone, near=closes)}, and it takes {counted(load.outbound_min, 'minute')} "
        "to load and get there.",
    )


def _never_open(chances: Chances) -> Finding | None:
    if chances.gate_ever_open:
        return None
    if chances.pin.load_start is not None:
        arrival = show(chances.pin.load_start + chances.load.outbound_min, chances.timezone)
        return Finding("gate_never_open", f"It would arrive at {arrival}, but {_limits(chances)}.")
    grid = f"{chances.room.settings.slot_min}-minute grid"
    return Finding("gate_never_open", f"No start on the {grid} meets an open gate: {_limits(chances)}.")


def _no_shift_at_gate_time(chances: Chances) -> Finding:
    whose = _whose(chances)
    why = f"no shift{whose} is running then"
    if longest := chances.shifts.longest(chances.starts[chances.gate]):
        why = (
            f"no shift{whose} has more than {counted(longest.minutes, 'minute')} left then ({longest.owner})"
        )
    when = "starts as pinned"
    if chances.pin.load_start is None:
        when = f"must start in time for the gate ({_limits(chances)})"
    return Finding("no_shift_at_gate_time", f"{_takes(chances)} and {when}, but {why}.")


def _takes(chances: Chances) -> str:
    return f"The trip takes {counted(chances.load.trip_min, 'minute')}"


def _whose(chances: Chances) -> str:
    return "" if chances.pin.driver_id is None else f" of {chances.pin.driver_id}"


def _limits(chances: Chances) -> str:
    load, zone = chances.load, chances.timezone
    limits = []
    if load.gate_open is not None and load.gate_close is not None:
        limits.append(f"the order is due {stretch(load.gate_open, load.gate_close, zone)}")
    elif load.gate_open is not None:
        limits.append(f"the order is due from {show(load.gate_open, zone)}")
    elif load.gate_close is not None:
        limits.append(f"the order is due by {show(load.gate_close, zone)}")
    if hours := chances.customer.gate_hours:
        periods = (f"{time_of_day(opens)}-{time_of_day(closes)}" for opens, closes in hours)
        limits.append(f"the customer's gate hours are {', '.join(periods)}")
    if load.ready_at is not None:
        limits.append(f"the load is ready at {show(load.ready_at, zone)}")
    return " and ".join(limits) or "it is always open"
