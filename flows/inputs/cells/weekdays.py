"""Days of the week, such as `Mon-Fri` or `Tue, Thu`. Monday is 0."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby

from flows.inputs.cells import BadCell

NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

# English, German, French, Spanish, Italian and Dutch. In French, `Ma-Sa` begins on Tuesday.
_SPELLINGS = (
    "mondays?|montag|lundi|lunes|luned[iì]|maandag|mon|lun|mo|ma(?![ -]*(?:sa|di))|m",
    "tuesdays?|dienstag|mardi|martes|marted[iì]|dinsdag|tues|tue|mar|tu|di",
    "wednesdays?|mittwoch|mercredi|mi[eé]rcoles|mercoled[iì]|woensdag|weds|wed|mer|mi[eé]|we|mi|wo|w",
    "thursdays?|donnerstag|jeudi|jueves|gioved[iì]|donderdag|thurs|thur|thu|jeu|jue|gio|th|do",
    "fridays?|freitag|vendredi|viernes|venerd[iì]|vrijdag|fri|ven|vie|fr|vr|f",
    "saturdays?|samstag|samedi|s[aá]bado|sabato|zaterdag|sat|sam|s[aá]b|sa|za",
    "sundays?|sonntag|dimanche|domingo|domenica|zondag|sun|dim|dom|su|so|zo",
)
_INITIALS = ("mtwtfss", "mdmdfss", "lmmjvsd", "lmxjvsd", "lmmgvsd", "mdwdvzz")
_GROUPS = {"weekdays?|workdays?": range(5), "weekends?": range(5, 7), "daily|every ?day": range(7)}
_DAY = rf"(?<![a-z])(?<![ap]\.)(?<![ap] )(?:{'|'.join(_SPELLINGS)})(?![a-z])\.?"
_UNTIL = r" ?(?:[-\u2010-\u2015]|to|thru|through|bis|au|a|t/m) ?"
_RANGE = rf"(?:{_DAY}(?:{_UNTIL}{_DAY})?|{'|'.join(_GROUPS)})"

WEEKDAY = rf"(?:{'|'.join(_SPELLINGS)})(?![^\W\d_])"
"""A pattern for the name of one day, in lower case."""
DAYS = rf"{_RANGE}(?:(?: ?(?:[,;/&+]|and|und|et|y) ?| ){_RANGE})*"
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


@lru_cache(maxsize=4096)
def weekday_of(cell: str) -> int | None:
    """The day that a cell names, if that is all it holds."""
    word = cell.strip(" .").lower()
    return next((day for day, names in enumerate(_SPELLINGS) if re.fullmatch(names, word)), None)


def are_initials(cells: Sequence[str]) -> bool:
    """Whether the cells are five or more days in a row, as in `M T W T F`."""
    letters = "".join(cell[0].lower() if 0 < len(cell) < 3 else "?" for cell in cells)
    weeks = (week[:days] * (len(cells) // 5 + 2) for week in _INITIALS for days in (5, 6, 7))
    return len(cells) >= 5 and any(letters in week for week in weeks)


def show_weekdays(days: Sequence[int]) -> str:
    """Sorted days as `Mon-Wed, Fri`."""
    runs = ([day for _, day in run] for _, run in groupby(enumerate(days), lambda pair: pair[1] - pair[0]))
    return ", ".join(NAMES[run[0]] + (f"-{NAMES[run[-1]]}" if run[1:] else "") for run in runs)
