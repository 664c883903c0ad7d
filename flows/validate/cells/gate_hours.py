"""A customer's daily gate hours."""

import math
import re
from functools import lru_cache

from dax_model.problem.clock import DAY_MIN
from dax_model.problem.plant import Period
from flows.validate.cells import BadCell
from flows.validate.cells.clock_times import read_clock

_ALWAYS = re.compile(r"24 ?(?:h|hrs|hours|/7|x7)|always(?: open)?|any ?time|all day")
_BETWEEN_PERIODS = re.compile(r"[,;/&+|\n]| and | und |(?<=:\d\d) +(?=\d)")
_UNTIL = re.compile(r"[-\u2010-\u2015\u2212]| to | bis ")
_NOON_MIN = DAY_MIN // 2
_REMEDY = "Write hours that hold every day, such as 06:00-12:00, 13:00-17:00."


def read_gate_hours(cell: str) -> str | None:
    """The hours in the form `06:00-12:00, 13:00-17:00`, or None for a gate that is always open."""
    return ", ".join(f"{_shown(opens)}-{_shown(closes)}" for opens, closes in gate_periods(cell)) or None


@lru_cache(maxsize=4096)
def gate_periods(text: str) -> tuple[Period, ...]:
    text = text.lower()
    if not text or _ALWAYS.fullmatch(text):
        return ()
    periods = {_period(part) for part in _BETWEEN_PERIODS.split(text) if part.strip()}
    if not periods:
        raise BadCell(f"These are not gate hours. {_REMEDY}")
    return tuple(sorted(periods))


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


def _shown(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"
