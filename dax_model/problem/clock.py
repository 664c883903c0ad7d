"""Moments in time. The model counts whole minutes since 1970-01-01 UTC, so clock changes cannot bend it."""

from datetime import datetime, timedelta
from typing import TypeAlias
from zoneinfo import ZoneInfo

from dax_model.problem.errors import InputError

Minute: TypeAlias = int

DAY_MIN = 24 * 60
FOREVER = 2**40


def to_minute(moment: datetime) -> Minute:
    """The minute in which a moment with a time zone lies."""
    if moment.tzinfo is None:
        raise InputError(f"The time {moment} has no time zone.")
    return int(moment.timestamp() // 60)


def to_datetime(minute: Minute, timezone: str = "UTC") -> datetime:
    """A minute as the clocks in `timezone` show it."""
    return datetime.fromtimestamp(minute * 60, ZoneInfo(timezone))


def show(minute: Minute, timezone: str) -> str:
    """A minute for a message, such as `2027-03-01 15:20`."""
    return f"{to_datetime(minute, timezone):%Y-%m-%d %H:%M}"


def utc_offset_min(minute: Minute, timezone: str) -> int:
    """How far the clocks in `timezone` are ahead of UTC at that minute."""
    offset = to_datetime(minute, timezone).utcoffset()
    return int(offset.total_seconds() // 60) if offset else 0


def midnight_before(minute: Minute, timezone: str) -> Minute:
    return to_minute(to_datetime(minute, timezone).replace(hour=0, minute=0, fold=0))


def days_later(minute: Minute, days: int, timezone: str) -> Minute:
    """The same time on the plant's clock on another day."""
    return to_minute(to_datetime(minute, timezone) + timedelta(days))  # Python adds to the wall clock.
