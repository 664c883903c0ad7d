"""What the name of a file or sheet says: which table it holds, and whether it is later than another."""

import re
import unicodedata
from collections.abc import Mapping
from difflib import get_close_matches
from fnmatch import fnmatchcase
from pathlib import PurePath
from typing import NamedTuple

from schemas.tables import TABLES, squeeze

_BEGINNINGS = {
    "linecapacit": "line_capacity",
    "linescapacit": "line_capacity",
    **{name: name for name in TABLES if name != "line_capacity"},
}
_WHOLE_NAMES = {name.removesuffix("s"): name for name in TABLES} | {"outages": "line_capacity"}
_SPARE_COPY = re.compile(r"(?<![a-z])(?:copy|kopie|copie|copia|backup|bak|old|template)(?![a-z])")
_YEAR_NOT_FIRST = re.compile(r"(?<!\d)(?:\d\d?\D\d\d?|(?!20\d\d[01])\d{4}20\d\d)(?!\d)")


class Edition(NamedTuple):
    """Names of one `series` differ only in their `numbers`. The table's bare name has an empty series."""

    series: str
    numbers: tuple[int, ...]

    def is_before(self, other: "Edition") -> bool:
        if self.series == other.series:
            return self.numbers < other.numbers
        return not self.series and not self.numbers


def table_named(name: str) -> str | None:
    word = squeeze(name)
    begun = (table for beginning, table in _BEGINNINGS.items() if word.startswith(beginning))
    return _WHOLE_NAMES.get(word) or next(begun, None)


def table_of(file: str, sheet: str | None, own_names: Mapping[str, str]) -> str | None:
    """The table of a file, or of one of its sheets. In [files], the longest pattern that fits wins."""
    name = unicodedata.normalize("NFC", file if sheet is None else f"{file}[{sheet}]").casefold()
    fitting = [
        pattern
        for pattern in own_names
        if pattern.endswith("]") == (sheet is not None)
        and fnmatchcase(name, re.sub(r"[\[?]", r"[\g<0>]", pattern))
    ]
    if fitting:
        return own_names[max(fitting, key=len)]
    return table_named(PurePath(file).stem if sheet is None else sheet)


def table_nearly_named(name: str) -> str | None:
    """The table that a name such as `line_capcity` or `March orders` may be meant for."""
    names = {squeeze(table): table for table in TABLES}
    word = squeeze(name)
    if word.endswith(("orderlines", "orderitems")):
        return "orders"
    if "roster" in word or word.startswith("rota"):
        return "shifts"
    near = get_close_matches(word, names, n=1, cutoff=0.82) or [name for name in names if word.endswith(name)]
    return names[near[0]] if near else None


def is_spare_copy(name: str) -> bool:
    return bool(_SPARE_COPY.search(name.lower()))


def edition_of(name: str, table: str) -> Edition:
    """Counters and dates that begin with the year put names in order. Nothing else does."""
    rest = re.sub(r"[\W_]*".join(squeeze(table).removesuffix("s")) + "s?", "", name.lower(), count=1)
    if _YEAR_NOT_FIRST.search(re.sub(r"20\d\d\D\d\d\D\d\d[\dt_ .-]*", "", rest)):
        return Edition(rest, ())
    return Edition(squeeze(re.sub(r"\d", "", rest)), tuple(map(int, re.findall(r"\d+", rest))))
