"""The smallest single change to the inputs that lets a load into the plan, with no planned trip moved."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from heapq import nsmallest

import numpy as np

from dax_model.explain.chances import SMALL_CHANGE_MIN, Chances
from dax_model.explain.options import Change, Option, smallest
from dax_model.explain.window import longer_gate_hours, wider_window
from dax_model.problem.clock import FOREVER
from dax_model.problem.plant import CapacityPeriod, Line, Load, LoadType, Pin, Shift
from dax_model.problem.schedule import Trip
from dax_model.problem.wording import counted, moment

_LONGER_SHIFT_MIN = 180
_OUTAGES_TRIED = 4
_LAST_RESORT = SMALL_CHANGE_MIN + 1
"""The size of a change that cannot be measured in minutes."""


@dataclass(frozen=True, slots=True)
class Suggestion:
    """After `change`, the plan with `trip` added keeps every rule."""

    text: str
    change: Change
    trip: Trip


def suggest(chances: Chances) -> Suggestion | None:
    kinds = (_longer_shift, wider_window, longer_gate_hours, _shorter_outage, _known_history, _another_bay)
    options = [option for kind in kinds for option in kind(chances)]
    if not options:
        return _lifted_pin(chances)
    best = min(options, key=lambda option: option.size_min)
    trip = chances.trip_at(best.start, best.driver_id, best.line_id)
    if isinstance(best.change, Load):
        trip = replace(trip, load=best.change)
    return Suggestion(f"fits if {best.condition}", best.change, trip)


def _longer_shift(chances: Chances) -> Iterator[Option]:
    starts = chances.starts[chances.gate & chances.line_clean & chances.bay_free]
    ends, trip_min = chances.driver_room.shift_ends, chances.load.trip_min
    if not len(starts) or not len(ends.driver_ids):
        return
    padded = np.concatenate(([-FOREVER], starts, [FOREVER]))

    soonest = padded[padded.searchsorted(np.maximum(ends.free_from, ends.shift_start))]
    later = np.where(soonest + trip_min <= ends.free_until, soonest + trip_min - ends.shift_end, 0)
    if (k := smallest(later, _LONGER_SHIFT_MIN)) is not None:
        driver_id, start, more = ends.driver_ids[k], int(soonest[k]), int(later[k])
        row = Shift(driver_id, start + trip_min - more, start + trip_min)
        yield Option(more, f"{driver_id} stays {counted(more, 'minute')} longer", row, start, driver_id)

    back_by = np.minimum(ends.free_until, ends.shift_end)
    latest = padded[padded.searchsorted(back_by - trip_min, side="right") - 1]
    sooner = np.where(latest >= ends.free_from, ends.shift_start - latest, 0)
    if (k := smallest(sooner, _LONGER_SHIFT_MIN)) is not None:
        driver_id, start, more = ends.driver_ids[k], int(latest[k]), int(sooner[k])
        row = Shift(driver_id, start, start + more)
        yield Option(more, f"{driver_id} starts {counted(more, 'minute')} earlier", row, start, driver_id)


def _shorter_outage(chances: Chances) -> Iterator[Option]:
    starts, zone = chances.starts[chances.gate & chances.driver_free & chances.bay_free], chances.timezone
    for line, outage in _nearest_outages(chances, starts):
        others = tuple(period for period in line.periods if period is not outage)
        without = chances.room.line(replace(line, periods=others), chances.load.load_type)
        usable = starts[without.admits(starts, chances.hold_min)]
        if (k := smallest(np.where(usable >= outage.start, outage.end - usable, 0))) is not None:
            start = int(usable[k])
            shorter = replace(line, periods=(*others, outage._replace(end=start)))
            text = f"line {line.line_id} reopens at {moment(start, zone, near=outage.end)}"
            yield Option(outage.end - start, text, shorter, start, line_id=line.line_id)
        done = usable + chances.hold_min
        if (k := smallest(np.where(done <= outage.end, done - outage.start, 0))) is not None:
            until = int(done[k])
            shorter = replace(line, periods=(*others, outage._replace(start=until)))
            text = f"line {line.line_id} runs until {moment(until, zone, near=outage.start)}"
            yield Option(until - outage.start, text, shorter, int(usable[k]), line_id=line.line_id)


def _nearest_outages(chances: Chances, starts: np.ndarray) -> list[tuple[Line, CapacityPeriod]]:
    """The few outages in the way of these starts that would have to give the least."""
    if not len(starts):
        return []
    first, last = int(starts[0]), int(starts[-1])
    in_the_way = (
        (line, outage)
        for line, outage in chances.room.outages
        if first < outage.end and outage.start < last + chances.hold_min
        if line.line_id in chances.line_ids
    )
    return nsmallest(_OUTAGES_TRIED, in_the_way, key=lambda one: min(one[1].end - last, first - one[1].start))


def _known_history(chances: Chances) -> Iterator[Option]:
    """Only a line whose last load is unknown is questioned, never one that is known to be unclean."""
    if chances.load.load_type != LoadType.NATURAL:
        return
    starts = chances.starts[chances.gate & chances.driver_free & chances.bay_free]
    lines = chances.room.lines_if_confirmed_clean.only(chances.line_ids)
    if len(usable := starts[lines.admits(starts, chances.hold_min)]):
        line = chances.room.line_by_id[lines.owner_at(int(usable[0]), chances.hold_min)]
        text = f"the last load on line {line.line_id} is confirmed as regular"
        known = replace(line, last_load_type=LoadType.REGULAR)
        yield Option(_LAST_RESORT, text, known, int(usable[0]), line_id=line.line_id)


def _another_bay(chances: Chances) -> Iterator[Option]:
    if (bays := chances.customer.unload_bays) is None:
        return
    fits = chances.gate & chances.driver_free & chances.line_clean & chances.bay_free_with(bays + 1)
    if fits.any():
        text = f"the customer unloads {counted(bays + 1, 'truck')} at once"
        roomier = replace(chances.customer, unload_bays=bays + 1)
        yield Option(_LAST_RESORT, text, roomier, int(chances.starts[fits.argmax()]))


def _lifted_pin(chances: Chances) -> Suggestion | None:
    pin = chances.pin
    for what, looser in (
        ("its start", replace(pin, load_start=None)),
        ("its line", replace(pin, line_id=None)),
        ("its driver", replace(pin, driver_id=None)),
        ("every choice", Pin(*pin.key)),
    ):
        if looser != pin and (freed := Chances(chances.room, chances.load, looser)).fits.any():
            return Suggestion(f"fits if the pin leaves {what} open", looser, freed.first_fit())
    return None
