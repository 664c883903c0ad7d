"""The smallest single change to the inputs that lets a load into the plan, with no planned trip moved."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from heapq import nsmallest
from typing import TypeAlias

import numpy as np

from dax_model.explain.chances import SMALL_CHANGE_MIN, Chances
from dax_model.explain.openings import FOREVER
from dax_model.instance.availability import clock_minutes, gate_is_open
from dax_model.problem.clock import DAY_MIN, Minute
from dax_model.problem.plant import CapacityPeriod, Customer, Line, Load, LoadType, Period, Pin, Shift
from dax_model.problem.schedule import Trip
from dax_model.problem.wording import counted, moment, time_of_day

Change: TypeAlias = Load | Customer | Line | Shift | Pin
"""A load, customer, line or pin takes the place of the one with its id. A shift is one more row of shifts."""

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


@dataclass(frozen=True, slots=True)
class _Option:
    size_min: int
    condition: str
    change: Change
    start: Minute
    driver_id: str | None = None
    line_id: str | None = None


def suggest(chances: Chances) -> Suggestion | None:
    kinds = (_longer_shift, _wider_window, _longer_gate_hours, _shorter_outage, _known_history, _another_bay)
    options = [option for kind in kinds for option in kind(chances)]
    if not options:
        return _lifted_pin(chances)
    best = min(options, key=lambda option: option.size_min)
    trip = chances.trip_at(best.start, best.driver_id, best.line_id)
    if isinstance(best.change, Load):
        trip = replace(trip, load=best.change)
    return Suggestion(f"fits if {best.condition}", best.change, trip)


def _longer_shift(chances: Chances) -> Iterator[_Option]:
    starts = chances.starts[chances.gate & chances.line_clean & chances.bay_free]
    ends, trip_min = chances.room.shift_ends, chances.load.trip_min
    if not len(starts) or not len(ends.driver_ids):
        return
    allowed = True if chances.pin.driver_id is None else ends.driver_ids == chances.pin.driver_id
    padded = np.concatenate(([-FOREVER], starts, [FOREVER]))

    soonest = padded[padded.searchsorted(np.maximum(ends.free_from, ends.shift_start))]
    later = np.where(
        allowed & (soonest + trip_min <= ends.free_until), soonest + trip_min - ends.shift_end, 0
    )
    if (k := _smallest(later, _LONGER_SHIFT_MIN)) is not None:
        driver_id, start, more = ends.driver_ids[k], int(soonest[k]), int(later[k])
        row = Shift(driver_id, start + trip_min - more, start + trip_min)
        yield _Option(more, f"{driver_id} stays {counted(more, 'minute')} longer", row, start, driver_id)

    back_by = np.minimum(ends.free_until, ends.shift_end)
    latest = padded[padded.searchsorted(back_by - trip_min, side="right") - 1]
    sooner = np.where(allowed & (latest >= ends.free_from), ends.shift_start - latest, 0)
    if (k := _smallest(sooner, _LONGER_SHIFT_MIN)) is not None:
        driver_id, start, more = ends.driver_ids[k], int(latest[k]), int(sooner[k])
        row = Shift(driver_id, start, start + more)
        yield _Option(more, f"{driver_id} starts {counted(more, 'minute')} earlier", row, start, driver_id)


def _wider_window(chances: Chances) -> Iterator[_Option]:
    """Move the one limit of the order that stands in the way."""
    load, zone = chances.load, chances.timezone
    starts = chances.starts[chances.driver_free & chances.line_clean & chances.bay_free]
    starts = starts[gate_is_open(chances.customer, starts + load.outbound_min, zone)]
    if not len(starts):
        return
    late, early, unready = _misses(load, starts)
    if (k := _smallest(late * (early + unready == 0))) is not None:
        arrival = int(starts[k]) + load.outbound_min
        text = f"the gate stays open until {moment(arrival, zone, near=load.gate_close)}"
        yield _Option(int(late[k]), text, replace(load, gate_close=arrival), int(starts[k]))
    if (k := _smallest(early * (late + unready == 0))) is not None:
        arrival = int(starts[k]) + load.outbound_min
        text = f"the gate opens at {moment(arrival, zone, near=load.gate_open)}"
        yield _Option(int(early[k]), text, replace(load, gate_open=arrival), int(starts[k]))
    if (k := _smallest(unready * (late + early == 0))) is not None:
        start = int(starts[k])
        text = f"it is ready at {moment(start, zone, near=load.ready_at)}"
        yield _Option(int(unready[k]), text, replace(load, ready_at=start), start)


def _longer_gate_hours(chances: Chances) -> Iterator[_Option]:
    customer, load = chances.customer, chances.load
    if not customer.gate_hours:
        return
    starts = chances.starts[chances.driver_free & chances.line_clean & chances.bay_free]
    starts = starts[sum(_misses(load, starts)) == 0]
    if not len(starts):
        return
    clocks = clock_minutes(starts + load.outbound_min, chances.timezone)
    for opens, closes in customer.gate_hours:
        for stays_open, more in ((True, (clocks - closes) % DAY_MIN), (False, (opens - clocks) % DAY_MIN)):
            if (k := _smallest(more)) is not None:
                clock = int(clocks[k])
                extra = Period(closes % DAY_MIN, clock) if stays_open else Period(clock, opens % DAY_MIN)
                longer = replace(customer, gate_hours=(*customer.gate_hours, extra))
                text = f"the gate {'stays open until' if stays_open else 'opens at'} {time_of_day(clock)}"
                yield _Option(int(more[k]), text, longer, int(starts[k]))


def _shorter_outage(chances: Chances) -> Iterator[_Option]:
    starts, zone = chances.starts[chances.gate & chances.driver_free & chances.bay_free], chances.timezone
    for line, outage in _nearest_outages(chances, starts):
        others = tuple(period for period in line.periods if period is not outage)
        without = chances.room.line(replace(line, periods=others), chances.load.load_type)
        usable = starts[without.admits(starts, chances.hold_min)]
        if (k := _smallest(np.where(usable >= outage.start, outage.end - usable, 0))) is not None:
            start = int(usable[k])
            shorter = replace(line, periods=(*others, outage._replace(end=start)))
            text = f"line {line.line_id} reopens at {moment(start, zone, near=outage.end)}"
            yield _Option(outage.end - start, text, shorter, start, line_id=line.line_id)
        done = usable + chances.hold_min
        if (k := _smallest(np.where(done <= outage.end, done - outage.start, 0))) is not None:
            until = int(done[k])
            shorter = replace(line, periods=(*others, outage._replace(start=until)))
            text = f"line {line.line_id} runs until {moment(until, zone, near=outage.start)}"
            yield _Option(until - outage.start, text, shorter, int(usable[k]), line_id=line.line_id)


def _nearest_outages(chances: Chances, starts: np.ndarray) -> list[tuple[Line, CapacityPeriod]]:
    """The few outages in the way of these starts that would have to give the least."""
    if not len(starts):
        return []
    first, last = int(starts[0]), int(starts[-1])
    in_the_way = (
        (line, outage)
        for line, outage in chances.room.outages
        if first < outage.end and outage.start < last + chances.hold_min
        if chances.pin.line_id in (None, line.line_id)
    )
    return nsmallest(_OUTAGES_TRIED, in_the_way, key=lambda one: min(one[1].end - last, first - one[1].start))


def _known_history(chances: Chances) -> Iterator[_Option]:
    """Only a line whose last load is unknown is questioned, never one that is known to be unclean."""
    if chances.load.load_type != LoadType.NATURAL:
        return
    starts = chances.starts[chances.gate & chances.driver_free & chances.bay_free]
    lines = chances.room.lines_if_confirmed_clean.only(chances.pin.line_id)
    if len(usable := starts[lines.admits(starts, chances.hold_min)]):
        line = chances.room.line_by_id[lines.owner_at(int(usable[0]), chances.hold_min)]
        text = f"the last load on line {line.line_id} is confirmed as regular"
        known = replace(line, last_load_type=LoadType.REGULAR)
        yield _Option(_LAST_RESORT, text, known, int(usable[0]), line_id=line.line_id)


def _another_bay(chances: Chances) -> Iterator[_Option]:
    if (bays := chances.customer.unload_bays) is None:
        return
    fits = chances.gate & chances.driver_free & chances.line_clean & chances.bay_free_with(bays + 1)
    if fits.any():
        text = f"the customer unloads {counted(bays + 1, 'truck')} at once"
        roomier = replace(chances.customer, unload_bays=bays + 1)
        yield _Option(_LAST_RESORT, text, roomier, int(chances.starts[fits.argmax()]))


def _lifted_pin(chances: Chances) -> Suggestion | None:
    pin = chances.pin
    for what, looser in (
        ("its start", replace(pin, load_start=None)),
        ("its line", replace(pin, line_id=None)),
        ("its driver", replace(pin, driver_id=None)),
        ("every choice", Pin(*pin.key)),
    ):
        if looser != pin and (freed := Chances(chances.room, chances.load, looser)).fits.any():
            trip = freed.trip_at(int(freed.starts[freed.fits.argmax()]))
            return Suggestion(f"fits if the pin leaves {what} open", looser, trip)
    return None


def _misses(load: Load, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The minutes by which each start is late for the gate, early for it, and ahead of `ready_at`."""
    arrivals = starts + load.outbound_min
    return (
        np.maximum(arrivals - (FOREVER if load.gate_close is None else load.gate_close), 0),
        np.maximum((-FOREVER if load.gate_open is None else load.gate_open) - arrivals, 0),
        np.maximum((-FOREVER if load.ready_at is None else load.ready_at) - starts, 0),
    )


def _smallest(sizes_min: np.ndarray, most_min: int = SMALL_CHANGE_MIN) -> int | None:
    """The position of the smallest change that is more than nothing and still small."""
    small = np.flatnonzero((sizes_min > 0) & (sizes_min <= most_min))
    return int(small[sizes_min[small].argmin()]) if len(small) else None
