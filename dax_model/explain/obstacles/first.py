"""The first rule that leaves a load no start, in a sentence with the numbers."""

from collections.abc import Callable

import numpy as np

from dax_model.explain.obstacles.eligibility import not_allowed
from dax_model.explain.obstacles.fleet import no_clean_truck, no_free_truck, no_time_for_break
from dax_model.explain.obstacles.impossible import impossible_alone
from dax_model.explain.reasons import Finding
from dax_model.explain.room.candidates import Candidates
from dax_model.explain.room.shift_room import Asks
from dax_model.instance.sequencing import Sequencing
from dax_model.problem.clock import FOREVER
from dax_model.problem.plant import LoadType
from dax_model.problem.wording import counted


def first_obstacle(candidates: Candidates) -> Finding | None:
    """The first rule that leaves the load no start, or None if it fits."""
    if finding := not_allowed(candidates) or impossible_alone(candidates):
        return finding
    left = candidates.gate & candidates.on_shift
    if not (left & candidates.line_open).any():
        return _no_line_open(candidates, candidates.starts[left])
    obstacles: tuple[tuple[np.ndarray, Callable[[Candidates, np.ndarray], Finding]], ...] = (
        (candidates.admitted(Asks.DRIVER_FREE), _no_free_driver),
        (candidates.truck_idle, no_free_truck),
        (candidates.admitted(Asks.TRUCK_CLEAN), no_clean_truck),
        (candidates.driver_free, no_time_for_break),
        (candidates.line_free, _no_free_line),
        (candidates.line_clean, _no_clean_line),
        (candidates.bay_free, _no_free_bay),
    )
    for allowed, describe in obstacles:
        if not (left & allowed).any():
            return describe(candidates, candidates.starts[left])
        left = left & allowed
    return None


def _no_line_open(candidates: Candidates, starts: np.ndarray) -> Finding:
    which = "no line is" if candidates.pin.line_id is None else f"line {candidates.pin.line_id} is not"
    loading = counted(candidates.load.loading_min, "minute")
    return Finding(
        "no_line_open",
        f"It must start {candidates.when(starts)}, but {which} open for its {loading} of loading then.",
    )


def _no_free_driver(candidates: Candidates, starts: np.ndarray) -> Finding:
    load, driver_id = candidates.load, candidates.pin.driver_id
    absent = candidates.absences_in_the_way(starts, of_trucks=False)
    if driver_id is not None:
        own = candidates.room.shift_room.of_driver[driver_id]
        away = [t for t in own if t.load_start < starts[-1] + load.trip_min and t.return_time > starts[0]]
        why = f"{driver_id} is out with {candidates.names(away)}" if away or not absent else absent.pop(0)
    elif longest := candidates.openings(Asks.DRIVER_FREE).longest(starts):
        minutes = counted(longest.minutes, "minute")
        why = f"no driver{candidates.qualified} is free for more than {minutes} then ({longest.owner})"
        why += candidates.with_overtime
    else:
        why = f"every driver{candidates.qualified or ' on shift'} is out{' or absent' * bool(absent)} then"
    why = "; ".join([why, *absent])
    takes = counted(load.trip_min, "minute")
    can = "could" if candidates.pin.load_start is None else "would"
    return Finding(
        "no_free_driver", f"The trip takes {takes} and {can} start {candidates.when(starts)}, but {why}."
    )


def _no_free_line(candidates: Candidates, starts: np.ndarray) -> Finding:
    line_id = candidates.pin.line_id
    if line_id is not None:
        own = candidates.room.on_line[line_id]
        there = (
            t for t in own if t.load_start < starts[-1] + candidates.hold_min and t.line_free > starts[0]
        )
        why = f"line {line_id} is taken by {candidates.names(there)}"
    elif longest := candidates.lines.longest(starts):
        loading = counted(candidates.hold_min, "minute")
        why = (
            f"loading takes {loading} and no line is free for more than {longest.minutes:,} ({longest.owner})"
        )
    else:
        why = "every line is taken or closed then"
    return Finding("no_free_line", f"A driver could start it {candidates.when(starts)}, but {why}.")


def _no_clean_line(candidates: Candidates, starts: np.ndarray) -> Finding:
    free = f"A driver and a line are free {candidates.when(starts)}"
    start = int(starts[0])
    line_id = candidates.lines.owner_at(start, candidates.hold_min)
    own = candidates.room.on_line[line_id]
    ahead = f"it would go ahead of a natural load, such as on line {line_id}"
    if natural := [t for t in own if t.load_start >= start and t.load.load_type == LoadType.NATURAL]:
        ahead = f"it would contaminate a natural load, such as {natural[0].load.name} on line {line_id}"
    if candidates.load.load_type != LoadType.NATURAL:
        return Finding("would_contaminate", f"{free}, but {ahead}.")

    rule = Sequencing.of(candidates.room.settings)
    previous = max((t.load_start for t in own if t.load_start < start), default=-FOREVER)
    unclean = [t.load for t in own if previous <= t.load_start <= start and t.load.load_type in rule.unclean]
    history = candidates.room.line_by_id[line_id].last_load_type
    if unclean:
        after = f"{unclean[-1].load_type} load {unclean[-1].name}"
    elif previous == -FOREVER and not rule.is_clean_after(history):
        after = f"a {history} load" if history else "a load of unknown type"
    else:
        return Finding("would_contaminate", f"{free}, but {ahead}.")
    if (flush_min := candidates.room.line_by_id[line_id].flush_min) is not None:
        after += f", with no time for a flush of {counted(flush_min, 'minute')}"
    return Finding(
        "no_regular_before",
        f"{free}, but no regular load goes first: on line {line_id} it would come after {after}.",
    )


def _no_free_bay(candidates: Candidates, starts: np.ndarray) -> Finding:
    load, customer = candidates.load, candidates.customer
    arrivals, unloading = starts + load.outbound_min, counted(load.unloading_min, "minute")
    own = candidates.room.to_customer[customer.customer_id]
    there = (t for t in own if t.arrival < arrivals[-1] + load.unloading_min and t.unload_end > arrivals[0])
    return Finding(
        "no_free_bay",
        f"It could arrive {candidates.when(arrivals)} and unloads for {unloading}, "
        f"but customer {customer.customer_id} has {counted(customer.unload_bays or 0, 'bay')}, "
        f"taken by {candidates.names(there)}.",
    )
