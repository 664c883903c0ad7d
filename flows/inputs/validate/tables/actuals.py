"""Actuals: real times, which cannot lie in the future, and ids that may be misspelt."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from dax_model.problem.clock import show, to_datetime
from flows.inputs.cells.clock_times import DAY_S
from flows.inputs.validate import times
from flows.inputs.validate.attempts import assign_to_attempts
from flows.inputs.validate.attempts.items import name_items
from flows.inputs.validate.columns import read_columns
from flows.inputs.validate.conventions import Style
from flows.inputs.validate.findings import listed
from flows.inputs.validate.rows import Rows
from flows.inputs.validate.sources import Source
from flows.inputs.validate.tables.quantities import read_reported_quantities
from flows.inputs.validate.tables.seen_actuals import clean_files, unseen_rows
from flows.inputs.validate.valid import Valid, ValidRows, known, rows_after_merge
from schemas.tables.trips import ACTUALS, REAL_TIMES


def check_actuals(
    connection: DuckDBPyConnection, sources: Sequence[tuple[Source, Style]], valid: Valid
) -> ValidRows:
    """`more` has the `listing` of all rows, the `clean_files`, and what `assign_to_attempts` gives."""
    unseen, listing = unseen_rows(connection, sources, valid)
    checked = ValidRows(pd.DataFrame(), pd.DataFrame(), {})
    if unseen:
        checked = _check(connection, Rows(ACTUALS, unseen, valid.config, valid.findings), valid, listing)
    return replace(
        checked, more=checked.more | {"listing": listing, "clean_files": clean_files(sources, valid)}
    )


def _check(connection: DuckDBPyConnection, rows: Rows, valid: Valid, listing: pd.DataFrame) -> ValidRows:
    columns = read_columns(rows, **_read_times(rows), quantity=read_reported_quantities(rows))
    columns["ticket_id"] = _numbers_only(columns["ticket_id"])
    columns, choices = name_items(connection, rows, columns, valid)
    orders = rows_after_merge(connection, valid, "orders", columns["order_id"])
    rows.check(columns, {"order_id": known(connection, valid, "orders", orders.index)})
    _reject_impossible_times(rows, valid)
    good, more = assign_to_attempts(connection, rows, listing, choices, valid)
    _warn_of_unknown_ids(connection, rows, valid)
    return ValidRows(good, rows.readable(rows.bad), {}, more)


def _numbers_only(tickets: pd.Series) -> pd.Series:
    """`0`, `-` and `manual` stand for no ticket. As a number, each would make all its trips one."""
    return tickets.where(tickets.str.contains("[1-9]"))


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
