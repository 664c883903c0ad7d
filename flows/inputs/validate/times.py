"""Columns of dates and times to moments in UTC, by the plant's clock."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow
from pyarrow import compute

from dax_model.problem.clock import to_datetime
from flows.inputs.cells import BadCell
from flows.inputs.cells.clock_times import DAY_S
from flows.inputs.cells.dates import Stamp, is_no_date, read_offset
from flows.inputs.validate.conventions import Style
from flows.inputs.validate.rows import Rows, Where

_EPOCH = datetime(1970, 1, 1)
_NOON_S = DAY_S // 2
_MANY_ROWS = 300
_PLAIN_DATE = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}")
_PLAIN_CLOCK = re.compile(r"[0-9]{1,2}:[0-9:.]+(?: ?[AP]M)?(?:Z|[+-][0-9:]+)?")
_NO_ZONE = "Some times have an offset, but dax.toml sets no timezone. All others, and gate hours, are in UTC."


class Stamps(NamedTuple):
    """A column of `Stamp`s, with NaN for what a cell does not give."""

    column: str
    day: np.ndarray
    seconds: np.ndarray
    offset_min: np.ndarray

    @property
    def lacks_date(self) -> np.ndarray:
        return np.isnan(self.day) & ~np.isnan(self.seconds)

    @property
    def lacks_time(self) -> np.ndarray:
        return np.isnan(self.seconds) & ~np.isnan(self.day)

    def on(self, days: np.ndarray) -> "Stamps":
        """With `days` for the cells that give only a time of day."""
        return self._replace(day=np.where(self.lacks_date, days, self.day))


def read_stamps(rows: Rows, column: str, where: Where | bool = True) -> Stamps:
    timezone = rows.config.settings.timezone

    def read(text: str, style: Style) -> Stamp:
        return Stamp(None) if is_no_date(text) else style.read_stamp(text, timezone)

    parts = (
        _read_in_halves(rows, column, read)
        if len(rows) > _MANY_ROWS and rows.has(column)
        else np.full((len(rows), 3), np.nan)
    )
    is_read = ~np.isnan(parts[:, :2]).any(axis=1) & where
    values, codes = rows.read(column, read, where=~is_read & where)
    one_by_one = np.array([stamp or Stamp(None) for stamp in values], dtype=float)[codes]
    return Stamps(column, *np.where(is_read[:, None], parts, one_by_one).T)


def _read_in_halves(rows: Rows, column: str, read: Callable[[str, Style], Stamp]) -> np.ndarray:
    """Nearly all cells of a large column differ, but few of their dates and few of their times of day do.

    A row has both a day and seconds only if its cell is a plain date and a plain time.
    """
    cells = compute.replace_substring(pyarrow.array(rows.cells(column)), "T", " ", max_replacements=1)
    halves = compute.list_slice(
        compute.split_pattern(cells, " ", max_splits=1), 0, 2, return_fixed_size_list=True
    )
    dates, clocks = (pd.array(compute.list_element(halves, half), dtype="str").factorize() for half in (0, 1))

    def read_each(texts: list[str], pattern: re.Pattern[str], prefix: str, style: Style) -> np.ndarray:
        stamps = np.full((len(texts) + 1, 3), np.nan)
        for at, text in enumerate(texts):
            with suppress(BadCell):
                stamps[at] = np.array(read(prefix + text, style) if pattern.fullmatch(text) else None, float)
        return stamps

    parts = np.full((len(rows), 3), np.nan)
    for style, in_style in rows.styles.items():
        own = read_each(clocks[1].tolist(), _PLAIN_CLOCK, "2000-01-01 ", style)[clocks[0]]
        own[:, 0] = read_each(dates[1].tolist(), _PLAIN_DATE, "", style)[dates[0], 0]
        parts[in_style] = own[in_style]
    return parts


def read_days(rows: Rows, column: str, where: Where | bool = True) -> np.ndarray:
    """A column of plain dates, as days since 1970. Midnight is how some programs write a date."""
    remedy = " A time of arrival belongs in gate_open or gate_close." * (column == "delivery_date")
    timezone = rows.config.settings.timezone

    def read(text: str, style: Style) -> int | None:
        if is_no_date(text):
            return None
        day, seconds, offset = style.read_stamp(text, timezone)
        if day is not None and seconds and offset is not None:
            local = to_datetime(int(day * DAY_S + seconds) // 60 - offset, timezone).replace(tzinfo=None)
            day, seconds = (local - _EPOCH).days, (local - _EPOCH).seconds
        if day is None or seconds:
            raise BadCell(f"This must be a date with no time of day, such as 2027-03-01.{remedy}")
        return day

    values, codes = rows.read(column, read, where=where)
    return np.array(values, dtype=float)[codes]


def read_period(
    rows: Rows, start_column: str, end_column: str, where: Where | bool = True
) -> tuple[Stamps, Stamps]:
    """Two columns of times, which may be clock times beside the columns `date` and `end_date`."""
    start, end = read_stamps(rows, start_column, where), read_stamps(rows, end_column, where)
    start = start.on(read_days(rows, "date", start.lacks_date))
    end = end.on(read_days(rows, "end_date", end.lacks_date))
    rows.excuse(start.lacks_date, start_column, "date")
    for cause in ("date", start_column):
        rows.excuse(end.lacks_date & np.isnan(start.day), end_column, cause)
    return start, after(rows, start, end)


def after(rows: Rows, start: Stamps, end: Stamps) -> Stamps:
    """Put the ends that are bare clock times on their start's day, or past midnight if they are earlier."""
    past_midnight = end.lacks_date & (end.seconds < start.seconds)
    doubtful = past_midnight & (end.seconds >= 3600) & (start.seconds < _NOON_S)
    if doubtful.any():
        rows.findings.warnings.append(
            f"{rows.places(doubtful)}: {end.column} is read as the next morning. If it is in the afternoon, "
            "add PM or use the 24-hour clock; if not, give it its date."
        )
    return end.on(start.day + past_midnight)


def warn_of_bare_dates(rows: Rows, end: Stamps, could_be_midnight: np.ndarray) -> None:
    """Some programs write midnight as a bare date, so one among times may not mean the whole day."""
    among_times = np.isin(rows.source_of, rows.source_of[~np.isnan(end.seconds)])
    if (doubtful := end.lacks_time & among_times & could_be_midnight).any():
        rows.findings.warnings.append(
            f"{rows.places(doubtful)}: {end.column} is a date with no time, and is read as the end of that "
            "day. Add the time: 00:00 if it means the midnight before."
        )


def read_moments(rows: Rows, column: str) -> pd.Series:
    """A column of times that limit a start, and so are rounded up."""
    stamps = read_stamps(rows, column)
    if date_column := rows.table[column].date_from:
        stamps = stamps.on(read_days(rows, date_column, stamps.lacks_date))
    return to_moments(rows, stamps, np.ceil)


def to_moments(rows: Rows, stamps: Stamps, rounding: Callable) -> pd.Series:
    """Whole minutes in UTC. A bare date is the start of that day; a bare time of day is rejected."""
    date_column = rows.table[stamps.column].date_from
    remedy = f", or fill in the column {date_column}" if date_column else ""
    problem = f"This time has no date. Write both, as in 2027-03-01 14:30{remedy}."
    rows.reject(stamps.lacks_date, stamps.column, problem)
    zone_is_set = "timezone" in rows.config.settings.model_fields_set
    if not zone_is_set and np.nan_to_num(stamps.offset_min).any() and _NO_ZONE not in rows.findings.notes:
        rows.findings.notes.append(_NO_ZONE)
    clock = stamps.day * DAY_S + np.nan_to_num(stamps.seconds)
    seconds = clock - stamps.offset_min * 60
    local = ~np.isnan(clock) & np.isnan(stamps.offset_min)
    seconds[local] = _from_plant_clock(rows, clock[local])
    seconds[stamps.lacks_time] = _day_starts(rows, stamps.day[stamps.lacks_time])
    if (unclear := local & np.isnan(seconds)).any():
        seconds[unclear] = _at_clock_change(rows, stamps.column, clock, unclear)
    return to_timestamps(rounding(seconds / 60))


def start_of(rows: Rows, days: np.ndarray) -> pd.Series:
    return to_timestamps(_day_starts(rows, days) / 60)


def end_of(rows: Rows, days: np.ndarray) -> pd.Series:
    """The last minute of each day."""
    return to_timestamps(_day_starts(rows, days + 1) / 60 - 1)


def days_of(moments: pd.Series, timezone: str) -> pd.Series:
    """The day since 1970 on the plant's clock."""
    return (moments.dt.tz_convert(timezone).dt.tz_localize(None) - _EPOCH).dt.days.astype(float)


def to_timestamps(minutes: np.ndarray) -> pd.Series:
    return pd.Series((minutes * 60).astype("datetime64[s]").astype("datetime64[us]")).dt.tz_localize(UTC)


def _from_plant_clock(rows: Rows, clock: np.ndarray) -> np.ndarray:
    """Seconds in UTC, and NaN for a time that a clock change skips or repeats."""
    if not len(clock):
        return clock
    codes, distinct = pd.factorize(np.floor(clock))
    local = pd.DatetimeIndex(distinct.astype("datetime64[s]"))
    aware = local.tz_localize(rows.config.settings.timezone, ambiguous="NaT", nonexistent="NaT")
    return ((aware - pd.Timestamp(0, tz=UTC)) / pd.Timedelta(seconds=1)).to_numpy()[codes] + clock % 1


def _both_readings(rows: Rows, clock: float) -> list[datetime]:
    naive, zone = _EPOCH + timedelta(seconds=clock), ZoneInfo(rows.config.settings.timezone)
    return [naive.replace(tzinfo=zone, fold=fold) for fold in (0, 1)]


def _day_starts(rows: Rows, days: np.ndarray) -> np.ndarray:
    """Every day has a start, also where the clocks change at midnight."""
    codes, distinct = pd.factorize(days)
    return np.array([*(_both_readings(rows, day * DAY_S)[0].timestamp() for day in distinct), np.nan])[codes]


def _at_clock_change(rows: Rows, column: str, clock: np.ndarray, unclear: np.ndarray) -> list[float]:
    """Reject times that the clocks skip or repeat, unless the column utc_offset picks one of the two."""
    offsets, codes = rows.read("utc_offset", lambda text, _: read_offset(text), where=unclear)
    seconds = []
    for at in np.flatnonzero(unclear):
        first, second = _both_readings(rows, clock[at])
        repeated = first.timestamp() < second.timestamp()
        offset = offsets[codes[at]]
        picked = [
            one
            for one in (first, second)
            if offset is not None and one.utcoffset() == timedelta(minutes=offset)
        ]
        seconds.append(picked[0].timestamp() if repeated and picked else np.nan)
        if not repeated:
            problem = f"The clocks skip {first:%Y-%m-%d %H:%M} in {first.tzinfo}. Write a time that exists."
            rows.reject(np.array([at]), column, problem)
        elif not picked:
            choice = " or ".join(one.isoformat(" ", "minutes") for one in (first, second))
            problem = f"The clocks show this time twice in {first.tzinfo}. Give its offset: {choice}."
            rows.reject(np.array([at]), column, problem)
    return seconds
