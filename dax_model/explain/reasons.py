"""The reason codes, and the sentence that each gives a load."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from dax_model.clock import show
from dax_model.explain.chances import Chances
from dax_model.explain.line_room import harmless_types
from dax_model.explain.openings import FOREVER
from dax_model.explain.wording import counted, moment, stretch
from dax_model.problem import LoadType
from dax_model.schedule import Trip


REASONS = {
    "pin_conflict": "Its pin cannot hold",
    "no_shift_long_enough": "No shift is long enough",
    "gate_closes_too_early": "The gate closes too early",
    "gate_never_open": "The gate is never open for it",
    "no_shift_at_gate_time": "No shift suits the gate",
    "no_line_open": "No line is open",
    "no_free_driver": "No free driver",
    "no_free_line": "No free line",
    "no_regular_before": "No regular load to go before it",
    "would_contaminate": "It would contaminate a natural load",
    "no_free_bay": "No free bay",
    "fits_now": "Fits as the plan stands",
    "later_horizon": "Waits for a later horizon",
}


class Finding(NamedTuple):
    reason: str
    sentence: str


def first_obstacle(chances: Chances) -> Finding | None:
    """The first rule that leaves the load no start, or None if it fits."""
    if finding := _impossible_alone(chances):
        return finding
    left = chances.gate & chances.on_shift
    obstacles: tuple[tuple[np.ndarray, Callable[[Chances, np.ndarray], Finding]], ...] = (
        (chances.line_open, _no_line_open),
        (chances.driver_free, _no_free_driver),
        (chances.line_free, _no_free_line),
        (chances.line_clean, _no_clean_line),
        (chances.bay_free, _no_free_bay),
    )
    for allowed, describe in obstacles:
        if not (left & allowed).any():
            return describe(chances, chances.starts[left])
        left = left & allowed
    return None


def _impossible_alone(chances: Chances) -> Finding | None:
    if (chances.gate & chances.on_shift).any():
        return None
    load, shifts, zone = chances.load, chances.shifts, chances.timezone
    whose = "" if chances.pin.driver_id is None else f" of {chances.pin.driver_id}"
    takes = f"The trip takes {counted(load.trip_min, 'minute')}"
    if chances.latest < chances.room.since:
        return _closes_too_early(chances, chances.room.since, "planning began")
    lengths = shifts.until - shifts.first
    if not (long_enough := lengths >= load.trip_min).any():
        longest = (
            f"the longest shift{whose} has {lengths.max():,}" if len(lengths) else f"there is no shift{whose}"
        )
        return Finding("no_shift_long_enough", f"{takes}, and {longest}.")
    if chances.pin.load_start is not None and not chances.gate.any():
        arrival = show(chances.pin.load_start + load.outbound_min, zone)
        return Finding("gate_never_open", f"It would arrive at {arrival}, but {_gate_limits(chances)}.")
    first_shift = int(shifts.first[long_enough][0])
    if load.ready_at is not None and chances.latest < load.ready_at >= first_shift:
        return _closes_too_early(chances, load.ready_at, "it is ready")
    if chances.latest < first_shift:
        return _closes_too_early(chances, first_shift, f"the first shift{whose} that is long enough starts")
    if not chances.gate.any():
        grid = f"{chances.room.settings.slot_min}-minute grid"
        return Finding(
            "gate_never_open", f"No start on the {grid} meets an open gate: {_gate_limits(chances)}."
        )
    starts = chances.starts[chances.gate]
    longest_left = shifts.longest(starts)
    why = f"no shift{whose} is running then"
    if longest_left:
        why = f"no shift{whose} has more than {longest_left.minutes:,} left then ({longest_left.owner})"
    when = (
        f"must start {_when(chances, starts)}" if chances.pin.load_start is not None else "must suit the gate"
    )
    limits = "" if chances.pin.load_start is not None else f" ({_gate_limits(chances)})"
    return Finding("no_shift_at_gate_time", f"{takes} and {when}{limits}, but {why}.")


def _closes_too_early(chances: Chances, soonest: int, event: str) -> Finding:
    load, zone = chances.load, chances.timezone
    closes = chances.latest + load.outbound_min
    return Finding(
        "gate_closes_too_early",
        f"The gate closes at {show(closes, zone)}, but no truck can be there before "
        f"{moment(soonest + load.outbound_min, zone, near=closes)}: {event} at "
        f"{moment(soonest, zone, near=closes)}, and loading and driving take {counted(load.outbound_min, 'minute')}.",
    )


def _gate_limits(chances: Chances) -> str:
    load, zone = chances.load, chances.timezone
    limits = []
    if load.gate_open is not None and load.gate_close is not None:
        limits.append(f"the order is due {stretch(load.gate_open, load.gate_close, zone)}")
    elif load.gate_open is not None:
        limits.append(f"the order is due from {show(load.gate_open, zone)}")
    elif load.gate_close is not None:
        limits.append(f"the order is due by {show(load.gate_close, zone)}")
    if hours := chances.customer.gate_hours:
        periods = (f"{a // 60:02}:{a % 60:02}-{b // 60:02}:{b % 60:02}" for a, b in hours)
        limits.append(f"the customer's gate hours are {', '.join(periods)}")
    if load.ready_at is not None:
        limits.append(f"the load is ready at {show(load.ready_at, zone)}")
    return " and ".join(limits) or "it is always open"


def _no_line_open(chances: Chances, starts: np.ndarray) -> Finding:
    which = "no line is" if chances.pin.line_id is None else f"line {chances.pin.line_id} is not"
    loading = counted(chances.load.loading_min, "minute")
    return Finding(
        "no_line_open",
        f"It must start {_when(chances, starts)}, but {which} open for its {loading} of loading then.",
    )


def _no_free_driver(chances: Chances, starts: np.ndarray) -> Finding:
    load, driver_id = chances.load, chances.pin.driver_id
    if driver_id is not None:
        own = chances.room.of_driver[driver_id]
        away = (t for t in own if t.load_start < starts[-1] + load.trip_min and t.return_time > starts[0])
        why = f"{driver_id} is out with {_names(chances, away)}"
    elif longest := chances.drivers.longest(starts):
        why = f"no driver is free for more than {longest.minutes:,} then ({longest.owner})"
    else:
        why = "every driver is out then"
    takes = counted(load.trip_min, "minute")
    return Finding(
        "no_free_driver", f"The trip takes {takes} and must start {_when(chances, starts)}, but {why}."
    )


def _no_free_line(chances: Chances, starts: np.ndarray) -> Finding:
    line_id = chances.pin.line_id
    if line_id is not None:
        own = chances.room.on_line[line_id]
        there = (t for t in own if t.load_start < starts[-1] + chances.hold_min and t.line_free > starts[0])
        why = f"line {line_id} is taken by {_names(chances, there)}"
    elif longest := chances.lines.longest(starts):
        loading = counted(chances.hold_min, "minute")
        why = (
            f"loading takes {loading} and no line is free for more than {longest.minutes:,} ({longest.owner})"
        )
    else:
        why = "every line is taken or closed then"
    return Finding("no_free_line", f"A driver could start it {_when(chances, starts)}, but {why}.")


def _no_clean_line(chances: Chances, starts: np.ndarray) -> Finding:
    free = f"A driver and a line are free {_when(chances, starts)}"
    start = int(starts[0])
    line_id = chances.lines.owner_at(start, chances.hold_min)
    own = chances.room.on_line[line_id]
    ahead = f"it would go ahead of a natural load, such as on line {line_id}"
    if natural := [t for t in own if t.load_start >= start and t.load.load_type == LoadType.NATURAL]:
        ahead = f"it would contaminate a natural load, such as {natural[0].load.name} on line {line_id}"
    if chances.load.load_type != LoadType.NATURAL:
        return Finding("would_contaminate", f"{free}, but {ahead}.")

    harmless = harmless_types(chances.room.settings)
    previous = max((t.load_start for t in own if t.load_start < start), default=-FOREVER)
    unclean = [t.load for t in own if previous <= t.load_start <= start and t.load.load_type not in harmless]
    history = next(line.last_load_type for line in chances.room.problem.lines if line.line_id == line_id)
    if unclean:
        after = f"{unclean[-1].load_type} load {unclean[-1].name}"
    elif previous == -FOREVER and history not in harmless:
        after = f"a {history} load" if history else "a load of unknown type"
    else:
        return Finding("would_contaminate", f"{free}, but {ahead}.")
    return Finding(
        "no_regular_before",
        f"{free}, but no regular load is there for it to follow: on line {line_id} it would come after {after}.",
    )


def _no_free_bay(chances: Chances, starts: np.ndarray) -> Finding:
    load, customer = chances.load, chances.customer
    arrivals = starts + load.outbound_min
    own = chances.room.to_customer[customer.customer_id]
    there = (t for t in own if t.arrival < arrivals[-1] + load.unloading_min and t.unload_end > arrivals[0])
    return Finding(
        "no_free_bay",
        f"It could arrive {_when(chances, arrivals)} and needs a bay for {counted(load.unloading_min, 'minute')}, "
        f"but customer {customer.customer_id} has {counted(customer.unload_bays or 0, 'bay')}, "
        f"taken by {_names(chances, there)}.",
    )


def _when(chances: Chances, minutes: np.ndarray) -> str:
    return stretch(int(minutes[0]), int(minutes[-1]), chances.timezone)


def _names(chances: Chances, trips: Iterable[Trip]) -> str:
    pins = chances.room.problem.pin_by_key
    names = [trip.load.name + (" (pinned)" if trip.load.key in pins else "") for trip in trips]
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "") or "other trucks"
