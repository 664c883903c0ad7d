"""A day planned both ways, and played with delays: `python -m benchmarks.steady_picture PNG`."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from vl_convert import svg_to_png

from benchmarks.generate import FIRST_DAY, HOUR, TIMEZONE, generate
from benchmarks.played_days import DAYS, PlayedDays
from dax_model import Settings, solve

INK, SOFT, SHIFT, ON_TIME, LATE, OVERTIME = "#1c2733", "#566474", "#e9edf2", "#8fb2d4", "#b3261e", "#f0a030"
PANEL_WIDTH, MARGIN, TOP, ROW = 480, 28, 178, 15


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path, metavar="PNG")
    picture = parser.parse_args().picture
    problem = generate(loads=80, drivers=20, lines=3, gate_hours=(1, 4), seed=300)
    settings = Settings(timezone=TIMEZONE, time_limit_s=10)
    plans = (solve(problem, settings.replace(steady=steady)).trips for steady in (False, True))
    picture.write_bytes(svg_to_png(draw(*(PlayedDays(problem, plan) for plan in plans)), scale=2))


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
    width, height = 2 * PANEL_WIDTH + 3 * MARGIN, TOP + ROW * len(shifts) + 84
    title = "The same orders, planned two ways and played with the same simulated delays"
    parts = [_bar(0, width, 0, height, "white"), _text(MARGIN, 38, title, 21, INK, "bold")]
    for side, (title, plan) in enumerate((("Best plan on paper", on_paper), ("Steady plan", steady))):
        parts.append(f'<g transform="translate({MARGIN + side * (PANEL_WIDTH + MARGIN)})">')
        parts += [*_heading(title, plan), *_chart(plan, day, first, last), "</g>"]
    parts += _legend(height - 40)
    size = f'width="{width}" height="{height}" viewBox="0 0 {width} {height}"'
    return "\n".join(
        [f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif">', *parts, "</svg>\n"]
    )


def _heading(title: str, plan: PlayedDays) -> Iterator[str]:
    busy_min = sum(trip.load.trip_min for trip in plan.trips)
    yield _bar(0, PANEL_WIDTH, 60, 1.5, INK)
    yield _text(0, 88, title, 19, INK, "bold")
    yield _text(260, 88, f"{len(plan.trips)} loads, {busy_min:,} minutes planned", 15)
    figures = (
        (plan.is_late.sum(axis=0).mean(), "loads miss their gate", LATE),
        (plan.overtime_min.mean(), "minutes of overtime", "#c47400"),
        (plan.kept_min.mean(), "minutes kept", "#2c5f91"),
    )
    for place, (figure, meaning, colour) in enumerate(figures):
        yield _text(170 * place, 134, f"{figure:,.{int(place == 0)}f}", 34, colour, "bold")
        yield _text(170 * place, 156, meaning, 15)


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
    days = f"Figures are means of {DAYS:,} simulated days; the bars show a typical one."
    yield _text(
        MARGIN, y + 24, f"A synthetic mill whose customers' gates are open for 1 to 4 hours. {days}", 13
    )
    yield _text(2 * MARGIN + PANEL_WIDTH + 120, y, "kept = on-time trips - late trips - 1.5 x overtime")


def _bar(left: float, right: float, y: float, height: float, colour: str) -> str:
    return f'<rect x="{left:.1f}" y="{y}" width="{right - left:.1f}" height="{height}" fill="{colour}"/>'


def _text(x: float, y: float, words: str, size: int = 14, colour: str = SOFT, weight: str = "normal") -> str:
    return (
        f'<text x="{x:.0f}" y="{y}" font-size="{size}" fill="{colour}" font-weight="{weight}">{words}</text>'
    )


if __name__ == "__main__":
    main()
