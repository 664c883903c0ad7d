"""Loads that no shift could take to an open gate, even if there were no other load."""

from dax_model.explain.obstacles.window import closes_too_early, window_in_words
from dax_model.explain.reasons import Finding
from dax_model.explain.room.candidates import Candidates
from dax_model.problem.clock import show
from dax_model.problem.wording import counted


def impossible_alone(candidates: Candidates) -> Finding | None:
    if (candidates.gate & candidates.on_shift).any():
        return None
    return (
        _no_shift_long_enough(candidates)
        or closes_too_early(candidates)
        or _never_open(candidates)
        or _no_shift_at_gate_time(candidates)
    )


def _no_shift_long_enough(candidates: Candidates) -> Finding | None:
    longest = candidates.room.drivers.longest_shift_min(candidates.shift_set)
    if longest >= candidates.load.trip_min or candidates.latest < candidates.room.since:
        return None
    whose = candidates.whose
    why = (
        f"the longest shift{whose} has {longest:,}{candidates.with_overtime}"
        if longest
        else f"there is no shift{whose}"
    )
    return Finding("no_shift_long_enough", f"{_takes(candidates)}, and {why}.")


def _never_open(candidates: Candidates) -> Finding | None:
    if candidates.gate_ever_open:
        return None
    if candidates.pin.load_start is not None:
        arrival = show(candidates.pin.load_start + candidates.load.outbound_min, candidates.timezone)
        arrival += f" and unload for {counted(candidates.stay_min, 'minute')}" if candidates.stay_min else ""
        return Finding("gate_never_open", f"It would arrive at {arrival}, but {window_in_words(candidates)}.")
    grid = f"{candidates.room.settings.slot_min}-minute grid"
    return Finding(
        "gate_never_open", f"No start on the {grid} meets an open gate: {window_in_words(candidates)}."
    )


def _no_shift_at_gate_time(candidates: Candidates) -> Finding:
    whose = candidates.whose
    why = f"no shift{whose} is running then"
    if longest := candidates.shifts.longest(candidates.starts[candidates.gate]):
        why = (
            f"no shift{whose} has more than {counted(longest.minutes, 'minute')} left then ({longest.owner})"
            f"{candidates.with_overtime}"
        )
    when = "starts as pinned"
    if candidates.pin.load_start is None:
        when = f"must start in time for the gate ({window_in_words(candidates)})"
    return Finding("no_shift_at_gate_time", f"{_takes(candidates)} and {when}, but {why}.")


def _takes(candidates: Candidates) -> str:
    return f"The trip takes {counted(candidates.load.trip_min, 'minute')}"
