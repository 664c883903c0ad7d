"""The first rule that leaves a load no start, in a sentence with the numbers."""

from collections.abc import Callable

import numpy as np

from dax_model.explain.chances import Chances
from dax_model.explain.eligibility import not_allowed
from dax_model.explain.fleet_obstacles import no_clean_truck, no_free_truck, no_time_for_break
from dax_model.explain.impossible import impossible_alone
from dax_model.explain.reasons import Finding
from dax_model.explain.shift_room import Asks
from dax_model.instance.sequencing import Sequencing
from dax_model.problem.clock import FOREVER
from dax_model.problem.plant import LoadType
from dax_model.problem.wording import counted


def first_obstacle(chances: Chances) -> Finding | None:
    """The first rule that leaves the load no start, or None if it fits."""
    if finding := not_allowed(chances) or impossible_alone(chances):
        return finding
    left = chances.gate & chances.on_shift
    if not (left & chances.line_open).any():
        return _no_line_open(chances, chances.starts[left])
    obstacles: tuple[tuple[np.ndarray, Callable[[Chances, np.ndarray], Finding]], ...] = (
        (chances.admitted(Asks.DRIVER_FREE), _no_free_driver),
        (chances.truck_idle, no_free_truck),
        (chances.admitted(Asks.TRUCK_CLEAN), no_clean_truck),
        (chances.driver_free, no_time_for_break),
        (chances.line_free, _no_free_line),
        (chances.line_clean, _no_clean_line),
        (chances.bay_free, _no_free_bay),
    )
    for allowed, describe in obstacles:
        if not (left & allowed).any():
            return describe(chances, chances.starts[left])
        left = left & allowed
    return None


def _no_line_open(chances: Chances, starts: np.ndarray) -> Finding:
    which = "no line is" if chances.pin.line_id is None else f"line {chances.pin.line_id} is not"
    loading = counted(chances.load.loading_min, "minute")
    return Finding(
        "no_line_open",
        f"It must start {chances.when(starts)}, but {which} open for its {loading} of loading then.",
    )


def _no_free_driver(chances: Chances, starts: np.ndarray) -> Finding:
    load, driver_id = chances.load, chances.pin.driver_id
    if driver_id is not None:
        own = chances.room.shift_room.of_driver[driver_id]
        away = (t for t in own if t.load_start < starts[-1] + load.trip_min and t.return_time > starts[0])
        why = f"{driver_id} is out with {chances.names(away)}"
    elif longest := chances.openings(Asks.DRIVER_FREE).longest(starts):
        minutes = counted(longest.minutes, "minute")
        why = f"no driver{chances.qualified} is free for more than {minutes} then ({longest.owner})"
    else:
        why = f"every driver{chances.qualified or ' on shift'} is out then"
    takes = counted(load.trip_min, "minute")
    can = "could" if chances.pin.load_start is None else "would"
    return Finding(
        "no_free_driver", f"The trip takes {takes} and {can} start {chances.when(starts)}, but {why}."
    )


def _no_free_line(chances: Chances, starts: np.ndarray) -> Finding:
    line_id = chances.pin.line_id
    if line_id is not None:
        own = chances.room.on_line[line_id]
        there = (t for t in own if t.load_start < starts[-1] + chances.hold_min and t.line_free > starts[0])
        why = f"line {line_id} is taken by {chances.names(there)}"
    elif longest := chances.lines.longest(starts):
        loading = counted(chances.hold_min, "minute")
        why = (
            f"loading takes {loading} and no line is free for more than {longest.minutes:,} ({longest.owner})"
        )
    else:
        why = "every line is taken or closed then"
    return Finding("no_free_line", f"A driver could start it {chances.when(starts)}, but {why}.")


def _no_clean_line(chances: Chances, starts: np.ndarray) -> Finding:
    free = f"A driver and a line are free {chances.when(starts)}"
    start = int(starts[0])
    line_id = chances.lines.owner_at(start, chances.hold_min)
    own = chances.room.on_line[line_id]
    ahead = f"it would go ahead of a natural load, such as on line {line_id}"
    if natural := [t for t in own if t.load_start >= start and t.load.load_type == LoadType.NATURAL]:
        ahead = f"it would contaminate a natural load, such as {natural[0].load.name} on line {line_id}"
    if chances.load.load_type != LoadType.NATURAL:
        return Finding("would_contaminate", f"{free}, but {ahead}.")

    rule = Sequencing.of(chances.room.settings)
    previous = max((t.load_start for t in own if t.load_start < start), default=-FOREVER)
    unclean = [t.load for t in own if previous <= t.load_start <= start and t.load.load_type in rule.unclean]
    history = chances.room.line_by_id[line_id].last_load_type
    if unclean:
        after = f"{unclean[-1].load_type} load {unclean[-1].name}"
    elif previous == -FOREVER and not rule.is_clean_after(history):
        after = f"a {history} load" if history else "a load of unknown type"
    else:
        return Finding("would_contaminate", f"{free}, but {ahead}.")
    if (flush_min := chances.room.line_by_id[line_id].flush_min) is not None:
        after += f", with no time for a flush of {counted(flush_min, 'minute')}"
    return Finding(
        "no_regular_before",
        f"{free}, but no regular load goes first: on line {line_id} it would come after {after}.",
    )


def _no_free_bay(chances: Chances, starts: np.ndarray) -> Finding:
    load, customer = chances.load, chances.customer
    arrivals, unloading = starts + load.outbound_min, counted(load.unloading_min, "minute")
    own = chances.room.to_customer[customer.customer_id]
    there = (t for t in own if t.arrival < arrivals[-1] + load.unloading_min and t.unload_end > arrivals[0])
    return Finding(
        "no_free_bay",
        f"It could arrive {chances.when(arrivals)} and unloads for {unloading}, "
        f"but customer {customer.customer_id} has {counted(customer.unload_bays or 0, 'bay')}, "
        f"taken by {chances.names(there)}.",
    )
