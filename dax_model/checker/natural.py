"""The natural rule on lines and in trucks, and the flushes and cleanouts that it calls for."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from dax_model.checker.violation import Violation, by_truck, grouped
from dax_model.problem.clock import Minute, show
from dax_model.problem.plant import Line, LoadType, Period, Problem, Truck
from dax_model.problem.schedule import Trip
from dax_model.problem.settings import Settings


class Exposure(NamedTuple):
    """A natural load whose line or truck is not clean, and the time in which it is cleaned, if there is any.

    There are no `culprits` when the cause is the last load from before the plan.
    """

    trip: Trip
    culprits: list[Trip]
    place: Line | Truck
    cleaning: Period | None


def natural_follows_regular(
    problem: Problem, trips: Sequence[Trip], settings: Settings
) -> Iterator[Violation]:
    """Rule 5 in the form that `natural_rule` chooses, the same for trucks (rule 9), and rule 10."""
    for exposure in (*on_lines(problem, trips, settings), *in_trucks(problem, trips, settings)):
        if exposure.cleaning is None:
            yield Violation("natural", _message(exposure, settings), (*exposure.culprits, exposure.trip))


def on_lines(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[Exposure]:
    """A flush needs the whole line to itself."""
    by_line = grouped(trips, lambda trip: trip.line_id)
    for line in problem.lines:
        own = by_line.get(line.line_id, [])
        for trip, culprits in _exposed(line, own, settings):
            busy_until = [other.line_free for other in own if other.load_start < trip.load_start]
            flush = _cleaning(trip, culprits, line.flush_min, [line.idle_from, *busy_until])
            yield Exposure(trip, culprits, line, flush)


def in_trucks(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[Exposure]:
    """A cleanout needs the truck and the natural load's driver at the plant, in that driver's shift."""
    by_driver = grouped(trips, lambda trip: trip.driver_id)
    for truck_id, own in by_truck(problem, trips).items():
        truck = problem.truck(truck_id)
        for trip, culprits in _exposed(truck, own, settings):
            cleanout = None
            if shift := problem.shift_at(trip.driver_id, trip.load_start):
                others = (*own, *by_driver[trip.driver_id])
                away_until = [other.return_time for other in others if other.load_start < trip.load_start]
                busy_until = [shift.idle_from, truck.idle_since, *away_until]
                cleanout = _cleaning(trip, culprits, truck.cleanout_min, busy_until)
            yield Exposure(trip, culprits, truck, cleanout)


def _exposed(
    place: Line | Truck, trips: Sequence[Trip], settings: Settings
) -> Iterator[tuple[Trip, list[Trip]]]:
    """The natural loads that need the line or truck cleaned, each with the loads that are the cause."""
    harmless = {LoadType.REGULAR}
    if settings.natural_rule != "after_regular":
        harmless.add(LoadType.NATURAL)
    before: list[Trip] = []
    for start, at_once in grouped(trips, lambda trip: trip.load_start).items():
        for trip in at_once:
            if trip.load.load_type != LoadType.NATURAL:
                continue
            if settings.natural_rule == "adjacent":
                slot_before = start - settings.slot_min
                near = [other for other in before if other.load_start == slot_before]
                bad_history = place.last_load_type == LoadType.MEDICAL and place.last_start == slot_before
            else:
                near = before + [other for other in at_once if other is not trip]
                bad_history = not before and place.last_load_type not in harmless
            culprits = [other for other in near if other.load.load_type not in harmless]
            if culprits or bad_history:
                yield trip, culprits
        before = at_once


def _cleaning(
    trip: Trip, culprits: list[Trip], minutes: int | None, busy_until: Iterable[Minute | None]
) -> Period | None:
    """The minutes directly before the trip, if they are idle. They do not help against a load beside it."""
    if minutes is None or any(other.load_start == trip.load_start for other in culprits):
        return None
    start = trip.load_start - minutes
    return Period(start, trip.load_start) if all(end is None or end <= start for end in busy_until) else None


def _message(exposure: Exposure, settings: Settings) -> str:
    trip, culprits, place, _ = exposure
    if isinstance(place, Line):
        noun, where, remedy, minutes = "line", f"on line {place.line_id}", "flush", place.flush_min
    else:
        noun, where, remedy, minutes = "truck", f"in truck {place.truck_id}", "cleanout", place.cleanout_min
    if culprits:
        other = culprits[0]
        verb = "starts with" if other.load_start == trip.load_start else "follows"
        cause = f"{verb} {other.load.load_type} load {other.load.name}"
    else:
        cause = f"comes first, and the {noun}'s last load was {place.last_load_type or 'of an unknown type'}"
    if minutes is not None:
        cause += f", with no time for a {remedy} of {minutes} minutes"
    return f"Natural load {trip.load.name} {where} at {show(trip.load_start, settings.timezone)} {cause}."
