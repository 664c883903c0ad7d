"""Which header of a file stands for which column of its table."""

import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import cache

from flows.ingest.config import IGNORE
from schemas.tables import Table, squeeze

_UNIT = re.compile(r"(?:in)?(?:minutes|mins|min|hmm|hhmm|hours|hrs|hr|h)$")
_REMARK = re.compile(r"\((?:optional|required|one.?way|local(?: time)?|[ymdh:./ -]{5,})\)", re.IGNORECASE)


class Headers:
    """Knows the names of one table's columns: its own, common ones, and those of `[columns.TABLE]`."""

    def __init__(self, table: Table, mappings: Mapping[str, Mapping[str, str]]) -> None:
        self.table = table
        self._mapped = mappings.get(table.name, {})

    def meaning(self, header: str) -> tuple[int, str] | None:
        """How weakly the header names a column (0 is surest), and that column."""
        if header and (mapped := self._mapped.get(squeeze(header))):
            return None if mapped == IGNORE else (0, mapped)
        known, word = _known_names(self.table), squeeze(_REMARK.sub("", header))
        if word in known:
            return known[word]
        bare = known.get(_UNIT.sub("", word))
        return (2, bare[1]) if bare and bare[1].endswith("_min") else None

    def knows(self, header: str) -> bool:
        return len(header) < 200 and self.meaning(header) is not None

    def match(self, headers: Sequence[str]) -> dict[str, list[int]]:
        """For each column that is there, the positions of the headers that name it best."""
        meanings = [(meaning, at) for at, header in enumerate(headers) if (meaning := self.meaning(header))]
        surest = {column: rank for (rank, column), _ in sorted(meanings, reverse=True)}
        found: dict[str, list[int]] = {}
        for (rank, column), at in meanings:
            if rank == surest[column]:
                found.setdefault(column, []).append(at)
        return found

    def is_complete(self, headers: Sequence[str]) -> bool:
        found = self.match(headers)
        return all(column.name in found for column in self.table.columns if column.required)

    def suspects(self, headers: Sequence[str]) -> dict[str, str]:
        """The unknown headers that look meant for a column that is not there, each with that column."""
        found = self.match(headers)
        absent = [column for column in self.table.columns if column.name not in found]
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
            if self.meaning(header) is None and squeeze(header) not in self._mapped:
                word = squeeze(header)
                near = get_close_matches(word, names, n=1, cutoff=0.85)
                near += [name for name in names if sorted(name) == sorted(word)]
                near += [name for name in names if len(name) > 6 and name in word]
                if column := hints.get(word) or (near and names[near[0]]):
                    suspects[header] = column
        return suspects


def counts_hours(header: str) -> bool:
    """Whether the header of a duration says that it is in hours, as `Drive (h)` does."""
    return bool(
        re.search(r"(?:^|[\W_])(?:hours|hrs|hr|h)[\s)\]]*$|[a-z](?-i:Hours|Hrs)$", header, re.IGNORECASE)
    )


@cache
def _known_names(table: Table) -> dict[str, tuple[int, str]]:
    known: dict[str, tuple[int, str]] = {}
    for column in table.columns:
        known |= {word: (4 if word.endswith("name") else 3, column.name) for word in column.loosely.split()}
        known |= dict.fromkeys(column.synonyms.split(), (2, column.name))
        known[squeeze(column.name)] = (1, column.name)
    return known
