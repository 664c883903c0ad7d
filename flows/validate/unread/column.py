"""What the header and the values of a column look like."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

import pandas as pd

from flows.cells import BadCell
from flows.cells.dates import Stamp, read_stamp
from flows.cells.gate_hours import gate_week
from flows.cells.shifts import is_date_heading
from flows.cells.words import tidy

_SAMPLE = 60
_MOST_WORDS = 200

# Each pattern for headers matches the beginning of a word.
_MONEY = (
    r"pric|preis|cost|valu|vat\b|tax|discount|margin|rate\b|pay|wage|currency|usd|eur|gbp|credit|terms|per\b"
)
_RECORDS = (
    r"creat|enter|entry|modif|chang|updat|export|print|invoic|bill|post|booked|order(?:ed)? ?(?:date"
    r"|on|at|time)"
    r"|placed|received|doc|erfass|beleg|since|last\b|birth|hire|expir|licen|service date|inspect"
    r"|approv|sync|timestamp"
)
_OTHER_FACTS = (
    r"year|week|month|period|address|street|zip|phone|tel|fax|mobile|mail|lat(?:itude)?\b|lon(?:g|gitude)?\b|lng"
    r"|dist|km|mile|contact|sales ?(?:p|r|m)|age\b|protein|moisture|duration|minutes|min\b|days\b"
    r"|head\b|herd|flock"
)
_AN_ID = r"(?:id|no|nr|num|number|code|ref|po|sku|plant|site|bin|silo|route|zone|material|product|article)\b"
_QUANTITY = (
    r"qty|quant|menge|tons?\b|tonn|t\b|mt\b|kgs?\b|kilo(?!m)|lbs?\b|pounds|weight|wt\b|gewicht|vol|m3|m³|bushel"
    r"|bu\b|cwt|pallets|bags|lit(?:re|er)s|gallons|cubic|yards|cantidad|poids|units\b"
)
_NO = r"n|no|false|0|nein|inactive"
_TIME_IN_WORDS = (
    r"[ap]\.?m\.?|morning|afternoon|evening|(?:before|after|by|until|from) \d\d?(?::\d\d| ?[ap]m).*"
)


class Unread:
    """An unread column beside the `read` ones. Each test gives a cell that shows it, or None."""

    def __init__(self, header: str, cells: pd.Series, read: pd.DataFrame) -> None:
        self.header, self.cells, self.read = header, cells, read
        self._words_of_header = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", header).lower()

    def is_named(self, pattern: str) -> bool:
        return bool(re.search(rf"(?<![^\W\d])(?:{pattern})", self._words_of_header))

    def lacks(self, *columns: str) -> bool:
        """Whether some row that fills this column fills none of those."""
        lacking = self.cells != ""
        for name in filter(self.read.__contains__, columns):
            lacking &= self.read[name].str.strip() == ""
        return bool(lacking.any())

    def word(self, pattern: str, where: pd.Series | None = None) -> str | None:
        """A cell that is nothing but this."""
        texts = self._distinct if where is None else self.cells[where].drop_duplicates()
        found = texts[texts.str.fullmatch(rf"(?s)\s*(?:{pattern})[.!]?\s*", case=False)]
        return next(map(str.strip, found), None)

    def phrase(self, pattern: str, where: pd.Series | None = None) -> str | None:
        """A cell that has this among its words."""
        return self.word(rf"(?:.*[^a-z])?(?:{pattern})(?:[^a-z].*)?", where)

    def mark(self, header: str) -> str | None:
        """Anything but a no, under such a header."""
        marks = (text for text in self.values if not re.fullmatch(rf"{_NO}|0[0.:]*", text, re.IGNORECASE))
        return next(marks, None) if self.is_named(header) else None

    def inactive(self) -> str | None:
        return self.word(_NO) if self.is_named(r"active|valid\b|avail|in service|in use|enabled") else None

    def mostly(self, test: Callable[[str], object]) -> str | None:
        """A cell that passes, if half of them do and the header is not that of a harmless column."""
        if self.is_named(f"{_MONEY}|{_RECORDS}|{_OTHER_FACTS}") and not self.is_named(
            "deliver|arriv|ship|requ"
        ):
            return None
        sample = self.values[:_SAMPLE]
        fitting = [text for text in sample if passes(test, text)]
        return fitting[0] if fitting and len(fitting) >= len(sample) / 2 else None

    def date(self) -> str | None:
        """A bare number is a date only under a header that says so."""
        allows_numbers = self.is_named(r"date|due|day|req|deliv|datum|termin") and not self.is_named(_AN_ID)
        return self.mostly(
            lambda text: (
                is_date_heading(text)
                or (
                    (allows_numbers or not text.replace(".", "", 1).isdigit()) and stamp(text).day is not None
                )
            )
        )

    def clock_time(self) -> str | None:
        """A time of day, or hours such as `6-14`."""
        allows_numbers = self.is_named(r"time|eta\b|zeit|open|clos|hours|slot|window")

        def is_time(text: str) -> bool:
            if re.fullmatch(_TIME_IN_WORDS, text, re.IGNORECASE):
                return True
            has_form = allows_numbers or re.search(r"\d:\d\d|\d ?[ap]\.?m", text, re.IGNORECASE)
            is_range = re.fullmatch(r"\d\d?(?:[:.]\d\d)? ?(?:-|to) ?\d\d?(?:[:.]\d\d)?", text)
            return bool(
                has_form
                and (is_range or passes(lambda cell: stamp(cell).seconds, text) or any(gate_week(text)))
            )

        return self.mostly(is_time)

    def quantity(self) -> str | None:
        """Under an unknown header, numbers count if they could be the tonnes or kilograms of truckloads."""
        if self.is_named(_MONEY) or re.search("[%$€£]|/ ?t", self.header):
            return None
        unit = r" ?(?:t|mt|tons?|tonnes?|kg|lbs?|m3|bu|pallets?|loads?)"
        if example := self.word(rf"\d[\d., ]*{unit}"):
            return example
        numbers = [text for text in self.values if re.fullmatch(r"\d[\d., ]{0,12}", text)]
        if len(numbers) < len(self.values) / 2 or self.is_named(_QUANTITY):
            return numbers[0] if len(numbers) >= len(self.values) / 2 else None
        if "#" in self.header or self.is_named(f"{_AN_ID}|{_RECORDS}|{_OTHER_FACTS}"):
            return None
        sizes = [
            float(text)
            for each in numbers
            if re.fullmatch(r"[1-9]\d*(?:\.\d)?", text := each.replace(",", ""))
        ]
        if len(sizes) < max(len(numbers), 2):
            return None
        are_tonnes = 20 <= max(sizes) <= 200 and any(size % 10 for size in sizes)
        return numbers[0] if are_tonnes or all(size >= 5_000 and size % 250 == 0 for size in sizes) else None

    @cached_property
    def values(self) -> list[str]:
        """The first of the distinct cells that are not empty."""
        texts = (tidy(cell, is_text=False) for cell in self._distinct.iloc[:_MOST_WORDS].tolist())
        return [text for text in texts if text]

    @cached_property
    def _distinct(self) -> pd.Series:
        return self.cells.drop_duplicates()


def passes(test: Callable[[str], object], text: str) -> bool:
    with suppress(BadCell):
        return len(text) < 200 and bool(test(text))
    return False


def stamp(text: str) -> Stamp:
    with suppress(BadCell):
        return read_stamp(text, "dmy", "UTC")
    return read_stamp(text, "mdy", "UTC")
