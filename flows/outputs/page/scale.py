"""The time axis of a day. Places on it are percentages, so a timeline fits any screen."""

from typing import NamedTuple

from dax_model.problem.clock import DAY_MIN, Minute
from dax_model.problem.plant import Period
from flows.outputs.wall_clock import WallClock

PLOT_WIDTHS = (240, 560, 880, 1080)
"""The widths of the plot, in pixels, at which `plan.css` shows more text."""

LETTER_PX = 5.9
_TICK_PX = 36
_LONGEST_MIN = 4 * DAY_MIN
"""A trip that is expected back later, as by a mistyped year, is cut off."""


class Box(NamedTuple):
    x: float
    width: float
    text: str = ""

    @property
    def middle(self) -> float:
        return round(self.x + self.width / 2, 2)

    @property
    def end(self) -> float:
        return round(self.x + self.width, 2)


class Tick(NamedTuple):
    """`shown_at` has the widths of `PLOT_WIDTHS` at which its text is shown."""

    x: float
    text: str
    is_midnight: bool
    shown_at: list[int]


class Scale:
    """From whole hour to whole hour. It runs in real minutes, also through a clock change."""

    def __init__(self, span: Period, clock: WallClock) -> None:
        self.clock = clock
        self.start = span.start - clock.at(span.start).minute
        end = min(span.end, self.start + _LONGEST_MIN)
        self.end = end + -clock.at(end).minute % 60

    def overlaps(self, start: Minute, end: Minute) -> bool:
        return start < self.end and end > self.start

    def x(self, minute: Minute) -> float:
        return round(100 * min(max((minute - self.start) / (self.end - self.start), 0), 1), 2)

    def box(self, start: Minute, end: Minute, text: str = "") -> Box:
        return Box(self.x(start), round(self.x(end) - self.x(start), 2), text)

    def ticks(self) -> list[Tick]:
        moments = {minute: self.clock.at(minute) for minute in range(self.start, self.end + 1, 15)}
        hours = {minute: moment for minute, moment in moments.items() if not moment.minute}
        steps = {width: _hours_between_texts(len(hours), width) for width in PLOT_WIDTHS}
        ticks = []
        for minute, moment in hours.items():
            is_midnight = moment.hour == 0 and minute > self.start
            text = f"{moment:%a}" if is_midnight else f"{moment:%H:%M}"
            shown_at = [width for width, step in steps.items() if moment.hour % step == 0]
            ticks.append(Tick(self.x(minute), text, is_midnight, shown_at))
        return ticks


def widths_that_fit(pixels: float, percent: float) -> list[int]:
    """The widths of `PLOT_WIDTHS` at which that part of the plot has so many pixels."""
    return [width for width in PLOT_WIDTHS if width * percent / 100 >= pixels]


def _hours_between_texts(hours: int, width: int) -> int:
    return next((step for step in (1, 2, 3, 4, 6, 12) if hours * _TICK_PX <= width * step), 24)
