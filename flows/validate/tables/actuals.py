"""Actuals: only the rows that the last run did not accept are read, since the file grows for years."""

from collections.abc import Sequence
from dataclasses import replace
from hashlib import sha256

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from dax_model.problem.clock import show, to_datetime
from flows.cells.clock_times import DAY_S
from flows.ingest.config import PlantConfig
from flows.validate import times
from flows.validate.columns import read_columns
from flows.validate.conventions import Style
from flows.validate.findings import listed
from flows.validate.rows import Rows
from flows.validate.sources import Source
from flows.validate.tables.attempts import assign_to_attempts
from flows.validate.valid import Valid, ValidRows, known, rows_after_merge
from flows.warehouse.frames import as_incoming
from schemas.tables.trips import REAL_TIMES


def unseen_rows(
    connection: DuckDBPyConnection, sources: Sequence[tuple[Source, Style]], config: PlantConfig
) -> tuple[list[tuple[Source, Style]], pd.DataFrame]:
    """The sources without the rows that are in `actual_rows`, and a fingerprint of every row.

    A row's fingerprint is that of its filled cells, so it is the same wherever the row moves.
    """
    settings = (config.settings.timezone, config.date_order, config.words)
    read_with = sha256(repr(settings).encode()).hexdigest()[:8]
    unseen, listings = [], []
    for source, style in sources:
        cells = ", ".join(f"'{name}=' || nullif(trim({name}), '')" for name in sorted(source.headers))
        with as_incoming(connection, source.cells.assign(position=np.arange(len(source.cells)))):
            listing = connection.execute(
                f"""SELECT fingerprint, coalesce(read_with = ?, false) AS is_seen FROM (
                    SELECT position, xor(text, CAST(row_number() OVER (PARTITION BY text ORDER BY position)
                        AS UBIGINT)) AS fingerprint
                    FROM (SELECT position, md5_number_lower(concat_ws(chr(31), '', {cells})) AS text
                          FROM incoming))
                LEFT JOIN actual_rows USING (fingerprint) ORDER BY position""",
                [read_with],
            ).df()
        listing["is_seen"] &= ~source.cells.index.isin(list(source.garbled))
        unseen.append((replace(source, cells=source.cells[~listing["is_seen"].to_numpy()]), style))
        listings.append(listing.assign(file=source.raw.file, read_with=read_with))
    return unseen, pd.concat(listings, ignore_index=True)


def check_actuals(
    connection: DuckDBPyConnection, rows: Rows, valid: Valid, listing: pd.DataFrame
) -> ValidRows:
    """`more` has the `listing` of all rows, and the attempt to which each new one is `assigned`."""
    if not len(rows):
        return ValidRows(pd.DataFrame(), pd.DataFrame(), {}, {"listing": listing})
    columns = read_columns(rows, **_read_times(rows))
    orders = rows_after_merge(connection, valid, "orders", columns["order_id"])
    rows.check(columns, {"order_id": known(connection, valid, "orders", orders.index)})
    _reject_impossible_times(rows, valid)
    good, assigned = assign_to_attempts(connection, rows, listing, orders["loads"].to_dict(), valid.now)
    _warn_of_unknown_ids(connection, rows, valid)
    return ValidRows(good, rows.readable(rows.bad), {}, {"listing": listing, "assigned": assigned})


def _read_times(rows: Rows) -> dict[str, pd.Series]:
    """A time of day follows the time before it in its row, and may pass midnight within 12 hours."""
    day, seconds = times.read_days(rows, "date"), np.zeros(len(rows))
    moments = {}
    for name in filter(rows.has, (*REAL_TIMES, "expected_back")):
        stamps = times.read_stamps(rows, name)
        stamps = stamps.on(day + (stamps.seconds <= seconds - DAY_S / 2))
        rows.excuse(stamps.lacks_date, name, "date")
        rows.reject(
            stamps.lacks_time, name, "This date has no time of day. Write both, as in 2027-03-01 14:30."
        )
        moments[name] = times.to_moments(rows, stamps, np.floor)
        is_given = ~np.isnan(stamps.day + stamps.seconds)
        day, seconds = np.where(is_given, stamps.day, day), np.where(is_given, stamps.seconds, seconds)
    return moments


def _reject_impossible_times(rows: Rows, valid: Valid) -> None:
    """A trip that did not start may still give the `load_start` that it was to have."""
    not_started = rows.values["outcome"] == "not_started"
    now = show(valid.now, valid.config.settings.timezone)
    for name in REAL_TIMES:
        moments = rows.values[name]
        if name != "load_start":
            problem = "The outcome is not_started, so there can be no such time. Correct one of them."
            rows.reject(not_started & moments.notna(), name, problem)
        rows.reject(
            (moments > to_datetime(valid.now)) & ~not_started & ~rows.bad,
            name,
            f"This lies in the future: it is now {now}. Correct it, or give an estimate as expected_back.",
        )


def _warn_of_unknown_ids(connection: DuckDBPyConnection, rows: Rows, valid: Valid) -> None:
    """A fact stands whatever it names, but a misspelt id would hide it from its driver or line."""
    for column, table in (("driver_id", "shifts"), ("line_id", "lines"), ("truck_id", "trucks")):
        if not (ids := set(rows.values[column][~rows.bad].dropna().unique().tolist())):
            continue
        ids -= {name for (name,) in connection.execute(f"SELECT DISTINCT {column} FROM {table}").fetchall()}
        ids -= set(valid.tables[table].good[column].tolist()) if table in valid.tables else ids
        if ids:
            where = rows.values[column].isin(list(ids)).to_numpy() & ~rows.bad
            rows.findings.warnings.append(
                f"{rows.places(where)}: {column} {listed(sorted(ids))} is not in {table}. "
                "The row counts as it is. If the id is misspelt, correct it."
            )
