"""Loads whose place is a later horizon."""

import numpy as np

from dax_model.explain.extras import extras_in_words
from dax_model.explain.reasons import Finding
from dax_model.explain.room.candidates import Candidates
from dax_model.problem.clock import show
from dax_model.problem.costs import trip_cost


def waits_for_later_time(candidates: Candidates, obstacle: Finding | None) -> str | None:
    """Why the time after the plan is the place for this load, if it is."""
    room, zone = candidates.room, candidates.timezone
    planned = f"The plan runs until {show(room.planned_until, zone)}"
    # The natural rule is left aside: a later horizon can put a regular load in front.
    later = candidates.fits_if_regular & (candidates.starts >= room.planned_until)
    if later.any():
        soonest = show(int(candidates.starts[later.argmax()]), zone)
        waits = f"{planned}. A later horizon can start it from {soonest} on."
        extra = _only_with_an_extra(candidates)
        return f"{waits} {extra}, but it can wait." if extra else waits
    earliest = candidates.earliest if candidates.pin.load_start is None else candidates.pin.load_start
    past_the_roster = earliest >= max(room.planned_until, room.roster_end)
    if past_the_roster and obstacle and obstacle.reason == "no_shift_at_gate_time":
        return f"{planned}. It cannot start before {show(earliest, zone)}, and no shift is given yet."
    return None


def waits_for_own_time(candidates: Candidates) -> str | None:
    """The same for a load in the problem's `can_wait` that fits only with a haulier, overtime or grace."""
    room = candidates.room
    if room.problem.keeps_to_own_time(candidates.load, room.settings) and (
        extra := _only_with_an_extra(candidates)
    ):
        return f"{extra}, but it can wait for a later horizon."
    return None


def _only_with_an_extra(candidates: Candidates) -> str | None:
    """The first trip in the planned time, if every trip in that time needs an extra."""
    room = candidates.room
    if room.settings.goal != "cost":
        return None
    in_planned_time = candidates.starts < room.planned_until
    if not np.any(candidates.fits & in_planned_time) or np.any(candidates.fits_on_own_time & in_planned_time):
        return None
    trip = candidates.first_fit()
    shift = room.problem.shift_at(trip.driver_id, trip.load_start)
    assert shift is not None
    extras = extras_in_words(shift, trip_cost(room.problem, trip, room.settings), room.settings)
    return f"It could go at {show(trip.load_start, candidates.timezone)} {extras}"
