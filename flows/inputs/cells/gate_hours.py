"""A customer's gate hours, for every day or by weekday."""

import math
import re
from functools import lru_cache
from itertools import chain, pairwise
from typing import TypeAlias

from dax_model.problem.clock import DAY_MIN
from dax_model.problem.plant import Period
from dax_model.problem.wording import time_of_day
from flows.inputs.cells import BadCell
from flows.inputs.cells.clock_times import read_clock
from flows.inputs.cells.weekdays import DAYS, read_weekdays, show_weekdays

_ALWAYS = re.compile(r"24 ?(?:h|hrs|hours|/7|x7)|always(?: open)?|any ?time|all day")
_BETWEEN_PERIODS = re.compile(r"[,;/&+|\n]| and | und | et | y | en |(?<=:\d\d) +(?=\d)")
_UNTIL = re.compile(r"[-\u2010-\u2015\u2212]| to | bis | à | a | tot | till | until ")
_NOON_MIN = DAY_MIN // 2
_REMEDY = "Write hours such as 06:00-12:00, 13:00-17:00, or Mon-Fri 06:00-17:00; Sat 07:00-12:00."
_CLOSED = ("closed", "shut", "none", "geschlossen", "fermé", "cerrado", "chiuso", "gesloten", "no deliveries")
_AROUND_HOURS = " :,;/|&()\n"

Week: TypeAlias = tuple[tuple[Period, ...], ...]


def read_gate_hours(cell: str) -> str | None:
    """The hours in the form of the remedy above, or None for a gate that is always open."""
    week = gate_week(cell)
    if len(set(week)) == 1:
        return _show(week[0]) or None
    days = {hours: [day for day in range(7) if week[day] == hours] for hours in week if hours}
    return "; ".join(f"{show_weekdays(own)} {_show(hours)}" for hours, own in days.items())


@lru_cache(maxsize=4096)
def gate_week(text: str) -> Week:
    """The periods of each day from Monday. With none on any day, the gate is always open."""
    text = text.lower()
    parts = re.split(f"({DAYS})", text)
    if len(parts) == 1:
        return (_day(text),) * 7
    days, hours = parts[1::2], [part.strip(_AROUND_HOURS) for part in parts[::2]]
    if bool(hours[0]) == bool(hours[-1]) or not all(hours := hours[:-1] if hours[0] else hours[1:]):
        raise BadCell(f"It is not clear which hours go with which days. {_REMEDY}")
    week: dict[int, list[tuple[Period, ...]]] = {day: [] for day in range(7)}
    for names, times in zip(days, hours, strict=True):
        for day in read_weekdays(names):
            week[day].append(() if times in _CLOSED else _day(times) or (Period(0, DAY_MIN),))
    # Closed wins, as in `daily 06:00-17:00; Sun closed`.
    periods = tuple(tuple(sorted(set(chain(*given)))) if all(given) else () for given in week.values())
    if any(later.start < period.end for day in periods for period, later in pairwise(day)):
        raise BadCell(f"A day is given hours that overlap. Name each day once. {_REMEDY}")
    if not any(periods):
        raise BadCell(f"The gate is never open. {_REMEDY}")
    return periods


def read_periods(text: str) -> list[Period]:
    """The periods of a lower-case text such as `6-10, 11:00-15:00`, as they are written."""
    periods = [_period(part) for part in _BETWEEN_PERIODS.split(text) if part.strip()]
    if not periods:
        raise BadCell(f"These are not gate hours. {_REMEDY}")
    return periods


def _day(text: str) -> tuple[Period, ...]:
    return () if not text or _ALWAYS.fullmatch(text) else tuple(sorted(set(read_periods(text))))


def _period(text: str) -> Period:
    ends = [end.strip() for end in _UNTIL.split(text)]
    seconds = [read_clock(f"{end}:00" if end.isdigit() and len(end) < 3 else end) for end in ends]
    if len(seconds) != 2 or seconds[0] is None or seconds[1] is None:
        raise BadCell(f"These are not gate hours. {_REMEDY}")
    opens, closes = math.ceil(seconds[0] / 60) % DAY_MIN, math.floor(seconds[1] / 60)
    if seconds[0] < seconds[1] and closes < opens:
        raise BadCell(f"The gate is open for less than a minute. {_REMEDY}")
    halves = [bool(re.search(r"[apn]", end)) for end in ends]
    may_open_after_noon = halves == [False, True] and opens + _NOON_MIN < closes and ends[0][0] != "0"
    may_close_after_noon = not halves[1] and closes < opens < _NOON_MIN + 60 and ends[1][0] != "0"
    if may_open_after_noon or may_close_after_noon or opens == closes == 0:
        raise BadCell(
            f"{text.strip()!r} can be read in two ways. Use the 24-hour clock, from 00:00 to 24:00."
        )
    return Period(opens, closes)


def _show(periods: tuple[Period, ...]) -> str:
    return ", ".join(f"{time_of_day(opens)}-{time_of_day(closes)}" for opens, closes in periods)
