"""Telling a roster grid from a list of shifts."""

import re
from itertools import groupby, pairwise, zip_longest
from typing import Literal, TypeAlias

from flows.inputs.cells.shifts import is_date_heading
from flows.inputs.cells.weekdays import WEEKDAY, weekday_of
from flows.inputs.ingest.headers import Headers

Direction: TypeAlias = Literal["across", "down"]

DAY_OF_A_MONTH = re.compile(
    rf"(?:(?P<weekday>(?=\w\w){WEEKDAY})\.?,?\s+)?(?P<day>[0-3]?[0-9])(?P<ending>st|nd|rd|th|er|\.)?"
)

_TIME = re.compile(r"(?<![\d:])\d\d?:\d\d(?<!00:00)")
_HEADINGS_WITHIN = 15


def direction_of_dates(head: list[list[str]], header_row: int, headers: Headers) -> Direction | None:
    """None for a list, which has a column for the driver and one for the start or the shift."""
    found = headers.match(head[header_row])
    starts = len(found.get("shift_start", ()))
    if "driver_id" in found and (starts == 1 or "shift" in found) and not count_days(head[header_row]):
        return None
    across = max(
        (
            days
            for number, row in enumerate(head[:_HEADINGS_WITHIN])
            if (days := count_days(row)) > 1 or (number == header_row and "driver_id" in found)
            if not any(_TIME.search(cell) and not is_date_heading(cell) for cell in row)
        ),
        default=0,
    )
    down = 0 if "driver_id" in found or starts == 1 else len(date_rows(head))
    if down > 1 and across <= 2:  # Those are the dates of a title.
        return "down"
    return "across" if across else "down" if down else None


def count_days(row: list[str]) -> int:
    """The cells that head a day: dates, or else a run of weekdays or of the days of a month."""
    weekdays = {weekday_of(cell) for cell in row if len(cell) > 1} - {None}
    return sum(map(is_date_heading, row)) or len(day_numbers(row)) or len(weekdays) * (len(weekdays) >= 5)


def day_numbers(row: list[str]) -> dict[int, int]:
    """By position, the days of a month in order, which may run into the next month.

    Bare numbers count if there is a week of them. Of `1st` or `Mon 1`, two are enough.
    """
    found = {
        at: day for at, cell in enumerate(row) if (day := DAY_OF_A_MONTH.fullmatch(cell.strip().lower()))
    }
    days = {at: int(day["day"]) for at, day in found.items()}
    are_marked = all(day["weekday"] or day["ending"] for day in found.values())
    steps = range(1, 4 if are_marked else 2)  # A weekend may be left out.
    in_order = all(
        later - day in steps or (later in steps and day >= 29 - steps[-1])
        for day, later in pairwise(days.values())
    )
    return days if in_order and len(days) >= (2 if are_marked else 7) else {}


def date_rows(rows: list[list[str]]) -> range:
    """The longest run of rows with a date in one of the first columns, if no date is in it twice."""
    runs = [range(0)]
    for column in list(zip_longest(*rows, fillvalue=""))[:3]:
        for is_date, cells in groupby(enumerate(column), lambda cell: is_date_heading(cell[1])):
            run = list(cells)
            if is_date and len({text for _, text in run}) == len(run):
                runs.append(range(run[0][0], run[-1][0] + 1))
    return max(runs, key=lambda run: (len(run), run.start))
