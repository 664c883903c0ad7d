"""What a file's cells cannot say one by one: its decimal mark, and whether day or month comes first."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from flows.inputs.cells import BadCell
from flows.inputs.cells.dates import Stamp, numeric_date, read_stamp, readings, to_date
from flows.inputs.cells.measures import unit_of_header
from flows.inputs.cells.numbers import decimal_mark_shown
from flows.inputs.ingest.config import PlantConfig
from flows.inputs.ingest.headers import counts_hours
from flows.inputs.validate.findings import Findings, shown
from flows.inputs.validate.sources import Source

_SERIAL_WITH_TIME = re.compile(r" *\d{5}[.,]\d*[1-9]\d* *")
_TIME_OF_DAY = re.compile(r",?[ T]\d\d?:\d\d.*")
_BEGINS_WITH_DATE = re.compile(r"(\d{1,4}[-/.]\d\d?[-/.]\d{2,4})(?:[ T].*)?")
_NEAR_DAYS = 31
_IN_WORDS = {"dmy": "day first", "mdy": "month first"}


class Style(NamedTuple):
    """How one file is read. With no `date_order`, only the dates that have a single reading are.

    Among day numbers such as 46447.25, a whole one is midnight and not just a date, except in absences,
    where whole days and times are often mixed.
    `proven_order` is the one that the file's own dates prove.
    """

    date_order: str | None
    decimal_marks: str
    columns_in_hours: frozenset[str]
    serials_have_times: bool
    proven_order: str | None
    from_1904: bool
    distance_unit: str = "km"

    def read_stamp(self, cell: str, timezone: str) -> Stamp:
        return read_stamp(
            cell,
            self.date_order,
            timezone,
            serials_have_times=self.serials_have_times,
            from_1904=self.from_1904,
        )


class _Dates(NamedTuple):
    """A file's dates such as 01/02/2027: a proof for each order, and those that could be either."""

    proofs: dict[str, str]
    open: dict[str, dict[str, int]]


def styles_of(
    sources: Sequence[Source],
    config: PlantConfig,
    findings: Findings,
    earlier_proofs: Mapping[str, str] | None = None,
) -> list[Style]:
    """`earlier_proofs` are for the orders of day and month in the files that are not read again."""
    dates = [_distinct_dates(source) for source in sources]
    numeric = list(map(_numeric_dates, sources, dates))
    given = [config.date_order] * len(sources)
    orders = (
        given if config.date_order else _date_orders(sources, dates, numeric, earlier_proofs or {}, findings)
    )
    for source in sources:
        findings.warnings += _hours_taken_for_minutes(source)
    return [
        Style(
            order,
            _decimal_marks(source, config),
            frozenset(
                column
                for column, header in source.headers.items()
                if source.table[column].kind == "duration" and counts_hours(header)
            ),
            source.table.name != "absences" and any(map(_SERIAL_WITH_TIME.fullmatch, own)),
            next(iter(proofs)) if len(proofs) == 1 else None,
            source.raw.dialect.from_1904,
            unit_of_header(source.headers.get("distance_km", "")) or "km",
        )
        for source, order, own, (proofs, _) in zip(sources, orders, dates, numeric, strict=True)
    ]


def _hours_taken_for_minutes(source: Source) -> Iterator[str]:
    """Nobody gives minutes as 0.5 and 1.25, or allows 2 of overtime, so a bare header may mean hours."""
    for name, header in source.headers.items():
        if source.table[name].kind == "duration" and not counts_hours(header) and "min" not in header.lower():
            cells = [text for cell in source.cells[name].unique().tolist() if (text := cell.strip())]
            odd = r"[1-9]" if source.table[name].for_costs else r"[.,]\d*[1-9]"
            examples = [cell for cell in cells if re.search(odd, cell)]
            if examples and all(re.fullmatch(r"[0-5]?(?:[.,]\d+)?", cell) for cell in cells):
                yield (
                    f"{source.raw.file}: the column {shown(header)} is read as minutes, but it has values "
                    f"such as {shown(examples[0])}. End its header with (h) for hours, or else (min)."
                )


def _columns(source: Source, *kinds: str) -> list[pd.Series]:
    return [source.cells[name] for name in source.headers if source.table[name].kind in kinds]


def _distinct_dates(source: Source) -> list[str]:
    """The cells with dates, less their times of day, which leaves few even of a large file."""
    dates: list[str] = []
    for cells in _columns(source, "time", "date"):
        beginnings = cells.str.slice(0, 10)
        found = {
            text: match[1]
            for text in beginnings.unique().tolist()
            if (match := _BEGINS_WITH_DATE.fullmatch(text))
        }
        others = cells[~beginnings.isin(list(found))].unique().tolist()
        dates += [*found.values(), *(_TIME_OF_DAY.sub("", cell) for cell in others)]
    return list(dict.fromkeys(dates))


def _decimal_marks(source: Source, config: PlantConfig) -> str:
    dialect = source.raw.dialect
    if config.decimal:
        marks = {config.decimal}
    else:
        cells = chain(*(cells.unique().tolist() for cells in _columns(source, "count", "number", "duration")))
        marks = {mark for cell in cells if (mark := decimal_mark_shown(cell.strip()))}
    if dialect.typed:
        return "".join(sorted(marks | {"."}))
    if not marks:  # Semicolons part the columns where the comma is the decimal mark.
        return "" if dialect.delimiter == ";" else "."
    return marks.pop() if len(marks) == 1 else ""


def _date_orders(
    sources: Sequence[Source],
    cells: list[list[str]],
    dates: list[_Dates],
    earlier_proofs: Mapping[str, str],
    findings: Findings,
) -> list[str | None]:
    """A file's own dates settle its order. Failing that the other files do, if they agree."""
    if not any(own.open for own in dates):
        return [None] * len(sources)
    everywhere = dict(earlier_proofs) | {order: proof for own in dates for order, proof in own.proofs.items()}
    sure_days = _sure_days(chain.from_iterable(cells))
    orders = []
    for source, own in zip(sources, dates, strict=True):
        proofs = own.proofs or everywhere
        if not own.proofs and all("." in text for text in own.open):
            proofs = {"dmy": "the dots"} | proofs
        order = next(iter(proofs)) if len(proofs) == 1 else None
        if own.open:
            spans_months = bool(own.proofs) and "weekdays" in source.headers
            order = order if order and (spans_months or _is_plausible(order, own, sure_days)) else None
            _report(source, own, order, proofs, findings)
        orders.append(order)
    return orders


def _numeric_dates(source: Source, cells: list[str]) -> _Dates:
    dates = _Dates({}, {})
    for text in dict.fromkeys(filter(None, map(numeric_date, cells))):
        days = readings(text)
        if len(days) == 1:
            dates.proofs.setdefault(next(iter(days)), f"{shown(text)} in {source.raw.file}")
        elif len(set(days.values())) > 1:
            dates.open[text] = days
    return dates


def _sure_days(cells: Iterable[str]) -> np.ndarray:
    """The days that the plant's files name beyond doubt."""
    days = set()
    for cell in cells:
        with suppress(BadCell):
            days.add(read_stamp(cell, None, "UTC").day)
    return np.array([day for day in days if day is not None])


def _is_plausible(order: str, own: _Dates, sure_days: np.ndarray) -> bool:
    """One slip, or a file from another country, must not move the dates months away from all the others."""
    if not len(sure_days):
        return True
    distance = {
        reading: np.mean([np.abs(sure_days - days[reading]).min() for days in own.open.values()])
        for reading in _IN_WORDS
    }
    return bool(distance[order] <= max(_NEAR_DAYS, 2 * min(distance.values())))


def _report(
    source: Source, own: _Dates, order: str | None, proofs: dict[str, str], findings: Findings
) -> None:
    text, days = next(iter(own.open.items()))
    day_first, month_first = (f"{to_date(days[reading]):%d %B %Y}".lstrip("0") for reading in _IN_WORDS)
    if order:
        findings.notes.append(
            f"{source.raw.file}: dates are read {_IN_WORDS[order]}, going by {proofs[order]}, so {text} is "
            f"{day_first if order == 'dmy' else month_first}. Set date_order in dax.toml to be sure."
        )
        return
    evidence = "; ".join(f"{_IN_WORDS[reading]} going by {proof}" for reading, proof in proofs.items())
    if len(proofs) == 1:
        evidence += ", but that lies far from the plant's other dates"
    findings.stops.append(
        f"In {source.raw.file}, {text} may be {day_first} or {month_first}{evidence and f' ({evidence})'}. "
        'Set date_order = "dmy" or date_order = "mdy" in dax.toml.'
    )
