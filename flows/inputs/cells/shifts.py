"""The cells of a roster: a shift in one cell, a word for a day off, and a date as a heading."""

import re
from collections.abc import Mapping
from contextlib import suppress

from dax_model.problem.plant import Period
from flows.inputs.cells import BadCell
from flows.inputs.cells.dates import read_stamp
from flows.inputs.cells.gate_hours import read_periods
from flows.inputs.cells.weekdays import WEEKDAY
from flows.inputs.cells.words import word_key

_OFF_CODES = re.compile("x|a/?l|s/?l|bh|ph|pto|rdo|rd|hol|vac|toil|not working|rtt|cp")
_OFF_WORDS = re.compile(
    "off|rest|sick(?:ness)?|ill|leave|holidays?|vacation|absen(?:t|ce)|unavailable|frei|urlaub|krank|feiertag"
    "|repos|cong[eé]s?|malad(?:e|ie)|f[eé]ri[eé]|libre|vacaciones|descanso|baja|festivo|riposo|malattia"
    "|vrij|verlof|ziek|vakantie|urlop|wolne|ledig|sjuk|folga|f[eé]rias"
)
_KINDS_OF_OFF = {
    *("day", "on", "annual", "paid", "unpaid", "public", "bank", "parental", "maternity", "paternity"),
    *("personal", "medical", "rostered", "time", "duty", "payé", "payés"),
}
_MONTH = r"[^\W\d_]{3,10}\.?"
_NO_YEAR = re.compile(
    rf"(?:(?P<weekday>{WEEKDAY})\.?,? )??"
    rf"(?:\d\d?(?:st|nd|rd|th|er)?[ .-]{{0,2}}{_MONTH}|{_MONTH} \d\d?(?:st|nd|rd|th)?|\d\d?/\d\d?"
    r"|\d\d?\.\d\d?\.)"
)


def is_day_off(text: str) -> bool:
    """`Annual leave` is one, but `Holiday cover` and `Half day off` are not."""
    word = word_key(text).removesuffix(".")
    words = set(re.split("[ _-]+", word)) - _KINDS_OF_OFF
    return bool(_OFF_CODES.fullmatch(word) or (words and all(map(_OFF_WORDS.fullmatch, words))))


def read_shift(text: str, codes: Mapping[str, str]) -> list[Period]:
    """The parts of a shift in minutes after midnight, and none for a day off."""
    text = codes.get(word_key(text), text).lower().strip()
    if is_day_off(text):
        return []
    try:
        return read_periods(text)
    except BadCell as error:
        if "two ways" in str(error):
            raise
        raise BadCell(
            "This is not a shift. Write one such as 06:00-14:00, or OFF, or say what the code means under "
            '[shift_codes] in dax.toml, as in E = "06:00-14:00" or U = "off".'
        ) from None


def is_date_heading(cell: str) -> bool:
    """Whether a cell is a date, with or without its year. A number of five digits is more likely an id."""
    text = " ".join(cell.split())
    if not 3 <= len(text) <= 40 or (text[:5].isdigit() and len(text) != 8):
        return False
    dates = [with_year(text, year) for year in range(2024, 2035)] if lacks_year(text) else [text]
    for date in dates:
        for order in ("dmy", "mdy"):
            with suppress(BadCell):
                day, seconds, _ = read_stamp(date, order, "UTC")
                return day is not None and not seconds
    return False


def lacks_year(text: str) -> bool:
    return bool(_NO_YEAR.fullmatch(text.lower()))


def begins_with_weekday(date_with_no_year: str) -> bool:
    found = _NO_YEAR.fullmatch(date_with_no_year.lower())
    return bool(found and found["weekday"])


def with_year(text: str, year: int) -> str:
    mark = "/" if "/" in text else "" if re.search(r"\d\.$", text) else " "
    return f"{text}{mark}{year}"
