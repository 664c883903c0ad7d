"""What a timeline is made of, and where each of its rows lies from the top."""

from dataclasses import dataclass, field
from typing import NamedTuple

from flows.outputs.page.scale import Box
from flows.outputs.whole_trips import WholeTrip

AXIS_HEIGHT = 24
_LONGEST_NAME = 22
_PLAN_STRIP_HEIGHT = 6
_ROWS_A_BAND = 25
"""Many rows are drawn in bands, so that the hours stay in sight and a printed page holds each band whole."""


class Bar(NamedTuple):
    """A trip. `parts` are its loading and, except on a line, each drive and each stop's unloading in turn.

    `gates` has the window of each stop of a shared trip.
    """

    trip: WholeTrip
    parts: tuple[Box, ...]
    whole: Box
    has_alert: bool
    has_changed: bool
    of_another_day: bool
    lane: int
    gates: tuple[Box, ...] = ()


@dataclass
class Row:
    """A driver, a truck or a line.

    `planned` has the trips that reports have replaced, each with the name of the trip that went. `pauses` are
    the breaks, flushes and cleanouts by their kind, and `limits` the periods in which a line has another
    capacity. `absences` are those of a driver or a truck, each with its label.
    `overtime` is the time for which a driver is asked to stay.
    """

    subject_id: str
    figure: str
    bars: list[Bar]
    available: list[Box]
    pauses: list[tuple[Box, str]]
    planned: list[tuple[Box, str]] = field(default_factory=list)
    limits: list[tuple[Box, int]] = field(default_factory=list)
    absences: list[tuple[Box, str]] = field(default_factory=list)
    overtime: list[Box] = field(default_factory=list)
    is_hired: bool = False
    y: int = 0
    height: int = 0

    @property
    def name(self) -> str:
        return shortened(self.subject_id)


def shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}\N{HORIZONTAL ELLIPSIS}"


class Band(NamedTuple):
    rows: list[Row]
    lane_height: int
    height: int


def in_bands(rows: list[Row]) -> list[Band]:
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
