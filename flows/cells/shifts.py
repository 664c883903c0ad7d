"""The cells of a roster: a shift in one cell, a word for a day off, and a date as a heading."""

import re
from collections.abc import Mapping
from contextlib import suppress

from dax_model.problem.plant import Period
from flows.cells import BadCell
from flows.cells.dates import read_stamp
from flows.cells.gate_hours import read_periods
from flows.cells.words import word_key

_OFF_CODES = {
    "x",
    "al",
    "a/l",
    "sl",
    "s/l",
    "bh",
    "ph",
    "pto",
    "rdo",
    "rd",
    "hol",
    "vac",
    "toil",
    "not working",
}
_OFF_WORDS = {
    *(
        "off",
        "rest",
        "sick",
        "sickness",
        "ill",
        "leave",
        "holiday",
        "holidays",
        "vacation",
        "absent",
        "absence",
    ),
    *("unavailable", "frei", "urlaub", "krank", "feiertag", "repos", "congé", "libre", "vacaciones"),
}
_KINDS_OF_OFF = {
    *("day", "on", "annual", "paid", "unpaid", "public", "bank", "parental", "maternity", "paternity"),
    *("personal", "medical", "rostered", "time", "duty"),
}
_NO_YEAR = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
    r"(?:\d\d?(?:st|nd|rd|th)?[ .-]{0,2}[a-z]{3,9}\.?|[a-z]{3,9}\.? \d\d?(?:st|nd|rd|th)?|\d\d?/\d\d?"
    r"|\d\d?\.\d\d?\.)"
)


def is_day_off(text: str) -> bool:
    """`Annual leave` is one, but `Holiday cover` and `Half day off` are not."""
    word = word_key(text).removesuffix(".")
    words = set(re.split("[ _-]+", word))
    return word in _OFF_CODES or (bool(words & _OFF_WORDS) and words <= _OFF_WORDS | _KINDS_OF_OFF)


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


def with_year(text: str, year: int) -> str:
    mark = "/" if "/" in text else "" if re.search(r"\d\.$", text) else " "
    return f"{text}{mark}{year}"
