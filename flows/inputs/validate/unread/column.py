"""What the header and the values of a column look like."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property

import numpy as np
import pandas as pd

from flows.inputs.cells import BadCell
from flows.inputs.cells.dates import Stamp, is_no_date, read_stamp
from flows.inputs.cells.gate_hours import gate_week
from flows.inputs.cells.shifts import is_date_heading
from flows.inputs.cells.words import tidy
from flows.inputs.validate.unread import words

_SAMPLE = 60
_MOST_WORDS = 200
_MOST_STATES = 12
_ACCENTS = "[\u0300-\u036f]"


class Read:
    """The columns that are read. What is asked of them is worked out once for all unread ones."""

    def __init__(self, cells: pd.DataFrame) -> None:
        self.cells = cells
        self.rows_where = cache(self._rows_where)

    def _rows_where(self, name: str, pattern: str) -> np.ndarray:
        codes, texts = self.cells[name].factorize()
        return np.asarray(pd.Series(texts).str.fullmatch(rf"\s*(?:{pattern})\s*", case=False))[codes]


class Unread:
    """An unread column beside the `read` ones. Each test gives a cell that shows it, or None."""

    def __init__(self, header: str, cells: pd.Series, read: Read) -> None:
        self.header, self.cells = header, cells
        self.read, self.rows_where = read.cells, read.rows_where
        self.words_of_header = plain(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", header))

    def is_named(self, pattern: str) -> bool:
        return bool(re.search(rf"(?<![^\W\d])(?:{pattern})", self.words_of_header))

    def lacks(self, *columns: str) -> bool:
        """Whether some row that fills this column fills none of those."""
        empty = [self.rows_where(name, "") for name in columns if name in self.read]
        return bool(np.logical_and.reduce([self._is_filled, *empty]).any())

    def word(self, pattern: str, where: np.ndarray | None = None, *, unless: str = "") -> str | None:
        """A cell that is nothing but this."""
        return self._first(rf"^\s*(?:{pattern})[.!]?\s*$", where, unless)

    def phrase(self, pattern: str, where: np.ndarray | None = None, *, unless: str = "") -> str | None:
        """A cell that has this among its words."""
        return self._first(rf"(?:^|[^a-z])(?:{pattern})(?:[^a-z]|$)", where, unless)

    def mark(self, header: str, where: np.ndarray | None = None) -> str | None:
        """Anything but a no, under such a header."""
        if not self.is_named(header):
            return None
        return self.word(r"\S.*", where, unless=rf"^\s*(?:{words.NO}|none|n/?a|null|-+|0[0.,:]*)\s*$")

    def inactive(self) -> str | None:
        return self.word(words.NO) if self.is_named(words.ACTIVE) else None

    def odd_state(self, usual: str) -> str | None:
        """Under a header such as `Status`, rows that differ are not all alike, whatever their language."""
        if not self.is_named(words.STATE) or self.is_named(words.OTHER_STATE):
            return None
        states = self.cells.str.strip().value_counts().index.tolist()
        odd = [state for state in reversed(states) if not re.fullmatch(usual, plain(state))]
        # A state may be Iowa and a stage Finisher, unless the header or a usual word says otherwise.
        is_vague = self.is_named("state$|estado$|stage") and not self.is_named("order|doc|line|pedido")
        if not 1 < len(states) <= _MOST_STATES or (is_vague and all(len(s) < 3 or s in odd for s in states)):
            return None
        return next(filter(None, odd), None)

    def mostly(self, test: Callable[[str], object]) -> str | None:
        """A cell that passes, if half of them do and the header is not that of a harmless column."""
        is_harmless = self.is_named(f"{words.MONEY}|{words.RECORDS}|{words.OTHER_FACTS}")
        if is_harmless and not self.is_named(words.DELIVERY):
            return None
        sample = self.values[:_SAMPLE]
        fitting = [text for text in sample if passes(test, text)]
        return fitting[0] if fitting and len(fitting) >= len(sample) / 2 else None

    def date(self) -> str | None:
        """A bare number is a date only under a header that says so."""
        allows_numbers = self.is_named(words.DATE) and not self.is_named(words.AN_ID)

        def is_date(text: str) -> bool:
            if is_date_heading(text) or re.fullmatch(r"20\d\d-?W\d\d", text):
                return True
            return (allows_numbers or not text.replace(".", "", 1).isdigit()) and stamp(text).day is not None

        return None if self.is_named(words.EARLIER) else self.mostly(is_date)

    def clock_time(self) -> str | None:
        """A time of day, or hours such as `6-14`."""
        allows_numbers = self.is_named(words.TIME)

        def is_time(text: str) -> bool:
            if re.fullmatch(rf"{words.PART_OF_DAY}|{words.TIME_LIMIT}.*", plain(text)):
                return True
            if not (
                allows_numbers or re.search(r"\d:\d\d|\d ?(?:[ap]\.?m|uhr)|\dh.*\d", text, re.IGNORECASE)
            ):
                return False
            is_loose = re.fullmatch(
                r"\d\d?(?:[:.]\d\d)? ?(?:-|to) ?\d\d?(?:[:.]\d\d)?|\d\d?\.[0-5][05]", text
            )
            return bool(is_loose or passes(lambda cell: stamp(cell).seconds, text) or any(gate_week(text)))

        return self.mostly(is_time)

    def time_limit(self) -> str | None:
        """A remark such as `Not after 3pm`."""
        return self.phrase(words.TIME_LIMIT, unless="call|phone|ring|text|anruf|appel")

    def quantity(self) -> str | None:
        """Under an unknown header, numbers count if they could be the tonnes or kilograms of truckloads."""
        if self.is_named(words.MONEY) or re.search("[%$€£]|/ ?t", self.header):
            return None
        if example := self.word(rf"\d[\d., ]* ?(?:{words.UNIT})"):
            return example
        numbers = [text for text in self.values if re.fullmatch(r"\d[\d., ]{0,12}", text)]
        if len(numbers) < len(self.values) / 2 or self.is_named(words.QUANTITY):
            return numbers[0] if len(numbers) >= len(self.values) / 2 else None
        if "#" in self.header or self.is_named(f"{words.AN_ID}|{words.RECORDS}|{words.OTHER_FACTS}"):
            return None
        bare = (re.sub(r"[., ](?=\d{3}$)", "", text).replace(",", ".") for text in numbers)
        sizes = [float(text) for text in bare if re.fullmatch(r"[1-9]\d*(?:\.\d0?)?", text)]
        if len(sizes) < max(len(numbers), 2):
            return None
        are_tonnes = 20 <= max(sizes) <= 200 and any(size % 10 for size in sizes)
        are_kilograms = all(size >= 5_000 and size % 250 == 0 for size in sizes)
        return numbers[0] if are_tonnes or (are_kilograms and not self.is_named("total|amount")) else None

    @cached_property
    def values(self) -> list[str]:
        """The first of the distinct cells that are not empty."""
        texts = (tidy(cell, is_text=False) for cell in self._distinct.iloc[:_MOST_WORDS].tolist())
        return [text for text in texts if text and not is_no_date(text)]

    @cached_property
    def _is_filled(self) -> np.ndarray:
        return (self.cells != "").to_numpy()

    @cached_property
    def _distinct(self) -> pd.Series:
        return pd.Series(self.cells.unique())

    @cached_property
    def _plain_texts(self) -> pd.Series:
        """The distinct cells as the patterns need them. Of a great many, only those with a word."""
        texts = self._distinct
        if len(texts) > _MOST_WORDS:
            later = texts.iloc[_MOST_WORDS:]
            texts = pd.concat([texts.iloc[:_MOST_WORDS], later[later.str.contains(r"[^\d\s.,:/-]{3}")]])
        lower = texts.str.lower()
        if not lower.str.isascii().all():
            lower = lower.str.normalize("NFKD").str.replace(_ACCENTS, "", regex=True)
        return lower.set_axis(pd.Index(texts))

    def _first(self, pattern: str, where: np.ndarray | None, unless: str) -> str | None:
        found = self._plain_texts[self._plain_texts.str.contains(pattern)]
        if len(found) and unless:
            found = found[~found.str.contains(unless)]
        if len(found) and where is not None:
            found = found[found.index.isin(self.cells[where].unique())]
        return str(found.index[0]).strip() if len(found) else None


def plain(text: str) -> str:
    """In lower case and without accents."""
    return re.sub(_ACCENTS, "", unicodedata.normalize("NFKD", text.lower()))


def passes(test: Callable[[str], object], text: str) -> bool:
    with suppress(BadCell):
        return len(text) < 200 and bool(test(text))
    return False


def stamp(text: str) -> Stamp:
    with suppress(BadCell):
        return read_stamp(text, "dmy", "UTC")
    return read_stamp(text, "mdy", "UTC")
