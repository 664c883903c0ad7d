"""The order of the loads on each line and in each truck, and the state in which they leave it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from dax_model.problem.clock import Minute
from dax_model.problem.events import LastLoadReport
from dax_model.problem.plant import Line, LoadType, Truck
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import truck_of
from dax_model.problem.trips import PastTrip, Trip

_CLEANEST_FIRST = (LoadType.REGULAR, LoadType.NATURAL, LoadType.MEDICAL, None)


class Entry(NamedTuple):
    """A trip or a report on one line or in one truck. Entries with the same `turn` load together.

    One that is not `certain` can make the line or truck unclean, but never clean.
    """

    turn: tuple[Minute, bool]
    load_type: LoadType | None
    certain: bool
    busy_until: Minute
    source: Trip | LastLoadReport

    @property
    def start(self) -> Minute:
        return self.turn[0]


def on_each_line(problem: Problem, trips: Iterable[Trip]) -> dict[str, list[Entry]]:
    """The entries of these trips and of the problem's `last_loads`, in order."""
    placed = [
        (trip.line_id, _of_trip(trip, trip.line_free, not isinstance(trip, PastTrip) or trip.cleans_line))
        for trip in trips
    ]
    return _by_place([*placed, *((report.line_id, _of_report(report)) for report in problem.last_loads)])


def in_each_truck(problem: Problem, trips: Iterable[Trip]) -> dict[str, list[Entry]]:
    placed = [
        (truck_id, _of_trip(trip, trip.return_time, not isinstance(trip, PastTrip) or trip.cleans_truck))
        for trip in trips
        if (truck_id := truck_of(problem, trip)) is not None
    ]
    return _by_place([*placed, *((report.truck_id, _of_report(report)) for report in problem.last_loads)])


def deciding(entries: Sequence[Entry], at: Minute) -> list[Entry]:
    """The entries that decide the state at that time: the last certain one, and what came since."""
    before = [entry for entry in entries if entry.start < at]
    last_certain = max((entry.turn for entry in before if entry.certain), default=None)
    return [entry for entry in before if last_certain is None or entry.turn >= last_certain]


def with_state_at(problem: Problem, trips: Iterable[Trip], at: Minute) -> Problem:
    """The problem whose lines and trucks are as all that came before `at` has left them."""
    gone = [trip for trip in problem.with_fixed(trips) if trip.load_start < at]
    lines, trucks = on_each_line(problem, gone), in_each_truck(problem, gone)
    return replace(
        problem,
        lines=tuple(_line_at(line, lines.get(line.line_id, ()), at) for line in problem.lines),
        trucks=tuple(
            _truck_at(problem.truck(name), trucks.get(name, ()), at)
            for name in {*problem.truck_by_id, *trucks}
        ),
        fixed=tuple(trip for trip in problem.fixed if trip.load_start >= at),
        last_loads=tuple(report for report in problem.last_loads if report.load_start >= at),
    )


def with_history_from(problem: Problem, trips: Iterable[Trip], since: Minute) -> Problem:
    """The problem in which these trips are fixed too, without what no trip from `since` on depends on."""
    first = min([since, *(shift.idle_from for shift in problem.shifts if shift.end > since)])
    fixed = problem.with_fixed(trips)
    places = (*on_each_line(problem, fixed).values(), *in_each_truck(problem, fixed).values())
    needed = {id(entry.source) for entries in places for entry in deciding(entries, first)}
    return replace(
        problem,
        fixed=tuple(
            trip
            for trip in fixed
            if trip.return_time > first or id(trip) in needed or trip.load.key in problem.load_by_key
        ),
        last_loads=tuple(each for each in problem.last_loads if each.at >= first or id(each) in needed),
    )


def _of_trip(trip: Trip, busy_until: Minute, certain: bool) -> Entry:
    return Entry((trip.load_start, False), trip.load.load_type, certain, busy_until, trip)


def _of_report(report: LastLoadReport) -> Entry:
    turn = report.load_start, report.load is None
    return Entry(turn, report.load_type, not report.in_doubt, report.load_start + 1, report)


def _by_place(placed: Iterable[tuple[str | None, Entry]]) -> dict[str, list[Entry]]:
    places = defaultdict(list)
    for name, entry in sorted(placed, key=lambda pair: pair[1].turn):
        if name is not None:
            places[name].append(entry)
    return places


def _last_load_type(place: Line | Truck, last: Sequence[Entry]) -> LoadType | None:
    """The least clean of the types that may have been loaded last."""
    types = [entry.load_type for entry in last]
    if not any(entry.certain for entry in last):
        types.append(place.last_load_type)
    return max(types, key=_CLEANEST_FIRST.index)


def _truck_at(truck: Truck, entries: Sequence[Entry], at: Minute) -> Truck:
    if not (last := deciding(entries, at)):
        return truck
    back = max(truck.idle_since or last[-1].start, *(each.busy_until for each in entries if each.start < at))
    return replace(
        truck, last_load_type=_last_load_type(truck, last), last_start=last[-1].start, idle_since=back
    )


def _loading_of(entry: Entry) -> object:
    """The loads of one trip take one place on their line."""
    return source.trip_key if isinstance(source := entry.source, Trip) and source.stop else id(source)


def _line_at(line: Line, entries: Sequence[Entry], at: Minute) -> Line:
    if not (last := deciding(entries, at)):
        return line
    loadings = {_loading_of(each): each.busy_until for each in entries if each.start < at}
    busy = (*line.loading_until, *loadings.values())
    return replace(
        line,
        last_load_type=_last_load_type(line, last),
        last_start=last[-1].start,
        loading_until=tuple(sorted(until for until in busy if until > at)),
        idle_since=None if line.flush_min is None else max(line.idle_since or last[-1].start, *busy),
    )
