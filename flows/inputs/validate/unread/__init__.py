"""Columns that are not read. One is quiet only if it is plainly harmless, or dax.toml names it."""

from collections.abc import Iterator, Mapping

import pandas as pd

from flows.inputs.ingest.headers import Headers
from flows.inputs.validate.findings import Doubt, listed, shown
from flows.inputs.validate.unread.column import Read, Unread
from flows.inputs.validate.unread.harmless import is_harmless, time_slot
from flows.inputs.validate.unread.signs import SIGNS
from schemas.tables import squeeze
from schemas.tables.released import RELEASED_COLUMNS


def doubts_about(
    unread: Mapping[str, pd.Series], read: pd.DataFrame, headers: Headers, written: list[str]
) -> Iterator[Doubt]:
    """At most one doubt for each column. `written` are all the headers of the file."""
    suspects, table = headers.suspects(written), headers.table.name
    likely = {header: column for column, header in headers.likely(written).items()}
    repeats = _repeated_orders(read) if table == "orders" and unread else None
    counts = ~read["status"].str.contains("(?i)cancel|void") if "status" in read and unread else None
    beside = Read(read if counts is None else read[counts])
    kept = set(map(squeeze, headers.config.keep.get(table, ())))
    for header, cells in unread.items():
        column = Unread(header, cells if counts is None else cells[counts], beside)
        signs = SIGNS[table](column) if table in SIGNS and column.values else ()
        sign = next((sign for sign in signs if sign.example), None)
        meant = suspects.get(header)
        if meant in RELEASED_COLUMNS.get(table, ()):
            yield Doubt(header, meant)
        elif sign:
            evidence = f"it has values such as {shown(sign.example or '')}"
            yield Doubt(header, sign.column and likely.get(header, sign.column), evidence, sign.advice)
        elif repeats is not None and (rows := _rows_that_differ(cells, repeats)):
            is_number = cells.loc[rows].str.fullmatch(r" *\d{1,6} *").all()
            yield Doubt(
                header,
                "item" if is_number and "item" not in read else None,
                f"row {listed(rows)} differ in nothing that is read, and so count as one order",
                "If they are separate deliveries, number them in a column item",
            )
        elif squeeze(header) in kept or not column.values:
            continue
        elif table in ("orders", "customers") and (slot := time_slot(column)):
            hours = "gate_open and gate_close" if table == "orders" else "gate_hours"
            evidence = f"it has values such as {shown(slot)}"
            yield Doubt(header, None, evidence, f"Give the hours as {hours}", is_alarming=False)
        elif meant or not (headers.is_bare_noun(header) or is_harmless(column, table)):
            yield Doubt(header, meant or likely.get(header), is_alarming=False)


def _repeated_orders(read: pd.DataFrame) -> pd.Series | None:
    """For the rows that are the same in all that is read, a number that they share."""
    if "order_id" not in read:
        return None
    rows = read[read["order_id"].duplicated(keep=False) & (read["order_id"].str.strip() != "")]
    rows = rows.apply(lambda cells: cells.str.strip().str.lower())
    return rows.groupby(list(rows.columns)).ngroup() if len(rows) else None


def _rows_that_differ(cells: pd.Series, repeats: pd.Series) -> list[int]:
    differ = cells.loc[repeats.index].str.strip().groupby(repeats).transform("nunique") > 1
    return repeats.index[differ].tolist()
