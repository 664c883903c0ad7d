"""Which header stands for which column, as far as the headers and the first rows show."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from flows.inputs.cells import BadCell
from flows.inputs.cells.dates import numeric_date, readings
from flows.inputs.cells.words import read_word, tidy
from flows.inputs.draft.lines import Draft
from flows.inputs.ingest.config import IGNORE, KEEP, PlantConfig
from flows.inputs.ingest.folder import read_tables
from flows.inputs.ingest.headers import Headers
from flows.inputs.ingest.raw import Files, RawTable
from flows.inputs.validate.findings import listed
from schemas.tables import LOAD_TYPES, TABLES, squeeze
from schemas.tables.vocabulary import FOR_THE_DRIVER

_SAMPLE_ROWS = 20_000


@dataclass(frozen=True)
class Sample:
    """The distinct `cells` under each header. Of the columns, some are `read` and some `guessed`."""

    raw: RawTable
    cells: dict[str, list[str]]
    read: dict[str, str]
    guessed: dict[str, str]

    def header(self, column: str) -> str | None:
        return self.guessed.get(column) or self.read.get(column)

    @property
    def free(self) -> list[str]:
        return [header for header in self.cells if header not in (self.read | self.guessed).values()]


def sample_tables(folder: Path, config: PlantConfig) -> list[Sample]:
    samples = []
    for raw, rows in read_tables(folder, config, Files()):
        columns = zip_longest(raw.headers, *rows["cells"][:_SAMPLE_ROWS].to_pylist(), fillvalue="")
        cells = {
            header: [
                text for cell in dict.fromkeys(own) if (text := tidy(cell, is_text=True)) not in ("", header)
            ]
            for header, *own in columns
            if header
        }
        headers, written = Headers(TABLES[raw.table], config), [] if raw.dates_run else raw.headers
        read = {
            column: written[at]
            for column, (at, *_) in headers.match(written).items()
            if _fits(headers.table[column].only_if, cells[written[at]])
        }
        samples.append(Sample(raw, cells, read, headers.likely(written)))
    for orders in (sample for sample in samples if sample.raw.table == "orders"):
        _guess_load_type(orders)
        for customers in (sample for sample in samples if sample.raw.table == "customers"):
            _guess_customer_ids(orders, customers)
    return samples


def map_columns(samples: Sequence[Sample], draft: Draft) -> None:
    """Write [columns.TABLE]. A header that is a column's own name needs no line."""
    for name, table in TABLES.items():
        own, section = [sample for sample in samples if sample.raw.table == name], f"columns.{name}"
        meanings = _meanings(own)
        for column in table.names:
            if headers := [header for header, meaning in meanings.items() if meaning == column != header]:
                is_plain = len(headers) == 1 and headers[0] not in (*table.names, IGNORE)
                if any(column in sample.guessed for sample in own):
                    draft.ask(
                        section, f"Is {listed(map(repr, headers))} the {column} of {name}? It is a guess."
                    )
                draft.set(section, column, headers[0] if is_plain else headers)
        kept = [
            header
            for sample in own
            for header in sample.free
            if re.fullmatch(FOR_THE_DRIVER, squeeze(header))
        ]
        if kept and "details" in table.names:
            draft.set(section, KEEP, list(dict.fromkeys(kept)))


def date_order_shown(samples: Sequence[Sample]) -> str | None:
    """The order of day and month, if some date proves it and none speaks against it."""
    orders = set()
    for date in filter(None, map(numeric_date, _dated_cells(samples))):
        days = readings(date)
        orders |= set(days) if len(days) == 1 else {"dmy"} if "." in date else set()
    return orders.pop() if len(orders) == 1 else None


def _fits(pattern: str | None, cells: list[str]) -> bool:
    return not pattern or sum(bool(re.fullmatch(pattern, cell)) for cell in cells) >= len(cells) / 2


def _dated_cells(samples: Sequence[Sample]) -> Iterator[str]:
    for sample in samples:
        for column, header in (sample.read | sample.guessed).items():
            yield from (
                sample.cells[header] if TABLES[sample.raw.table][column].kind in ("date", "time") else ()
            )


def _meanings(samples: Sequence[Sample]) -> Mapping[str, str]:
    """A line holds for all files of a table, so a header that they use in different ways gets none."""
    uses: dict[str, set[str | None]] = defaultdict(set)
    written: dict[str, str] = {}
    for sample in samples:
        columns = {squeeze(header): column for column, header in (sample.read | sample.guessed).items()}
        for header in sample.cells:
            uses[squeeze(header)].add(columns.get(squeeze(header)))
            written.setdefault(squeeze(header), header)
    return {
        written[word]: column for word, (column, *others) in uses.items() if word and column and not others
    }


def _guess_load_type(orders: Sample) -> None:
    def share(header: str | None) -> float:
        cells = orders.cells.get(header or "", [])
        return sum(map(_is_load_type, cells[:50])) / max(len(cells[:50]), 1)

    best = max(orders.free, key=share, default=None)
    if best and share(best) >= 0.5 and not share(orders.header("load_type")):
        orders.guessed["load_type"] = best


def _is_load_type(cell: str) -> bool:
    try:
        return bool(read_word(cell, LOAD_TYPES, {}))
    except BadCell:
        return False


def _guess_customer_ids(orders: Sample, customers: Sample) -> None:
    """The two columns that have most ids in common, unless those that the headers suggest have some."""

    def shared(pair: tuple[str, str]) -> int:
        return len(set(orders.cells[pair[0]]).intersection(customers.cells[pair[1]]))

    suggested = orders.header("customer_id"), customers.header("customer_id")
    ours, theirs = (
        [header] * bool(header) + sample.free
        for header, sample in zip(suggested, (orders, customers), strict=True)
    )
    pairs = [(one, other) for one in ours for other in theirs if one and other]
    if not pairs or (pairs[0] == suggested and shared(pairs[0])):
        return
    best = max(pairs, key=shared)
    if shared(best) >= max(len(orders.cells[best[0]]) / 2, 2):
        for header, sample in zip(best, (orders, customers), strict=True):
            sample.guessed.update({"customer_id": header} if header != sample.header("customer_id") else {})
