"""The entries of a legend: only those that the timelines use. `templates/chart.svg` draws their samples."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from flows.outputs.page.bands import Bar
from flows.outputs.page.timeline import Timelines
from flows.outputs.rows import AT_RISK_BELOW
from flows.outputs.trip_words import STATES, URGENCIES
from flows.outputs.whole_trips import Visit

# Each entry's text, and the width of its sample.
_ENTRIES = {
    "regular": ("regular", 40),
    "medical": ("medical", 40),
    "natural": ("natural", 40),
    "parts": ("", 200),
    "stops": ("several stops", 64),
    "shift": ("shift", 24),
    "haulier": ("haulier", 24),
    "overtime": ("overtime", 24),
    "outage": ("outage", 24),
    "absent": ("absent", 24),
    **{kind: (kind, 16) for kind in ("break", "flush", "cleanout")},
    "pinned": ("pinned", 10),
    "urgent": ("must go, or rush", 10),
    "as_planned": ("as planned", 24),
    **{state: (text, 14) for state, text in STATES.items() if state != "planned"},
    "late": ("late", 14),
    "planned_late": ("planned late", 14),
    "at_risk": (f"at risk (under {AT_RISK_BELOW:.0%} on time)", 14),
    "alert": ("alert", 24),
    "revised": ("changed", 12),
}
_ALWAYS = ("regular", "medical", "natural", "parts", "shift")


class Entry(NamedTuple):
    key: str
    text: str
    sample_width: int

    @property
    def width(self) -> int:
        return self.sample_width + round(sum(3.5 if letter in " iltrf" else 7.2 for letter in self.text)) + 8


def legend_of(days: Iterable[Timelines]) -> list[Entry]:
    used = set(_ALWAYS)
    for row in (row for timelines in days for row in timelines.rows):
        used.update(mark for bar in row.bars for mark in marks_of(bar))
        used.update(load.state for bar in row.bars for load in bar.trip.loads)
        used.update("stops" for bar in row.bars if len(bar.trip.stops) > 1)
        used.update(kind for _, kind in row.pauses)
        used.update(
            ["absent"] * bool(row.absences), ["haulier"] * row.is_hired, ["overtime"] * bool(row.overtime)
        )
        used.update(["as_planned"] * bool(row.planned), ("outage" for _, left in row.limits if not left))
    return [Entry(key, *entry) for key, entry in _ENTRIES.items() if key in used]


def marks_of(bar: Bar) -> Iterator[str]:
    """Those of its stops too."""
    trip = bar.trip
    yield trip.state
    marks = {
        "pinned": any(load.pinned for load in trip.loads),
        "urgent": any(load.urgency in URGENCIES for load in trip.loads),
        **{mark: True for stop in trip.stops for mark in marks_at(stop)},
        "alert": bar.has_alert,
        "revised": bar.has_changed,
    }
    yield from (mark for mark, is_set in marks.items() if is_set)


def marks_at(stop: Visit) -> list[str]:
    marks = {
        "late": any(load.late_min for load in stop.loads),
        "planned_late": any(load.is_planned_late for load in stop.loads),
        "at_risk": any(load.is_at_risk for load in stop.loads),
    }
    return [mark for mark, is_set in marks.items() if is_set]
