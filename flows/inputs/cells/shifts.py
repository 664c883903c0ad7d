"""The cells of a roster: a shift in one cell, a word for a day off, and a date as a heading."""

import re
from collections.abc import Mapping
from contextlib import suppress

from dax_model.problem.clock import DAY_MIN
from dax_model.problem.plant import Period
from flows.inputs.cells import BadCell
from flows.inputs.cells.dates import read_stamp, without_next_day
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
_NOBODY = re.compile(
    r"(?:(?:open|vacant|unfilled|unassigned|unallocated|uncovered|empty)(?: (?:shift|slot|driver)s?)?|vacancy"
    r"|not (?:assigned|filled)|no driver|nobody|tb[acd]|to be (?:assigned|confirmed|decided)|\?+|n\.n\."
    r"|offen(?:e schicht)?|unbesetzt|non affect[eé]|[aà] pourvoir|sin asignar|vacante|open dienst)(?: #?\d+)?"
)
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
    text, ends_next_day = without_next_day(text)
    try:
        periods = read_periods(text)
    except BadCell as error:
        if "two ways" in str(error):
            raise
        raise BadCell(
            "This is not a shift. Write one such as 06:00-14:00, or OFF, or say what the code means under "
            '[shift_codes] in dax.toml, as in E = "06:00-14:00" or U = "off".'
        ) from None
    if ends_next_day and periods[-1].end > periods[0].start:
        raise BadCell("This shift lasts over 24 hours. Give its start and its end, each with its date.")
    return periods


def is_nobody(driver: str) -> bool:
    """Whether a roster's name, such as `Open shift` or `TBD`, stands for a shift that has no driver yet."""
    return bool(_NOBODY.fullmatch(word_key(driver).strip("()[]<>*-_ ")))


def read_whole_hours(start: str, end: str) -> list[Period] | None:
    """A shift from bare hours such as 6 and 14.5, no shift for 0 and 0, or None for other cells."""
    found = [re.fullmatch(r"([01]?\d|2[0-4])(?:[.,]([05]))?", cell) for cell in (start, end)]
    clocks = [f"{hour[1]}:{'30' if hour[2] == '5' else '00'}" for hour in found if hour]
    if len(clocks) < 2:
        return None
    return [] if {clock.zfill(5) for clock in clocks} == {"00:00"} else read_periods("-".join(clocks))


def break_length(text: str) -> int | None:
    """The minutes of a break that is given by its times, such as `10:00-10:30`."""
    if not re.search(r"\d(?:[:.h]\d\d| ?[ap]m)\D+\d", text := text.lower()):
        return None
    try:
        periods = read_periods(text)
    except BadCell:
        return None
    return sum((end - start) % DAY_MIN for start, end in periods)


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
