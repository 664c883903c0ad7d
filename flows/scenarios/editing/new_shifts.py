"""The shifts that an entry of `add_shifts` stands for."""

import re
from collections.abc import Sequence
from datetime import timedelta

from dax_model.problem.clock import DAY_MIN, Minute, show, to_datetime
from dax_model.problem.errors import InputError
from dax_model.problem.plant import Period, Shift
from dax_model.problem.problem import Problem
from dax_model.problem.wording import counted, moment, time_of_day
from flows.inputs.cells import BadCell
from flows.inputs.cells.clock_times import read_clock
from flows.plant_clock import read_time
from flows.scenarios.changes import NewShift

_DATE_AND_TIME = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d")
_NEAR_MIN = 31 * DAY_MIN


def shifts_for(
    drivers: Sequence[str], new: NewShift, plant: Problem, timezone: str
) -> tuple[list[Shift], str]:
    """The shifts, and their times in words. A start with no date means each day on which shifts start."""
    start_clock, end_clock = _clock("shift_start", new.shift_start), _clock("shift_end", new.shift_end)
    if start_clock is None:
        periods = [_period(_moment("shift_start", new.shift_start, timezone), new, end_clock, timezone)]
        start, end = periods[0]
        when = f"from {show(start, timezone)} to {moment(end, timezone, near=start)}"
        _require_near(periods[0], plant, when)
    elif end_clock is None:
        raise InputError(f"shift_end {new.shift_end!r} has a date, so shift_start needs one too.")
    else:
        days = sorted({to_datetime(shift.start, timezone).date() for shift in plant.shifts})
        starts = (_moment("shift_start", f"{day} {time_of_day(start_clock)}", timezone) for day in days)
        periods = [_period(start, new, end_clock, timezone) for start in starts]
        when = f"from {time_of_day(start_clock)} to {time_of_day(end_clock)} on {counted(len(days), 'day')}"
    rest = new.model_dump(exclude={"shift_start", "shift_end", "driver_id", "count"})
    return [Shift(driver, *period, **rest) for driver in drivers for period in periods], when


def _period(start: Minute, new: NewShift, end_clock: int | None, timezone: str) -> Period:
    """An end without a date is the next time that the clock shows it."""
    text = new.shift_end
    if end_clock is not None:
        begins = to_datetime(start, timezone)
        day = begins.date() + timedelta(days=end_clock < begins.hour * 60 + begins.minute)
        text = f"{day} {time_of_day(end_clock)}"
    if (end := _moment("shift_end", text, timezone)) <= start:
        raise InputError(f"shift_end {new.shift_end!r} must be after shift_start {new.shift_start!r}.")
    return Period(start, end)


def _clock(key: str, text: str) -> int | None:
    """Minutes after midnight, or None for a time with a date."""
    if _DATE_AND_TIME.match(text.strip()):
        return None
    try:
        seconds = read_clock(text.strip().lower())
    except BadCell:
        seconds = None
    if seconds is None:
        raise InputError(f'{key} {text!r} is not a time. Write "2027-03-01 06:00", or "06:00" for every day.')
    return int(seconds // 60) % DAY_MIN


def _moment(key: str, text: str, timezone: str) -> Minute:
    minute = read_time(key, text, timezone)
    assert minute is not None  # The text is never empty.
    return minute


def _require_near(period: Period, plant: Problem, when: str) -> None:
    """A mistyped year would add paid hours and no work, and look like an answer."""
    if plant.shifts and (
        period.start < min(shift.start for shift in plant.shifts) - _NEAR_MIN
        or period.end > max(shift.end for shift in plant.shifts) + _NEAR_MIN
    ):
        raise InputError(f"The shift {when} is more than a month from the plant's own. Check its date.")
