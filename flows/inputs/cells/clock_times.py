"""Times of day."""

import re
from functools import lru_cache

from flows.inputs.cells import BadCell

DAY_S = 24 * 3600

_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:(?P<mark>[:.h]?)(?P<minute>\d\d)(?:(?P=mark)(?P<second>\d\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?(?:m\.?)?|(?P<unit>h|hrs?|uhr))?"
)
_NAMED = {"noon": 12 * 3600.0, "midnight": 0.0}


@lru_cache(maxsize=1 << 17)
def read_clock(text: str) -> float | None:
    """Seconds after midnight, up to 24:00, or None if the lower-case text does not look like a time."""
    if text in _NAMED:
        return _NAMED[text]
    found = _CLOCK.fullmatch(text)
    if not found or not (found["minute"] or found["half"] or found["unit"]):
        return None
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if found["half"] and not (hour > 12 and found["half"] == "p"):
        if hour > 12 or (hour == 0 and found["half"] == "p"):
            raise BadCell("The hour does not go with AM or PM. Write a time such as 2:30 PM or 14:30.")
        hour = hour % 12 + 12 * (found["half"] == "p")
    seconds = hour * 3600 + minute * 60 + second
    if minute > 59 or second >= 60 or seconds > DAY_S:
        raise BadCell("There is no such time of day. Write one from 00:00 to 24:00.")
    return seconds
