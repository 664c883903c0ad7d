"""The rows of one day's timelines. `templates/chart.svg` draws them."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, partial
from itertools import accumulate
from operator import attrgetter
from typing import NamedTuple, TypeVar

from dax_model.problem.clock import Minute
from dax_model.problem.events import Absence
from dax_model.problem.plant import Line, Period, Shift
from flows.outputs.days import Day, Duty
from flows.outputs.names import natural_order
from flows.outputs.page.bands import Band, Bar, Row, in_bands, shortened
from flows.outputs.page.scale import Box, Scale
from flows.outputs.page.tooltips import tooltip
from flows.outputs.rows import Pause
from flows.outputs.view import PlanView
from flows.outputs.whole_trips import PlannedAs, Visit, WholeTrip, carried_by

_Item = TypeVar("_Item")


class Timeline(NamedTuple):
    """`subject` is what a row stands for, and `figure` is the heading of the rows' figures."""

    subject: str
    figure: str
    bands: list[Band]


class Timelines:
    """By driver, by line and, if the day has trucks, by truck. All have one scale."""

    def __init__(self, view: PlanView, day: Day) -> None:
        self.view, self.day = view, day
        self.scale = scale = Scale(day.span, view.clock)
        self.clock_change = view.clock.change_between(scale.start, scale.end)
        self.ticks = scale.ticks()
        self.describe = cache(partial(tooltip, view=view, day=day.date))
        start, end = view.planned or (scale.start, scale.end)
        outside = (scale.box(scale.start, start), scale.box(end, scale.end))
        self.unplanned = [box for box in outside if box.width > 0]

        self._own = {trip for duty in day.duties for trip in duty.trips}
        in_sight = [trip for trip in view.whole_trips if scale.overlaps(trip.load_start, trip.return_time)]
        absences = [each for each in view.absences if scale.overlaps(each.start, each.end)]
        self._absent_drivers, self._absent_trucks = (
            _grouped(absences, by) for by in ("driver_id", "truck_id")
        )
        self._shows_how_full = bool(day.carried and day.carried.full is not None)
        self.drivers = in_bands(self._driver_rows(in_sight))
        self.lines = in_bands(self._line_rows([trip for trip in in_sight if trip.load_end >= scale.start]))
        self.trucks = in_bands(self._truck_rows(in_sight))
        counted = "trips" if view.has_shared_trips else "loads"
        self.all = [Timeline("driver", "busy", self.drivers), Timeline("line", counted, self.lines)]
        if self.trucks:
            self.all.append(Timeline("truck", "full" if self._shows_how_full else counted, self.trucks))
        self.rows = [row for timeline in self.all for band in timeline.bands for row in band.rows]
        self.name_width = round(max(4, *(len(row.name) for row in self.rows)) * 7.6) + 18

    def _driver_rows(self, in_sight: list[WholeTrip]) -> list[Row]:
        replaced = _grouped((plan for a in in_sight if a in self._own for plan in a.as_planned), "driver_id")
        return [self._driver_row(duty, replaced[duty.driver_id]) for duty in self.day.duties]

    def _driver_row(self, duty: Duty, replaced: list[PlannedAs]) -> Row:
        """A driver cannot drive while the shift's truck is absent either."""
        without_truck = [
            replace(each, start=max(each.start, shift.start), end=min(each.end, shift.end))
            for shift in duty.shifts
            for each in self._absent_trucks.get(shift.truck_id or "", ())
            if each.start < shift.end and shift.start < each.end
        ]
        return Row(
            duty.driver_id,
            figure=f"{duty.used_min / duty.paid_min:.0%}" if duty.paid_min else "hired" * duty.is_hired,
            bars=self._bars(duty.trips, _whole_trip),
            available=list(map(self._shift, duty.shifts)),
            pauses=self._pauses(duty.pauses),
            planned=[(self.scale.box(*plan.whole), plan.went_as) for plan in replaced],
            absences=list(map(self._absence, [*self._absent_drivers[duty.driver_id], *without_truck])),
            overtime=list(map(self._overtime, duty.overtime_trips)),
            is_hired=duty.is_hired,
        )

    def _truck_rows(self, in_sight: list[WholeTrip]) -> list[Row]:
        trips = _grouped((trip for trip in in_sight if trip.state != "not_started"), "first.truck_id")
        shifts = _grouped(
            (each for each in self.view.shifts if self.scale.overlaps(each.start, each.end)), "truck_id"
        )
        breaks: dict[str | None, list[Pause]] = defaultdict(list)
        for duty in self.day.duties:
            for shift in duty.shifts:
                breaks[shift.truck_id] += (
                    Pause("break", f"Break of {duty.driver_id}", period)
                    for period in duty.breaks
                    if shift.start <= period.start < shift.end
                )
        return [
            Row(
                truck_id,
                figure=self._truck_figure(self._own.intersection(trips[truck_id])),
                bars=self._bars(trips[truck_id], _whole_trip),
                available=list(map(self._shift, shifts[truck_id])),
                pauses=self._pauses([*breaks[truck_id], *(trip.cleanout for trip in trips[truck_id])]),
                absences=list(map(self._absence, self._absent_trucks.get(truck_id, ()))),
            )
            for truck_id in sorted({*trips, *shifts, *self._absent_trucks}, key=natural_order)
        ]

    def _truck_figure(self, trips: set[WholeTrip]) -> str:
        if not self._shows_how_full:
            return str(len(trips))
        return f"{carried.full:.0%}" if (carried := carried_by(trips)) and carried.full is not None else ""

    def _line_rows(self, trips: list[WholeTrip]) -> list[Row]:
        """A line that has left the inputs still shows the trips that it has."""
        loadings = _grouped((trip for trip in trips if trip.state != "not_started"), "first.line_id")
        replaced = _grouped((plan for trip in trips for plan in trip.as_planned), "line_id")
        lines = {name: Line(name) for name in loadings} | {line.line_id: line for line in self.view.lines}
        in_order = sorted(lines, key=natural_order)
        return [self._line_row(lines[name], loadings[name], replaced[name]) for name in in_order]

    def _line_row(self, line: Line, trips: list[WholeTrip], replaced: list[PlannedAs]) -> Row:
        limits = []
        for start, end, capacity in line.periods:
            state = f"has capacity {capacity}" if capacity else "is closed"
            limits.append((self._period(Period(start, end), f"Line {line.line_id} {state}"), capacity))
        return Row(
            line.line_id,
            figure=str(len(self._own.intersection(trips))),
            bars=self._bars(trips, _loading_alone),
            available=[Box(0, 100, f"Line {line.line_id}\nCapacity {line.capacity}")],
            pauses=self._pauses(trip.flush for trip in trips),
            planned=[(self.scale.box(*plan.loading), plan.went_as) for plan in replaced],
            limits=[(box, capacity) for box, capacity in limits if box.width > 0],
        )

    def _bars(
        self, trips: Iterable[WholeTrip], edges_of: Callable[[WholeTrip], tuple[Minute, ...]]
    ) -> list[Bar]:
        """Trips that overlap get a lane each."""
        bars = []
        free_from: list[Minute] = []
        for trip in trips:
            edges = edges_of(trip)
            lane = next((k for k, free in enumerate(free_from) if free <= edges[0]), len(free_from))
            free_from[lane : lane + 1] = [edges[-1]]
            parts, whole = tuple(map(self.scale.box, edges, edges[1:])), self.scale.box(edges[0], edges[-1])
            has_alert, has_changed = (
                any(map(self.view.alerts_about, trip.loads)),
                self.view.revisions.has_changed(trip.loads),
            )
            gates = tuple(map(self._gate, trip.stops)) if trip.is_shared and len(parts) > 1 else ()
            bars.append(Bar(trip, parts, whole, has_alert, has_changed, trip not in self._own, lane, gates))
        return bars

    def _gate(self, stop: Visit) -> Box:
        opens, closes = stop.gate
        return self.scale.box(opens or self.scale.start, max(closes or self.scale.end, opens or 0))

    def _pauses(self, pauses: Iterable[Pause | None]) -> list[tuple[Box, str]]:
        return [(self._period(pause.period, pause.title), pause.kind) for pause in pauses if pause]

    def _absence(self, absence: Absence) -> tuple[Box, str]:
        reason = f": {' '.join(absence.reason.split())}" if absence.reason else ""
        title = f"{absence.subject[0].upper()}{absence.subject[1:]} is absent{reason}"
        label = f"{absence.truck_id} absent" if absence.truck_id else "absent"
        return self._period(Period(absence.start, absence.end), title), shortened(f"{label}{reason}")

    def _shift(self, shift: Shift) -> Box:
        truck = f" in truck {shift.truck_id}" if shift.truck_id else ""
        title = f"Haulier {shift.driver_id} can be called" if shift.hired else f"Shift of {shift.driver_id}"
        return self._period(Period(shift.start, shift.end), f"{title}{truck}")

    def _overtime(self, trip: WholeTrip) -> Box:
        period = Period(trip.return_time - trip.planned_overtime_min, trip.return_time)
        return self._period(period, f"Overtime of {trip.first.driver_id}")

    def _period(self, period: Period, title: str) -> Box:
        return self.scale.box(*period, f"{title}\n{self.view.clock.span(*period, self.day.date)}")


def _whole_trip(trip: WholeTrip) -> tuple[Minute, ...]:
    """An estimated arrival can lie after the return, if the driver has loaded again sooner."""
    stops = (edge for stop in trip.stops for edge in (stop.arrival, stop.unload_end))
    inner = (min(edge, trip.return_time) for edge in (trip.load_end, *stops))
    return tuple(accumulate((trip.load_start, *inner, trip.return_time), max))


def _loading_alone(trip: WholeTrip) -> tuple[Minute, ...]:
    return trip.load_start, max(trip.load_end, trip.load_start + 1)


def _grouped(items: Iterable[_Item], field: str) -> defaultdict[str, list[_Item]]:
    """Without the items whose field is empty."""
    groups = defaultdict(list)
    for item in items:
        if key := attrgetter(field)(item):
            groups[key].append(item)
    return groups
