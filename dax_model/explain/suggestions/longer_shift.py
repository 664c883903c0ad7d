"""A shift that starts earlier, ends later or has more overtime, as a suggestion."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dax_model.explain.room.candidates import Candidates
from dax_model.explain.room.shift_room import Asks
from dax_model.explain.suggestions.options import Option
from dax_model.problem.clock import FOREVER, Minute
from dax_model.problem.plant import Shift, merge_shifts
from dax_model.problem.wording import counted, moment

_LONGER_SHIFT_MIN = 180
_SHIFTS_TRIED = 8


def longer_shift(candidates: Candidates) -> Iterator[Option]:
    starts = candidates.starts[candidates.gate & candidates.line_clean & candidates.bay_free]
    ends, trip_min = candidates.room.drivers.shift_ends(candidates.shift_set), candidates.load.trip_min
    if not len(starts) or not len(ends.shift):
        return
    padded = np.concatenate(([-FOREVER], starts, [FOREVER]))

    soonest = padded[padded.searchsorted(np.maximum(ends.free_from, ends.shift_start))]
    later = np.where(soonest + trip_min <= ends.free_until, soonest + trip_min - ends.shift_end, 0)
    if candidates.room.settings.goal == "cost":  # Overtime serves any trip that starts in the shift.
        is_overtime = soonest < ends.shift_end
        beyond = np.where(is_overtime & (later > 0), soonest + trip_min - ends.latest_return, 0)
        yield from _more_overtime(candidates, ends.shift, soonest, beyond)
        later = np.where(is_overtime, 0, later)
    for shift, start, more in _smallest_first(candidates, ends.shift, soonest, later):
        if _makes_room(candidates, row := replace(shift, start=shift.end, end=shift.end + more), start):
            text = f"{shift.driver_id} stays {counted(more, 'minute')} longer"
            yield Option(more, text, row, start, shift.driver_id)
            break

    back_by = np.minimum(ends.free_until, ends.latest_return)
    latest = padded[padded.searchsorted(back_by - trip_min, side="right") - 1]
    sooner = np.where(latest >= ends.free_from, ends.shift_start - latest, 0)
    for shift, start, more in _smallest_first(candidates, ends.shift, latest, sooner):
        if _makes_room(candidates, row := replace(shift, start=start, end=shift.start), start):
            text = f"{shift.driver_id} starts {counted(more, 'minute')} earlier"
            yield Option(more, text, row, start, shift.driver_id)
            break


def _more_overtime(
    candidates: Candidates, shifts: np.ndarray, starts: np.ndarray, more_min: np.ndarray
) -> Iterator[Option]:
    """Several shifts are offered, since the fewest minutes need not be the cheapest."""
    for shift, start, more in _smallest_first(candidates, shifts, starts, more_min):
        if _makes_room(candidates, row := replace(shift, overtime_min=shift.overtime_min + more), start):
            back = moment(start + candidates.load.trip_min, candidates.timezone, near=shift.end)
            yield Option(more, f"{shift.driver_id} stays until {back}", row, start, shift.driver_id)


def _smallest_first(
    candidates: Candidates, shifts: np.ndarray, starts: np.ndarray, more_min: np.ndarray
) -> Iterator[tuple[Shift, Minute, int]]:
    small = np.flatnonzero((more_min > 0) & (more_min <= _LONGER_SHIFT_MIN))
    for k in small[more_min[small].argsort(kind="stable")][:_SHIFTS_TRIED]:
        yield candidates.room.problem.shifts[shifts[k]], int(starts[k]), int(more_min[k])


def _makes_room(candidates: Candidates, row: Shift, start: Minute) -> bool:
    """Whether the trip fits once this row is added. A longer shift may move its break or meet the next."""
    room = candidates.room.shift_room
    own = candidates.room.problem.shifts_by_driver[row.driver_id]
    if all(shift == Shift(shift.driver_id, shift.start, shift.end, shift.weight) for shift in (*own, row)):
        return True
    new = set(merged := merge_shifts([*own, row])).difference(own)
    if len(merged) != len(own) or len(new) != 1 or not room.has_room_for_its_break(longer := new.pop()):
        return False
    openings = room.openings(longer, room.truck_of(longer), Asks.BREAK_FITS, candidates.load.load_type)
    return any(
        first <= start <= min(last, until - candidates.load.trip_min) for first, last, until in openings
    )
