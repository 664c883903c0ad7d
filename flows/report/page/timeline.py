"""Where everything goes in the timelines of one day. `templates/chart.svg` draws it."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from dax_model.problem.clock import Minute
from dax_model.problem.plant import Line
from dax_model.problem.schedule import Trip
from flows.report.days import Day, Duty, natural_order
from flows.report.view import PlanView

WIDTH = 1200
AXIS_HEIGHT = 24
_RIGHT = 1144
_LETTER_WIDTH = 5.9
_ROWS_A_BAND = 25
"""Many rows are drawn in bands, so that the hours stay in sight and a printed page holds each band whole."""


class Box(NamedTuple):
    x: float
    width: float
    text: str = ""


class Tick(NamedTuple):
    x: float
    text: str
    is_midnight: bool


class Bar(NamedTuple):
    """A trip. On a line, `parts` is its loading alone; for a driver, also out, unloading and back."""

    trip: Trip
    parts: tuple[Box, ...]
    label: str
    details: str
    pinned: bool
    of_another_day: bool = False
    lane: int = 0


@dataclass
class Row:
    name: str
    figure: str
    bars: list[Bar]
    available: list[Box]
    limits: list[tuple[Box, int]] = field(default_factory=list)
    lanes: int = 1
    y: int = 0


class Band(NamedTuple):
    rows: list[Row]
    lane_height: int
    height: int


class Timelines:
    """By driver and by line, on one scale. It runs in real minutes, also through a clock change."""

    def __init__(self, view: PlanView, day: Day) -> None:
        self.view, self.day, clock = view, day, view.clock
        first, last = day.span
        self.start = first - clock.at(first).minute
        self.end = last + -clock.at(last).minute % 60
        self.clock_change = clock.change_between(self.start, self.end)
        on_lines = [trip for trip in view.trips if trip.load_start < self.end and trip.line_free > self.start]
        # A line that has left the inputs still shows the trips that were planned on it.
        lines = {trip.line_id: Line(trip.line_id) for trip in on_lines} | {
            one.line_id: one for one in view.lines
        }
        longest = max(len(name) for name in (*lines, *(duty.driver_id for duty in day.duties)))
        self.left, self.right = round(min(max(longest, 4), 22) * 7.6) + 18, _RIGHT

        self.ticks = self._ticks()
        self.unplanned = self._unplanned()
        self.drivers = _bands([self._driver_row(duty) for duty in day.duties])
        by_line = defaultdict(list)
        for trip in on_lines:
            by_line[trip.line_id].append(trip)
        own = set(day.trips)
        self.lines = _bands(
            [self._line_row(lines[name], by_line[name], own) for name in sorted(lines, key=natural_order)]
        )

    def _x(self, minute: Minute) -> float:
        share = min(max((minute - self.start) / (self.end - self.start), 0), 1)
        return round(self.left + share * (self.right - self.left), 1)

    def _box(self, start: Minute, end: Minute, text: str = "") -> Box:
        x = self._x(start)
        return Box(x, round(self._x(end) - x, 1), text)

    def _ticks(self) -> list[Tick]:
        hours = [
            minute for minute in range(self.start, self.end + 1, 15) if not self.view.clock.at(minute).minute
        ]
        every = 1 + len(hours) // 27
        ticks = []
        for minute in hours:
            moment = self.view.clock.at(minute)
            is_midnight = moment.hour == 0 and minute > self.start
            text = f"{moment:%a}" if is_midnight else f"{moment:%H:%M}"
            ticks.append(Tick(self._x(minute), "" if moment.hour % every else text, is_midnight))
        return ticks

    def _unplanned(self) -> list[Box]:
        """The parts of the day that lie outside every horizon."""
        start, end = self.view.planned or (self.start, self.end)
        return [box for box in (self._box(self.start, start), self._box(end, self.end)) if box.width > 0]

    def _driver_row(self, duty: Duty) -> Row:
        bars = []
        for trip in duty.trips:
            edges = (trip.load_start, trip.load_end, trip.arrival, trip.unload_end, trip.return_time)
            parts = tuple(map(self._box, edges, edges[1:]))
            room = sum(part.width for part in parts[1:]) - 7
            labels = [trip.load.order_id]
            if customer := self.view.customer_names.get(trip.load.customer_id):
                labels.insert(0, f"{trip.load.order_id} \N{MIDDLE DOT} {customer}")
            label = next((text for text in labels if len(text) * _LETTER_WIDTH <= room), "")
            bars.append(Bar(trip, parts, label, self._details(trip), trip.load.key in self.view.pinned))
        shifts = [
            self._box(*shift, f"Shift of {duty.driver_id}\n{self._span(*shift)}") for shift in duty.shifts
        ]
        figure = f"{duty.used_min / duty.paid_min:.0%}" if duty.paid_min else ""
        return Row(_short(duty.driver_id), figure, bars, shifts)

    def _line_row(self, line: Line, trips: list[Trip], own: set[Trip]) -> Row:
        """Trucks that load at the same time get a lane each."""
        bars = []
        free_from: list[Minute] = []
        for trip in trips:
            lane = next((k for k, free in enumerate(free_from) if free <= trip.load_start), len(free_from))
            free_from[lane : lane + 1] = [trip.line_free]
            loading = self._box(trip.load_start, trip.line_free)
            parts = (loading._replace(width=max(loading.width, 2)),)
            pinned = trip.load.key in self.view.pinned
            bars.append(Bar(trip, parts, "", self._details(trip), pinned, trip not in own, lane))
        limits = []
        for period in line.periods:
            state = f"has capacity {period.capacity}" if period.capacity else "is closed"
            box = self._box(*period[:2], f"Line {line.line_id} {state}\n{self._span(*period[:2])}")
            if box.width > 0:
                limits.append((box, period.capacity))
        figure = str(sum(not bar.of_another_day for bar in bars))
        whole_day = [self._box(self.start, self.end, f"Line {line.line_id}\nCapacity {line.capacity}")]
        return Row(_short(line.line_id), figure, bars, whole_day, limits, max(len(free_from), 1))

    def _details(self, trip: Trip) -> str:
        """A heading, then a name and a value on each line, with a tab between them."""
        load, view = trip.load, self.view
        marks = [load.load_type, *(["pinned"] if load.key in view.pinned else [])]
        if load.key in view.withdrawn:
            marks.append("no longer ordered")
        facts = {
            f"{load.name} ({', '.join(marks)})": "",
            "Customer": f"{view.customer_names.get(load.customer_id, '')} {load.customer_id}",
            "Driver": trip.driver_id,
            "Loading": f"{self._span(trip.load_start, trip.load_end)}, line {trip.line_id}",
            "Unloading": self._span(trip.arrival, trip.unload_end),
            "Back": f"{view.clock.time(trip.return_time, self.day.date)}, after {load.trip_min} min",
            "Due": self._span(load.gate_open, load.gate_close),
        }
        return "\n".join("\t".join(" ".join(text.split()) for text in fact).strip() for fact in facts.items())

    def _span(self, start: Minute | None, end: Minute | None) -> str:
        return self.view.clock.span(start, end, self.day.date)


def _bands(rows: list[Row]) -> list[Band]:
    lane_height = 32 if len(rows) <= 14 else 22
    count = -(-len(rows) // _ROWS_A_BAND)
    bands = []
    for k in range(count):
        part, y = rows[k * len(rows) // count : (k + 1) * len(rows) // count], AXIS_HEIGHT
        for row in part:
            row.y, y = y, y + row.lanes * lane_height
        bands.append(Band(part, lane_height, y + 4))
    return bands


def _short(name: str) -> str:
    return name if len(name) <= 22 else f"{name[:21]}\N{HORIZONTAL ELLIPSIS}"
