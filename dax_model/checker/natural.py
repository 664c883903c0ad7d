"""The natural rule on lines and in trucks, and the flushes and cleanouts that it calls for."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from dax_model.checker.violation import Violation, grouped
from dax_model.problem.clock import Minute, show
from dax_model.problem.plant import Line, LoadType, Period, Truck
from dax_model.problem.problem import Problem
from dax_model.problem.sequence import Entry, in_each_truck, on_each_line
from dax_model.problem.settings import Settings
from dax_model.problem.trips import PastTrip, Trip


class Exposure(NamedTuple):
    """A natural load whose line or truck is not clean, and the time in which it is cleaned, if there is any.

    There are no `culprits` when the cause is the last load from before the plan.
    """

    trip: Trip
    culprits: list[Entry]
    place: Line | Truck
    cleaning: Period | None


def natural_follows_regular(
    problem: Problem, trips: Sequence[Trip], settings: Settings
) -> Iterator[Violation]:
    """Rule 5 in the form that `natural_rule` chooses, the same for trucks (rule 9), and rule 10."""
    for exposure in exposures(problem, trips, settings):
        if exposure.cleaning is None:
            culprits = (each.source for each in exposure.culprits if isinstance(each.source, Trip))
            yield Violation("natural", _message(exposure, settings), (*culprits, exposure.trip))


def natural_in_a_known_truck(
    problem: Problem, trips: Sequence[Trip], settings: Settings
) -> Iterator[Violation]:
    """Rule 9 for a haulier. Nothing is known of what a truck with no name has carried."""
    for trip in trips:
        if trip.load.load_type != LoadType.NATURAL or trip.truck_id is not None:
            continue
        shift = problem.shift_at(trip.driver_id, trip.load_start)
        if shift and not problem.may_take_natural(shift, settings):
            fault = (
                f"goes with haulier {trip.driver_id}, whose truck has no name and is not known to be clean"
            )
            yield Violation("haulier", f"Natural load {trip.load.name} {fault}.", (trip,))


def exposures(problem: Problem, trips: Sequence[Trip], settings: Settings) -> list[Exposure]:
    return [*on_lines(problem, trips, settings), *in_trucks(problem, trips, settings)]


def on_lines(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[Exposure]:
    """A flush needs the whole line to itself. Before a trip that has gone, only an ordered one counts."""
    entries = on_each_line(problem, trips)
    for line in problem.lines:
        for trip, culprits, busy_until in _exposed(line, entries.get(line.line_id, []), settings):
            if isinstance(trip, PastTrip):
                flush = _cleaning(trip, culprits, trip.flush_min, [busy_until])
            else:
                flush = _cleaning(trip, culprits, line.flush_min, [busy_until, line.idle_from])
            yield Exposure(trip, culprits, line, flush)


def in_trucks(problem: Problem, trips: Sequence[Trip], settings: Settings) -> Iterator[Exposure]:
    """A cleanout needs the truck and the natural load's driver at the plant, in that driver's shift."""
    by_driver = grouped(trips, lambda trip: trip.driver_id)
    for truck_id, entries in in_each_truck(problem, trips).items():
        truck = problem.truck(truck_id)
        for trip, culprits, busy_until in _exposed(truck, entries, settings):
            start = trip.load_start
            away_until = [
                busy_until,
                *(other.return_time for other in by_driver[trip.driver_id] if other.load_start < start),
                *(each.end for each in problem.absences_of(trip.driver_id, truck_id) if each.start < start),
            ]
            cleanout = None
            if isinstance(trip, PastTrip):
                cleanout = _cleaning(trip, culprits, trip.cleanout_min, away_until)
            elif shift := problem.shift_at(trip.driver_id, start):
                away_until += [shift.idle_from, truck.idle_since]
                cleanout = _cleaning(trip, culprits, truck.cleanout_min, away_until)
            yield Exposure(trip, culprits, truck, cleanout)


def _exposed(
    place: Line | Truck, entries: Sequence[Entry], settings: Settings
) -> Iterator[tuple[Trip, list[Entry], Minute | None]]:
    """Each natural load that needs the place cleaned, the cause, and since when the place is idle."""
    harmless = {LoadType.REGULAR}
    if settings.natural_rule != "after_regular":
        harmless.add(LoadType.NATURAL)
    before: list[Entry] = []
    is_first, busy_until = True, None
    for (start, _), at_once in grouped(entries, lambda entry: entry.turn).items():
        for entry in at_once:
            if entry.load_type != LoadType.NATURAL or not isinstance(entry.source, Trip):
                continue
            if settings.natural_rule == "adjacent":
                slot_before = start - settings.slot_min
                near = [other for other in before if other.start == slot_before]
                near += [other for other in at_once if _share_a_trip(entry, other)]
                bad_history = place.last_load_type == LoadType.MEDICAL and place.last_start == slot_before
            else:
                near = before + [other for other in at_once if not _is_the_same_loading(entry, other)]
                bad_history = is_first and place.last_load_type not in harmless
            culprits = [other for other in near if other.load_type not in harmless]
            if culprits or bad_history:
                yield entry.source, culprits, busy_until
        if any(entry.certain for entry in at_once):
            before, is_first = [], False
        before += at_once
        busy_until = max(start if busy_until is None else busy_until, *(each.busy_until for each in at_once))


def _is_the_same_loading(entry: Entry, other: Entry) -> bool:
    """The natural loads of one trip do not follow each other."""
    return other is entry or (other.load_type == entry.load_type and _share_a_trip(entry, other))


def _share_a_trip(entry: Entry, other: Entry) -> bool:
    one, another = entry.source, other.source
    if not isinstance(one, Trip) or not isinstance(another, Trip) or one.stop is None:
        return False
    return one.trip_key == another.trip_key


def _cleaning(
    trip: Trip, culprits: list[Entry], minutes: int | None, busy_until: Iterable[Minute | None]
) -> Period | None:
    """The minutes directly before the trip, if they are idle. They do not help against a load beside it."""
    if minutes is None or any(other.start == trip.load_start for other in culprits):
        return None
    start = trip.load_start - minutes
    return Period(start, trip.load_start) if all(end is None or end <= start for end in busy_until) else None


def _message(exposure: Exposure, settings: Settings) -> str:
    trip, culprits, place, _ = exposure
    if isinstance(place, Line):
        noun, where, remedy, minutes = "line", f"on line {place.line_id}", "flush", place.flush_min
        ordered = trip.flush_min if isinstance(trip, PastTrip) else minutes
    else:
        noun, where, remedy, minutes = "truck", f"in truck {place.truck_id}", "cleanout", place.cleanout_min
        ordered = trip.cleanout_min if isinstance(trip, PastTrip) else minutes
    if culprits:
        cause = _cause(culprits[0], trip, noun, settings.timezone)
    else:
        cause = f"comes first, and the {noun}'s last load was {place.last_load_type or 'of an unknown type'}"
    if ordered is not None:
        cause += f", with no time for a {remedy} of {ordered} minutes"
    elif minutes is not None:
        cause += f", and no {remedy} was ordered"
    return f"Natural load {trip.load.name} {where} at {show(trip.load_start, settings.timezone)} {cause}."


def _cause(culprit: Entry, trip: Trip, noun: str, timezone: str) -> str:
    source, verb = culprit.source, "starts with" if culprit.start == trip.load_start else "follows"
    if isinstance(source, Trip):
        verb = "shares its trip with" if source.stop and source.trip_key == trip.trip_key else verb
        return f"{verb} {culprit.load_type} load {source.load.name}"
    if source.load is None:
        stated = f"the {noun}'s last_load_type as of {show(source.at, timezone)}"
        return f"follows a load that was {culprit.load_type or 'of an unknown type'}, by {stated}"
    doubt = f", which may have been {'on that line' if noun == 'line' else 'in that truck'}" * source.in_doubt
    return f"{verb} {culprit.load_type} load {source.load[0]}/{source.load[1]}{doubt}"
