"""Which header stands for which column, as far as the headers and the first rows show."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from dax_model.problem.tags import as_tags
from flows.inputs.cells import BadCell
from flows.inputs.cells.dates import numeric_date, readings
from flows.inputs.cells.words import read_word, tidy
from flows.inputs.ingest.config import PlantConfig
from flows.inputs.ingest.folder import read_tables
from flows.inputs.ingest.headers import Headers
from flows.inputs.ingest.raw import Files, RawTable
from flows.inputs.validate.findings import listed, shown
from schemas.tables import LOAD_TYPES, TABLES

_SAMPLE_ROWS = 20_000
_SHOWN_VALUES = 3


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

    def show(self, header: str) -> str:
        """The header with its first few values."""
        return f"{header!r}: {listed(map(shown, self.cells[header]), _SHOWN_VALUES) or 'empty'}"


def sample_tables(folder: Path, config: PlantConfig) -> list[Sample]:
    samples: list[Sample] = []
    rivals: list[tuple[Sample, str, list[str]]] = []
    for raw, rows in read_tables(folder, config, Files()):
        names = raw.distinct_headers if raw.dates_run else raw.headers
        columns = zip_longest(names, *rows["cells"][:_SAMPLE_ROWS].to_pylist(), fillvalue="")
        cells = {
            header: [
                text for cell in dict.fromkeys(own) if (text := tidy(cell, is_text=True)) not in ("", header)
            ]
            for header, *own in columns
            if header
        }
        headers, written = Headers(TABLES[raw.table], config), [] if raw.dates_run else raw.headers
        found = headers.match([name if headers.fits(name, cells.get(name, ())) else "" for name in written])
        read = {column: written[at] for column, (at, *_) in found.items()}
        guessed = {column: name for column, name in headers.likely(written).items() if cells[name]}
        samples.append(Sample(raw, cells, read, guessed))
        rivals += [
            (samples[-1], column, own)
            for column, places in found.items()
            if len(own := list(dict.fromkeys(written[at] for at in places))) > 1
        ]
    for sample, column, own in rivals:
        _choose_among(own, column, sample, samples)
    _drop_unmet_needs(samples)
    for orders in (sample for sample in samples if sample.raw.table == "orders"):
        _guess_load_type(orders)
        for customers in (sample for sample in samples if sample.raw.table == "customers"):
            _guess_customer_ids(orders, customers)
    return samples


def date_order_shown(samples: Sequence[Sample]) -> str | None:
    """The order of day and month, if some date proves it and none speaks against it."""
    orders = set()
    for date in filter(None, map(numeric_date, _dated_cells(samples))):
        days = readings(date)
        orders |= set(days) if len(days) == 1 else {"dmy"} if "." in date else set()
    return orders.pop() if len(orders) == 1 else None


def _choose_among(headers: list[str], column: str, sample: Sample, samples: Sequence[Sample]) -> None:
    """Of a fleet's `Unit` and `Plate`, the id is the one that the other files use."""
    elsewhere = {
        cell for other in samples if other is not sample for own in other.cells.values() for cell in own
    }
    sample.guessed[column] = max(
        headers, key=lambda header: len(elsewhere.intersection(sample.cells[header]))
    )


def _drop_unmet_needs(samples: Sequence[Sample]) -> None:
    """A customer's `Equipment` may be its own. It is what the customer needs only if some truck has it."""

    def tags(sample: Sample, header: str | None) -> set[str]:
        return set(as_tags(",".join(sample.cells.get(header or "", ()))))

    skills = {tag for sample in samples for tag in tags(sample, sample.header("skills"))}
    for sample in samples:
        if skills.isdisjoint(tags(sample, sample.guessed.get("needs"))):
            sample.guessed.pop("needs", None)


def _dated_cells(samples: Sequence[Sample]) -> Iterator[str]:
    for sample in samples:
        for column, header in (sample.read | sample.guessed).items():
            yield from (
                sample.cells[header] if TABLES[sample.raw.table][column].kind in ("date", "time") else ()
            )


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
