"""Dates and times as people and programs write them, before any time zone is applied."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from flows.inputs.cells import BadCell
from flows.inputs.cells.clock_times import DAY_S, read_clock
from flows.inputs.cells.weekdays import WEEKDAY, weekday_of
from schemas.tables import squeeze

FIRST_YEAR, LAST_YEAR = 1990, 2099

_EPOCH = date(1970, 1, 1)
_SERIAL_OF_EPOCH, _SERIAL_OF_EPOCH_FROM_1904 = 25_569, 24_107
_MONTH_NAMES = (
    "january januar janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)

# `Mar 1, 2027` is no Tuesday, so a weekday is the second choice.
_WEEKDAY = rf"(?:(?P<weekday>{WEEKDAY})\.?,? )??"
_NAME, _DAY, _GAP = r"[^\W\d_]{3,10}", r"\d\d?(?:st|nd|rd|th|er)?", r"[ ./,-]{0,2}(?:of |de )?"
_DATE = re.compile(
    _WEEKDAY + r"(?P<date>\d{1,4}(?P<mark>[-/.]) ?\d\d?(?P=mark) ?(?:\d{4}|\d\d?)\.?|(?:19|2\d)\d{6}"
    rf"|(?:{_DAY}{_GAP}{_NAME}{_GAP}|{_NAME}{_GAP}{_DAY}[ ./,-]{{1,2}})(?:\d{{4}}|\d\d)"
    rf"|\d{{4}}{_GAP}{_NAME}{_GAP}\d\d?)(?:(?:t|_|(?<=\d{{4}}):|,? (?:at |um |- )?|,)(?P<rest>.+))?"
)
_WEEKDAY_LAST = re.compile(rf"^([\d./-]{{8,10}}),? \(?({WEEKDAY})\.?\)?$")
_ZONE = re.compile(
    r"(?P<clock>.+?) ?(?:(?:utc|gmt)?(?P<sign>[+-])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?"
    r"|(?P<name>z|utc|[a-z]{2,4}t))"
)
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_COMPACT = re.compile(r"(20\d{6})(\d{4}|\d{6})")
_NEXT_DAY = re.compile(r"(.+?) ?(?:\(?\+ ?1 ?(?:d|day)?\)?|\(?next day\)?|\(?folgetag\)?)")
_NO_DATE = re.compile(
    r"(?:(?:0001|175[34]|1900)[-/.]?0?1[-/.]?0?1|0?1[-/.]0?1[-/.](?:0001|175[34]|1900)"
    r"|0?1[ -]jan[ -](?:1753|1900)"
    r"|(?:1899|4712|9999)[-/.]?12[-/.]?3[01]|(?:3[01][-/.]12|12[-/.]3[01])[-/.](?:1899|4712|9999)"
    r"|0{8}|0+[-/.]0+[-/.]0+)(?:[ t](?P<clock>.+?)(?:z|\+00:?00)?)?"
)
_NOT_A_TIME = "This is not a date or time that can be read. Write one such as 2027-03-01 14:30."


class Stamp(NamedTuple):
    """What a cell gives of: the day since 1970, the seconds into that day, the minutes ahead of UTC."""

    day: int | None
    seconds: float | None = None
    offset_min: int | None = None


def read_stamp(
    cell: str,
    date_order: str | None,
    timezone: str,
    *,
    serials_have_times: bool = False,
    from_1904: bool = False,
) -> Stamp:
    """`date_order` is needed only for the dates that `numeric_date` finds.

    `from_1904` is for the day numbers of a workbook that counts from that year, and not from 1900.
    """
    text = _plain(cell)
    if placeholder := _NO_DATE.fullmatch(text):  # With a time, it is how databases write a time of day.
        seconds = read_clock(placeholder["clock"]) if placeholder["clock"] else None
        if seconds and "9999" not in text:
            return Stamp(None, seconds)
    if _SERIAL.fullmatch(text):  # A spreadsheet's date cell that has lost its format.
        day, minute = divmod(round(float(text.replace(",", ".")) * 1440), 1440)
        moment = _EPOCH + timedelta(
            days=day - (_SERIAL_OF_EPOCH_FROM_1904 if from_1904 else _SERIAL_OF_EPOCH)
        )
        return Stamp(
            _day_of(moment.year, moment.month, moment.day),
            minute * 60 if minute or serials_have_times else None,
        )
    if not (found := _DATE.fullmatch(text)):
        text, is_next_day = without_next_day(text)
        if re.fullmatch(r"[1-9]?\d[.,]\d+", text) or (seconds := read_clock(text)) is None:  # 8.25 h is 8:15.
            raise BadCell(_NOT_A_TIME)
        return Stamp(None, seconds + DAY_S * is_next_day)
    day = read_day(found["date"], date_order)
    if found["weekday"] and weekday_of(found["weekday"]) != to_date(day).weekday():
        raise BadCell(f"{to_date(day)} is a {to_date(day):%A}. Correct the date or the weekday.")
    if not found["rest"]:
        return Stamp(day)
    seconds, offset = _clock_and_zone(found["rest"])
    if isinstance(offset, str):
        offset = _offset_named(offset, day, seconds, timezone)
    return Stamp(day, seconds, offset)


def is_no_date(cell: str) -> bool:
    """Whether a cell has what databases write for an empty date, such as 1753-01-01 or 31.12.9999."""
    if not (found := _NO_DATE.fullmatch(cell.strip().lower())):
        return False
    return "9999" in cell or bool(re.fullmatch(r"[0:.]*|12:[0:.]+ ?am", found["clock"] or ""))


def without_next_day(text: str) -> tuple[str, bool]:
    """A lower-case time without a mark such as `(+1)`, and whether it had one."""
    found = _NEXT_DAY.fullmatch(text)
    return (found[1], True) if found else (text, False)


def numeric_date(cell: str) -> str | None:
    """The date in a cell, if it is all numbers and does not begin with a full year."""
    found = _DATE.fullmatch(_plain(cell))
    return found["date"] if found and found["mark"] and not found["date"][:3].isdigit() else None


@lru_cache(maxsize=1 << 16)
def read_day(text: str, date_order: str | None) -> int:
    parts = re.findall(r"\d+", text)
    if name := re.search(_NAME, re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b", "", text)):
        day, year = reversed(parts) if len(parts[0]) == 4 else parts
        return _day_of(_year(year), _month(name[0]), int(day))
    if len(parts) == 1:
        return _day_of(int(text[:4]), int(text[4:6]), int(text[6:]))
    if len(parts[0]) > 2:
        return _day_in_order(parts, "ymd")
    if date_order:
        try:
            return _day_in_order(parts, date_order)
        except BadCell as error:
            raise BadCell(f'{error} Dates here are read with date_order = "{date_order}".') from None
    days = set(readings(text).values())
    if len(days) > 1:
        raise BadCell('Day and month could be either way round. Set date_order = "dmy" or "mdy" in dax.toml.')
    return days.pop() if days else _day_in_order(parts, "dmy")


def readings(text: str) -> dict[str, int]:
    """The day that a `numeric_date` stands for, in each order in which there is such a day."""
    days = {}
    for order in ("dmy", "mdy"):
        with suppress(BadCell):
            days[order] = _day_in_order(re.findall(r"\d+", text), order)
    return days


def to_date(day: float) -> date:
    return _EPOCH + timedelta(days=day)


def read_offset(cell: str) -> int:
    """Minutes ahead of UTC, from text such as `-05:00`."""
    found = re.fullmatch(r"'?([+-])(\d\d):?(\d\d)", cell)
    if not found:
        raise BadCell("This is not an offset from UTC. Write one such as -05:00.")
    return _minutes(*found.groups())


def _plain(cell: str) -> str:
    text = " ".join(cell.lower().split())
    if text[-1:] > "9" or text[-1:] in ").":
        text = _WEEKDAY_LAST.sub(r"\2 \1", text)
    return " ".join(compact.groups()) if (compact := _COMPACT.fullmatch(text)) else text


def _day_in_order(parts: list[str], order: str) -> int:
    given = dict(zip(order, parts, strict=True))
    return _day_of(_year(given["y"]), int(given["m"]), int(given["d"]))


def _year(digits: str) -> int:
    if len(digits) == 4:
        return int(digits)
    if len(digits) != 2 or int(digits) < 20:  # 27/03/01 is not in 2001.
        raise BadCell(
            'The year is unclear. Write all four digits, or set date_order = "ymd" if it comes first.'
        )
    return 2000 + int(digits)


def _month(name: str) -> int:
    word = squeeze(name)
    months = [n for n, names in enumerate(_MONTH_NAMES, 1) if any(m.startswith(word) for m in names.split())]
    if len(months) != 1:
        raise BadCell(f"{name!r} is not a known month. Write a date such as 2027-03-01.")
    return months[0]


def _day_of(year: int, month: int, day: int) -> int:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise BadCell(f"The year {year} is not between {FIRST_YEAR} and {LAST_YEAR}. Correct it.")
    try:
        return (date(year, month, day) - _EPOCH).days
    except ValueError:
        raise BadCell(f"There is no day {day} of month {month} in {year}. Correct the date.") from None


@lru_cache(maxsize=1 << 17)
def _clock_and_zone(text: str) -> tuple[float, int | str | None]:
    """The seconds after midnight, and the offset in minutes or the zone's short name."""
    if text != "midnight" and (seconds := read_clock(text)) is not None:
        return seconds, None
    found = _ZONE.fullmatch(text)
    if not found or (seconds := read_clock(found["clock"])) is None:
        raise BadCell(_NOT_A_TIME)
    if found["name"]:
        return seconds, 0 if found["name"] in ("z", "utc", "gmt") else found["name"]
    offset = _minutes(found["sign"], found["hours"], found["minutes"] or "0")
    if not -12 * 60 <= offset <= 14 * 60:
        raise BadCell(f"No time zone has this offset, and a cell holds one time only. {_NOT_A_TIME}")
    return seconds, offset


def _minutes(sign: str, hours: str, minutes: str) -> int:
    return int(f"{sign}1") * (int(hours) * 60 + int(minutes))


def _offset_named(name: str, day: int, seconds: float, timezone: str) -> int:
    """A name such as CST means different things around the world, so only the plant's own are taken."""
    naive = datetime(1970, 1, 1) + timedelta(seconds=day * DAY_S + seconds)
    for fold in (0, 1):
        local = naive.replace(tzinfo=ZoneInfo(timezone), fold=fold)
        if (local.tzname() or "").lower() == name:
            return (local.utcoffset() or timedelta()) // timedelta(minutes=1)
    raise BadCell(f"The clocks of {timezone} are not on {name.upper()} then. Give an offset such as -06:00.")
