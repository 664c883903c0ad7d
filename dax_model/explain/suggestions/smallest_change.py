"""The smallest single change to the inputs that lets a load into the plan, with no planned trip moved."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from heapq import nsmallest
from itertools import islice

import numpy as np

from dax_model.explain.room.candidates import Candidates
from dax_model.explain.suggestions.cleaning import (
    cleaning_out,
    flushing,
    known_line_history,
    known_truck_history,
)
from dax_model.explain.suggestions.eligibility import (
    another_load_type,
    another_skill,
    corrected_tag,
    larger_truck,
    lifted_ban,
    smaller_load,
)
from dax_model.explain.suggestions.longer_shift import longer_shift
from dax_model.explain.suggestions.options import LAST_RESORT, Change, Option, smallest
from dax_model.explain.suggestions.prices import price_of
from dax_model.explain.suggestions.window import longer_gate_hours, more_grace, wider_window
from dax_model.problem.plant import CapacityPeriod, Line, Load, Pin, Shift
from dax_model.problem.trips import Trip
from dax_model.problem.wording import counted, moment

_OUTAGES_TRIED = 4
_LAST_RESORTS = (
    flushing,
    cleaning_out,
    another_skill,
    another_load_type,
    lifted_ban,
    smaller_load,
    larger_truck,
)


@dataclass(frozen=True, slots=True)
class Suggestion:
    """After `change`, the plan with `trip` added keeps every rule."""

    text: str
    change: Change
    trip: Trip


def suggest(candidates: Candidates) -> Suggestion | None:
    """Changes to times come first. A rule of the fleet is loosened only if nothing else helps.

    Under the goal `cost` the cheapest change wins, and of equally cheap ones the smallest.
    """
    room, views = candidates.room, [candidates]
    if room.settings.goal == "cost" and room.problem.has_hauliers:  # A larger change may save the haulier.
        views.append(Candidates(room, candidates.load, candidates.pin, no_haulier=True))
    times = (longer_shift, wider_window, longer_gate_hours, more_grace, _shorter_outage)
    kinds = (corrected_tag, *times, known_line_history, known_truck_history, _another_bay)
    found = [_priced(view, option) for view in views for kind in kinds for option in kind(view)]
    if not found:
        if lifted := _lifted_pin(candidates):
            return lifted
        for kind in _LAST_RESORTS:
            if found := [_priced(view, option) for view in views for option in islice(kind(view), 1)]:
                break
    return min(found, key=lambda each: each[:2])[2] if found else None


def _priced(candidates: Candidates, option: Option) -> tuple[float, int, Suggestion]:
    """The option's cost, its size, and the suggestion that it makes."""
    trip = candidates.trip_at(option.start, option.driver_id, option.line_id)
    if isinstance(option.change, Shift):
        trip = replace(trip, truck_id=option.change.truck_id)
    if isinstance(option.change, Load):
        trip = replace(trip, load=option.change)
    total, extras = price_of(candidates, option.change, trip)
    text = f"fits {extras}, if {option.condition}" if extras else f"fits if {option.condition}"
    return total, option.size_min, Suggestion(text, option.change, trip)


def _shorter_outage(candidates: Candidates) -> Iterator[Option]:
    starts, zone = (
        candidates.starts[candidates.gate & candidates.driver_free & candidates.bay_free],
        candidates.timezone,
    )
    for line, outage in _nearest_outages(candidates, starts):
        others = tuple(period for period in line.periods if period is not outage)
        without = candidates.room.line(replace(line, periods=others), candidates.loading)
        usable = starts[without.admits(starts, candidates.hold_min)]
        if (k := smallest(np.where(usable >= outage.start, outage.end - usable, 0))) is not None:
            start = int(usable[k])
            shorter = replace(line, periods=(*others, outage._replace(end=start)))
            text = f"line {line.line_id} reopens at {moment(start, zone, near=outage.end)}"
            yield Option(outage.end - start, text, shorter, start, line_id=line.line_id)
        done = usable + candidates.hold_min
        if (k := smallest(np.where(done <= outage.end, done - outage.start, 0))) is not None:
            until = int(done[k])
            shorter = replace(line, periods=(*others, outage._replace(start=until)))
            text = f"line {line.line_id} runs until {moment(until, zone, near=outage.start)}"
            yield Option(until - outage.start, text, shorter, int(usable[k]), line_id=line.line_id)


def _nearest_outages(candidates: Candidates, starts: np.ndarray) -> list[tuple[Line, CapacityPeriod]]:
    """The few outages in the way of these starts that would have to give the least."""
    if not len(starts):
        return []
    first, last = int(starts[0]), int(starts[-1])
    in_the_way = (
        (line, outage)
        for line, outage in candidates.room.outages
        if first < outage.end and outage.start < last + candidates.hold_min
        if line.line_id in candidates.line_ids
    )
    return nsmallest(_OUTAGES_TRIED, in_the_way, key=lambda one: min(one[1].end - last, first - one[1].start))


def _another_bay(candidates: Candidates) -> Iterator[Option]:
    if (bays := candidates.customer.unload_bays) is None:
        return
    fits = (
        candidates.gate & candidates.driver_free & candidates.line_clean & candidates.bay_free_with(bays + 1)
    )
    if fits.any():
        text = f"the customer unloads {counted(bays + 1, 'truck')} at once"
        roomier = replace(candidates.customer, unload_bays=bays + 1)
        yield Option(LAST_RESORT, text, roomier, int(candidates.starts[fits.argmax()]))


def _lifted_pin(candidates: Candidates) -> Suggestion | None:
    pin = candidates.pin
    for what, looser in (
        ("its start", replace(pin, load_start=None)),
        ("its line", replace(pin, line_id=None)),
        ("its driver", replace(pin, driver_id=None)),
        ("every choice", Pin(*pin.key)),
    ):
        if looser != pin and (freed := Candidates(candidates.room, candidates.load, looser)).fits.any():
            trip = (freed.room.settings.goal == "cost" and freed.first_fit_on_own_time()) or freed.first_fit()
            condition = f"the pin leaves {what} open"
            return _priced(freed, Option(0, condition, looser, trip.load_start, trip.driver_id))[2]
    return None
