"""The dates of a roster whose headings give only the day of the month, such as `28th`, `1st`, `2nd`."""

import re
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise

from flows.inputs.cells import BadCell
from flows.inputs.cells.dates import read_day, to_date
from flows.inputs.cells.weekdays import weekday_of
from flows.inputs.ingest.rosters import DAY_OF_A_MONTH, day_numbers

_MONTH = re.compile(r"(?<![^\W\d_])([^\W\d_]{3,10})\.?(?:,? ?(20\d\d)(?!\d))?")
_YEAR = re.compile(r"(?<!\d)20[2-9]\d(?!\d)")
_LONGEST_GAP_DAYS = 3


def dates_of_days(rows: list[list[str]], number: int, title: str) -> dict[int, str]:
    """By position, the dates of the days in that row. The months are above them, or else in the `title`."""
    days = day_numbers(rows[number])
    years = _YEAR.findall(title)
    above = next(
        filter(None, (_months_of(row, years) for row in reversed(rows[max(number - 2, 0) : number]))), {}
    )
    in_title = [
        month for name, year in _MONTH.findall(title) for month in _firsts(name, [year] if year else years)
    ]
    weekdays = _weekdays(rows, number, days)
    for month in (*(first for firsts in above.values() for first in firsts), *in_title):
        # A title with one month may name that of the first day or that of the last.
        runs = [_run_from(first, days) for first in (month, (month - timedelta(days=1)).replace(day=1))]
        fitting = [
            run
            for run in runs
            if any(day.replace(day=1) == month for day in run.values())
            and all(run[at].weekday() == weekday for at, weekday in weekdays.items())
            and all(run[at].replace(day=1) in firsts for at, firsts in above.items() if at in run)
        ]
        if len(fitting) > 1:  # Both are right by the calendar, so the other month must be named too.
            fitting = [
                run for run in fitting if {day.replace(day=1) for day in run.values()} <= set(in_title)
            ]
        if len(fitting) == 1:
            return {at: str(day) for at, day in fitting[0].items()}
    raise BadCell(
        "Its days have no month and year that fit them. Head the days with dates such as 2027-03-01."
    )


def _firsts(name: str, years: list[str]) -> list[date]:
    """The first of that month in each of the years, if the word is a month."""
    with suppress(BadCell):
        return [to_date(read_day(f"1 {name.lower()} {year}", None)) for year in years]
    return []


def _months_of(row: list[str], years: list[str]) -> dict[int, list[date]]:
    """By position, the months of a row that has one over the first day of each."""
    cells = {at: found for at, cell in enumerate(row) if at and (found := _MONTH.fullmatch(cell))}
    months = {at: _firsts(found[1], [found[2]] if found[2] else years) for at, found in cells.items()}
    return months if all(months.values()) else {}


def _weekdays(rows: list[list[str]], number: int, days: dict[int, int]) -> dict[int, int]:
    """Those in the headings themselves, or in the row above or below."""
    own = (DAY_OF_A_MONTH.fullmatch(cell.strip().lower()) for cell in rows[number])
    for row in (
        [found["weekday"] or "" if found else "" for found in own],
        *rows[max(number - 1, 0) : number + 2],
    ):
        named = {at: day for at in days if len(row[at]) > 2 and (day := weekday_of(row[at])) is not None}
        if len(named) == len(days):
            return named
    return {}


def _run_from(month: date, days: dict[int, int]) -> dict[int, date]:
    """The dates if the first day is in that month, or none if the calendar has no such run."""
    run: dict[int, date] = {}
    last, gaps = None, range(1, 2 if len(days) >= 7 and _has_no_gaps(days) else _LONGEST_GAP_DAYS + 1)
    for at, day in days.items():
        following = (
            [last + timedelta(days=gap) for gap in gaps] if last else [month + timedelta(days=day - 1)]
        )
        if (last := next((each for each in following if each.day == day), None)) is None:
            return {}
        run[at] = last
    return run


def _has_no_gaps(days: dict[int, int]) -> bool:
    return all(later in (day + 1, 1) for day, later in pairwise(days.values()))
