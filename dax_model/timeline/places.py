"""What lines and trucks may have loaded besides their trips, and which stated last loads count."""

from bisect import bisect, bisect_left
from collections.abc import Iterable, Iterator, Sequence

from dax_model.checker.violation import grouped
from dax_model.problem.clock import Minute
from dax_model.problem.events import LastLoadReport
from dax_model.problem.plant import Load, LoadType
from dax_model.problem.problem import Problem
from dax_model.problem.trips import Trip
from dax_model.timeline.departure import Crew, Departure, is_closed
from dax_model.timeline.record import SheetTrip, StatedLastLoad, Withdrawal

_LONGEST_LOADING_MIN = 4 * 60


class PossibleLoadings:
    """Where a load that is not regular may have been, apart from the places of a trip that counts as gone."""

    def __init__(self, plant: Problem, crew: Crew) -> None:
        self._plant, self._crew = plant, crew
        self._trucks = {*plant.truck_by_id, *(shift.truck_id for shift in plant.shifts if shift.truck_id)}

    def of_departure(self, departure: Departure, now: Minute) -> Iterator[LastLoadReport]:
        """A report that cannot be true may also have the wrong time, so it counts as it was planned too."""
        start, report = departure.start, departure.report
        lines = self._open_lines(start) if departure.any_line else set()
        trucks = departure.other_trucks | (self._free_trucks(start) if departure.any_truck else set())
        yield from _loadings(
            departure.load, start, lines - {departure.line_id}, trucks - {departure.truck_id}
        )
        for other in departure.may_have_been:
            yield from _loadings(departure.load, other.load_start, {other.line_id}, {other.truck_id})
        if report and report.planned and not departure.cleans:
            planned = report.planned.trip
            if departure.back <= planned.load_start < now:
                yield from _loadings(
                    departure.load, planned.load_start, {planned.line_id}, {planned.truck_id}
                )

    def of_withdrawn(self, sheet: SheetTrip, others: Departure | None) -> Iterator[LastLoadReport]:
        """If its line or its truck was not there, it may have gone with another.

        It may also have been where the `others` of its trip are reported to have been.
        """
        trip, start = sheet.trip, sheet.trip.load_start
        shift = self._plant.shift_at(trip.driver_id, start)
        lines, trucks = {trip.line_id}, {trip.truck_id, shift.truck_id if shift else None}
        if sheet.withdrawn_as == Withdrawal.NO_LINE:
            lines |= self._open_lines(start)
        if sheet.withdrawn_as == Withdrawal.NO_TRUCK:
            trucks |= self._free_trucks(start)
        yield from _loadings(trip.load, start, lines, trucks)
        if others and trip.load.load_type == LoadType.MEDICAL:
            yield from _loadings(trip.load, others.start, {others.line_id}, {others.truck_id})

    def _open_lines(self, at: Minute) -> set[str]:
        return {line.line_id for line in self._plant.lines if not is_closed(line, at, at + 1)}

    def _free_trucks(self, at: Minute) -> set[str]:
        """All but those that a report with no doubt shows to be out."""
        return {
            truck_id
            for truck_id in self._trucks
            for _, _, own in self._crew.of(None, truck_id)
            if not any(
                each.report and not each.doubts and each.start <= at < each.soonest_back for each in own
            )
        }


def between_tickets(gone: Sequence[Departure]) -> Iterator[LastLoadReport]:
    """A trip counts from its first ticket, but another truck may have loaded on its line before its last.

    A medical load then counts at its last ticket too, or before a natural load that has a later one.
    """
    on_line = grouped(sorted(gone, key=_start), lambda each: each.line_id)
    for late in gone:
        if late.load.load_type == LoadType.REGULAR or (last := late.last_start or 0) <= late.start:
            continue
        own = on_line[late.line_id]
        near = own[
            bisect_left(own, late.start - _LONGEST_LOADING_MIN, key=_start) : bisect(own, last, key=_start)
        ]
        others = [a for a in near if a.trip is not late.trip and late.start < (a.last_start or a.start)]
        if late.load.load_type == LoadType.NATURAL:
            for each in others:
                if each.load.load_type == LoadType.MEDICAL and each.start > late.start:
                    yield from _loadings(each.load, late.start, {late.line_id}, ())
        elif others:
            yield from _loadings(late.load, last, {late.line_id}, ())


def stated_that_count(
    stated: Iterable[StatedLastLoad], trips: Sequence[Trip], possible: Sequence[LastLoadReport]
) -> Iterator[LastLoadReport]:
    """A change to a cleaner type does not count if the place has loaded since the run before.

    The file may be older than that load.
    """
    loadings = [(trip.load_start, trip.load.load_type, trip.line_id, trip.truck_id) for trip in trips]
    loadings += [
        (each.at, each.load_type or LoadType.MEDICAL, each.line_id or "", each.truck_id) for each in possible
    ]
    for report, run_before_at in stated:
        since = {
            load_type
            for start, load_type, line_id, truck_id in loadings
            if run_before_at is not None and run_before_at <= start < report.at
            if report.line_id == line_id or (truck_id is not None and report.truck_id == truck_id)
        }
        outdated = {LoadType.REGULAR: bool(since), LoadType.NATURAL: LoadType.MEDICAL in since}
        if report.load_type is None or not outdated.get(report.load_type):
            yield report


def _loadings(
    load: Load, at: Minute, lines: Iterable[str | None], trucks: Iterable[str | None]
) -> Iterator[LastLoadReport]:
    if load.load_type != LoadType.REGULAR:
        for line_id in sorted(filter(None, lines)):
            yield LastLoadReport(at, load.load_type, line_id=line_id, load=load.key, in_doubt=True)
        for truck_id in sorted(filter(None, trucks)):
            yield LastLoadReport(at, load.load_type, truck_id=truck_id, load=load.key, in_doubt=True)


def _start(departure: Departure) -> Minute:
    return departure.start
