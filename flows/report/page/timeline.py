"""The rows and bars of one day's timelines. `templates/chart.svg` draws them."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache, partial
from operator import attrgetter
from typing import NamedTuple

from dax_model.problem.clock import Minute
from dax_model.problem.plant import Line, Period
from flows.report.days import Day, Duty, natural_order
from flows.report.page.scale import Box, Scale
from flows.report.rows import TripRow
from flows.report.trip_words import description
from flows.report.view import PlanView

AXIS_HEIGHT = 24
_PLAN_STRIP_HEIGHT = 6
_LONGEST_NAME = 22
_ROWS_A_BAND = 25
"""Many rows are drawn in bands, so that the hours stay in sight and a printed page holds each band whole."""


class Bar(NamedTuple):
    """A trip. On a line, `parts` is its loading alone; elsewhere also out, unloading and back."""

    trip: TripRow
    parts: tuple[Box, ...]
    whole: Box
    has_alert: bool
    of_another_day: bool
    lane: int


@dataclass
class Row:
    """`planned` has the trips that reports have replaced, and `limits` the periods with another capacity."""

    name: str
    figure: str
    bars: list[Bar]
    available: list[Box]
    planned: list[tuple[Box, TripRow]]
    limits: list[tuple[Box, int]] = field(default_factory=list)
    y: int = 0
    height: int = 0


class Band(NamedTuple):
    rows: list[Row]
    lane_height: int
    height: int


class Timeline(NamedTuple):
    """`subject` is what a row stands for, and `figure` is the heading of the rows' figures."""

    subject: str
    figure: str
    bands: list[Band]


class Timelines:
    """By driver and by line, on one scale."""

    def __init__(self, view: PlanView, day: Day) -> None:
        self.view, self.day = view, day
        self.scale = scale = Scale(day.span, view.clock)
        self.clock_change = view.clock.change_between(scale.start, scale.end)
        self.ticks = scale.ticks()
        start, end = view.planned or (scale.start, scale.end)
        outside = (scale.box(scale.start, start), scale.box(end, scale.end))
        self.unplanned = [box for box in outside if box.width > 0]

        self._own = {trip for duty in day.duties for trip in duty.trips}
        in_sight = [
            trip for trip in view.trips if trip.load_start < scale.end and trip.return_time > scale.start
        ]
        self.describe = cache(partial(description, view=view, day=day.date))
        self.drivers = _bands(self._driver_rows(in_sight))
        self.lines = _bands(self._line_rows([trip for trip in in_sight if trip.load_end >= scale.start]))
        self.all = [Timeline("driver", "busy", self.drivers), Timeline("line", "loads", self.lines)]
        self.rows = [row for timeline in self.all for band in timeline.bands for row in band.rows]
        self.name_width = round(max(4, *(len(row.name) for row in self.rows)) * 7.6) + 18

    def _driver_rows(self, in_sight: list[TripRow]) -> list[Row]:
        replaced = _grouped((trip for trip in in_sight if trip in self._own), "planned_driver_id")
        return [self._driver_row(duty, replaced[duty.driver_id]) for duty in self.day.duties]

    def _driver_row(self, duty: Duty, replaced: list[TripRow]) -> Row:
        return Row(
            _short(duty.driver_id),
            figure=f"{duty.used_min / duty.paid_min:.0%}" if duty.paid_min else "",
            bars=self._bars(duty.trips, _whole_trip),
            available=[self._period(shift, f"Shift of {duty.driver_id}") for shift in duty.shifts],
            planned=self._planned(replaced, lambda trip, _: trip.planned_return),
        )

    def _line_rows(self, trips: list[TripRow]) -> list[Row]:
        """A line that has left the inputs still shows the trips that it has."""
        loadings = _grouped((trip for trip in trips if trip.state != "not_started"), "line_id")
        replaced = _grouped(trips, "planned_line_id")
        lines = {line_id: Line(line_id) for line_id in loadings} | {
            one.line_id: one for one in self.view.lines
        }
        in_order = sorted(lines, key=natural_order)
        return [self._line_row(lines[name], loadings[name], replaced[name]) for name in in_order]

    def _line_row(self, line: Line, trips: list[TripRow], replaced: list[TripRow]) -> Row:
        limits = []
        for start, end, capacity in line.periods:
            state = f"has capacity {capacity}" if capacity else "is closed"
            limits.append((self._period(Period(start, end), f"Line {line.line_id} {state}"), capacity))
        return Row(
            _short(line.line_id),
            figure=str(sum(trip in self._own for trip in trips)),
            bars=self._bars(trips, _loading_alone),
            available=[Box(0, 100, f"Line {line.line_id}\nCapacity {line.capacity}")],
            planned=self._planned(replaced, lambda trip, start: start + trip.loading_min),
            limits=[(box, capacity) for box, capacity in limits if box.width > 0],
        )

    def _bars(self, trips: Iterable[TripRow], edges_of: Callable[[TripRow], tuple[Minute, ...]]) -> list[Bar]:
        """Trips that overlap get a lane each."""
        bars = []
        free_from: list[Minute] = []
        for trip in trips:
            edges = edges_of(trip)
            lane = next((k for k, free in enumerate(free_from) if free <= edges[0]), len(free_from))
            free_from[lane : lane + 1] = [edges[-1]]
            parts = tuple(map(self.scale.box, edges, edges[1:]))
            whole = self.scale.box(edges[0], edges[-1])
            bars.append(
                Bar(trip, parts, whole, bool(self.view.alerts_about(trip)), trip not in self._own, lane)
            )
        return bars

    def _planned(
        self, trips: Iterable[TripRow], end_of: Callable[[TripRow, Minute], Minute | None]
    ) -> list[tuple[Box, TripRow]]:
        starts = ((trip, trip.planned_start) for trip in trips if trip.planned_start is not None)
        return [(self.scale.box(start, end_of(trip, start) or start), trip) for trip, start in starts]

    def _period(self, period: Period, title: str) -> Box:
        return self.scale.box(*period, f"{title}\n{self.view.clock.span(*period, self.day.date)}")


def _whole_trip(trip: TripRow) -> tuple[Minute, ...]:
    """An estimated arrival can lie after the return, if the driver has loaded again sooner."""
    inner = (min(edge, trip.return_time) for edge in (trip.load_end, trip.arrival, trip.unload_end))
    return trip.load_start, *inner, trip.return_time


def _loading_alone(trip: TripRow) -> tuple[Minute, ...]:
    return trip.load_start, max(trip.load_end, trip.load_start + 1)


def _grouped(trips: Iterable[TripRow], column: str) -> defaultdict[str, list[TripRow]]:
    groups, key_of = defaultdict(list), attrgetter(column)
    for trip in trips:
        groups[key_of(trip)].append(trip)
    return groups


def _bands(rows: list[Row]) -> list[Band]:
    lane_height = 32 if len(rows) <= 14 else 22
    strip_height = _PLAN_STRIP_HEIGHT if any(row.planned for row in rows) else 0
    count = -(-len(rows) // _ROWS_A_BAND)
    bands = []
    for k in range(count):
        part, y = rows[k * len(rows) // count : (k + 1) * len(rows) // count], AXIS_HEIGHT
        for row in part:
            lanes = 1 + max((bar.lane for bar in row.bars), default=0)
            row.y, row.height = y, lanes * lane_height + strip_height
            y += row.height
        bands.append(Band(part, lane_height, y + 4))
    return bands


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}\N{HORIZONTAL ELLIPSIS}"
