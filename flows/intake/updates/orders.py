"""Orders are added and updated by id, and stay until a row says that they are cancelled."""

from functools import partial

import numpy as np
import pandas as pd

from flows.intake import times
from flows.intake.cells.words import read_status
from flows.intake.findings import listed
from flows.intake.references import Known
from flows.intake.repeats import Versions, laid_over, sort_out
from flows.intake.rows import Rows
from flows.intake.tables import DURATIONS, MAX_LOADS, with_durations

_KEY = ["order_id"]


def update_orders(stored: pd.DataFrame, rows: Rows, customers: pd.DataFrame, known: Known) -> pd.DataFrame:
    status = rows.texts("status", partial(read_status, own_words=rows.config.statuses)).fillna("open")
    delivery_day = times.read_days(rows, "delivery_date")
    ready_at = times.read_stamps(rows, "ready_at").on(delivery_day)
    rows.check(
        {
            "order_id": rows.texts("order_id"),
            "customer_id": rows.texts("customer_id"),
            "load_type": rows.load_types("load_type"),
            **_gate_window(rows, delivery_day),
            "loads": rows.counts("loads").fillna(1),
            "priority": rows.numbers("priority").fillna(1),
            "ready_at": times.to_moments(rows, ready_at, np.ceil, "delivery_date"),
            "status": status,
            **{column: rows.durations(column) for column in DURATIONS},
        },
        {"customer_id": known},
        may_lack=status == "cancelled",
    )
    rows.reject(
        _takes_no_time(rows.values, customers) & ~rows.bad,
        "drive_min",
        "Loading, drive and unloading are all 0. Give the order or its customer a trip of a minute or more.",
    )
    _reject_lost_zeros(rows, stored)
    versions = sort_out(rows)
    orders = _complete_cancellations(laid_over(stored, versions, _KEY), stored, versions, rows)
    if len(stored) and (instant := _takes_no_time(orders, customers)).any():
        rows.findings.stops.append(
            f"With their customers' new durations, the stored orders {listed(orders['order_id'][instant])} "
            "would take no time at all. Give them a trip of a minute or more."
        )
    if (count := orders["loads"][orders["status"] == "open"].sum()) > MAX_LOADS:
        rows.findings.stops.append(
            f"The orders come to {count:,} loads, more than the limit of {MAX_LOADS:,}. "
            "The column loads counts truckloads, not weight."
        )
    return orders


def _gate_window(rows: Rows, delivery_day: np.ndarray) -> dict[str, pd.Series]:
    """The delivery date gives the ends of the window that are empty, and a date to bare clock times."""
    open_stamps = times.read_stamps(rows, "gate_open").on(delivery_day)
    close_stamps = times.after(rows, open_stamps, times.read_stamps(rows, "gate_close")).on(delivery_day)
    for stamps in (open_stamps, close_stamps):
        rows.excuse(stamps.lacks_date, stamps.column, "delivery_date")
    opens = times.to_moments(rows, open_stamps, np.ceil, "delivery_date")
    closes = times.to_moments(rows, close_stamps, np.floor, "delivery_date")
    closes = closes.mask(close_stamps.lacks_time, times.end_of(rows, close_stamps.day))
    times.warn_of_bare_dates(rows, close_stamps, close_stamps.day != open_stamps.day)
    first, last = times.start_of(rows, delivery_day), times.end_of(rows, delivery_day)
    apart = (closes < first) | (opens > last)
    rows.reject(apart, "delivery_date", "The gate window is not on this date. Correct one of them.")
    return {"gate_open": opens.fillna(first.mask(apart)), "gate_close": closes.fillna(last.mask(apart))}


def _takes_no_time(orders: pd.DataFrame, customers: pd.DataFrame) -> np.ndarray:
    instant = (with_durations(orders, customers)["trip_min"] == 0) & (orders["status"] == "open")
    return instant.to_numpy(dtype=bool, na_value=False)


def _reject_lost_zeros(rows: Rows, stored: pd.DataFrame) -> None:
    """A file that has been through a spreadsheet would otherwise add order 58 beside order 00058."""
    padded = stored["order_id"][stored["order_id"].str.fullmatch(r"0\d+")].tolist()
    if not padded:
        return
    ids, known = rows.values["order_id"].tolist(), set(stored["order_id"].tolist())
    twins = {twin.lstrip("0"): twin for twin in sorted(set(padded).difference(ids))}
    rows.reject(
        np.array([order in twins and order not in known for order in ids], dtype=bool),
        "order_id",
        lambda at: (
            f"{ids[at]} matches no stored order, but {twins[ids[at]]} exists, and would go out twice. "
            "Spreadsheets drop leading zeros: format the column as text."
        ),
    )


def _complete_cancellations(
    orders: pd.DataFrame, stored: pd.DataFrame, versions: Versions, rows: Rows
) -> pd.DataFrame:
    """A cancellation may give just the id. The rest is then that of the order that it withdraws."""
    needed = ["customer_id", "load_type"]
    bare = orders[needed].isna().any(axis=1)
    if not bare.any():
        return orders
    before = pd.concat([versions.earlier.dropna(subset=needed), stored]).drop_duplicates(_KEY, keep="last")
    ids = orders["order_id"][bare]
    withdrawn = before[before["order_id"].isin(ids)].assign(status="cancelled")
    if len(unknown := ids[~ids.isin(withdrawn["order_id"])]):
        rows.findings.warnings.append(f"There is no order {listed(unknown)} to cancel. Is the id right?")
    return pd.concat([orders[~bare], withdrawn]).sort_values(_KEY, ignore_index=True)
