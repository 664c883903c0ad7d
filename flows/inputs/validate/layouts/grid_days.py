"""The rows that head the days of a roster grid, and the date of each heading."""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

from dax_model.problem.clock import DAY_MIN, Minute
from flows.inputs.cells import BadCell
from flows.inputs.cells.dates import read_day, read_stamp, to_date
from flows.inputs.cells.shifts import begins_with_weekday, is_date_heading, lacks_year, with_year
from flows.inputs.cells.weekdays import weekday_of
from flows.inputs.ingest.rosters import day_numbers
from flows.inputs.validate.findings import shown
from flows.inputs.validate.layouts.grid_months import dates_of_days

Days = dict[int, str]
"""By position in the row, a date or the name of a weekday."""

_WEEK_START = re.compile(
    r"(?:week (?:commencing|starting|beginning|of)|w/c|woche (?:ab|vom)|semaine du|semana del):? (.+)", re.I
)
_REMEDY = "Head the days with dates such as 2027-03-01."
_NEAR_DAYS = 183


def day_headings(rows: list[list[str]], date_order: str | None, now: Minute) -> dict[int, Days]:
    """By position, each row of headings. A roster may have several, such as one for each week.

    Raises `BadCell` if the headings do not say which dates they mean.
    """
    kinds: list[Callable[[list[str]], Days]] = [_dates, _numbers, _weekdays]
    # Further down, `1st` and `2nd` are the names of shifts.
    below_weekdays = next((number + 2 for number, row in enumerate(rows[:20]) if _weekdays(row)), 20)
    heads = {kind: rows[: below_weekdays if kind is _numbers else 20] for kind in kinds}
    most, kind = max(
        ((max(len(kind(row)) for row in head), kind) for kind, head in heads.items()), key=_fitness
    )
    if not most:
        raise BadCell(f"It has neither a list of shifts nor days as headings. {_REMEDY}")
    first = next(number for number, row in enumerate(rows) if len(kind(row)) >= min(most, 3))
    column, headings, title = min(kind(rows[first])), {}, ""
    for number, row in enumerate(rows):
        title = " ".join([*(cell for cell in row if len(cell) > 3), title])[:2_000]
        if number >= first and (kind is not _dates or is_date_heading(row[column])) and (days := kind(row)):
            if (is_numbered := kind is _numbers) and number > first and len(days) < min(most, 4):
                continue
            headings[number] = (
                dates_of_days(rows, number, title)
                if is_numbered
                else _all_dated(days, title, date_order, now)
            )
    _require_one_year([day for days in headings.values() for day in days.values()], rows[first], date_order)
    return headings


def week_start(rows: list[list[str]]) -> str:
    """The date of the last title such as `Week commencing 1 March 2027`, if there is one."""
    for row in reversed(rows):
        if found := _WEEK_START.search(" ".join(filter(None, row))[:500]):
            words = found[1].split()
            dates = (" ".join(words[:count]).strip(",;") for count in (4, 3, 2, 1))
            return next((date for date in dates if is_date_heading(date) and not lacks_year(date)), "")
    return ""


def _require_one_year(dates: list[str], written: list[str], date_order: str | None) -> None:
    """The title's year cannot be that of both 31 December and the 1 January after it."""
    if not any(map(lacks_year, written)):
        return
    for order in [date_order] if date_order else ["dmy", "mdy"]:
        days = []
        with suppress(BadCell):
            days = [read_stamp(date, order, "UTC").day or 0 for date in dates]
        if any(day - later > 330 for day, later in pairwise(days)):
            raise BadCell(f"Its days run into another year, but have no year of their own. {_REMEDY}")


def _fitness(found: tuple[int, Callable[[list[str]], Days]]) -> tuple[bool, bool, int]:
    """Weekdays count only if no row says more. One or two dates may be those of a title."""
    count, kind = found
    return count >= 3 and kind is not _weekdays, count >= 3 and kind is not _numbers, count


def _dates(row: list[str]) -> Days:
    return {at: " ".join(cell.split()) for at, cell in enumerate(row) if at and is_date_heading(cell)}


def _numbers(row: list[str]) -> Days:
    return {at: str(day) for at, day in day_numbers(row).items()}


def _weekdays(row: list[str]) -> Days:
    days = {at: cell for at, cell in enumerate(row) if len(cell) > 1 and weekday_of(cell) is not None}
    return days if len(days) >= 5 else {}


def _all_dated(days: Days, title: str, date_order: str | None, now: Minute) -> Days:
    """`Mon 01/03` may fit two dates, but its neighbours seldom fit with day and month both ways round."""
    readings = []
    for order in [] if date_order else ["dmy", "mdy"]:
        with suppress(BadCell):
            readings.append({at: _dated(day, title, order, now) for at, day in days.items()})
    if len(readings) == 1:
        return readings[0]
    return {at: _dated(day, title, date_order, now) for at, day in days.items()}


def _dated(day: str, title: str, date_order: str | None, now: Minute) -> str:
    """A missing year is the title's. With a weekday, the year may be the one near now that fits."""
    if not lacks_year(day):
        return day
    today, stated = now // DAY_MIN, re.search(r"(?<!\d)20[2-9]\d(?!\d)", title)
    has_weekday = begins_with_weekday(day)
    if stated and not has_weekday:
        return with_year(day, int(stated[0]))
    year, readings = int(stated[0]) if stated else to_date(today).year, set()
    for text in (with_year(day, year + step) for step in (-1, 0, 1)):
        for order in [date_order] if date_order else ["dmy", "mdy"]:
            with suppress(BadCell):
                readings.add(read_stamp(text, order, "UTC").day or 0)
    # A roster of one year may reach a month into the next, or begin in the last.
    middle, reach = (read_day(f"{year}-07-02", None), _NEAR_DAYS + 31) if stated else (today, _NEAR_DAYS)
    near = [each for each in readings if abs(each - middle) <= reach]
    if has_weekday and len(near) == 1:
        return str(to_date(near[0]))
    raise BadCell(f"It is not clear which date {shown(day)} is, since it has no year. {_REMEDY}")
