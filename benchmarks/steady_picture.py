"""One day, planned on paper and steadily, as each plan turns out with the same delays."""

from collections.abc import Iterator

import numpy as np

from benchmarks.generate import FIRST_DAY, HOUR
from benchmarks.played_days import DAYS, PlayedDays

INK, SOFT, SHIFT, ON_TIME, LATE, OVERTIME = "#1c2733", "#566474", "#e9edf2", "#7fa6cc", "#b3261e", "#f0a030"
PANEL_WIDTH, MARGIN, TOP, ROW = 560, 24, 92, 17


def draw(on_paper: PlayedDays, steady: PlayedDays) -> str:
    """The picture as SVG. It shows the day on which both plans are nearest to their means."""
    totals = [
        total
        for plan in (on_paper, steady)
        for total in (plan.kept_min, plan.overtime_min, plan.is_late.sum(0))
    ]
    day = int(np.argmin(sum(((total - total.mean()) / total.std()) ** 2 for total in totals)))
    shifts = steady.problem.shifts
    first = min(shift.start for shift in shifts) // HOUR * HOUR
    last = max(*(shift.end for shift in shifts), *(plan.back[:, day].max() for plan in (on_paper, steady)))
    width, height = 2 * PANEL_WIDTH + 3 * MARGIN, TOP + ROW * len(shifts) + 66
    parts = [_bar(0, width, 0, height, "white")]
    for side, (title, plan) in enumerate((("Best on paper", on_paper), ("Steady", steady))):
        parts.append(f'<g transform="translate({MARGIN + side * (PANEL_WIDTH + MARGIN)})">')
        parts += [*_heading(title, plan), *_chart(plan, day, first, last), "</g>"]
    parts += _legend(height - 18)
    size = f'width="{width}" height="{height}" viewBox="0 0 {width} {height}"'
    return "\n".join(
        [f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif">', *parts, "</svg>\n"]
    )


def _heading(title: str, plan: PlayedDays) -> Iterator[str]:
    busy_min = sum(trip.load.trip_min for trip in plan.trips)
    yield _text(0, 34, f"{title}: {plan.kept_min.mean():,.0f} minutes kept", 20, INK, "bold")
    yield _text(0, 56, f"Planned: {len(plan.trips)} loads, {busy_min:,} busy minutes")
    late, overtime_min = plan.is_late.sum(axis=0).mean(), plan.overtime_min.mean()
    yield _text(
        0,
        75,
        f"Mean of {DAYS:,} simulated days: {late:.1f} loads late, {overtime_min:,.0f} minutes of overtime",
    )


def _chart(plan: PlayedDays, day: int, first: int, last: float) -> Iterator[str]:
    def x(minute: float) -> float:
        return (minute - first) / (last - first) * PANEL_WIDTH

    shifts = sorted(plan.problem.shifts, key=lambda shift: (shift.start, shift.end))
    for row, shift in enumerate(shifts):
        y = TOP + ROW * row
        yield _bar(x(shift.start), x(shift.end), y, ROW - 3, SHIFT)
        for index, trip in enumerate(plan.trips):
            if trip.driver_id == shift.driver_id:
                start, back = plan.start[index, day], plan.back[index, day]
                yield _bar(
                    x(start), x(back) - 1.5, y + 1, ROW - 5, LATE if plan.is_late[index, day] else ON_TIME
                )
                if back > shift.end:
                    yield _bar(x(max(start, shift.end)), x(back), y + 1, ROW - 5, OVERTIME)
    for minute in range(first, int(last) - HOUR, 3 * HOUR):
        yield _text(x(minute), TOP + ROW * len(shifts) + 14, f"{(minute - FIRST_DAY) // HOUR % 24:02}:00", 12)


def _legend(y: float) -> Iterator[str]:
    keys = (
        (SHIFT, "a driver's shift"),
        (ON_TIME, "trip on time"),
        (LATE, "missed its gate"),
        (OVERTIME, "overtime"),
    )
    for place, (colour, meaning) in enumerate(keys):
        x = MARGIN + 146 * place
        yield _bar(x, x + 22, y - 11, 12, colour)
        yield _text(x + 28, y, meaning)
    yield _text(
        2 * MARGIN + PANEL_WIDTH,
        y,
        "A synthetic mill on one typical day. Both plans meet the same simulated delays.",
    )


def _bar(left: float, right: float, y: float, height: float, colour: str) -> str:
    return f'<rect x="{left:.1f}" y="{y}" width="{right - left:.1f}" height="{height}" fill="{colour}"/>'


def _text(x: float, y: float, words: str, size: int = 14, colour: str = SOFT, weight: str = "normal") -> str:
    return (
        f'<text x="{x:.0f}" y="{y}" font-size="{size}" fill="{colour}" font-weight="{weight}">{words}</text>'
    )
