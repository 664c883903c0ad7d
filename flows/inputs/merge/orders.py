"""Orders are added and replaced by id, and stay until a row says that they are cancelled."""

from duckdb import DuckDBPyConnection

from flows.inputs.merge.sql import as_tables, upsert
from flows.inputs.merge.tables import merge_rows
from flows.inputs.validate.findings import listed
from flows.inputs.validate.valid import Valid
from schemas.tables import DURATIONS

MAX_LOADS = 5_000_000

_AS_CUT = """(SELECT g.* REPLACE (if(g.divisible = 'yes' AND o.divisible = 'yes', o.loads, g.loads) AS loads)
    FROM good g LEFT JOIN orders o USING (order_id))"""
"""A divisible order keeps the number of loads into which it was cut, until it is cut again."""


def merge_orders(connection: DuckDBPyConnection, run_id: int, valid: Valid) -> bool:
    rows, more = valid.tables["orders"], valid.tables["orders"].more
    with as_tables(connection, good=rows.good):
        changed = merge_rows(
            connection, "orders", _AS_CUT if (rows.good["divisible"] == "yes").any() else "good"
        ).any
    with as_tables(connection, **more):
        if len(more["cancelled"]):
            changed |= _cancel(connection, valid)
        _record_listings(
            connection, run_id, [raw.file for raw in valid.files.tables if raw.table == "orders"]
        )
    _check_totals(connection, valid)
    return changed


def _cancel(connection: DuckDBPyConnection, valid: Valid) -> bool:
    """A cancellation may give just the id. The rest is then that of the order that it withdraws."""
    withdrawn = "SELECT * REPLACE ('cancelled' AS status) FROM orders SEMI JOIN cancelled USING (order_id)"
    changed = upsert(connection, "orders", ["order_id"], withdrawn)
    if unknown := connection.execute(
        "SELECT order_id FROM cancelled ANTI JOIN orders USING (order_id) WHERE NOT may_be_new ORDER BY 1"
    ).fetchall():
        ids = listed(order_id for (order_id,) in unknown)
        valid.findings.warnings.append(f"There is no order {ids} to cancel. Is the id right?")
    return bool(changed)


def _record_listings(connection: DuckDBPyConnection, run_id: int, files: list[str]) -> None:
    connection.execute(
        """UPDATE order_listings SET dropped_in = ?
        WHERE dropped_in IS NULL AND list_contains(?, file)
            AND order_id NOT IN (SELECT order_id FROM listed)""",
        [run_id, files],
    )
    newly_listed = f"""SELECT order_id, file, {run_id:d} AS listed_since, CAST(NULL AS INTEGER) AS dropped_in
        FROM listed ANTI JOIN (FROM order_listings WHERE dropped_in IS NULL) USING (order_id, file)"""
    upsert(connection, "order_listings", ["order_id"], newly_listed)


def _check_totals(connection: DuckDBPyConnection, valid: Valid) -> None:
    minutes = " + ".join(f"coalesce(o.{name}, c.{name})" for name in DURATIONS)
    [(loads, instant)] = connection.execute(
        f"""SELECT coalesce(sum(loads), 0), list(order_id) FILTER ({minutes} = 0)
        FROM orders o JOIN customers c USING (customer_id) WHERE status = 'open'"""
    ).fetchall()
    if instant:
        valid.findings.stops.append(
            f"With their customers' new durations, the stored orders {listed(sorted(instant))} "
            "would take no time at all. Give them a trip of a minute or more."
        )
    if loads > MAX_LOADS:
        valid.findings.stops.append(
            f"The orders come to {loads:,} loads, more than the limit of {MAX_LOADS:,}. "
            "The column loads counts truckloads, not weight."
        )
