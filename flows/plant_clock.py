"""Times on the plant's clock: the present, and reading `--from` and `--until`."""

import os
import time
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from dax_model.problem.clock import Minute, to_datetime, to_minute
from dax_model.problem.errors import InputError

_YEARS = range(1971, 9000)
_RUNS_SINCE = "DAX_NOW_RUNS_SINCE"


def now(timezone: str) -> Minute:
    """The present: as it is stated, or else the next whole minute."""
    return stated_now(timezone) or to_minute(datetime.now(UTC)) + 1


def this_minute(timezone: str) -> Minute:
    """The minute that a clock on the wall shows."""
    return stated_now(timezone) or to_minute(datetime.now(UTC))


def stated_now(timezone: str) -> Minute | None:
    """The time in `DAX_NOW`, which `--now` sets. It stands still, unless `let_run` was called."""
    given = os.environ.get("DAX_NOW", "").strip()
    stated = read_time("--now (DAX_NOW)", given, timezone) if given.lower() != "now" else None
    started = os.environ.get(_RUNS_SINCE)
    return stated + int(time.time() - float(started)) // 60 if stated and started else stated


def let_run() -> None:
    """From now on the stated present moves with the real clock, in child processes too."""
    os.environ[_RUNS_SINCE] = str(time.time())


def is_stated() -> bool:
    """Whether `--now` has set the present."""
    return os.environ.get("DAX_NOW", "").strip().lower() not in ("", "now")


def read_time(flag: str, text: str | None, timezone: str) -> Minute | None:
    """An ISO 8601 date or time, or `now`. Without an offset it is on the plant's clock."""
    if text is None or not text.strip():
        return None
    if text.strip().lower() == "now":
        return now(timezone)
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        moment = None
    if moment is None or moment.year not in _YEARS:
        raise InputError(f"{flag} {text!r} is not a time. Write 2027-03-01, '2027-03-01 12:00' or now.")
    if moment.tzinfo is None:
        moment, other = (moment.replace(tzinfo=ZoneInfo(timezone), fold=fold) for fold in (0, 1))
        if moment.utcoffset() != other.utcoffset():
            raise InputError(
                f"{flag} {text!r} is skipped or repeated by a clock change in {timezone}. "
                f"Give it an offset: {moment.isoformat('T', 'minutes')} or {other.isoformat('T', 'minutes')}."
            )
    return to_minute(moment) + bool(moment.second or moment.microsecond)


def as_argument(minute: Minute, timezone: str) -> str:
    """A time as `read_time` reads it back."""
    return to_datetime(minute, timezone).isoformat("T", "minutes")
