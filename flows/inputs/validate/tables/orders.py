"""Orders: gate windows, rows that give only an id and a status, and ids that have lost their zeros."""

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from flows.inputs.ingest.caution import Caution
from flows.inputs.validate import times
from flows.inputs.validate.columns import read_column, read_columns
from flows.inputs.validate.optional import has_no_date
from flows.inputs.validate.repeats import Versions, sort_out
from flows.inputs.validate.rows import Rows
from flows.inputs.validate.tables.items import Items
from flows.inputs.validate.tables.priorities import read_priorities
from flows.inputs.validate.tables.quantities import (
    largest_of_repeats,
    read_delivered_quantities,
    read_quantities,
)
from flows.inputs.validate.tables.standing import StandingOrders
from flows.inputs.validate.valid import Valid, ValidRows, capacities_after_merge, known, rows_after_merge
from flows.warehouse.frames import as_incoming
from schemas.tables import DURATIONS
from schemas.tables.orders import WANTED

_NEEDED = ["customer_id", "load_type"]


def check_orders(connection: DuckDBPyConnection, rows: Rows, valid: Valid) -> ValidRows:
    """`more` has these frames:

    - `cancelled`: the ids whose row gives only a status, be it cancelled, held or done;
    - `listed`: the last file in which each order is;
    - `dates`: the orders that standing orders have become;
    - `standing`: each id in the files, and the status for stored dates of it that are not among those.
    """
    status = read_column(rows, "status").mask(read_column(rows, "is_cancelled") == "yes", "cancelled")
    load_type = read_column(rows, "load_type")
    customer_ids = read_column(rows, "customer_id")
    is_wanted = (status == "open") | ((status == "held") & customer_ids.notna())
    if default := rows.config.default_load_type:
        load_type = load_type.mask(load_type.isna() & is_wanted, default)
    standing = StandingOrders(rows, valid)
    customers = rows_after_merge(connection, valid, "customers", customer_ids)
    largest_trucks = customers["largest_truck"].astype(float).reindex(customer_ids).to_numpy()
    capacities = capacities_after_merge(connection, valid)
    columns = read_columns(
        rows,
        customer_id=customer_ids,
        status=status,
        load_type=load_type,
        priority=read_priorities(rows),
        **read_quantities(rows, is_wanted.to_numpy(), capacities, largest_trucks),
        delivered_quantity=read_delivered_quantities(rows, is_wanted.to_numpy(), standing.repeats),
        **_gate_window(rows, standing.first_days),
    )
    items = Items(connection, rows, columns, valid.now)
    columns = items.name_rows(columns)
    columns["quantity"] = largest_of_repeats(rows, columns)
    rows.check(
        columns,
        {"customer_id": known(connection, valid, "customers", customers.index)},
        may_lack=columns["status"] != "open",
    )
    _reject_trips_of_no_time(rows, customers)
    _reject_lost_zeros(connection, rows)
    current, earlier, rejected = versions = sort_out(
        rows, standing.patterns() if standing.repeats.any() else None
    )
    is_bare = current[_NEEDED].isna().any(axis=1)
    earlier = earlier.assign(status=earlier.groupby("order_id")["status"].transform("last"))
    good = Versions(current[~is_bare], earlier.dropna(subset=_NEEDED), rejected).good(rows.table.key)
    statuses = dict(zip(current["order_id"][is_bare], current["status"][is_bare], strict=True))
    if covered := dict(items.stopped_with_their_order(versions)):
        good = good.assign(status=good["order_id"].map(covered).astype("str").fillna(good["status"]))
        numbers = {order_id.rpartition("/")[0] for order_id in covered}.difference(covered)
        good = good[~good["order_id"].isin(list(numbers))]
        statuses = {
            order_id: each for order_id, each in statuses.items() if order_id not in numbers
        } | covered
    dates = standing.dates(connection, good, items.numbers)
    listed = pd.DataFrame({"order_id": rows.values["order_id"], "file": rows.files()})[~standing.repeats]
    if standing.repeats.any():
        good = _with_dates(good[~standing.repeats[good.index]], dates, statuses)
        going = dates[~dates["standing_id"].isin(list(statuses))]
        listed = pd.concat([going[["order_id"]].assign(file=rows.files()[going.index].array), listed])
    # With a default type, a customer makes the row a whole order, which need not have been seen before.
    whole = current["order_id"][current["customer_id"].notna() & bool(default)]
    bare = pd.DataFrame({"order_id": list(statuses), "status": list(statuses.values())}, dtype="str")
    read = items.numbers[current.index]
    read = read[~read.isin(items.numbers[rejected.index])].drop_duplicates()
    more = {
        "cancelled": bare.assign(may_be_new=bare["order_id"].isin(whole.tolist())),
        "listed": listed.dropna().drop_duplicates("order_id", keep="last"),
        "dates": dates[["order_id", "standing_id", "day"]].drop_duplicates("order_id"),
        "standing": pd.DataFrame(
            {"standing_id": read, "status": read.map(statuses).astype("str").fillna("cancelled")}, dtype="str"
        ),
    }
    return ValidRows(good, rejected, rows.rejected_ids(), more)


def _with_dates(others: pd.DataFrame, dates: pd.DataFrame, statuses: dict[str, str]) -> pd.DataFrame:
    """A row with the id of one date takes its place, or gives it a status."""
    dates = dates.assign(status=dates["order_id"].map(statuses).astype("str").fillna(dates["status"]))
    orders = pd.concat([dates[others.columns], others], ignore_index=True)
    return orders.drop_duplicates("order_id", keep="last")


def _gate_window(rows: Rows, delivery_day: np.ndarray) -> dict[str, pd.Series]:
    """The delivery date gives the ends of the window that are empty, and a date to bare clock times."""
    open_stamps = times.read_stamps(rows, "gate_open").on(delivery_day)
    close_stamps = times.after(rows, open_stamps, times.read_stamps(rows, "gate_close")).on(delivery_day)
    for stamps in (open_stamps, close_stamps):
        rows.excuse(stamps.lacks_date, stamps.column, "delivery_date")
    opens = times.to_moments(rows, open_stamps, np.ceil)
    closes = times.to_moments(rows, close_stamps, np.floor)
    closes = closes.mask(close_stamps.lacks_time, times.end_of(rows, close_stamps.day))
    times.warn_of_bare_dates(rows, close_stamps, close_stamps.day != open_stamps.day)
    first, last = times.start_of(rows, delivery_day), times.end_of(rows, delivery_day)
    apart = (closes < first) | (opens > last)
    rows.reject(apart, "delivery_date", "The gate window is not on this date. Correct one of them.")
    if (is_undated := (opens.isna() & closes.isna() & first.isna()).to_numpy() & ~rows.bad).any():
        stand_in = has_no_date(rows, "delivery_date")
        if (is_undated & stand_in).any():
            advice = "If it is not to go yet, give it its date or the status held."
            rows.findings.warnings.append(
                Caution(
                    f"{rows.places(is_undated & stand_in)}: the delivery date stands for no date, so the "
                    f"order may go on any day. {advice}"
                )
            )
    return {"gate_open": opens.fillna(first.mask(apart)), "gate_close": closes.fillna(last.mask(apart))}


def _reject_trips_of_no_time(rows: Rows, customers: pd.DataFrame) -> None:
    orders = rows.values
    instant = orders["status"].isin(WANTED).to_numpy() & ~rows.bad
    for name in DURATIONS:
        usually_none = orders["customer_id"].isin(customers.index[customers[name] == 0].tolist())
        instant &= (orders[name] == 0).fillna(usually_none).to_numpy(bool)
    rows.reject(
        instant,
        "drive_min",
        "Loading, drive and unloading are all 0. Give the order or its customer a trip of a minute or more.",
    )


def _reject_lost_zeros(connection: DuckDBPyConnection, rows: Rows) -> None:
    """A file that has been through a spreadsheet would otherwise add order 58 beside order 00058."""
    ids = rows.values["order_id"]
    with as_incoming(connection, ids.to_frame()):
        found = connection.execute(
            r"""SELECT ltrim(order_id, '0') AS bare, max(order_id)
            FROM orders ANTI JOIN incoming USING (order_id)
            WHERE order_id LIKE '0%' AND order_id SIMILAR TO '0\d+'
                AND bare IN (FROM incoming) AND bare NOT IN (SELECT order_id FROM orders) GROUP BY bare"""
        )
        twins = dict(found.fetchall())
    rows.reject(
        ids.isin(list(twins)),
        "order_id",
        lambda at: (
            f"{ids[at]} matches no stored order, but {twins[ids[at]]} exists, and would go out twice. "
            "Spreadsheets drop leading zeros: format the column as text."
        ),
    )
