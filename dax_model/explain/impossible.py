"""Loads that no shift could take to an open gate, even if there were no other load."""

from dax_model.explain.chances import Chances
from dax_model.explain.reasons import Finding
from dax_model.explain.window import closes_too_early, window_in_words
from dax_model.problem.clock import show
from dax_model.problem.wording import counted


def impossible_alone(chances: Chances) -> Finding | None:
    if (chances.gate & chances.on_shift).any():
        return None
    return (
        _no_shift_long_enough(chances)
        or closes_too_early(chances)
        or _never_open(chances)
        or _no_shift_at_gate_time(chances)
    )


def _no_shift_long_enough(chances: Chances) -> Finding | None:
    longest = chances.room.drivers.longest_shift_min(chances.shift_set)
    if longest >= chances.load.trip_min or chances.latest < chances.room.since:
        return None
    whose = chances.whose
    why = f"the longest shift{whose} has {longest:,}" if longest else f"there is no shift{whose}"
    return Finding("no_shift_long_enough", f"{_takes(chances)}, and {why}.")


def _never_open(chances: Chances) -> Finding | None:
    if chances.gate_ever_open:
        return None
    if chances.pin.load_start is not None:
        arrival = show(chances.pin.load_start + chances.load.outbound_min, chances.timezone)
        arrival += f" and unload for {counted(chances.stay_min, 'minute')}" if chances.stay_min else ""
        return Finding("gate_never_open", f"It would arrive at {arrival}, but {window_in_words(chances)}.")
    grid = f"{chances.room.settings.slot_min}-minute grid"
    return Finding(
        "gate_never_open", f"No start on the {grid} meets an open gate: {window_in_words(chances)}."
    )


def _no_shift_at_gate_time(chances: Chances) -> Finding:
    whose = chances.whose
    why = f"no shift{whose} is running then"
    if longest := chances.shifts.longest(chances.starts[chances.gate]):
        why = (
            f"no shift{whose} has more than {counted(longest.minutes, 'minute')} left then ({longest.owner})"
        )
    when = "starts as pinned"
    if chances.pin.load_start is None:
        when = f"must start in time for the gate ({window_in_words(chances)})"
    return Finding("no_shift_at_gate_time", f"{_takes(chances)} and {when}, but {why}.")


def _takes(chances: Chances) -> str:
    return f"The trip takes {counted(chances.load.trip_min, 'minute')}"
