"""Days of the week, such as `Mon-Fri` or `Tue, Thu`. Monday is 0."""

import re
from collections.abc import Sequence
from itertools import groupby

from flows.cells import BadCell

NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

_SPELLINGS = (
    "mondays?|montag|mon|mo|m",
    "tuesdays?|dienstag|tues|tue|tu|di",
    "wednesdays?|mittwoch|weds|wed|we|mi|w",
    "thursdays?|donnerstag|thurs|thur|thu|th|do",
    "fridays?|freitag|fri|fr|f",
    "saturdays?|samstag|sat|sa",
    "sundays?|sonntag|sun|su|so",
)
_GROUPS = {"weekdays?|workdays?": range(5), "weekends?": range(5, 7), "daily|every ?day": range(7)}
_DAY = rf"(?<![a-z])(?<![ap]\.)(?<![ap] )(?:{'|'.join(_SPELLINGS)})(?![a-z])\.?"
_UNTIL = r" ?(?:[-\u2010-\u2015]|to|thru|through|bis) ?"
_RANGE = rf"(?:{_DAY}(?:{_UNTIL}{_DAY})?|{'|'.join(_GROUPS)})"

DAYS = rf"{_RANGE}(?:(?: ?(?:[,;/&+]|and|und) ?| ){_RANGE})*"
"""A pattern for all that `read_weekdays` reads, in lower case."""


def read_weekdays(cell: str) -> set[int]:
    text = " ".join(cell.lower().split())
    if not re.fullmatch(DAYS, text):
        raise BadCell("These are not days of the week. Write ones such as Mon-Fri, or Mon, Wed, Sat.")
    days: set[int] = set()
    for part in re.findall(_RANGE, text):
        if ends := [weekday_of(name) or 0 for name in re.findall(_DAY, part)]:
            days.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
        else:
            days.update(next(group for words, group in _GROUPS.items() if re.fullmatch(words, part)))
    return days


def weekday_of(cell: str) -> int | None:
    """The day that a cell names, if that is all it holds."""
    word = cell.strip(" .").lower()
    return next((day for day, names in enumerate(_SPELLINGS) if re.fullmatch(names, word)), None)


def show_weekdays(days: Sequence[int]) -> str:
    """Sorted days as `Mon-Wed, Fri`."""
    runs = ([day for _, day in run] for _, run in groupby(enumerate(days), lambda pair: pair[1] - pair[0]))
    return ", ".join(NAMES[run[0]] + (f"-{NAMES[run[-1]]}" if run[1:] else "") for run in runs)
