"""Which header of a file stands for which column of its table."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches
from functools import cache, lru_cache

from flows.inputs.cells.numbers import CURRENCY_CODES
from flows.inputs.ingest.config import IGNORE, PlantConfig
from schemas.tables import Column, Table, squeeze
from schemas.tables.vocabulary import BESIDE_WEEKDAYS, LIKELY, PRODUCT, READ

_UNITS = {
    "duration": re.compile(r"(?:in)?(?:minutes|mins|min|hmm|hhmm|hours|hrs|hr|h|minuten|minutos|std)$"),
    "number": re.compile(
        r"(?<=qty|ity|nge|ite|dad|ita|eid|osc|oad|ast|tat|ile|til|ata|gen|uck|ize)(?:in|en)?(?:t|to|mt|tons?|tonnes?|kg|lbs?|m3|l)$"
        rf"|(?<=hour|trip|load|rate|cost)(?:in)?(?:{CURRENCY_CODES})$"
    ),
}
_SIZES = {("trucks", "capacity"), ("trucks", "compartments"), ("customers", "largest_truck")}
_DATA = re.compile(r"\d\d")
"""No usual name has two digits in a row, but most of the cells among which a header is looked for do."""
_REMARK = re.compile(r"\((?:optional|required|one.?way|local(?: time)?|[ymdh:./ -]{5,})\)", re.IGNORECASE)


class Headers:
    """Knows the names of one table's columns: its own, common ones, and those of `[columns.TABLE]`.

    With `uses_sizes`, the plant has quantities or capacities, so that the sizes of trucks matter.
    """

    def __init__(self, table: Table, config: PlantConfig, *, uses_sizes: bool = False) -> None:
        self.table, self.config, self.uses_sizes = table, config, uses_sizes
        self._mapped = config.columns.get(table.name, {})

    def meaning(self, header: str) -> tuple[int, str] | None:
        """How weakly the header names a column (0 is surest), and that column."""
        if not 0 < len(header) < 200:
            return None
        if self._mapped and (mapped := self._mapped.get(squeeze(header))):
            return None if mapped == IGNORE else (0, mapped)
        found = None if _DATA.search(header) else _usual_meaning(self.table, header)
        return found if found and (found[0] == 1 or self._has_other_names(self.table[found[1]])) else None

    def _has_other_names(self, column: Column) -> bool:
        return not column.for_costs or self.config.settings.goal == "cost"

    def fits(self, header: str, cells: Iterable[str]) -> bool:
        """An `Item` that holds products is not the column item, unless dax.toml says so."""
        rank, name = self.meaning(header) or (0, "")
        if not rank or not (pattern := self.table[name].only_if):
            return True
        counts = Counter(cells).items()
        return sum(n if re.fullmatch(pattern, cell) else -n for cell, n in counts if cell.strip()) >= 0

    def knows(self, header: str) -> bool:
        return self.meaning(header) is not None

    def is_bare_noun(self, header: str) -> bool:
        """Such as `Customer`, which beside `Customer No` holds the name."""
        rank, column = self.meaning(header) or (0, "")
        return rank in (3, 4) and column.endswith("_id")

    def is_settled(self, header: str) -> bool:
        """Whether dax.toml maps or ignores the header."""
        return squeeze(header) in self._mapped

    def match(self, headers: Sequence[str]) -> dict[str, list[int]]:
        """For each column that is there, the positions of the headers that name it best."""
        meanings = [(meaning, at) for at, header in enumerate(headers) if (meaning := self.meaning(header))]
        if any(column == "weekdays" for (_, column), _ in meanings):
            meanings += [
                (meaning, at)
                for at, header in enumerate(headers)
                if not self.knows(header) and not self.is_settled(header)
                if (meaning := _look_up(BESIDE_WEEKDAYS, self.table, squeeze(header[:200])))
            ]
        surest = {column: rank for (rank, column), _ in sorted(meanings, reverse=True)}
        found: dict[str, list[int]] = {}
        for (rank, column), at in sorted(meanings, key=lambda each: each[1]):
            if rank == surest[column]:
                found.setdefault(column, []).append(at)
        return found

    def missing(self, found: Collection[str]) -> list[str]:
        """The required columns that are not `found`, and for which no other column or setting stands in."""
        settings = {"default_load_type": self.config.default_load_type} | vars(self.config.settings)
        there = {*found, *(name for name, value in settings.items() if value is not None)}
        return [
            column.name
            for column in self.table.columns
            if column.required and column.name not in found and there.isdisjoint(column.unless.split())
        ]

    def is_of_use(self, column: str, found: Collection[str]) -> bool:
        """Whether a plan could depend on the column, in a file with the columns that are `found`."""
        if column in ("latitude", "longitude"):
            return self.config.reads_legs or not {"drive_min", "distance_km"}.intersection(found)
        if column == "distance_km":
            return "drive_min" not in found
        if (self.table.name, column) == ("orders", "quantity"):
            return "loads" not in found or self.uses_sizes or self.config.settings.goal == "cost"
        return self.uses_sizes or (self.table.name, column) not in _SIZES

    def kept(self, headers: Sequence[str]) -> list[str]:
        """The names of the columns to carry along as text. By default that is the product of a quantity."""
        if (named := self.config.keep.get(self.table.name)) is not None:
            return named
        if self.table.name != "orders" or "quantity" not in self.match(headers):
            return []
        return [one for one in headers if re.fullmatch(PRODUCT, squeeze(one)) and not self.is_settled(one)]

    def is_complete(self, headers: Sequence[str]) -> bool:
        return not self.missing(self.match(headers))

    def likely(self, headers: Sequence[str]) -> dict[str, str]:
        """For the columns that are not there, the unread header whose name speaks most for each."""
        found = self.match(headers)
        read = {at for places in found.values() for at in places}
        candidates = [
            (*meaning, at)
            for at, header in enumerate(headers)
            if at not in read and not self.is_settled(header) and len(header) < 200
            if (meaning := _look_up(LIKELY, self.table, squeeze(header))) and meaning[1] not in found
        ]
        return {column: headers[at] for _, column, at in sorted(candidates, reverse=True)}

    def suspects(self, headers: Sequence[str]) -> dict[str, str]:
        """The unknown headers that look meant for a column that is not there, each with that column."""
        found = self.match(headers)
        absent = [column for column in self.table.in_files if column.name not in found]
        absent = list(filter(self._has_other_names, absent))
        absent = [column for column in absent if self.is_of_use(column.name, found)]
        absent = [column for column in absent if column.name != "quantity" or "loads" not in found]
        names = {squeeze(column.name): column.name for column in absent}
        has_times = not found.keys().isdisjoint(("gate_open", "gate_close", "delivery_date"))
        hints = {
            word: column.name
            for column in absent
            if not (has_times and column.name == "delivery_date")
            for word in column.maybe.split()
        }
        suspects = {}
        for header in headers:
            if self.meaning(header) is None and not self.is_settled(header):
                word = squeeze(header)
                near = get_close_matches(word, names, n=1, cutoff=0.85)
                near += [name for name in names if len(name) > 4 and sorted(name) == sorted(word)]
                near += [name for name in names if len(name) > 6 and name in word]
                if column := hints.get(word) or (near and names[near[0]]):
                    suspects[header] = column
        return suspects


def counts_hours(header: str) -> bool:
    """Whether the header of a duration says that it is in hours, as `Drive (h)` does."""
    in_hours = re.search(
        r"(?:^|[\W_])(?:hours?|hrs?|h|std|stunden|heures|horas|uur)(?:[\W_]|$)|[a-z](?-i:Hours|Hrs)",
        header,
        re.I,
    )
    return bool(in_hours) and not re.search(r"(?:^|[\W_])(?:minutes|minuten|mins?)(?:[\W_]|$)", header, re.I)


@lru_cache(maxsize=4096)
def _usual_meaning(table: Table, header: str) -> tuple[int, str] | None:
    known, word = _known_names(table), squeeze(_REMARK.sub("", header))
    if word in known:
        return known[word]
    for kind, unit in _UNITS.items():
        bare = unit.sub("", word)
        if (found := known.get(bare) or _look_up(READ, table, bare)) and table[found[1]].kind == kind:
            return (2, found[1]) if bare in known else found
    return _look_up(READ, table, word)


def _look_up(vocabulary: Mapping[str, Mapping[str, str]], table: Table, word: str) -> tuple[int, str] | None:
    """These names rank below all of a column's own."""
    entries = vocabulary.get(table.name, {}).items()
    return min(
        (
            (rank, column)
            for column, patterns in entries
            if (found := _compiled(patterns).fullmatch(word)) and (rank := 4 + (found.lastindex or 1))
        ),
        default=None,
    )


@cache
def _compiled(patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(f"({pattern})" for pattern in patterns.split()))


@cache
def _known_names(table: Table) -> dict[str, tuple[int, str]]:
    known: dict[str, tuple[int, str]] = {}
    for column in table.in_files:
        known |= {word: (4 if word.endswith("name") else 3, column.name) for word in column.loosely.split()}
        known |= dict.fromkeys(column.synonyms.split(), (2, column.name))
        known[squeeze(column.name)] = (1, column.name)
    return known
